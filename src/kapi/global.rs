// SPDX-License-Identifier: GPL-2.0

//! A locked static that, unlike those of `global_lock!`, needs no setting up.

use super::bindings;
use core::cell::UnsafeCell;
use kernel::sync::Mutex;

/// A value under the one mutex that all of its kind share.
pub(crate) struct Global<T>(UnsafeCell<T>);

// SAFETY: The value is only reached through `with`, by one thread at a time.
unsafe impl<T: Send> Sync for Global<T> {}

impl<T> Global<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    /// Calls must not nest.
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: The mutex is static, and defined in C because only C can initialise one so.
        let _locked = unsafe { Mutex::<()>::from_raw(&raw mut bindings::bt8xx_global_lock) }.lock();
        // SAFETY: We hold the mutex.
        work(unsafe { &mut *self.0.get() })
    }
}
