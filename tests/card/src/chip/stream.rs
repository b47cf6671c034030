// SPDX-License-Identifier: GPL-2.0

//! The stream of fields, and how it gives way to a slow guest.
//!
//! A field opens, which latches the scaler's registers; one period later its
//! lines reach the engine all at once; then it closes with VRE or VRO, and the
//! next one opens. A real card leaves an interrupt handler only a few lines
//! between those steps. An emulated guest cannot meet that, so the stream
//! stands still from an interrupt until the handler is done. Time that is lost
//! so is never made up, and no field is skipped.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Chip;
use super::instruction::Code;
use super::regs::*;
use super::risc::Entry;
use crate::fault::Fault;
use crate::video::format::{Format, Line};
use crate::video::painter::{Moment, Picture};
use crate::video::scaler::Scaler;
use crate::video::tone::Tone;

/// The interrupts whose handler the stream waits for, and for how long.
const AWAITED: u32 = int::RISCI | int::VSYNC;
const PATIENCE: Duration = Duration::from_millis(250);
/// How soon the clock looks again at a field that is overdue.
const OVERDUE_POLL: Duration = Duration::from_millis(4);

const LONG_FIELD_SURPLUS: u32 = 16;
const FOREIGN_IRQS_PER_FIELD: u32 = 8;
const RAW_BLOCK: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Open,
    Lines,
    Close,
}

/// What a field sends to the FIFO, as latched when it opened.
#[derive(Clone, Copy)]
struct Capture {
    video: bool,
    vbi: bool,
    scaler: Scaler,
}

pub struct Stream {
    /// The number of the current field. Each frame starts with its odd field.
    field: u64,
    step: Step,
    lines_due: Instant,
    capture: Option<Capture>,
    /// Temporal decimation drops the current field.
    dropped: bool,
    decimation: u32,
    held_until: Option<Instant>,
    /// An interrupt has gone unanswered, so waiting for more would be in vain.
    ignored: bool,
}

impl Stream {
    pub fn new() -> Self {
        Self {
            field: 0,
            step: Step::Open,
            lines_due: Instant::now(),
            capture: None,
            dropped: false,
            decimation: 0,
            held_until: None,
            ignored: false,
        }
    }

    pub fn is_even(&self) -> bool {
        self.field % 2 == 1
    }

    pub fn empty_fifo(&mut self) {
        self.capture = None;
    }

    pub fn restart_decimation(&mut self) {
        self.decimation = 0;
    }

    /// Spreads the drops evenly over each 50 or 60 frames, or fields.
    fn decimate(&mut self, regs: &Registers, out_of: u32) {
        if regs.bit(TDEC, 7) || self.is_even() == regs.bit(TDEC, 6) {
            self.decimation += regs.bits(TDEC, 0, 6).min(out_of);
            self.dropped = self.decimation >= out_of;
            self.decimation %= out_of;
        }
    }
}

impl Chip {
    /// The number that the test card shows.
    pub fn frame(&self) -> u16 {
        self.still.unwrap_or((self.stream.field / 2) as u16)
    }

    /// Asks for an alarm when `fields` more fields have opened and closed.
    pub fn set_alarm(&mut self, fields: u32) {
        self.alarm = Some(self.stream.field + u64::from(fields));
    }

    pub fn alarm_is_due(&self) -> bool {
        self.alarm.is_some_and(|field| self.stream.field > field)
    }

    /// Takes every step that is due, and returns when to call again.
    pub fn advance(&mut self, now: Instant) -> Instant {
        self.intx.repeat_if_ignored(now);
        if let Some(limit) = self.stream.held_until {
            let masked = self.regs.get(INT_MASK) & AWAITED == 0;
            if masked || now >= limit {
                self.stream.held_until = None;
                self.stream.ignored = !masked && self.pending() & AWAITED != 0;
                self.stats.late += u64::from(!masked);
            }
        }
        self.take_untimed_steps(now);

        let stream = &mut self.stream;
        if stream.held_until.is_none() && now >= stream.lines_due {
            let period = self.decoder.timing().field_period();
            stream.lines_due = (stream.lines_due + period).max(now + period / 2);
            self.take_step(now);
            self.take_untimed_steps(now);
        }
        match self.stream.lines_due {
            due if due > now => due,
            _ => now + OVERDUE_POLL,
        }
    }

    /// A handler acknowledges before it reprograms the chip. It is done only
    /// when it looks for more work, and finds none.
    pub(super) fn status_was_read(&mut self) {
        if self.pending() & AWAITED == 0 {
            self.stream.ignored = false;
            if self.stream.held_until.take().is_some() {
                self.take_untimed_steps(Instant::now());
            }
        }
    }

    fn take_untimed_steps(&mut self, now: Instant) {
        while self.stream.held_until.is_none() && self.stream.step != Step::Lines {
            self.take_step(now);
        }
    }

    fn take_step(&mut self, now: Instant) {
        self.stream.step = match self.stream.step {
            Step::Open => {
                self.open_field();
                Step::Lines
            }
            Step::Lines => {
                self.send_lines();
                Step::Close
            }
            Step::Close => {
                self.close_field();
                Step::Open
            }
        };
        self.settle();

        let awaited = self.pending() & AWAITED != 0;
        let hurried = [Fault::LateIrq, Fault::IrqStorm, Fault::AllOnes]
            .into_iter()
            .any(|fault| self.faults.has(fault));
        self.stream.ignored &= awaited;
        if awaited && !hurried && !self.stream.ignored {
            self.stream.held_until = Some(now + PATIENCE);
        }
    }

    fn open_field(&mut self) {
        let even = self.stream.is_even();
        let rate = if self.decoder.timing().has_625_lines() {
            50
        } else {
            60
        };
        self.stream.decimate(&self.regs, rate);
        let enabled = self.dma_enabled(dma_ctl::FIFO_ENABLE) && !self.stream.dropped;
        self.stream.capture = enabled.then(|| Capture {
            video: self.regs.bit(CAP_CTL, (!even).into()),
            vbi: self.regs.bit(CAP_CTL, 2 + u32::from(!even)),
            scaler: Scaler::latch(&self.regs, even),
        });
        if !even && self.still.is_none() {
            self.painter.advance_film();
        }
    }

    fn send_lines(&mut self) {
        let mut fifo = VecDeque::new();
        if let Some(capture) = self.stream.capture.take() {
            if capture.vbi {
                let dwords =
                    self.regs.get(VBI_PACK_SIZE) | (self.regs.bits(VBI_PACK_DEL, 0, 1) << 8);
                push_samples(&mut fifo, capture.scaler.vbi_lines(), 4 * dwords as usize);
            }
            if capture.video {
                self.push_picture(&mut fifo, &capture.scaler);
                self.regs.set(FCNTR, self.regs.get(FCNTR) + 1);
            }
        }
        if self.dma_enabled(dma_ctl::RISC_ENABLE) {
            self.inject_dma_errors();
        }
        self.run_engine(fifo);
        self.raise(int::HSYNC);
    }

    fn push_picture(&mut self, fifo: &mut VecDeque<Entry>, scaler: &Scaler) {
        let timing = self.decoder.timing();
        let format = scaler.columns.format;
        if format == Format::Raw {
            return push_samples(fifo, timing.raw_blocks(), RAW_BLOCK);
        }
        let code = if format.is_planar() {
            Code::Planar
        } else {
            Code::Packed
        };
        fifo.push_back(Entry::Code(code));

        let whole = scaler.lines(timing);
        let mut count = whole;
        if self.faults.has(Fault::ShortField) {
            count /= 2;
        } else if self.faults.has(Fault::LongField) {
            count += LONG_FIELD_SURPLUS;
        }
        let tone = Tone::read(&self.regs, self.stream.is_even());
        let moment = Moment {
            frame: self.frame(),
            bottom: scaler.shows_bottom_field(),
        };
        for index in 0..count {
            let picture = match self.regs.bit(COLOR_CTL, 6) {
                true => Picture::Bars,
                false => self.decoder.picture(index, whole),
            };
            let source_line = scaler.source_line(index);
            let line = self
                .painter
                .line(picture, scaler.columns, tone, moment, source_line);
            let lost = self.faults.has(Fault::Pabort)
                || (self.faults.has(Fault::Overrun) && index % 4 == 1);
            fifo.push_back(if lost {
                Entry::Lost(line)
            } else {
                Entry::Line(line)
            });
        }
    }

    fn inject_dma_errors(&mut self) {
        for (fault, sources) in [
            (Fault::Overrun, int::FBUS | int::FTRGT),
            (Fault::Scerr, int::SCERR),
            (Fault::Ocerr, int::OCERR),
            (Fault::Pabort, int::PABORT),
            (Fault::Riperr, int::RIPERR),
            (Fault::Pperr, int::PPERR),
        ] {
            if self.faults.has(fault) {
                self.raise(sources);
            }
        }
        if self.faults.has(Fault::Riperr) {
            let control = self.regs.get(GPIO_DMA_CTL);
            self.regs.set(GPIO_DMA_CTL, control & !dma_ctl::RISC_ENABLE);
        }
        if self.faults.has(Fault::Riperr) || self.faults.has(Fault::Ocerr) {
            self.engine.halt();
        }
    }

    fn close_field(&mut self) {
        if self.dma_enabled(dma_ctl::FIFO_ENABLE) && !self.stream.dropped {
            let code = if self.stream.is_even() {
                Code::EvenEnd
            } else {
                Code::OddEnd
            };
            self.run_engine([Entry::Code(code)].into());
        }
        self.raise(int::VSYNC);
        if self.faults.has(Fault::ForeignIrq) {
            self.intx.share(FOREIGN_IRQS_PER_FIELD);
        }
        self.stream.field += 1;
        self.stats.fields += 1;
        self.decoder.end_field();
        self.faults.end_field();
    }

    /// What the engine does not take is lost, as the FIFO holds less than a line.
    pub(super) fn run_engine(&mut self, fifo: VecDeque<Entry>) {
        let stalled = self.faults.has(Fault::Stall) || self.faults.has(Fault::AllOnes);
        if stalled || !self.config.is_bus_master() {
            // Without the bus, the first line overruns the FIFO.
            let lines = fifo.iter().any(|entry| !matches!(entry, Entry::Code(_)));
            return self.raise(if lines { int::FBUS } else { 0 });
        }
        let mut raised = self.engine.run(fifo, &mut self.bus);
        if self.faults.has(Fault::LostIrq) {
            raised &= !int::RISCI;
        }
        self.stats.errors += u64::from(raised & (int::SCERR | int::OCERR | int::PABORT) != 0);
        self.stats.resyncs += u64::from(raised & int::FDSR != 0);
        self.raise(raised);
    }
}

fn push_samples(fifo: &mut VecDeque<Entry>, lines: u32, bytes: usize) {
    let line = Arc::new(Line::blanking(bytes));
    fifo.push_back(Entry::Code(Code::Packed));
    fifo.extend((0..lines).map(|_| Entry::Line(line.clone())));
}
