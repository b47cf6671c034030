// SPDX-License-Identifier: GPL-2.0

//! Waiting for a mutex in a way that a fatal signal ends.

use super::bindings;
use kernel::{
    error::to_result,
    prelude::*,
    sync::{
        Mutex,
        MutexGuard, //
    }, //
};

/// Locks `mutex`, or fails with `EINTR` if the task is killed while it waits.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    // CAST: A `Mutex` is `repr(C)`, and begins with an `Opaque<struct mutex>`.
    let raw = core::ptr::from_ref(mutex).cast_mut().cast();
    // SAFETY: The mutex is initialised, since there is a reference to it.
    to_result(unsafe { bindings::bt8xx_mutex_lock_killable(raw) })?;
    // SAFETY: This thread has just locked the mutex.
    Ok(unsafe { MutexGuard::new(mutex, ()) })
}
