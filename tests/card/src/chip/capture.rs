// SPDX-License-Identifier: GPL-2.0

//! What a field sends to the FIFO on each of its lines.

use super::Chip;
use super::fifo::Inflow;
use super::instruction::Code;
use super::regs::*;
use super::risc::{Entry, Pixels};
use crate::fault::Fault;
use crate::timing::Latch;
use crate::video::format::{Format, Line};
use crate::video::painter::{Moment, Picture};
use crate::video::scaler::Scaler;
use crate::video::signal::{Kind, Parity, noise};
use crate::video::tone::Tone;
use crate::video::vbi::{self, Place, Sampling};

const LONG_FIELD_SURPLUS: u32 = 16;
const RAW_BLOCK: usize = 1024;
/// The samples from the leading edge of sync to the first of a VBI line, as measured for bttv.
const VBI_OFFSET: usize = 244;

/// As latched when the field opened. Rows are the lines that the scaler puts out.
#[derive(Clone, Copy)]
pub struct Capture {
    video: bool,
    vbi: bool,
    scaler: Scaler,
    frame: u16,
    /// The rows of a whole picture, those that this field has, and those that have been sent.
    whole: u32,
    rows: u32,
    sent: u32,
    /// The last line before vertical sync.
    last_line: u32,
}

impl Capture {
    fn is_raw(&self) -> bool {
        self.scaler.columns.format == Format::Raw
    }

    fn line_of(&self, row: u32) -> u32 {
        let line = match self.is_raw() {
            true => self.scaler.vbi_lines() + row * self.last_line / self.whole,
            false => self.scaler.field_line(row),
        };
        line.min(self.last_line)
    }

    /// The line after the last that sends anything.
    pub fn end(&self) -> u32 {
        match (self.video, self.vbi) {
            (true, _) => self.line_of(self.rows.saturating_sub(1)) + 1,
            (false, true) => self.line_of(0),
            (false, false) => 0,
        }
    }
}

impl Chip {
    fn latch_scaler(&self) -> Scaler {
        let scaler = Scaler::latch(&self.regs, self.stream.even);
        match self.decoder.signal().kind {
            Kind::Progressive(Parity::Alternate) => scaler.on_odd_lines(),
            _ => scaler,
        }
    }

    pub(super) fn latch_capture(&self) -> Capture {
        let (timing, scaler) = (self.decoder.timing(), self.latch_scaler());
        let whole = match scaler.columns.format {
            Format::Raw => timing.raw_blocks(),
            _ => scaler.lines(timing),
        };
        let rows = if self.faults.has(Fault::ShortField) {
            whole / 2
        } else if self.faults.has(Fault::LongField) {
            whole + LONG_FIELD_SURPLUS
        } else {
            whole
        };
        let odd = u32::from(!self.stream.even);
        Capture {
            video: self.regs.bit(CAP_CTL, odd),
            vbi: self.regs.bit(CAP_CTL, 2 + odd),
            scaler,
            frame: self.frame(),
            whole,
            rows,
            sent: 0,
            last_line: timing.field_lines() - 1,
        }
    }

    pub(super) fn capture_line(&mut self) {
        let (Some(mut capture), Ok(line)) = (self.stream.capture, u32::try_from(self.stream.line))
        else {
            return;
        };
        if self.timing.latch == Latch::Line && !capture.is_raw() {
            capture.scaler.columns = self.latch_scaler().columns;
        }

        let first = capture.line_of(0);
        if capture.vbi && line == 0 {
            self.run_engine(Some(Entry::Code(Code::Packed)));
        }
        if capture.vbi && line < first {
            self.send_samples(self.vbi_samples(&capture, line));
        }
        if capture.video && line == first {
            let code = match capture.scaler.columns.format.is_planar() {
                true => Code::Planar,
                false => Code::Packed,
            };
            self.run_engine(Some(Entry::Code(code)));
            self.regs.set(FCNTR, self.regs.get(FCNTR) + 1);
        }
        while capture.video && capture.sent < capture.rows && capture.line_of(capture.sent) <= line
        {
            match capture.is_raw() {
                true => self.send_samples(vbi::blank(RAW_BLOCK)),
                false => self.send_row(&capture),
            }
            capture.sent += 1;
        }
        // A stall may have put an end to the field's capture.
        if let Some(latched) = &mut self.stream.capture {
            latched.sent = capture.sent;
        }
    }

    fn vbi_samples(&self, capture: &Capture, line: u32) -> Vec<u8> {
        let dwords = self.regs.get(VBI_PACK_SIZE) | (self.regs.bits(VBI_PACK_DEL, 0, 1) << 8);
        let sampling = Sampling {
            rate: self.decoder.rate(),
            offset: VBI_OFFSET + 2 * self.regs.bits(VBI_PACK_DEL, 2, 6) as usize,
            count: 4 * dwords as usize,
        };
        let place = Place {
            second_field: self.stream.is_second_field(),
            line,
            frame: capture.frame,
            age: self.stream.source_field() / 2,
        };
        let snow = |index| noise(self.stream.time, index as u64) as u8;
        match self.decoder.picture(line, capture.last_line) {
            Picture::Live(source) => self.services.samples(source, place, sampling),
            Picture::Snow => (0..sampling.count).map(snow).collect(),
            _ => vbi::blank(sampling.count),
        }
    }

    fn send_samples(&mut self, samples: Vec<u8>) {
        let line = Line::packed(samples);
        let period = self.decoder.timing().line_period().as_nanos() as f64;
        let pixels = Pixels {
            line: &line,
            inflow: self.inflow(&line, 0.0..period, period),
            lost: false,
        };
        self.run_engine(Some(Entry::Line(pixels)));
    }

    fn send_row(&mut self, capture: &Capture) {
        let (scaler, row) = (&capture.scaler, capture.sent);
        let (signal, timing) = (self.decoder.signal(), self.decoder.timing());
        let picture = if self.regs.bit(COLOR_CTL, 6) {
            Picture::Bars
        } else if signal.drops_out(self.field(), self.stream.line) {
            Picture::White
        } else {
            self.decoder.picture(row, capture.whole)
        };
        let tone = Tone::read(&self.regs, self.stream.even);
        let moment = Moment {
            frame: capture.frame,
            bottom: scaler.shows_bottom_field(),
        };
        let columns = scaler.columns;
        let line = (self.painter).line(picture, columns, tone, moment, scaler.source_line(row));

        let loss = self.injected_loss(row, capture.whole);
        self.raise(loss);
        let [start, end] = [0, columns.active].map(|x| timing.time_of(columns.position(x)));
        let lines = scaler.field_line(row + 1) - scaler.field_line(row);
        let period = (timing.line_period() * lines).as_nanos() as f64;
        let pixels = Pixels {
            line: &line,
            inflow: self.inflow(&line, start..end.min(start + period), period),
            lost: loss != 0,
        };
        self.run_engine(Some(Entry::Line(pixels)));
    }

    /// `during` counts from the start of the current line.
    fn inflow(&self, line: &Line, during: std::ops::Range<f64>, period: f64) -> Inflow {
        let planar = !line.planes[1].is_empty();
        let threshold = self.regs.bits(GPIO_DMA_CTL, if planar { 4 } else { 2 }, 2);
        Inflow {
            start: self.stream.time as f64 + during.start,
            duration: during.end - during.start,
            period,
            bytes: line.planes[0].len(),
            planar,
            trigger: 16 << threshold,
        }
    }

    /// The errors with which faults keep `row` of `rows` from memory, if any.
    fn injected_loss(&self, row: u32, rows: u32) -> u32 {
        let hits = |fault, hit| hit && self.faults.has(fault);
        let middle_of_first_field = row == rows / 2 && !self.stream.is_second_field();
        if !self.dma_enabled(dma_ctl::RISC_ENABLE) {
            0
        } else if self.faults.has(Fault::Pabort) {
            int::PABORT
        } else if hits(Fault::Overrun, row % 4 == 1) {
            int::FBUS | int::FTRGT
        } else if hits(Fault::LostLine, middle_of_first_field) {
            int::FBUS
        } else {
            0
        }
    }
}
