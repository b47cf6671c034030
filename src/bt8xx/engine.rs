// SPDX-License-Identifier: GPL-2.0

//! The DMA engine: runs its consumers' RISC programs frame by frame, and gets over its faults.
//!
//! This file is the engine as the rest of the driver sees it, with its lock, its waits and its
//! watchdog. The decisions are made in `sequencer`, which reaches the chip through `hardware`.
//! Documentation/engine.rst explains the whole.

mod chip;
mod clock;
mod counters;
mod hardware;
mod main_loop;
mod program;
mod queue;
mod schedule;
mod sequencer;

pub(crate) use self::{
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
    schedule::Schedule,
    sequencer::{
        Health,
        TICK_MS,
        WATCH_MS, //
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
use crate::kapi::{
    binding::Binding,
    ratelimit::RateLimit,
    task, //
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
    /// `None` once the [`Registration`] is gone.
    #[pin]
    sequencer: SpinLockIrq<Option<Sequencer>>,
    #[pin]
    frame_ended: CondVar,
    #[pin]
    tick: DelayedWork<Self, TICK>,
    #[pin]
    watch: DelayedWork<Self, WATCH>,
    /// The last tick got no answer from the card.
    was_silent: AtomicFlag,
    #[pin]
    log: RateLimit,
}

// The watchdog has a fast and a slow half.
const TICK: u64 = 0;
const WATCH: u64 = 1;

impl_has_delayed_work! {
    impl HasDelayedWork<Self, TICK> for Inner { self.tick }
    impl HasDelayedWork<Self, WATCH> for Inner { self.watch }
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
    ) -> Result<Self> {
        let binding = Binding::new(pdev.as_ref())?;
        let chip = Chip::new(pdev, regs, interrupts.clone(), decoder.clone())?;
        let sequencer = Sequencer::new(chip);

        let inner = pin_init!(Inner {
            binding,
            decoder: decoder.clone(),
            interrupts: interrupts.clone(),
            sequencer <- new_spinlock_irq!(Some(sequencer)),
            frame_ended <- new_condvar!(),
            tick <- new_delayed_work!("bt8xx_overlay tick"),
            watch <- new_delayed_work!("bt8xx_overlay watch"),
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

    /// Makes a program of what `write` assembles.
    pub(crate) fn build(
        &self,
        write: impl FnOnce(&mut RiscBuilder) -> Result,
    ) -> Result<Arc<RiscProgram>> {
        let mut builder = RiscBuilder::default();
        write(&mut builder)?;
        let program = RiscProgram::new(self.binding(), builder)?;
        Ok(Arc::new(program, GFP_KERNEL)?)
    }

    /// Replaces the current input, and the clients if there are new ones.
    pub(crate) fn set_clients(&self, clients: Option<DmaClients>, input: u32) -> OldClients {
        self.change(|schedule| {
            schedule.scheduler.set_current_input(input);
            clients.map(|clients| schedule.set_clients(clients))
        })
    }

    /// After each switch of inputs, drops at least so many `fields` besides the wait for lock.
    pub(crate) fn set_settle_fields(&self, fields: u32) {
        self.with(|it| it.schedule.scheduler.set_settle_fields(fields));
    }

    /// Offers frames of the current input to `consumer`, until [`Self::stop_capture`].
    ///
    /// Fails with `EBUSY` if its picture would leave VBI capture no line.
    pub(crate) fn start_capture(&self, consumer: Arc<dyn Consumer>, demand: Demand) -> Result {
        self.start(|schedule| {
            check_lines(schedule.first_vbi_line(), Some(consumer.first_line()))?;
            Ok(schedule.set_capture(Some((consumer.clone(), demand))))
        })
    }

    /// On return the consumer has been told the outcome of every frame that it began.
    pub(crate) fn stop_capture(&self) {
        self.change(|schedule| schedule.set_capture(None));
    }

    /// Ends the armed frames at once, as damaged, and offers capture no more of them.
    pub(crate) fn pause_capture(&self) {
        self.with(|sequencer| {
            sequencer.schedule.pause_capture();
            sequencer.abandon_frames();
        });
    }

    /// Goes on after [`Self::pause_capture`] with `consumer`, and with the sequence numbers.
    pub(crate) fn resume_capture(&self, consumer: Arc<dyn Consumer>, demand: Demand) {
        self.with(|sequencer| {
            let old = sequencer.schedule.resume_capture(consumer, demand);
            sequencer.reschedule();
            old
        });
    }

    /// Offers the VBI lines of the current input to `consumer`, until [`Self::stop_vbi`].
    ///
    /// Fails with `EBUSY` if they begin in the picture that is being captured.
    pub(crate) fn start_vbi(&self, consumer: Arc<dyn Consumer>) -> Result {
        self.start(|schedule| {
            check_lines(Some(consumer.first_line()), schedule.first_captured_line())?;
            Ok(schedule.set_vbi(Some(consumer.clone())))
        })
    }

    /// On return the consumer has been told the outcome of every frame that it began.
    pub(crate) fn stop_vbi(&self) {
        self.change(|schedule| schedule.set_vbi(None));
    }

    /// The line of a field at which the picture of video capture begins, if that runs.
    pub(crate) fn first_captured_line(&self) -> Option<u32> {
        self.with(|it| it.schedule.first_captured_line())?
    }

    /// To be called when a consumer stops being [steady](Consumer::is_steady).
    pub(crate) fn kick(&self) {
        self.with(Sequencer::reschedule);
    }

    /// To be called when video or VBI capture has a new buffer. Works in any context.
    pub(crate) fn buffer_queued(&self) {
        self.with(Sequencer::offer_again);
    }

    /// Brings the counters, and what consumers know of their [runs](Consumer::has_run), up to date.
    pub(crate) fn poll(&self) {
        self.with(Sequencer::poll);
    }

    /// Fails with `EIO` if the card does not answer.
    pub(crate) fn check(&self) -> Result {
        let answers = self.with(|_| self.0.interrupts.status().is_some());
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

    /// Whether views take the multiplexer away from the current input.
    pub(crate) fn is_multiplexing(&self) -> bool {
        self.with(|it| it.schedule.scheduler.is_multiplexing()) == Some(true)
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

    /// Stops DMA. The frames that are armed end as damaged.
    pub(crate) fn suspend(&self) {
        self.with(Sequencer::suspend);
        task::flush_delayed(&self.0.tick);
        task::flush_delayed(&self.0.watch);
    }

    /// Goes on with the clients and the capture that are set.
    pub(crate) fn resume(&self) {
        self.with(Sequencer::resume);
    }

    /// Runs `work` under the lock, and then wakes those who must know what it did.
    fn with<T>(&self, work: impl FnOnce(&mut Sequencer) -> T) -> Option<T> {
        let mut guard = self.0.sequencer.lock();
        let sequencer = guard.as_mut().get_mut().as_mut()?;
        let frames_ended = sequencer.frames_ended();
        let result = work(sequencer);

        if sequencer.frames_ended() != frames_ended {
            self.0.frame_ended.notify_all();
        }
        // These fail only if the work is already due.
        let queue = task::default_queue();
        if sequencer.needs_tick() {
            let _ = queue.enqueue_delayed::<_, TICK>(self.0.clone(), msecs_to_jiffies(TICK_MS));
        }
        if sequencer.needs_watch() {
            let _ = queue.enqueue_delayed::<_, WATCH>(self.0.clone(), msecs_to_jiffies(WATCH_MS));
        }
        Some(result)
    }

    /// Adds to the schedule, which needs no wait. What `edit` returns is dropped after the lock.
    fn start<T>(&self, edit: impl FnOnce(&mut Schedule) -> Result<T>) -> Result {
        self.check()?;
        let edited = self.with(|it| edit(&mut it.schedule).inspect(|_| it.reschedule()));
        edited.ok_or(ENODEV)?.map(drop)
    }

    /// Changes the schedule, and returns what `edit` took out of it.
    fn change<T>(&self, edit: impl FnOnce(&mut Schedule) -> T) -> Retired<T> {
        let changed = self.with(|sequencer| {
            let frames = sequencer.frames_armed();
            let old = edit(&mut sequencer.schedule);
            sequencer.reschedule();
            (old, frames)
        });
        Retired(self.clone(), changed)
    }

    /// Waits until so many `frames` have ended. The ticks bound that, and a fatal signal cuts it
    /// short.
    fn wait_for_end(&self, frames: u64) {
        let runs = |sequencer: &Sequencer| sequencer.frames_ended() < frames;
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
                sequencer.abandon_frames();
            }
        });
    }
}

/// What a change has taken out of the schedule, and the frames that may still use it.
///
/// Dropping it waits for those to end.
pub(crate) struct Retired<T>(Engine, Option<(T, u64)>);

pub(crate) type OldClients = Retired<Option<DmaClients>>;

impl<T> Retired<T> {
    /// The engine's count of frames when those will have ended.
    pub(crate) fn frames(&self) -> u64 {
        self.1.as_ref().map_or(0, |&(_, frames)| frames)
    }
}

impl<T> Drop for Retired<T> {
    fn drop(&mut self) {
        if let Some((_, frames)) = self.1 {
            self.0.wait_for_end(frames);
        }
    }
}

/// The VBI lines end where the picture begins, so they must begin above it.
fn check_lines(vbi: Option<u32>, picture: Option<u32>) -> Result {
    match vbi.zip(picture) {
        Some((vbi, picture)) if vbi >= picture => Err(EBUSY),
        _ => Ok(()),
    }
}

impl irq::Client for Engine {
    /// The other errors do not stop the engine, and are counted whenever the driver next looks.
    fn sources(&self) -> INT_STAT {
        INT_STAT::zeroed()
            .with_risc(true)
            .with_opcode_error(true)
            .with_fetch_parity_error(true)
    }

    fn interrupt(&self) {
        self.poll();
    }
}

impl WorkItem<TICK> for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let engine = Engine(this);
        let (inner, health) = (&engine.0, engine.with(Sequencer::tick));
        let is_silent = health == Some(Health::Silent);
        let was_silent = inner.was_silent.xchg(is_silent, Relaxed);
        let device = inner.binding.device();

        match health {
            Some(Health::Silent) if !was_silent && inner.log.allows() => {
                dev_err!(device, "the card does not answer\n");
            }
            Some(Health::Overdue) => {
                if let Some(field) = chip::find_only_field(&inner.interrupts) {
                    engine.with(|sequencer| sequencer.set_only_field(field));
                }
            }
            Some(health @ (Health::Failed | Health::Reset)) => {
                let lost = health == Health::Reset;
                // A card that did not answer has missed whatever was written meanwhile.
                if lost || was_silent {
                    inner.decoder.restore();
                    inner.interrupts.restore();
                }
                match lost {
                    _ if !inner.log.allows() => {}
                    true => dev_warn!(
                        device,
                        "the card has lost its registers; writing them again\n"
                    ),
                    false => dev_warn!(device, "restarting the DMA engine\n"),
                }
                engine.with(|sequencer| {
                    sequencer.counters.register_losses += u64::from(lost);
                    sequencer.restart();
                });
            }
            _ => {}
        }
    }
}

impl WorkItem<WATCH> for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        Engine(this).with(Sequencer::watch);
    }
}
