// SPDX-License-Identifier: GPL-2.0

//! The DMA engine: runs its consumers' RISC programs frame by frame, and gets over its faults.
//!
//! This file is the engine as the rest of the driver sees it, with its lock, its waits and its
//! watchdog. The decisions are made in `sequencer`, which reaches the chip through `hardware`.
//! Documentation/engine.rst explains the whole.

mod chip;
mod counters;
mod hardware;
mod main_loop;
mod program;
mod schedule;
mod sequencer;

pub(crate) use self::{
    chip::Listener,
    counters::Counters,
    program::RiscProgram,
    schedule::{
        Consumer,
        DmaClient,
        DmaClients,
        FieldJob,
        FieldJobs,
        Outcome, //
    },
};

use self::{
    chip::Chip,
    hardware::Hardware,
    main_loop::MainLoop,
    schedule::Schedule,
    sequencer::{
        Health,
        TICK_MS, //
    },
};
use super::{
    field_scheduler::Demand,
    irq::{
        self,
        Interrupts, //
    },
    regs::INT_STAT,
    risc::RiscBuilder,
    Decoder,
    Registers,
    Signal, //
};
use crate::{
    kapi::{
        binding::Binding,
        ratelimit::RateLimit,
        task, //
    },
    pixel::geometry::Field, //
};
use core::marker::PhantomData;
use kernel::{
    device::Bound,
    pci,
    prelude::*,
    sync::{
        atomic::{
            AtomicFlag,
            Relaxed, //
        },
        new_condvar,
        new_spinlock_irq,
        Arc,
        CondVar,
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

type Sequencer = sequencer::Sequencer<Chip>;

/// A handle of the engine. Methods that change what it does may sleep.
#[derive(Clone)]
pub(crate) struct Engine(Arc<Inner>);

#[pin_data]
struct Inner {
    binding: Arc<Binding>,
    decoder: Arc<Decoder>,
    interrupts: Arc<Interrupts>,
    /// Where the programs of each field end.
    exits: [u32; 2],
    /// `None` once the [`Registration`] is gone.
    #[pin]
    sequencer: SpinLockIrq<Option<Sequencer>>,
    #[pin]
    frame_ended: CondVar,
    #[pin]
    watchdog: DelayedWork<Self>,
    /// The watchdog's last tick got no answer from the card.
    was_silent: AtomicFlag,
    #[pin]
    log: RateLimit,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Inner { self.watchdog }
}

/// Keeps the engine open. It holds DMA memory, so it cannot outlive the binding of the device.
///
/// Handles may live on in open files, and do nothing afterwards.
pub(crate) struct Registration<'bound>(Engine, PhantomData<&'bound pci::Device<Bound>>);

impl<'bound> Registration<'bound> {
    /// The engine starts suspended.
    pub(crate) fn new(
        pdev: &'bound pci::Device<Bound>,
        regs: Arc<Registers>,
        interrupts: &Arc<Interrupts>,
        decoder: &Arc<Decoder>,
        listener: Arc<dyn Listener>,
    ) -> Result<Self> {
        let binding = Binding::new(pdev.as_ref())?;
        let chip = Chip::new(pdev, regs, interrupts.clone(), decoder.clone(), listener)?;
        let exits = Field::ALL.map(|field| MainLoop(&chip).exit(field));
        let sequencer = Sequencer::new(chip);

        let inner = pin_init!(Inner {
            binding,
            decoder: decoder.clone(),
            interrupts: interrupts.clone(),
            exits,
            sequencer <- new_spinlock_irq!(Some(sequencer)),
            frame_ended <- new_condvar!(),
            watchdog <- new_delayed_work!("bt8xx_overlay watchdog"),
            was_silent: AtomicFlag::new(false),
            log <- RateLimit::new(),
        });
        Ok(Self(Engine(Arc::pin_init(inner, GFP_KERNEL)?), PhantomData))
    }
}

impl core::ops::Deref for Registration<'_> {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.0
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        self.suspend();
        // Freeing the main loop sleeps, so it comes after the lock is released.
        let sequencer = self.0 .0.sequencer.lock().take();
        drop(sequencer);
    }
}

impl Engine {
    pub(crate) fn binding(&self) -> &Binding {
        &self.0.binding
    }

    /// Makes a program for `field` of what `write` assembles.
    pub(crate) fn build(
        &self,
        field: Field,
        write: impl FnOnce(&mut RiscBuilder) -> Result,
    ) -> Result<Arc<RiscProgram>> {
        let mut builder = RiscBuilder::default();
        write(&mut builder)?;
        let program = RiscProgram::new(self.binding(), builder, self.0.exits[field as usize])?;
        Ok(Arc::new(program, GFP_KERNEL)?)
    }

    /// Replaces the clients and the current input. On return the old clients are out of use.
    pub(crate) fn set_clients(&self, clients: DmaClients, input: u32) {
        self.change(|schedule| {
            schedule.scheduler.set_current_input(input);
            schedule.set_clients(clients)
        });
    }

    /// Replaces the current input alone.
    pub(crate) fn set_input(&self, input: u32) {
        self.change(|schedule| schedule.scheduler.set_current_input(input));
    }

    /// Offers frames of the current input to `consumer`, until [`Self::stop_capture`].
    pub(crate) fn start_capture(&self, consumer: Arc<dyn Consumer>, demand: Demand) -> Result {
        self.check()?;
        self.with(|sequencer| {
            let old = sequencer.schedule.set_capture(Some((consumer, demand)));
            sequencer.reschedule();
            old
        });
        Ok(())
    }

    /// On return the consumer has been told the outcome of every frame that it began.
    pub(crate) fn stop_capture(&self) {
        self.change(|schedule| schedule.set_capture(None));
    }

    /// To be called when a consumer stops being [steady](Consumer::is_steady).
    pub(crate) fn kick(&self) {
        self.with(Sequencer::reschedule);
    }

    /// Fails with `EIO` if the card does not answer.
    pub(crate) fn check(&self) -> Result {
        let answers = self.with(|sequencer| sequencer.hardware.status().is_some());
        answers.ok_or(ENODEV)?.then_some(()).ok_or(EIO)
    }

    /// The signal on the current input. While views keep the decoder elsewhere, the latest known.
    pub(crate) fn signal(&self) -> Signal {
        let signal = self.with(|sequencer| {
            sequencer.sample_signal();
            sequencer.hardware.signal
        });
        signal.unwrap_or_default()
    }

    pub(crate) fn counters(&self) -> Counters {
        let mut counters = self.with(|it| it.counters).unwrap_or_default();
        (counters.interrupts, counters.interrupt_storms) = self.0.interrupts.totals();
        counters
    }

    /// What the engine is doing, in a word.
    pub(crate) fn mode(&self) -> &'static str {
        self.with(|it| it.mode_name()).unwrap_or("closed")
    }

    /// Stops DMA. The frame that is running ends as damaged.
    pub(crate) fn suspend(&self) {
        self.with(Sequencer::suspend);
        task::flush_delayed(&self.0.watchdog);
    }

    /// Goes on with the clients and the capture that are set.
    pub(crate) fn resume(&self) {
        self.with(Sequencer::resume);
    }

    /// Runs `work` under the lock, and then wakes those who must know what it did.
    fn with<T>(&self, work: impl FnOnce(&mut Sequencer) -> T) -> Option<T> {
        let mut guard = self.0.sequencer.lock();
        let sequencer = guard.as_mut().get_mut().as_mut()?;
        let frame = sequencer.current_frame();
        let result = work(sequencer);

        if sequencer.current_frame() != frame {
            self.0.frame_ended.notify_all();
        }
        if sequencer.needs_watchdog() {
            // This fails only if a tick is already due.
            let _ =
                task::default_queue().enqueue_delayed(self.0.clone(), msecs_to_jiffies(TICK_MS));
        }
        Some(result)
    }

    /// Changes the schedule, and drops what `edit` took out of it once the chip is done with that.
    fn change<T>(&self, edit: impl FnOnce(&mut Schedule) -> T) {
        let changed = self.with(|sequencer| {
            let frame = sequencer.current_frame();
            let old = edit(&mut sequencer.schedule);
            sequencer.reschedule();
            (old, frame)
        });
        if let Some((_old, Some(frame))) = changed {
            self.wait_for_end(frame);
        }
    }

    /// The watchdog bounds this wait, and a fatal signal cuts it short.
    fn wait_for_end(&self, frame: u64) {
        let runs = |sequencer: &Sequencer| sequencer.current_frame() == Some(frame);
        let mut signalled = false;

        let mut guard = self.0.sequencer.lock();
        while guard.as_ref().is_some_and(runs) && !task::is_killed() {
            if signalled {
                self.0.frame_ended.wait(&mut guard);
            } else {
                signalled = self.0.frame_ended.wait_interruptible(&mut guard);
            }
        }
        drop(guard);

        self.with(|sequencer| {
            if runs(sequencer) {
                sequencer.abandon_frame();
            }
        });
    }
}

impl irq::Client for Engine {
    /// The other errors are found when the frame ends.
    fn sources(&self) -> INT_STAT {
        INT_STAT::zeroed()
            .with_risc(true)
            .with_opcode_error(true)
            .with_fetch_parity_error(true)
            .with_sync_error(true)
    }

    fn interrupt(&self) {
        self.with(Sequencer::interrupt);
    }
}

impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let engine = Engine(this);
        let (inner, health) = (&engine.0, engine.with(Sequencer::tick));
        let silent = health == Some(Health::Silent);
        let was_silent = inner.was_silent.xchg(silent, Relaxed);
        let device = inner.binding.device();

        if silent && !was_silent && inner.log.allows() {
            dev_err!(device, "the card does not answer\n");
        }
        if health == Some(Health::Failed) {
            if was_silent {
                inner.decoder.restore();
            }
            inner.interrupts.restore();
            if inner.log.allows() {
                dev_warn!(device, "restarting the DMA engine\n");
            }
            engine.with(Sequencer::restart);
        }
    }
}
