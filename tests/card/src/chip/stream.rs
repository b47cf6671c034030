// SPDX-License-Identifier: GPL-2.0

//! The stream of lines and fields.
//!
//! Lines count from the end of vertical sync. A field opens at line 0, which
//! latches what is captured of it. It closes a few lines after the picture, with
//! VRE or VRO. The lines from there on belong to the next field, and are negative.

use super::Chip;
use super::capture::Capture;
use super::instruction::Code;
use super::regs::*;
use super::risc::Entry;
use crate::fault::Fault;
use crate::video::signal::noise;

const FOREIGN_IRQS_PER_FIELD: u32 = 8;

#[derive(Default)]
pub struct Stream {
    /// The number of the current field.
    field: u64,
    /// The source is a field ahead of that, as one camera may be of another.
    ahead: bool,
    /// The same for the next field.
    next_ahead: bool,
    pub even: bool,
    /// The next line, and the first that the field does not have.
    pub line: i32,
    close_at: i32,
    /// The lines from the field's closing code to the end of vertical sync.
    sync_lines: i32,
    /// The nanoseconds of video before the next line.
    pub time: u64,
    pub capture: Option<Capture>,
    /// Temporal decimation drops the current field.
    dropped: bool,
    decimation: u32,
    /// The FIFO has overrun in this field.
    pub overran: bool,
}

impl Stream {
    /// The lines up to the field's closing code.
    pub fn lines_left(&self) -> u32 {
        (self.close_at - self.line).max(1) as u32
    }

    /// The number of the field as its source counts. Each frame starts with an even number.
    pub fn source_field(&self) -> u64 {
        self.field + u64::from(self.ahead)
    }

    pub fn is_second_field(&self) -> bool {
        self.source_field() % 2 == 1
    }

    pub fn empty_fifo(&mut self) {
        self.capture = None;
    }

    pub fn restart_decimation(&mut self) {
        self.decimation = 0;
    }

    /// Spreads the drops evenly over each 50 or 60 frames, or fields.
    fn decimate(&mut self, regs: &Registers, out_of: u32) {
        if regs.bit(TDEC, 7) || self.even == regs.bit(TDEC, 6) {
            self.decimation += regs.bits(TDEC, 0, 6).min(out_of);
            self.dropped = self.decimation >= out_of;
            self.decimation %= out_of;
        }
    }

    /// Goes over to a source whose next vertical sync may come at any line, and with either parity.
    fn slip(&mut self, field_lines: u32) {
        self.close_at = self.line + 1 + (noise(self.field, 1) % field_lines) as i32;
        self.next_ahead ^= noise(self.field, 2) % 2 == 1;
    }
}

impl Chip {
    /// The number that the test card shows.
    pub fn frame(&self) -> u16 {
        let moving = self.stream.source_field() / 2;
        self.still.unwrap_or(moving as u16)
    }

    /// The number of the current field.
    pub fn field(&self) -> u64 {
        self.stream.field
    }

    pub(super) fn pass_line(&mut self) {
        let (line, timing) = (self.stream.line, self.decoder.timing());
        if line == 0 {
            self.open_field();
        }
        if line >= 0 && self.decoder.take_slip() {
            self.stream.slip(timing.frame_lines() / 2);
        }
        if self.decoder.pass_line(self.stream.field, line) {
            self.settle();
        }
        if line == timing.top / 2 {
            self.inject_dma_errors();
        }
        if self.stream.capture.is_some() {
            self.capture_line();
        }
        self.raise(int::HSYNC);

        self.stream.line += 1;
        self.stream.time += timing.line_period().as_nanos() as u64;
        if self.stream.line >= self.stream.close_at {
            self.close_field();
        }
    }

    fn open_field(&mut self) {
        self.faults.begin_field();
        self.engine.begin_field(self.stream.time);
        if !self.stream.is_second_field() && self.still.is_none() {
            self.painter.advance_film();
        }

        let rate = if self.decoder.timing().has_625_lines() {
            50
        } else {
            60
        };
        self.stream.decimate(&self.regs, rate);
        let enabled = self.dma_enabled(dma_ctl::FIFO_ENABLE);
        if enabled && self.stream.dropped && self.faults.has(Fault::DecimationFdsr) {
            self.raise(int::FDSR);
        }
        self.stream.capture = (enabled && !self.stream.dropped).then(|| self.latch_capture());
        self.plan_close();
        self.settle();
    }

    fn plan_close(&mut self) {
        let timing = self.decoder.timing();
        let stream = &mut self.stream;
        let length = (timing.frame_lines() + u32::from(!stream.is_second_field())) / 2;
        let captured = stream.capture.as_ref().map_or(0, Capture::end);
        let close_at = captured.max(timing.picture_end() + self.timing.gap);
        stream.sync_lines = (length - close_at) as i32;
        stream.close_at = close_at as i32 + self.decoder.signal().deviation(stream.field);
    }

    fn close_field(&mut self) {
        if self.dma_enabled(dma_ctl::FIFO_ENABLE) && !self.stream.dropped {
            let code = if self.stream.even {
                Code::EvenEnd
            } else {
                Code::OddEnd
            };
            self.run_engine(Some(Entry::Code(code)));
        }
        self.raise(int::VSYNC);
        if self.faults.has(Fault::ForeignIrq) {
            self.intx.share(FOREIGN_IRQS_PER_FIELD);
        }
        self.stats.fields += 1;
        self.stats.overruns += u64::from(std::mem::take(&mut self.stream.overran));
        self.decoder.end_field();
        self.faults.end_field();

        let (stream, signal) = (&mut self.stream, self.decoder.signal());
        stream.field += 1;
        stream.ahead = stream.next_ahead;
        stream.even = signal.is_even(stream.is_second_field());
        stream.line = -stream.sync_lines;
        stream.capture = None;
        self.plan_close();
        self.settle();
    }
}
