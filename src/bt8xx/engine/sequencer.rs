// SPDX-License-Identifier: GPL-2.0

//! Takes the chip from one frame to the next. All of it runs under the engine's spinlock.
//!
//! The sequencer asks the [`Schedule`] for a frame, arms it in the [`MainLoop`], and gives it back
//! when the engine reports its end. A frame that could run for ever unchanged is *steady*, and the
//! engine repeats it with no interrupts.
//!
//! ```text
//!              resume               a frame is wanted
//!  Suspended ---------> Stopped <-----------------------> Once <---------+
//!                                     none is wanted     | ^  |          | its gate
//!                                                  error | |  | steady   | is closed
//!                                            or time-out v |  v          |
//!                                                   Failed-+ Repeating -> Leaving
//!                                                   restart        a change
//! ```
//!
//! An error leads to `Failed` from any state that has a frame, and a suspend to `Suspended` from
//! all.

use super::{
    counters::Counters,
    hardware::{
        Hardware,
        Status, //
    },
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
};
use crate::pixel::geometry::Field;

/// The watchdog's period.
pub(super) const TICK_MS: u32 = 125;

/// The ticks without the end of a frame after which the engine is restarted.
const TIMEOUT_TICKS: u32 = 4;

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
    Ok,
    /// The engine is stopped and needs [`Sequencer::restart`].
    Failed,
    /// The card does not answer.
    Silent,
}

pub(super) struct Sequencer<H> {
    pub(super) hardware: H,
    pub(super) schedule: Schedule,
    pub(super) counters: Counters,
    mode: Mode,
    frame: Option<Frame>,
    /// Where `frame` ends.
    gate: Gate,
    frames_ended: u64,
    ticks_waited: u32,
    /// The frames a second that the chip leaves out.
    decimation: u32,
}

impl<H: Hardware> Sequencer<H> {
    /// The result is suspended.
    pub(super) fn new(mut hardware: H) -> Self {
        hardware.stop();
        MainLoop(&hardware).init();
        Self {
            hardware,
            schedule: Schedule::default(),
            counters: Counters::default(),
            mode: Mode::Suspended,
            frame: None,
            gate: Gate::default(),
            frames_ended: 0,
            ticks_waited: 0,
            decimation: 0,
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

    /// The number of the frame that the chip may be running, if any.
    pub(super) fn current_frame(&self) -> Option<u64> {
        self.frame.as_ref().map(|_| self.frames_ended)
    }

    pub(super) fn needs_watchdog(&self) -> bool {
        matches!(self.mode, Mode::Once | Mode::Leaving | Mode::Failed)
    }

    /// Looks at the signal, unless views keep the decoder on another input than the current one.
    pub(super) fn sample_signal(&mut self) {
        if self.schedule.scheduler.is_on_current_input() {
            self.hardware.sample_signal(self.schedule.scheduler.input());
        }
    }

    /// Sees to it that the next frame is scheduled anew, and soon.
    pub(super) fn reschedule(&mut self) {
        match self.mode {
            Mode::Stopped => self.start(),
            Mode::Once => self.decimate(0),
            Mode::Repeating => {
                self.mode = Mode::Leaving;
                MainLoop(&self.hardware).interrupt_repeats(self.gate);
                self.try_to_leave();
            }
            Mode::Leaving | Mode::Failed | Mode::Suspended => {}
        }
    }

    pub(super) fn interrupt(&mut self) {
        if let Some(status) = self.hardware.status() {
            self.serve(status);
        }
    }

    /// Makes up for lost and masked interrupts, and stops an engine that makes no progress.
    pub(super) fn tick(&mut self) -> Health {
        if !self.needs_watchdog() {
            return Health::Ok;
        }
        let Some(status) = self.hardware.status() else {
            self.halt(Mode::Failed);
            return Health::Silent;
        };

        self.ticks_waited += 1;
        self.serve(status);

        let waiting = matches!(self.mode, Mode::Once | Mode::Leaving);
        if waiting && self.ticks_waited > TIMEOUT_TICKS + self.decimation / 2 {
            self.hardware
                .debug(format_args!("a frame has not ended in time"));
            self.halt(Mode::Failed);
        }
        match self.mode {
            Mode::Failed => Health::Failed,
            _ => Health::Ok,
        }
    }

    pub(super) fn restart(&mut self) {
        if self.mode == Mode::Failed {
            self.counters.restarts += 1;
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
        self.halt(Mode::Suspended);
    }

    pub(super) fn resume(&mut self) {
        if self.mode == Mode::Suspended {
            self.start();
        }
    }

    fn serve(&mut self, status: Status) {
        self.hardware.acknowledge(status);

        let errors = self.counters.count_errors(status);
        let Some(frame) = &mut self.frame else {
            return;
        };
        frame.damaged |= errors;
        if status.opcode_error || !status.enabled {
            self.hardware.debug(format_args!("the engine has halted"));
            return self.halt(Mode::Failed);
        }

        let bits = status.marker;
        let (ours, phase) = (Gate::of(bits) == self.gate, Phase::of(bits));
        let late = phase == Phase::Idle && (ours || status.interrupted);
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
            Mode::Repeating if status.sync_error => self.reschedule(),
            _ => {}
        }
    }

    /// Closes the gate of a repeating frame, unless the engine may be about to pass it.
    ///
    /// Closing it then would cost a frame. The interrupt of the next beginning brings us back.
    fn try_to_leave(&mut self) {
        let before_the_gate = || {
            let bits = self.hardware.status().map(|status| status.marker);
            bits.is_some_and(|it| Gate::of(it) != self.gate || Phase::of(it) == Phase::Running)
        };
        if before_the_gate() {
            MainLoop(&self.hardware).close(self.gate);
            if before_the_gate() {
                self.mode = Mode::Once;
            }
        }
    }

    fn start(&mut self) {
        let Some(status) = self
            .hardware
            .stop()
            .then(|| self.hardware.status())
            .flatten()
        else {
            self.mode = Mode::Failed;
            return;
        };

        // The status bits outlast a stop, and must not pass for those of the new frame.
        let gate = Gate::of(status.marker);
        self.gate = gate;
        // The station or the standard may just have changed.
        self.schedule.scheduler.doubt_lock();
        self.begin_frame();
        if self.frame.is_some() {
            self.hardware.debug(format_args!("starting the engine"));
            self.hardware.start(MainLoop(&self.hardware).start(gate));
        }
    }

    fn halt(&mut self, mode: Mode) {
        self.hardware.stop();
        self.decimation = 0;
        self.mode = mode;
        if let Some(frame) = &mut self.frame {
            frame.damaged = true;
        }
        self.end_frame();
    }

    fn end_frame(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.schedule.finish(frame, self.hardware.now_ns());
            self.frames_ended += 1;
        }
    }

    /// The engine must be stopped, or wait at the closed `self.gate`.
    fn begin_frame(&mut self) {
        if self.schedule.scheduler.is_multiplexing() {
            self.sample_signal();
        }
        let frame = self.schedule.next_frame(|| self.hardware.is_locked());
        self.hardware.select_input(self.schedule.scheduler.input());
        let Some(frame) = frame else {
            return self.halt(Mode::Stopped);
        };

        let mut calls = [Call::Nothing; 2];
        for ((field, job), call) in Field::ALL
            .into_iter()
            .zip(&frame.field_jobs)
            .zip(&mut calls)
        {
            if let Some(job) = job {
                self.hardware.set_field(field, &job.setup);
                *call = Call::RiscProgram(job.program.start());
            }
        }

        // A frame that the chip drops may still have its sync codes. A bottom field's program that
        // began in one would take the pixels of the next top field.
        let dropped = self.schedule.scheduler.dropped_by_chip();
        if let (1.., [None, Some(bottom)]) = (dropped, &frame.field_jobs) {
            self.hardware.set_field(Field::Top, &bottom.setup);
            let planar = bottom.setup.format.is_planar();
            calls[Field::Top as usize] = Call::Skip { planar };
        }
        self.decimate(dropped);

        self.mode = if frame.steady {
            Mode::Repeating
        } else {
            Mode::Once
        };
        self.gate = self.gate.other();
        self.ticks_waited = 0;
        MainLoop(&self.hardware).arm(self.gate, calls, frame.steady);
        self.frame = Some(frame);
    }

    fn decimate(&mut self, dropped: u32) {
        if core::mem::replace(&mut self.decimation, dropped) != dropped {
            self.hardware.decimate(dropped);
        }
    }
}
