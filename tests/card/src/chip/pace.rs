// SPDX-License-Identifier: GPL-2.0

//! How the video's time follows the clock, and gives way to a slow guest.
//!
//! An emulated guest takes any time at all to serve an interrupt, so its delay
//! is set in lines instead. The interrupt line rises that many lines after the
//! chip asks for it, and the video then stands still until the handler is done.
//! A handler thus finds the chip in the same state on every host.
//!
//! Lines are worked off in batches: twice a field, when the interrupt line is
//! due, and before each register access. No line is ever skipped, and of the
//! time that is lost at most a field is made up.

use std::time::{Duration, Instant};

use super::Chip;
use super::regs::*;
use crate::fault::Fault;

/// How long the video waits for a handler: longer than a busy host keeps a guest from running.
const PATIENCE: Duration = Duration::from_secs(2);
/// More lines than there are between two fields' pictures and the next one's start.
const LATE_IRQ_LINES: u32 = 16;

#[derive(Clone, Copy)]
enum Handler {
    Idle,
    /// The chip has asked for it since this line, and the interrupt line is still low.
    Delayed(u64),
    /// The video waits for it, at most until then.
    Awaited(Instant),
    /// The same, and it has seen what is pending.
    Begun(Instant),
    /// The interrupt line is high, and the video runs on.
    Overtaken,
}

pub struct Pace {
    /// The latest that is known of the clock.
    now: Instant,
    /// When the next line ends.
    line_due: Instant,
    /// The lines so far.
    lines: u64,
    handler: Handler,
    /// A test keeps the video from going on to this line of this field.
    pause_at: Option<(u64, i32)>,
    was_paused: bool,
}

impl Pace {
    pub fn new() -> Self {
        let now = Instant::now();
        Self {
            now,
            line_due: now,
            lines: 0,
            handler: Handler::Idle,
            pause_at: None,
            was_paused: false,
        }
    }

    fn awaits_handler(&self) -> bool {
        matches!(self.handler, Handler::Awaited(_) | Handler::Begun(_))
    }
}

impl Chip {
    /// Asks for an alarm when `fields` more fields have opened and closed.
    pub fn set_alarm(&mut self, fields: u32) {
        self.resume();
        self.alarm = Some(self.field() + u64::from(fields) + 1);
    }

    /// Pauses the video, with an alarm, when `fields` more fields have closed and `line` is next.
    pub fn step(&mut self, fields: u32, line: Option<u16>) {
        let field = self.field() + u64::from(fields);
        self.resume();
        self.alarm = Some(field);
        self.pace.pause_at = Some((field, line.map_or(i32::MIN, i32::from)));
    }

    /// The time of a pause is not made up.
    pub fn resume(&mut self) {
        self.pace.was_paused |= self.is_paused();
        self.pace.pause_at = None;
    }

    /// A step lasts until the handler of its last interrupt is done.
    pub fn alarm_is_due(&self) -> bool {
        let stepping = self.pace.pause_at.is_some();
        let unfinished = stepping && (!self.is_paused() || self.pace.awaits_handler());
        self.alarm.is_some_and(|field| self.field() >= field) && !unfinished
    }

    pub fn is_paused(&self) -> bool {
        let next = (self.field(), self.stream.line);
        self.pace.pause_at.is_some_and(|pause| next >= pause)
    }

    fn stands_still(&self) -> bool {
        self.pace.awaits_handler() || self.is_paused()
    }

    /// Works off the lines that are due, and returns when to call again.
    pub fn advance(&mut self, now: Instant) -> Instant {
        self.intx.repeat_if_ignored(now);
        self.catch_up(now);
        if self.stands_still() {
            return now + self.decoder.timing().line_period() * self.batch_lines();
        }

        // A batch ends with its field, and the one before it half-way there.
        let mut lines = (self.stream.lines_left() - 1) % self.batch_lines() + 1;
        if let Handler::Delayed(since) = self.pace.handler {
            let left = (since + u64::from(self.latency())).saturating_sub(self.pace.lines);
            lines = left.clamp(1, lines.into()) as u32;
        }
        self.pace.line_due + self.decoder.timing().line_period() * (lines - 1)
    }

    pub fn catch_up(&mut self, now: Instant) {
        self.pace.now = now;
        if std::mem::take(&mut self.pace.was_paused) {
            self.pace.line_due = now;
        }
        if matches!(self.pace.handler, Handler::Awaited(limit) | Handler::Begun(limit) if now >= limit)
        {
            self.pace.handler = Handler::Overtaken;
            self.stats.late += 1;
            self.drive_line();
        }

        let timing = self.decoder.timing();
        let most_behind = timing.line_period() * (self.batch_lines() + timing.frame_lines() / 4);
        let behind = now.saturating_duration_since(self.pace.line_due);
        self.pace.line_due += behind.saturating_sub(most_behind);

        while self.pace.line_due <= now && !self.stands_still() {
            self.pass_line();
            self.pace.line_due += timing.line_period();
            self.pace.lines += 1;
            self.drive_line();
        }
    }

    /// Without DMA there is nothing to be seen in the middle of a field.
    fn batch_lines(&self) -> u32 {
        let field = self.decoder.timing().frame_lines().div_ceil(2);
        if self.dma_enabled(dma_ctl::FIFO_ENABLE) {
            field.div_ceil(2)
        } else {
            field
        }
    }

    fn latency(&self) -> u32 {
        let lines = self.timing.latency.lines(self.decoder.timing());
        if self.faults.has(Fault::IrqStorm) {
            0
        } else if self.faults.has(Fault::LateIrq) {
            lines.max(LATE_IRQ_LINES)
        } else {
            lines
        }
    }

    /// A handler acknowledges before it reprograms the chip. It is done only
    /// when it looks for more work, and finds none.
    pub(super) fn status_was_read(&mut self) {
        if self.pace.awaits_handler() && self.pending() == 0 {
            self.pace.handler = Handler::Idle;
            self.catch_up(self.pace.now);
        } else if let Handler::Awaited(limit) = self.pace.handler {
            self.pace.handler = Handler::Begun(limit);
        }
    }

    fn waits_for_handler(&self) -> bool {
        let hurrying = [Fault::LateIrq, Fault::IrqStorm, Fault::AllOnes];
        self.regs.get(INT_MASK) & int::SOURCES != 0
            && !hurrying.into_iter().any(|fault| self.faults.has(fault))
    }

    pub(super) fn drive_line(&mut self) {
        let asks = self.pending() != 0 && !self.faults.has(Fault::AllOnes);
        let line = self.pace.lines;
        let since = match self.pace.handler {
            Handler::Delayed(since) => since,
            _ => line,
        };
        self.pace.handler = match self.pace.handler {
            Handler::Begun(limit) if self.waits_for_handler() => Handler::Begun(limit),
            // No handler may come for an interrupt that the driver has cleared unseen.
            _ if !asks => Handler::Idle,
            Handler::Awaited(limit) if self.waits_for_handler() => Handler::Awaited(limit),
            Handler::Awaited(_) | Handler::Begun(_) | Handler::Overtaken => Handler::Overtaken,
            _ if line - since < self.latency().into() => Handler::Delayed(since),
            _ if self.waits_for_handler() => Handler::Awaited(self.pace.now + PATIENCE),
            _ => Handler::Overtaken,
        };
        let active = asks && !matches!(self.pace.handler, Handler::Delayed(_));
        self.stats.irqs += u64::from(self.intx.drive(active));
    }
}
