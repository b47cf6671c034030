// SPDX-License-Identifier: GPL-2.0

//! Module parameters that are strings. The `kernel` crate cannot declare those, so C has to.

use super::bindings;
use kernel::{
    error::from_err_ptr,
    prelude::*,
    str::CString, //
};

/// The present value of this module's `charp` parameter `name`.
pub(crate) fn string(name: &CStr) -> Result<CString> {
    // SAFETY: The name is a string. The result is another one from `kmalloc`, which is ours.
    unsafe {
        let value = from_err_ptr(bindings::bt8xx_param_copy(name.as_char_ptr()))?;
        let copy = CString::try_from(CStr::from_char_ptr(value));
        bindings::kfree(value.cast());
        Ok(copy?)
    }
}
