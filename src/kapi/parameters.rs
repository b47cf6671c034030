// SPDX-License-Identifier: GPL-2.0

//! The module's parameters that are strings, which the `kernel` crate cannot declare.

use super::bindings;
use kernel::{
    module::this_module,
    prelude::*,
    str::CString, //
};

/// A copy of the string that `parameter` points to now.
///
/// # Safety
///
/// `parameter` must be a `charp` parameter of this module that did not start as null.
unsafe fn copy(parameter: *const *mut c_char) -> Result<CString> {
    let module = this_module::<crate::LocalModule>().as_ptr();
    // SAFETY: The parameter is a string, and the lock keeps sysfs from replacing it.
    let copy = unsafe {
        bindings::bt8xx_kernel_param_lock(module);
        let copy = CString::try_from(CStr::from_char_ptr(*parameter));
        bindings::bt8xx_kernel_param_unlock(module);
        copy
    };
    Ok(copy?)
}

pub(crate) fn board() -> Result<CString> {
    // SAFETY: `strings.c` declares it so.
    unsafe { copy(&raw const bindings::bt8xx_board) }
}

pub(crate) fn tuner() -> Result<CString> {
    // SAFETY: `strings.c` declares it so.
    unsafe { copy(&raw const bindings::bt8xx_tuner) }
}
