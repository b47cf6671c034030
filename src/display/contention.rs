// SPDX-License-Identifier: GPL-2.0

//! What keeps one call from waiting for the compositor, or for the frames of another call.
//!
//! - A change that waits for the display is *queued*. The compositor then breaks off, and draws the
//!   whole picture again later.
//! - A change whose old RISC programs still run is *retiring*. It waits for their end with the
//!   display unlocked.

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_condvar,
        new_mutex,
        CondVar,
        Mutex, //
    }, //
};

#[pin_data]
pub(super) struct Contention {
    queued: Atomic<i32>,
    #[pin]
    retiring: Mutex<u32>,
    #[pin]
    retired: CondVar,
}

impl Contention {
    pub(super) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            queued: Atomic::new(0),
            retiring <- new_mutex!(0),
            retired <- new_condvar!(),
        })
    }

    /// Counts the caller as queued while it runs `lock`.
    pub(super) fn queue<T>(&self, lock: impl FnOnce() -> T) -> T {
        self.queued.add(1, Relaxed);
        let guard = lock();
        self.queued.add(-1, Relaxed);
        guard
    }

    pub(super) fn is_any_queued(&self) -> bool {
        self.queued.load(Relaxed) > 0
    }

    /// Counts the caller as retiring until the result is dropped. The display must be locked.
    pub(super) fn retire(&self) -> Retiring<'_> {
        *self.retiring.lock() += 1;
        Retiring(self)
    }

    /// Waits until no programs of earlier changes run, and their memory is free. The display must be
    /// locked. The engine bounds each of their waits, and so this one.
    pub(super) fn wait_for_retiring(&self) {
        let mut retiring = self.retiring.lock();
        while *retiring > 0 {
            self.retired.wait(&mut retiring);
        }
    }
}

pub(super) struct Retiring<'a>(&'a Contention);

impl Drop for Retiring<'_> {
    fn drop(&mut self) {
        let mut retiring = self.0.retiring.lock();
        *retiring = retiring.saturating_sub(1);
        self.0.retired.notify_all();
    }
}
