// SPDX-License-Identifier: GPL-2.0

//! Reporting a fault of the driver itself.
//!
//! A panic would be a kernel `BUG()`, so code checks even what cannot happen: an index that it has
//! computed, say. If such a check fails, no request is to blame. The kernel warns once, with the
//! place in the source, and the call fails with `EIO` rather than `EINVAL`.

use kernel::prelude::*;

/// Warns that an invariant does not hold at the caller's line, and returns the errno for that.
#[cold]
#[track_caller]
pub(crate) fn broken() -> Error {
    #[cfg(target_os = "none")]
    {
        let place = core::panic::Location::caller();
        let (file, len) = (place.file().as_ptr(), place.file().len() as c_int);
        // SAFETY: `file` is readable for `len` bytes.
        unsafe { super::bindings::bt8xx_warn_once(file, len, place.line()) };
    }
    EIO
}

/// For an `Option` that is never `None` unless the driver is faulty.
pub(crate) trait OrWarn<T> {
    /// The value, or else the error of [`broken`].
    fn or_warn(self) -> Result<T>;
}

impl<T> OrWarn<T> for Option<T> {
    #[inline(always)]
    #[track_caller]
    fn or_warn(self) -> Result<T> {
        match self {
            Some(value) => Ok(value),
            None => Err(broken()),
        }
    }
}
