// SPDX-License-Identifier: GPL-2.0

//! Takes the chip from one frame to the next. All of it runs under the engine's spinlock.

use super::{
    dma::Dma,
    main_loop::{
        Call,
        Gate,
        MainLoop,
        Phase, //
    },
    schedule::{
        Frame,
        Schedule, //
    },
    Counters,
    Listener, //
};
use crate::{
    bt8xx::{
        regs::INT_STAT,
        Decoder,
        Signal, //
    },
    kapi::task,
    pixel::geometry::Field, //
};
use kernel::sync::Arc;

/// The watchdog's period.
pub(super) const TICK_MS: u32 = 125;

/// The ticks without the end of a frame after which the engine is restarted.
const PATIENCE: u32 = 4;

/// More interrupts than this within a tick are a storm. Video needs eight at most.
const STORM: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Nobody wants video.
    Stopped,
    /// The frame runs once, and then the engine waits at its closed gate.
    Once,
    /// The frame's gate is open, and the engine raises no interrupts.
    Repeating,
    /// The frame is to stop repeating, but may yet run again.
    Leaving,
    /// The engine has failed, and the watchdog will restart it.
    Failed,
    Suspended,
}

/// What the watchdog found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Health {
    Well,
    /// The engine is stopped and needs [`Sequencer::restart`].
    Failed,
    /// The card does not answer.
    Silent,
}

pub(super) struct Sequencer {
    pub(super) schedule: Schedule,
    pub(super) counters: Counters,
    dma: Dma,
    main_loop: MainLoop,
    decoder: Arc<Decoder>,
    listener: Arc<dyn Listener>,
    mode: Mode,
    frame: Option<Frame>,
    /// Where `frame` ends.
    gate: Gate,
    frames_ended: u64,
    ticks_waited: u32,
    /// When the latest burst of interrupts began, and how many it has had.
    burst: (u64, u32),
    /// The latest that was seen of the current input.
    home_signal: Signal,
}

impl Sequencer {
    /// The result is suspended.
    pub(super) fn new(
        dma: Dma,
        main_loop: MainLoop,
        decoder: Arc<Decoder>,
        listener: Arc<dyn Listener>,
    ) -> Self {
        Self {
            schedule: Schedule::default(),
            counters: Counters::default(),
            dma,
            main_loop,
            home_signal: decoder.signal(),
            decoder,
            listener,
            mode: Mode::Suspended,
            frame: None,
            gate: Gate::default(),
            frames_ended: 0,
            ticks_waited: 0,
            burst: (0, 0),
        }
    }

    pub(super) fn mode_name(&self) -> &'static str {
        match self.mode {
            Mode::Stopped => "stopped",
            Mode::Once | Mode::Leaving => "stepping",
            Mode::Repeating => "repeating",
            Mode::Failed => "failed",
            Mode::Suspended => "suspended",
        }
    }

    pub(super) fn answers(&self) -> bool {
        self.dma.status().is_some()
    }

    /// Tells the frame that the chip may be running, if any, from all others.
    pub(super) fn current_frame(&self) -> Option<u64> {
        self.frame.as_ref().map(|_| self.frames_ended)
    }

    pub(super) fn needs_watchdog(&self) -> bool {
        match self.mode {
            Mode::Once | Mode::Leaving | Mode::Failed => true,
            Mode::Stopped | Mode::Repeating => !self.dma.is_unmasked(),
            Mode::Suspended => false,
        }
    }

    /// The signal on the current input. While views keep the decoder elsewhere, the latest known.
    pub(super) fn signal(&mut self) -> Signal {
        if self.schedule.rota.is_home() {
            let signal = self.decoder.signal();
            let source = |signal: Signal| signal.present.then_some(signal.lines_625);
            if source(signal) != source(self.home_signal) {
                self.listener.source_changed(self.schedule.rota.input());
            }
            self.home_signal = signal;
        }
        self.home_signal
    }

    /// Sees to it that the next frame is dealt anew, and soon.
    pub(super) fn reschedule(&mut self) {
        match self.mode {
            Mode::Stopped => self.start(),
            Mode::Once => self.dma.decimate(0),
            Mode::Repeating => {
                self.mode = Mode::Leaving;
                self.main_loop.interrupt_repeats(self.gate);
                self.try_to_leave();
            }
            Mode::Leaving | Mode::Failed | Mode::Suspended => {}
        }
    }

    /// Serves the interrupt line, and tells whether the chip had raised it.
    pub(super) fn interrupt(&mut self) -> bool {
        // One more pass than the work needs finds that nothing has come meanwhile.
        const PASSES: usize = 3;

        let mut ours = false;
        for _ in 0..PASSES {
            let Some(status) = self.dma.status().filter(|&it| self.dma.interrupts(it)) else {
                break;
            };
            ours = true;
            self.serve(status);
        }
        if ours {
            self.counters.interrupts += 1;
            self.mask_storm();
        }
        ours
    }

    /// Makes up for lost and masked interrupts, and stops an engine that makes no progress.
    pub(super) fn tick(&mut self) -> Health {
        if !self.needs_watchdog() {
            return Health::Well;
        }
        let Some(status) = self.dma.status() else {
            self.halt(Mode::Failed);
            return Health::Silent;
        };

        self.ticks_waited += 1;
        self.serve(status);
        if !self.dma.is_unmasked() {
            self.dma.unmask(true);
        }

        let waiting = matches!(self.mode, Mode::Once | Mode::Leaving);
        if waiting && self.ticks_waited > PATIENCE + self.dma.dropped_per_second() / 2 {
            self.halt(Mode::Failed);
        }
        match self.mode {
            Mode::Failed => Health::Failed,
            _ => Health::Well,
        }
    }

    pub(super) fn restart(&mut self) {
        if self.mode == Mode::Failed {
            self.counters.restarts += 1;
            self.dma.unmask(true);
            self.start();
        }
    }

    /// Ends the current frame at once, and goes on with the next.
    pub(super) fn abandon_frame(&mut self) {
        if self.frame.is_some() {
            self.halt(Mode::Stopped);
            self.start();
        }
    }

    pub(super) fn suspend(&mut self) {
        self.dma.unmask(false);
        self.halt(Mode::Suspended);
    }

    pub(super) fn resume(&mut self) {
        if self.mode == Mode::Suspended {
            self.dma.unmask(true);
            self.start();
        }
    }

    fn serve(&mut self, status: INT_STAT) {
        self.dma.acknowledge(status);
        if status.format_change() || status.presence_change() {
            self.signal();
        }

        let errors = self.counters.count_errors(status);
        let Some(frame) = &mut self.frame else {
            return;
        };
        frame.damaged |= errors;
        if status.opcode_error() || status.fetch_parity_error() || !status.risc_enabled() {
            return self.halt(Mode::Failed);
        }

        let bits = status.risc_status().get();
        let (ours, phase) = (Gate::of(bits) == self.gate, Phase::of(bits));
        let late = phase == Phase::Idle && (ours || status.risc());
        let ended = match (self.mode, phase) {
            (Mode::Once, Phase::Done) | (Mode::Once | Mode::Leaving, Phase::Idle) => ours,
            _ => false,
        };

        if ended {
            self.end_frame();
        }
        if late {
            self.counters.late_frames += 1;
            self.schedule.count_missed_frame();
        }
        match self.mode {
            _ if ended => self.begin_frame(),
            Mode::Leaving => self.try_to_leave(),
            // Only frames that report their end show whether the engine has got over the error.
            Mode::Repeating if status.sync_error() => self.reschedule(),
            _ => {}
        }
    }

    /// Closes the gate of a repeating frame, unless the engine may be about to pass it.
    ///
    /// Closing it then would cost a frame. The interrupt of the next beginning brings us back.
    fn try_to_leave(&mut self) {
        let before_the_gate = || {
            let bits = self.dma.status().map(|status| status.risc_status().get());
            bits.is_some_and(|it| Gate::of(it) != self.gate || Phase::of(it) == Phase::Running)
        };
        if before_the_gate() {
            self.main_loop.close(self.gate);
            if before_the_gate() {
                self.mode = Mode::Once;
            }
        }
    }

    fn start(&mut self) {
        let Some(status) = self.dma.stop().then(|| self.dma.status()).flatten() else {
            self.mode = Mode::Failed;
            return;
        };

        // The status bits outlast a stop, and must not pass for those of the new frame.
        let gate = Gate::of(status.risc_status().get());
        self.gate = gate;
        // The station or the standard may just have changed.
        self.schedule.rota.doubt_lock();
        self.begin_frame();
        if self.frame.is_some() {
            self.dma.start(self.main_loop.start(gate));
        }
    }

    fn halt(&mut self, mode: Mode) {
        self.dma.stop();
        self.mode = mode;
        if let Some(frame) = &mut self.frame {
            frame.damaged = true;
        }
        self.end_frame();
    }

    fn end_frame(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.schedule.finish(frame);
            self.frames_ended += 1;
        }
    }

    /// The engine must be stopped, or wait at the closed `self.gate`.
    fn begin_frame(&mut self) {
        if self.schedule.rota.is_roaming() {
            self.signal();
        }
        let frame = self.schedule.deal(|| self.decoder.signal().locked);
        self.decoder.select_input(self.schedule.rota.input());
        let Some(frame) = frame else {
            return self.halt(Mode::Stopped);
        };

        let mut calls = [Call::Nothing; 2];
        for ((field, pass), call) in Field::ALL
            .into_iter()
            .zip(&frame.field_jobs)
            .zip(&mut calls)
        {
            if let Some(pass) = pass {
                self.decoder.set_field(field, &pass.setup);
                *call = Call::RiscProgram(pass.program.start());
            }
        }

        // A frame that the chip drops may still have its sync codes. A bottom field's program that
        // began in one would take the pixels of the next top field.
        let dropped = self.schedule.rota.dropped_by_chip();
        if let (1.., [None, Some(bottom)]) = (dropped, &frame.field_jobs) {
            self.decoder.set_field(Field::Top, &bottom.setup);
            let planar = bottom.setup.format.is_planar();
            calls[Field::Top as usize] = Call::Skip { planar };
        }
        self.dma.decimate(dropped);

        self.mode = if frame.steady {
            Mode::Repeating
        } else {
            Mode::Once
        };
        self.gate = self.gate.other();
        self.ticks_waited = 0;
        self.main_loop.arm(self.gate, calls, frame.steady);
        self.frame = Some(frame);
    }

    /// Masks the interrupts until the next tick if they come faster than video can cause them.
    fn mask_storm(&mut self) {
        let now = task::monotonic_ns();
        let (began, count) = &mut self.burst;
        if now.saturating_sub(*began) > u64::from(TICK_MS) * 1_000_000 {
            (*began, *count) = (now, 0);
        }
        *count += 1;
        if *count > STORM {
            self.counters.interrupt_storms += 1;
            self.dma.unmask(false);
        }
    }
}
