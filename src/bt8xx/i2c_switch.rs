// SPDX-License-Identifier: GPL-2.0

//! The four TDA8540 switches that bring sixteen cameras to an IVC-120G.
//!
//! Inputs change in the interrupt handler, where I2C cannot be used. So a work item sets the
//! switches, which takes about 3 ms of the time that the decoder needs to lock anyway.

use crate::kapi::{
    ratelimit::RateLimit,
    task::OwnedQueue,
    v4l2::Subdevices, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    }, //
};

/// The I2C address of each switch, and the first of its four cameras.
const SWITCHES: [(u16, u8); 4] = [(0x4b, 12), (0x4c, 0), (0x4d, 4), (0x4e, 8)];

/// A switch takes eight messages, or 3 ms, once its work item has been scheduled.
pub(super) const DELAY_NS: u64 = 8_000_000;

// The registers. Output 0 feeds the chip, and output 1 the board's monitor socket.
const SOURCES: u8 = 0;
const ENABLES: u8 = 2;
const BOTH_OUTPUTS: u8 = 0b11;

#[pin_data]
struct Inner {
    dev: ARef<Device>,
    chips: Arc<Subdevices>,
    input: Atomic<u32>,
    #[pin]
    log: RateLimit,
    #[pin]
    work: Work<Self>,
}

impl_has_work! {
    impl HasWork<Self> for Inner { self.work }
}

impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let input = this.input.load(Relaxed) as u8;
        let camera = input % 4;
        let settings = [(SOURCES, camera | camera << 2), (ENABLES, BOTH_OUTPUTS)];
        this.chips.with_bus(|bus| {
            let mut failed = false;
            for (register, value) in settings {
                for (address, first) in SWITCHES {
                    let value = if first == input - camera { value } else { 0 };
                    failed |= bus.send(address, &[register, value]).is_err();
                }
            }
            if failed && this.log.allows() {
                dev_warn!(this.dev, "a video switch does not answer\n");
            }
        });
    }
}

pub(super) struct I2cSwitch {
    inner: Arc<Inner>,
    queue: OwnedQueue,
}

impl I2cSwitch {
    pub(super) fn new(dev: &Device, chips: Arc<Subdevices>) -> Result<Self> {
        let inner = pin_init!(Inner {
            dev: dev.into(),
            chips,
            input: Atomic::new(0),
            log <- RateLimit::new(),
            work <- new_work!("bt8xx_i2c_switch"),
        });
        Ok(Self {
            inner: Arc::pin_init(inner, GFP_KERNEL)?,
            queue: OwnedQueue::new()?,
        })
    }

    /// Works in any context.
    pub(super) fn select(&self, input: u32) {
        self.inner.input.store(input, Relaxed);
        // This fails only if the work has yet to start, and then it will see the new input.
        let _ = self.queue.enqueue(self.inner.clone());
    }
}
