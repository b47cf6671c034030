// SPDX-License-Identifier: GPL-2.0

//! A steady beat, for a video signal that has no hardware behind it.
//!
//! Beats fall on the multiples of their period on the monotonic clock, so all who wait for one
//! agree on when it is.

use super::{
    bindings,
    task, //
};
use core::ptr::NonNull;
use kernel::{
    error::from_err_ptr,
    prelude::*, //
};

/// Sleeps until the next beat and returns its time. Fails with `ERESTARTSYS` on a signal.
pub(crate) fn wait_for_tick(period_ns: u64) -> Result<u64> {
    let beat = (task::monotonic_ns() + 1).next_multiple_of(period_ns.max(1));
    // SAFETY: It only sleeps.
    while unsafe { bindings::bt8xx_sleep_until(beat as i64) } != 0 {
        if current!().signal_pending() {
            return Err(ERESTARTSYS);
        }
    }
    Ok(beat)
}

struct Score {
    period_ns: u64,
    beat: KBox<dyn FnMut(u64) + Send>,
}

/// A thread that calls a function on each beat. It skips the beats for which it is too late.
///
/// Dropping it waits for a call that is running.
///
/// # Invariants
///
/// `thread` runs [`Self::run`] until it is stopped. It alone uses `score`, which is a `KBox`.
pub(crate) struct FrameTimer {
    thread: NonNull<bindings::task_struct>,
    score: *mut Score,
}

// SAFETY: Any thread may stop the thread, and a `Score` is `Send`.
unsafe impl Send for FrameTimer {}
// SAFETY: A shared reference allows nothing.
unsafe impl Sync for FrameTimer {}

impl FrameTimer {
    /// `beat` may sleep, and is given the time of the beat.
    pub(crate) fn start(period_ns: u64, beat: impl FnMut(u64) + Send + 'static) -> Result<Self> {
        let beat = KBox::new(beat, GFP_KERNEL)?;
        let score = KBox::into_raw(KBox::new(Score { period_ns, beat }, GFP_KERNEL)?);
        // SAFETY: `score` is what `run` expects, and is freed only once the thread has stopped.
        let thread = unsafe { bindings::bt8xx_kthread_run(Some(Self::run), score.cast()) };
        from_err_ptr(thread)
            .and_then(|thread| NonNull::new(thread).ok_or(ENOMEM))
            .map(|thread| Self { thread, score })
            // SAFETY: No thread has been made, so the box is still ours.
            .inspect_err(|_| drop(unsafe { KBox::from_raw(score) }))
    }

    extern "C" fn run(score: *mut c_void) -> c_int {
        // SAFETY: By the invariants this thread alone uses the score until it returns.
        let score = unsafe { &mut *score.cast::<Score>() };
        // SAFETY: This is a kernel thread.
        while !unsafe { bindings::kthread_should_stop() } {
            // Being stopped counts as a signal.
            if let Ok(time) = wait_for_tick(score.period_ns) {
                (score.beat)(time);
            }
        }
        0
    }
}

impl Drop for FrameTimer {
    fn drop(&mut self) {
        // SAFETY: The thread exists until it is stopped, and after that nothing uses the box.
        unsafe {
            bindings::kthread_stop(self.thread.as_ptr());
            drop(KBox::from_raw(self.score));
        }
    }
}
