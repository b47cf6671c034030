// SPDX-License-Identifier: GPL-2.0

//! Waking the compositor.
//!
//! The display owns the buffers and timers that wake it. If those held the display in turn, neither
//! could be freed. They hold this link instead, which is cut when the card is unbound.

use kernel::{
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    }, //
};

#[pin_data]
pub(crate) struct Redraw {
    #[pin]
    wake: SpinLockIrq<Option<KBox<dyn Fn() + Send>>>,
}

impl Redraw {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self { wake <- new_spinlock_irq!(None) });
        Arc::pin_init(this, GFP_KERNEL)
    }

    pub(crate) fn connect(&self, wake: Option<KBox<dyn Fn() + Send>>) {
        // Dropping the old one may sleep, so that waits until the lock is free.
        let _old = core::mem::replace(&mut *self.wake.lock(), wake);
    }

    /// Has the compositor look for new pictures. It works in any context.
    pub(crate) fn request(&self) {
        self.wake.lock().iter().for_each(|wake| wake());
    }
}
