// SPDX-License-Identifier: GPL-2.0

//! The remote control: reads the board's infrared receiver, and passes its keys to rc-core.
//!
//! Most receivers have to be polled, which takes a timer but none of the card's interrupts. The
//! common ones on the I2C bus are not read here, since the kernel's ir-kbd-i2c knows them.

mod wiring;

use self::wiring::{
    Connection,
    Held,
    Reading,
    Wiring, //
};
use super::{
    boards::Board,
    irq::{
        self,
        Interrupts, //
    },
    regs::{
        GPIO_DATA,
        INT_STAT, //
    },
    Registers, //
};
use crate::kapi::{
    rc,
    task,
    v4l2::Subdevices, //
};
use core::marker::PhantomData;
use kernel::{
    device::Bound,
    pci,
    prelude::*,
    str::CString,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    },
    time::msecs_to_jiffies,
    workqueue::{
        impl_has_delayed_work,
        new_delayed_work,
        DelayedWork,
        WorkItem, //
    }, //
};

/// Where ir-kbd-i2c's receivers may be. Hauppauge's external one comes before the internal one.
const I2C_RECEIVERS: &[u16] = &[0x1a, 0x18, 0x64, 0x30, 0x71];

struct Receiver {
    wiring: Wiring,
    regs: Arc<Registers>,
    chips: Arc<Subdevices>,
}

impl Receiver {
    /// `None` if it does not answer. Sleeps if it is on the I2C bus.
    fn read(&self) -> Option<Reading> {
        match self.wiring.connection {
            Connection::Pins { key, held } => {
                let levels = u32::from(self.regs.read(GPIO_DATA));
                (levels != u32::MAX).then(|| Reading::of_pins(levels, key, held))
            }
            Connection::I2c { address, idle } => {
                let byte = self.chips.read_byte(address).ok()?;
                Some(Reading {
                    key: byte.into(),
                    is_held: byte != idle,
                })
            }
        }
    }
}

struct Polling {
    last: Reading,
    suspended: bool,
}

#[pin_data]
struct Inner {
    receiver: Receiver,
    keys: rc::Device,
    interrupts: Arc<Interrupts>,
    /// Locked while the work item is queued, so that none is once it is suspended.
    #[pin]
    polling: SpinLockIrq<Polling>,
    #[pin]
    work: DelayedWork<Self>,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Inner { self.work }
}

impl Inner {
    /// `is_stroke` says that the key has been pressed, even if it is no longer held.
    fn report(&self, reading: Reading, is_stroke: bool) {
        if reading.is_held || is_stroke {
            self.keys.press(reading.key);
        }
        if !reading.is_held {
            self.keys.release();
        }
    }

    fn poll_later(self: &Arc<Self>, polling: &Polling) {
        if let (Some(period), false) = (self.receiver.wiring.period_ms, polling.suspended) {
            // This fails only if a reading is already due.
            let _ = task::default_queue().enqueue_delayed(self.clone(), msecs_to_jiffies(period));
        }
    }
}

impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let reading = this.receiver.read();
        let mut polling = this.polling.lock();
        let last = polling.last;
        // A key must not stay down because its receiver has gone.
        let reading = reading.unwrap_or(Reading {
            is_held: false,
            ..last
        });
        if reading != last {
            let is_stroke = this.receiver.wiring.is_brief && reading.key != last.key;
            this.report(reading, is_stroke);
            polling.last = reading;
        }
        this.poll_later(&polling);
    }
}

impl irq::Client for Inner {
    fn sources(&self) -> INT_STAT {
        INT_STAT::zeroed().with_gpio(self.receiver.wiring.period_ms.is_none())
    }

    fn interrupt(&self) {
        self.interrupts.acknowledge(self.sources());
        // Only a receiver on the GPIO pins interrupts, so the reading does not sleep.
        if let Connection::Pins { held, .. } = self.receiver.wiring.connection {
            let reading = self.receiver.read();
            reading.inspect(|&it| self.report(it, matches!(held, Held::Unknown)));
        }
    }
}

/// Reads the receiver while the card is bound. It must outlive the interrupt's handler.
pub(crate) struct Remote<'bound>(Arc<Inner>, PhantomData<&'bound pci::Device<Bound>>);

impl<'bound> Remote<'bound> {
    /// Finds the board's receivers. One on the GPIO pins cannot be detected, so `board` has to say
    /// that it is there.
    pub(crate) fn probe(
        pdev: &'bound pci::Device<Bound>,
        board: &Board,
        regs: &Arc<Registers>,
        chips: Arc<Subdevices>,
        interrupts: &Arc<Interrupts>,
    ) -> Result<Option<Self>> {
        if !rc::AVAILABLE {
            if board.remote {
                dev_info!(pdev, "the remote control needs a kernel with RC_CORE\n");
            }
            return Ok(None);
        }
        chips.attach_infrared(I2C_RECEIVERS)?;

        let is_there =
            |it: &Wiring| board.remote || matches!(it.connection, Connection::I2c { .. });
        let Some(wiring) = Wiring::of(board.number).filter(is_there) else {
            return Ok(None);
        };
        let receiver = Receiver {
            wiring,
            regs: regs.clone(),
            chips,
        };
        let Some(last) = receiver.read() else {
            return Ok(None);
        };

        // Rules of udev and lircd know the device by this name.
        let name = CString::try_from_fmt(fmt!("bttv IR (card={})", board.number))?;
        let keys = rc::Device::new(pdev, name, wiring.keymap)?;
        let inner = pin_init!(Inner {
            receiver,
            keys,
            interrupts: interrupts.clone(),
            polling <- new_spinlock_irq!(Polling { last, suspended: true }),
            work <- new_delayed_work!("bt8xx_overlay remote"),
        });
        let this = Self(Arc::pin_init(inner, GFP_KERNEL)?, PhantomData);
        this.resume();
        Ok(Some(this))
    }

    pub(crate) fn irq_client(&self) -> Arc<dyn irq::Client> {
        self.0.clone()
    }

    /// A key that is held is let go, since its release would not be seen.
    pub(crate) fn suspend(&self) {
        self.0.polling.lock().suspended = true;
        task::flush_delayed(&self.0.work);
        self.0.keys.release();
    }

    pub(crate) fn resume(&self) {
        // What the receiver shows after a loss of power is no keystroke.
        let reading = self.0.receiver.read();
        let mut polling = self.0.polling.lock();
        polling.last = reading.unwrap_or(polling.last);
        polling.suspended = false;
        self.0.poll_later(&polling);
    }
}

impl Drop for Remote<'_> {
    fn drop(&mut self) {
        self.suspend();
    }
}
