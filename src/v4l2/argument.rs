// SPDX-License-Identifier: GPL-2.0

//! The arguments of ioctls that do not pass through the V4L2 core.

use kernel::{
    prelude::*,
    uaccess::UserSlice, //
};

pub(super) fn read(arg: UserPtr, bytes: &mut [u8]) -> Result {
    UserSlice::new(arg, bytes.len()).reader().read_slice(bytes)
}

pub(super) fn write(arg: UserPtr, bytes: &[u8]) -> Result {
    UserSlice::new(arg, bytes.len()).writer().write_slice(bytes)
}

/// Reads an argument that will be answered in place.
///
/// One that cannot be written fails here, while the call has not changed anything yet.
pub(super) fn read_writable(arg: UserPtr, bytes: &mut [u8]) -> Result {
    read(arg, bytes)?;
    write(arg, bytes)
}
