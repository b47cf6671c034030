// SPDX-License-Identifier: GPL-2.0

//! The arguments of ioctls that do not pass through the V4L2 core.

use kernel::{
    prelude::*,
    transmute::{
        AsBytes,
        FromBytes, //
    },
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

/// Reads a request from `arg`, and puts the answer of `ioctl` in its place.
pub(super) fn exchange<T: Default + AsBytes + FromBytes>(
    arg: UserPtr,
    ioctl: impl FnOnce(&T) -> Result<T>,
) -> Result {
    let mut request = T::default();
    read_writable(arg, request.as_bytes_mut())?;
    write(arg, ioctl(&request)?.as_bytes())
}

pub(super) fn read_u32(arg: UserPtr) -> Result<u32> {
    UserSlice::new(arg, size_of::<u32>()).reader().read()
}
