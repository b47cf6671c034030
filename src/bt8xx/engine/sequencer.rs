// SPDX-License-Identifier: GPL-2.0

//! Takes the chip from one frame to the next. All of it runs under the engine's spinlock.
//!
//! The sequencer asks the [`Schedule`] for frames, keeps them armed in the [`Queue`], and gives
//! each back when the engine has ended it. It acts on where the engine is and not on interrupts, so
//! it does not matter who calls it or how late. A frame that could run for ever unchanged is
//! *steady*, and the engine repeats it with its interrupt masked.
//!
//! ```text
//!             resume          a frame is wanted            a steady frame
//!  Suspended -------> Stopped <---------------> stepping <----------------> repeating
//!                        |     none is wanted    |    ^      a change, an       |
//!                        |                       |    |      error, no frames   |
//!                        |              time-out |    | restart                 |
//!                        |                       v    |                         |
//!                        +---------------------> Failed <-----------------------+
//!                         the card does not answer, or has lost its registers
//! ```
//!
//! Stepping and repeating are both `Mode::Running`. A suspend leads to `Suspended` from any state.

use super::{
    clock::FrameClock,
    counters::Counters,
    hardware::{
        Hardware,
        Status, //
    },
    main_loop::{
        MainLoop,
        Position, //
    },
    queue::{
        Armed,
        Queue, //
    },
    schedule::Schedule,
};
use crate::pixel::geometry::Field;
use core::mem;

/// The period of [`Sequencer::tick`], which is due while a frame is expected to end.
pub(super) const TICK_MS: u32 = 125;

/// The period of [`Sequencer::watch`], which is always due.
pub(super) const WATCH_MS: u32 = 750;

/// The ticks without the end of a frame after which the engine is restarted.
const TIMEOUT_TICKS: u32 = 4;

/// How often in a row a halted engine is restarted at once. Then the wait doubles up to the
/// time-out.
const QUICK_RESTARTS: u32 = 2;

/// HLOC takes 32 lines, or 2 ms, to notice a switch of inputs. It is believed after twice that.
const LOCK_DELAY_NS: u64 = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Nobody wants video.
    Stopped,
    Running,
    /// The engine is stopped, and the next tick will see to it.
    Failed,
    Suspended,
}

/// What a tick found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Health {
    Ok,
    /// A frame is overdue. [`Sequencer::set_only_field`] helps if the fields do not alternate.
    Overdue,
    /// The engine is stopped and needs [`Sequencer::restart`].
    Failed,
    /// The same, after all registers have been written again.
    Reset,
    /// The card does not answer.
    Silent,
}

/// What has happened since the engine last ended a frame.
#[derive(Default)]
struct Trouble {
    ticks: u32,
    restarts: u32,
    /// The engine has met an error that may have halted it, and has not been restarted since.
    halted: bool,
    overrun: bool,
}

pub(super) struct Sequencer<H> {
    pub(super) hardware: H,
    pub(super) schedule: Schedule,
    pub(super) counters: Counters,
    mode: Mode,
    queue: Queue,
    clock: FrameClock,
    trouble: Trouble,
    frames_ended: u64,
    /// Where the engine was last seen.
    position: Position,
    marker: u32,
    /// A look has found a bad instruction, which the next poll is to answer.
    opcode_error: bool,
    /// For the frames from the queue's first on: whether the engine has waited at a closed latch.
    late: [bool; 3],
    /// The frames that the engine skips before the queue's first.
    skips: u32,
    /// The input that the multiplexer is on, and since when.
    input: (u32, u64),
    /// What the queue's `only_field` should be.
    only_field: Option<Field>,
    /// The steady frame has been armed, or has run, since the last watch.
    has_repeated: bool,
    /// No steady frame has run since the engine was started, so even one of those gets ticks.
    starting: bool,
    /// The chip started over by itself after the last bad instruction.
    starts_over: bool,
}

impl<H: Hardware> Sequencer<H> {
    /// The result is suspended.
    pub(super) fn new(mut hardware: H) -> Self {
        hardware.stop();
        Self {
            hardware,
            schedule: Schedule::default(),
            counters: Counters::default(),
            mode: Mode::Suspended,
            queue: Queue::default(),
            clock: FrameClock::default(),
            trouble: Trouble::default(),
            frames_ended: 0,
            position: Position::default(),
            marker: 0,
            opcode_error: false,
            late: [false; 3],
            skips: 0,
            input: (0, 0),
            only_field: None,
            has_repeated: false,
            starting: false,
            starts_over: false,
        }
    }

    pub(super) fn mode_name(&self) -> &'static str {
        match self.mode {
            Mode::Stopped => "stopped",
            Mode::Running if self.queue.is_steady() => "repeating",
            Mode::Running => "stepping",
            Mode::Failed => "failed",
            Mode::Suspended => "suspended",
        }
    }

    pub(super) fn frames_ended(&self) -> u64 {
        self.frames_ended
    }

    /// What [`Self::frames_ended`] will be when all frames that are armed now have ended.
    pub(super) fn frames_armed(&self) -> u64 {
        self.frames_ended + self.queue.len() as u64
    }

    pub(super) fn needs_tick(&self) -> bool {
        let expects_frame = self.starting || !self.queue.is_steady();
        self.mode == Mode::Failed || (self.mode == Mode::Running && expects_frame)
    }

    pub(super) fn needs_watch(&self) -> bool {
        self.mode != Mode::Suspended
    }

    /// Looks at the signal, unless views keep the decoder on another input than the current one.
    pub(super) fn sample_signal(&mut self) {
        let (scheduler, (input, _)) = (&self.schedule.scheduler, self.input);
        if scheduler.is_on_current_input() && scheduler.input() == input {
            self.hardware.sample_signal(input);
        }
    }

    /// Sees to it that the armed frames end soon, and that others are scheduled after them.
    pub(super) fn reschedule(&mut self) {
        match self.mode {
            Mode::Stopped => self.start(),
            Mode::Running => {
                MainLoop(&self.hardware).cut_skips();
                self.skips = 0;
                self.queue.frames().for_each(|frame| frame.skips = 0);
                self.queue.stop_repeating(&self.hardware);
                self.poll();
            }
            Mode::Failed | Mode::Suspended => {}
        }
    }

    /// Gives video or VBI capture a place in the last armed frame, if it had no buffer then and it
    /// is not too late.
    pub(super) fn offer_again(&mut self) {
        let frames = self.queue.len();
        let last = self.queue.frames().last();
        if !last.is_some_and(|frame| self.schedule.has_room(frame)) {
            return;
        }

        let has_not_begun = |this: &mut Self| {
            let position = this.look().and_then(|it| this.queue.locate(it.marker));
            position.is_some_and(|it| it.begun() < frames)
        };
        if has_not_begun(self) {
            self.queue.close_last(&self.hardware);
            if let Some(mut frame) = has_not_begun(self)
                .then(|| self.queue.take_last())
                .flatten()
            {
                self.schedule.offer_again(&mut frame);
                self.queue.push(&self.hardware, frame);
            }
        }
        self.poll();
    }

    /// Catches up with the engine, and acknowledges its interrupts.
    pub(super) fn poll(&mut self) {
        // Far more than the work needs. What is left after them keeps its interrupt pending.
        const ROUNDS: usize = 16;

        let frames_ended = self.frames_ended;
        let (mut interrupted, mut disabled) = (false, false);
        for _ in 0..ROUNDS {
            let Some(status) = self.look() else {
                break;
            };
            interrupted |= status.interrupted;
            disabled |= !status.enabled;
            if self.mode == Mode::Running && self.step(status) {
                continue;
            }
            if !status.interrupted {
                break;
            }
            // The engine may have moved on just before this, which the next round finds.
            self.hardware.acknowledge();
            if let Some(armed) = self.queue.first().filter(|it| it.frame.steady) {
                (self.has_repeated, self.starting) = (true, false);
                armed.frame.report_run(mem::take(&mut self.trouble.overrun));
            }
        }

        let opcode_error = mem::take(&mut self.opcode_error);
        let Some(first) = self.queue.first().filter(|_| self.mode == Mode::Running) else {
            return;
        };
        if opcode_error {
            // The main loop interrupts where a chip starts over. A steady frame hides that, and so
            // goes by what the chip did last time.
            let unexplained =
                interrupted && frames_ended == self.frames_ended && !first.reports_top;
            self.starts_over = match first.has_repeated {
                true => self.starts_over,
                false => unexplained,
            } || MainLoop(&self.hardware).is_resuming();
        }
        if opcode_error || disabled {
            self.recover(disabled);
        } else if self.only_field != self.queue.only_field() {
            self.start();
        }
        self.hardware.mask_interrupt(self.queue.is_steady());
    }

    /// Makes up for lost and masked interrupts, and stops an engine that makes no progress.
    pub(super) fn tick(&mut self) -> Health {
        if !self.needs_tick() {
            return Health::Ok;
        }
        if let Some(health) = self.check_registers() {
            return health;
        }

        let (position, overruns) = (self.position, self.counters.fifo_overruns);
        self.trouble.ticks += 1;
        self.poll();
        if self.mode != Mode::Running || !self.needs_tick() {
            self.trouble.ticks = 0;
            return [Health::Ok, Health::Failed][usize::from(self.mode == Mode::Failed)];
        }

        // A tick is three frames or more.
        let ticks = self.trouble.ticks.saturating_sub(self.skips.div_ceil(3));
        if ticks > 1 && position == self.position && overruns != self.counters.fifo_overruns {
            // The engine has been without the bus for a whole tick, in the middle of a frame.
            self.damage_frames(position.begun());
        }
        let timeout = match self.trouble.halted {
            true => 1 << self.trouble.restarts.saturating_sub(QUICK_RESTARTS).min(2),
            false => TIMEOUT_TICKS,
        };
        if ticks > timeout {
            self.hardware
                .debug(format_args!("no frame in {ticks} ticks"));
            self.starts_over &= !self.trouble.halted;
            self.halt(Mode::Failed);
            return Health::Failed;
        }
        [Health::Ok, Health::Overdue][usize::from(ticks == 2)]
    }

    /// Finds the faults that raise no interrupt while no frame is expected to end.
    pub(super) fn watch(&mut self) {
        if self.needs_watch() && !self.needs_tick() && self.check_registers().is_none() {
            self.poll();
            if self.queue.is_steady() && !mem::take(&mut self.has_repeated) {
                self.hardware
                    .debug(format_args!("the steady frame has stalled"));
                self.reschedule();
            }
        }
    }

    /// Tells that all of the source's fields have the parity of `field`, as a games console's do.
    ///
    /// That holds until a field of the other parity is seen, the input changes, or nobody wants
    /// video any more.
    pub(super) fn set_only_field(&mut self, field: Field) {
        if self.mode == Mode::Running && self.only_field.replace(field) != Some(field) {
            self.hardware
                .debug(format_args!("all fields are {field:?}"));
            self.trouble.ticks = 0;
            self.start();
        }
    }

    pub(super) fn restart(&mut self) {
        if self.mode == Mode::Failed {
            self.counters.restarts += 1;
            self.trouble.restarts = self.trouble.restarts.saturating_add(1);
            self.mark_registers();
            self.start();
        }
    }

    /// Ends the armed frames at once, and goes on with the next.
    pub(super) fn abandon_frames(&mut self) {
        if self.mode == Mode::Running {
            self.halt(Mode::Failed);
            self.start();
        }
    }

    pub(super) fn suspend(&mut self) {
        self.halt(Mode::Suspended);
    }

    pub(super) fn resume(&mut self) {
        if self.mode == Mode::Suspended {
            self.mark_registers();
            self.start();
        }
    }

    /// Reads the status, and takes note of its errors.
    fn look(&mut self) -> Option<Status> {
        let status = self.hardware.take_status()?;
        if self.mode == Mode::Running && self.counters.count_errors(status) {
            self.clock.note_error();
        }
        self.marker = status.marker;
        self.opcode_error |= status.opcode_error;
        self.trouble.overrun |= status.overrun;
        self.only_field.take_if(|it| *it != status.field);
        if status.abort {
            // A target that refuses one write refuses all.
            let position = self.queue.locate(status.marker);
            self.damage_frames(position.map_or(self.queue.len(), Position::begun));
        }
        Some(status)
    }

    fn damage_frames(&mut self, count: usize) {
        for frame in self.queue.frames().take(count) {
            frame.damaged = true;
        }
    }

    /// Does what `status` allows. Returns whether a later look may allow more.
    fn step(&mut self, status: Status) -> bool {
        if let Some(position) = self.queue.locate(status.marker) {
            // A marker may be left from before a start, but has then been the position all along.
            if mem::replace(&mut self.position, position) != position && position.phase.is_late() {
                self.clock.note_loss();
                if let Some(late) = self.late.get_mut(position.frame) {
                    *late = true;
                }
            }
            if !self.queue.advance(&self.hardware, position) {
                return true;
            }
        }

        while self.queue.ended_frames() > 0 {
            let next_has_run = self.queue.ended_frames() > 1
                && self.queue.frames().last().is_some_and(|it| !it.is_empty());
            self.end_frame(next_has_run || self.position.phase.is_late());
            self.trouble = Trouble::default();
            if self.queue.ended_frames() == 0 {
                self.switch_after_frame();
            }
        }
        let is_progressive = self.queue.only_field().is_some();
        if let Some(frame) = self.queue.half_ended() {
            self.schedule
                .finish_top(frame, self.hardware.now_ns(), is_progressive);
        }
        self.arm_frames()
    }

    /// Fills the queue and opens its latches, or stops the engine if nobody wants a frame.
    fn arm_frames(&mut self) -> bool {
        self.select_input();
        while self.queue.has_room() {
            if self.schedule.scheduler.is_multiplexing() {
                self.sample_signal();
            }
            let believed = self.hardware.now_ns().saturating_sub(self.input.1) >= LOCK_DELAY_NS;
            let locked = || believed && self.hardware.is_locked();
            let is_prompt = self.queue.can_bring_forward(self.marker);
            let Some(mut frame) = self.schedule.next_frame(locked, is_prompt) else {
                break;
            };
            // Only a frame that reports its end shows that the engine has got over a fault.
            frame.steady &= self.trouble.restarts == 0;
            self.has_repeated = true;
            self.queue.push(&self.hardware, frame);
        }
        self.select_input();

        if self.queue.len() == 0 {
            self.halt(Mode::Stopped);
        }
        self.queue.open_latches(&mut self.hardware)
    }

    /// Switches to the next frame's input, and tells the scheduler how early that was.
    fn switch_after_frame(&mut self) {
        if self.select_input() {
            let status = self.look();
            let fields = status.map_or(0, |it| self.queue.fields_ahead(it.marker));
            // A slow switch may miss the end of the first.
            let is_slow = self.input.1 > self.hardware.now_ns();
            let fields = if is_slow { fields.min(1) } else { fields };
            self.schedule.scheduler.note_switch(fields);
        }
    }

    /// Puts the multiplexer on the input of the frame that runs next, and tells if that is another.
    fn select_input(&mut self) -> bool {
        let first = self.queue.first().map(|it| it.frame.input);
        let input = first.unwrap_or(self.schedule.scheduler.input());
        let is_other = input != self.input.0;
        if is_other {
            let delay = self.hardware.select_input(input);
            self.input = (input, self.hardware.now_ns() + delay);
            self.only_field = None;
        }
        is_other
    }

    /// Gives the first frame back. If it ended `long_ago`, the time has to be estimated.
    fn end_frame(&mut self, long_ago: bool) {
        let Some(Armed {
            frame,
            opened_ns,
            has_repeated,
            ..
        }) = self.queue.pop()
        else {
            return;
        };
        let period = self.hardware.frame_period_ns();
        let rest_of_frame = frame.fields_after_end() * period / 2;
        if has_repeated {
            self.clock = FrameClock::default();
        }

        let mut end = self.hardware.now_ns() + rest_of_frame;
        if long_ago {
            // A frame begins within one period of the opening of its gate, and takes another.
            let expected = self.clock.expected_ns(period).unwrap_or(0);
            end = end.min(expected.max(opened_ns + period * 3 / 2));
        }
        let missed = self.clock.end_frame(end, period, frame.skips);
        if mem::take(&mut self.late[0]) {
            self.counters.late_frames += missed.max(1);
        }
        self.late.rotate_left(1);
        self.position.frame = self.position.frame.saturating_sub(1);
        self.skips = frame.skips;
        self.frames_ended += 1;

        if self.mode == Mode::Running && !frame.is_empty() {
            self.counters.frames += 1;
            frame.report_run(self.trouble.overrun);
        }
        self.schedule.count_missed_frames(missed);
        let is_progressive = self.queue.only_field().is_some();
        self.schedule
            .finish(frame, end - rest_of_frame, is_progressive);
    }

    /// Answers a bad instruction or a parity error in a fetch, which has `disabled` the engine.
    ///
    /// By the datasheet (878A, 2.12.3) the first halts it too, but real cards have been seen to go
    /// on from RISC_STRT_ADD. A restart would cost those another frame.
    fn recover(&mut self, disabled: bool) {
        self.queue.stop_repeating(&self.hardware);
        self.trouble.halted = true;
        self.clock.note_loss();
        if self.trouble.restarts < QUICK_RESTARTS && (disabled || !self.starts_over) {
            self.hardware.debug(format_args!("the engine has halted"));
            self.counters.restarts += 1;
            self.trouble.restarts += 1;
            self.start();
        } else {
            self.arm_frames();
        }
    }

    /// Starts the engine afresh, with the frames that are armed or with new ones.
    fn start(&mut self) {
        if self.check_registers().is_some() {
            return;
        }
        let Some(status) = self.hardware.stop().then(|| self.look()).flatten() else {
            return self.halt(Mode::Failed);
        };
        if mem::replace(&mut self.mode, Mode::Running) != Mode::Stopped {
            self.clock.note_loss();
        }
        if self.queue.len() == 0 {
            // The station or the standard may just have changed.
            self.schedule.scheduler.doubt_lock();
        }

        let start = self
            .queue
            .rebuild(&self.hardware, status.marker, self.only_field);
        self.position = self.queue.locate(status.marker).unwrap_or_default();
        (self.late, self.skips, self.trouble.halted) = ([false; 3], 0, false);
        (self.starting, self.opcode_error) = (true, false);
        self.arm_frames();
        if self.mode == Mode::Running {
            self.hardware.set_start_address(start);
            self.hardware.start();
            self.mark_registers();
            self.hardware.mask_interrupt(self.queue.is_steady());
        }
    }

    /// Stops the engine, and gives the armed frames back as damaged.
    fn halt(&mut self, mode: Mode) {
        self.hardware.stop();
        self.mode = mode;
        self.trouble.ticks = 0;
        self.clock.note_loss();
        self.damage_frames(self.queue.len());
        while self.queue.len() > 0 {
            self.end_frame(false);
        }
        if mode == Mode::Stopped {
            // Nobody sees what becomes of the source from here on.
            (self.clock, self.trouble, self.only_field) = Default::default();
        }
    }

    /// RISC_STRT_ADD holds this one address at all times, so it also shows whether the card was
    /// reset.
    fn mark_registers(&mut self) {
        let address = MainLoop(&self.hardware).resume_address();
        self.hardware.set_start_address(address);
    }

    /// Fails the engine, and says why, if the card does not have the registers that it was given.
    fn check_registers(&mut self) -> Option<Health> {
        let health = match self.hardware.start_address() {
            Some(address) if address == MainLoop(&self.hardware).resume_address() => return None,
            Some(_) => Health::Reset,
            None => Health::Silent,
        };
        self.halt(Mode::Failed);
        Some(health)
    }
}
