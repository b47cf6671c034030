// SPDX-License-Identifier: GPL-2.0

//! What the `kernel` crate lacks about time, signals and work items.

use super::bindings;
use core::ptr::NonNull;
use kernel::{
    prelude::*,
    workqueue::{
        DelayedWork,
        Queue,
        Work, //
    }, //
};

/// `CLOCK_MONOTONIC` in nanoseconds, as V4L2 timestamps have it.
pub(crate) fn monotonic_ns() -> u64 {
    // SAFETY: It may be called from any context but NMI, in which no code of this module runs.
    unsafe { bindings::ktime_get() as u64 }
}

/// Whether the current task is being killed.
pub(crate) fn is_killed() -> bool {
    // SAFETY: The helper only reads the current task.
    unsafe { bindings::bt8xx_fatal_signal_pending() }
}

/// The system's queue for work that may run on any CPU.
///
/// Its name in the `kernel` crate stands for a deprecated queue, whose use is logged.
pub(crate) fn default_queue() -> &'static Queue {
    // SAFETY: The queue is made at boot, and never destroyed.
    unsafe { Queue::from_raw(bindings::system_dfl_wq) }
}

/// A queue that finishes its work when it is dropped.
///
/// # Invariants
///
/// The pointer is to a live queue, which this owns.
pub(crate) struct OwnedQueue(NonNull<bindings::workqueue_struct>);

// SAFETY: A queue may be destroyed from any thread.
unsafe impl Send for OwnedQueue {}

// SAFETY: A shared reference gives only a `Queue`, which is `Sync`.
unsafe impl Sync for OwnedQueue {}

impl OwnedQueue {
    pub(crate) fn new() -> Result<Self> {
        // SAFETY: The helper has no preconditions.
        let queue = unsafe { bindings::bt8xx_alloc_workqueue() };
        // INVARIANT: Made above.
        NonNull::new(queue).map(Self).ok_or(ENOMEM)
    }
}

impl core::ops::Deref for OwnedQueue {
    type Target = Queue;

    fn deref(&self) -> &Queue {
        // SAFETY: The queue lives as long as `self`.
        unsafe { Queue::from_raw(self.0.as_ptr()) }
    }
}

impl Drop for OwnedQueue {
    fn drop(&mut self) {
        // SAFETY: We own the queue, and this driver puts no delayed work on it.
        unsafe { bindings::destroy_workqueue(self.0.as_ptr()) };
    }
}

/// Waits until `work`, if it is queued or running, has run.
pub(crate) fn flush<T>(work: &Work<T>) {
    // SAFETY: A `Work` is a transparent wrapper of an initialised `work_struct`.
    unsafe { bindings::flush_work(core::ptr::from_ref(work).cast_mut().cast()) };
}

/// Runs `work` at once if it is waiting for its time, and then does as [`flush`].
pub(crate) fn flush_delayed<T>(work: &DelayedWork<T>) {
    // SAFETY: A `DelayedWork` is a transparent wrapper of an initialised `delayed_work`.
    unsafe { bindings::flush_delayed_work(core::ptr::from_ref(work).cast_mut().cast()) };
}
