// SPDX-License-Identifier: GPL-2.0

//! The chip's interrupts: INT_MASK, INT_STAT and the handler of the line.
//!
//! A *source* is one of the bits of INT_STAT that latch. A [`Client`] serves a set of them, and the
//! handler calls each client that has one pending. A source that fires faster than video can cause
//! it is in a *storm*. It is masked for a moment, and the other sources go on.

mod storm;

use self::storm::{
    StormDetector,
    STORM_MS, //
};
use super::{
    regs::*,
    Registers, //
};
use crate::kapi::{
    interrupt::Interrupt,
    task, //
};
use core::marker::PhantomData;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    irq::{
        self,
        IrqReturn, //
    },
    pci,
    prelude::*,
    sync::{
        aref::ARef,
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
    },
};

/// GPINTC and GPINTI, within the GPIO field of GPIO_DMA_CTL.
const GPINT_ON_FALLING_EDGE: u32 = 0xc0;

/// The part of the driver that serves some of the sources.
pub(crate) trait Client: Send + Sync {
    fn sources(&self) -> INT_STAT;

    /// Serves and [acknowledges](Interrupts::acknowledge) those sources, with interrupts off.
    fn interrupt(&self);
}

#[derive(Default)]
struct State {
    /// The sources that clients serve, and those of them that are in a storm.
    enabled: u32,
    storming: u32,
    suspended: bool,
    detector: StormDetector,
    handled: u64,
    storms: u64,
}

impl State {
    fn unmasked(&self) -> u32 {
        match self.suspended {
            true => 0,
            false => self.enabled & !self.storming,
        }
    }
}

/// The two registers. Methods work in any context, and under a client's spinlock.
#[pin_data]
pub(crate) struct Interrupts {
    device: ARef<Device>,
    regs: Arc<Registers>,
    triton: bool,
    #[pin]
    state: SpinLockIrq<State>,
    #[pin]
    end_of_storm: DelayedWork<Self>,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Interrupts { self.end_of_storm }
}

impl Interrupts {
    /// `triton` turns on the Bt848's chipset workaround, which is a bit of INT_MASK.
    pub(crate) fn new(device: &Device, regs: Arc<Registers>, triton: bool) -> Result<Arc<Self>> {
        let this = pin_init!(Self {
            device: device.into(),
            regs,
            triton,
            state <- new_spinlock_irq!(State::default()),
            end_of_storm <- new_delayed_work!("bt8xx_overlay storm"),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// `None` if the card does not answer.
    pub(crate) fn status(&self) -> Option<INT_STAT> {
        Some(self.regs.read(INT_STAT)).filter(|&status| u32::from(status) != u32::MAX)
    }

    pub(crate) fn acknowledge(&self, sources: INT_STAT) {
        self.regs.write(sources);
    }

    /// Lets a client do without some of its `sources` for a while. They still latch.
    pub(crate) fn set_enabled(&self, sources: INT_STAT, enabled: bool) {
        self.change(|state| match enabled {
            true => state.enabled |= u32::from(sources),
            false => state.enabled &= !u32::from(sources),
        });
    }

    /// Writes the settings again, for a card that has lost them. The engine must be stopped, since
    /// GPINT's trigger shares a register with it.
    pub(crate) fn restore(&self) {
        let gpint = INT_STAT::zeroed().with_gpio(true);
        if self.state.lock().enabled & u32::from(gpint) != 0 {
            let control = self.regs.read(GPIO_DMA_CTL);
            let modes = *control.gpio() | GPINT_ON_FALLING_EDGE;
            self.regs.write(control.with_gpio(low_bits(modes)));
            // Until now the pin's resting level has raised it.
            self.acknowledge(gpint);
        }
        self.change(|_| ());
    }

    /// How many interrupts and how many storms there have been.
    pub(crate) fn totals(&self) -> (u64, u64) {
        let state = self.state.lock();
        (state.handled, state.storms)
    }

    fn change(&self, edit: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        edit(&mut state);
        let mask = INT_MASK::zeroed().with_triton(self.triton);
        self.regs
            .write(mask.with_enabled(low_bits(state.unmasked())));
    }
}

impl WorkItem for Interrupts {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        this.change(|state| state.storming = 0);
    }
}

struct Handler {
    interrupts: Arc<Interrupts>,
    clients: KVec<Arc<dyn Client>>,
}

impl irq::Handler for Handler {
    fn handle(&self) -> IrqReturn {
        // Enough for the work, for what comes meanwhile, and to find that nothing more has.
        const ROUNDS: usize = 3;

        let interrupts = &self.interrupts;
        let (mut served, mut pending) = (0, 0);
        for _ in 0..ROUNDS {
            let status = interrupts.status().map_or(0, u32::from);
            pending = status & interrupts.state.lock().unmasked();
            if pending == 0 {
                break;
            }
            served |= pending;
            for client in &self.clients {
                if u32::from(client.sources()) & pending != 0 {
                    client.interrupt();
                }
            }
        }
        if served == 0 {
            return IrqReturn::None;
        }

        let storming = {
            let mut state = interrupts.state.lock();
            state.handled += 1;
            state.detector.count(served, pending, task::monotonic_ns())
        };
        if storming != 0 {
            dev_dbg!(interrupts.device, "masking a storm of {storming:#x}\n");
            interrupts.change(|state| {
                state.storming |= storming;
                state.storms += 1;
            });
            // This fails only if another storm is about to end, and then both do.
            let delay = msecs_to_jiffies(STORM_MS);
            let _ = task::default_queue().enqueue_delayed(interrupts.clone(), delay);
        }
        IrqReturn::Handled
    }
}

/// Calls the clients for as long as it lives, which is no longer than the device is bound.
pub(crate) struct Registration<'bound> {
    /// `None` only during the drop, in which the handler must end before the work that it queues.
    line: Option<Interrupt<Handler>>,
    interrupts: Arc<Interrupts>,
    _bound: PhantomData<&'bound pci::Device<Bound>>,
}

impl<'bound> Registration<'bound> {
    pub(crate) fn new(
        pdev: &'bound pci::Device<Bound>,
        interrupts: Arc<Interrupts>,
        clients: impl Iterator<Item = Arc<dyn Client>>,
    ) -> Result<Self> {
        let mut handler = Handler {
            interrupts: interrupts.clone(),
            clients: KVec::new(),
        };
        let mut sources = 0;
        for client in clients {
            sources |= u32::from(client.sources());
            handler.clients.push(client, GFP_KERNEL)?;
        }
        let line = Interrupt::request(pdev, c"bt8xx_overlay", handler)?;

        // The line may be shared, so the sources stay masked until they are set up.
        interrupts.change(|state| (state.enabled, state.suspended) = (sources, true));
        let this = Self {
            line: Some(line),
            interrupts,
            _bound: PhantomData,
        };
        this.set_suspended(false);
        Ok(this)
    }

    /// Masks all sources, or unmasks them again. The engine must be stopped.
    pub(crate) fn set_suspended(&self, suspended: bool) {
        if !suspended {
            self.interrupts.restore();
        }
        self.interrupts.change(|state| state.suspended = suspended);
        task::flush_delayed(&self.interrupts.end_of_storm);
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        self.interrupts.change(|state| state.suspended = true);
        self.line = None;
        task::flush_delayed(&self.interrupts.end_of_storm);
    }
}
