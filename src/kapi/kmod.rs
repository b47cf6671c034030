// SPDX-License-Identifier: GPL-2.0

//! Loading other modules.

use super::bindings;
use kernel::{
    error::to_result,
    prelude::*, //
};

/// Starts `modprobe` for the module `name`, and does not wait for it to end. Sleeps.
pub(crate) fn request_nowait(name: &CStr) -> Result {
    // SAFETY: The name is a string.
    to_result(unsafe { bindings::bt8xx_request_module_nowait(name.as_char_ptr()) })
}
