// SPDX-License-Identifier: GPL-2.0

//! The decoder's view of the signal: its clock, its lock and its colour.

use super::regs::*;
use crate::board::{Board, Model};
use crate::video::painter::{Picture, Source};
use crate::video::signal::{Kind, Signal};
use crate::video::standard::{self, Standard, XT0, XT1};

/// The fields that it takes to lock to another source.
pub const RELOCK_FIELDS: u32 = 3;

/// The lines that it takes to lock to the lines of a camera that is not in step.
const LINE_LOCK_LINES: u32 = 64;

pub struct Decoder {
    pub relock_fields: u32,
    /// The number of the source at the decoder's pin.
    selected: Option<u8>,
    signal: Signal,
    /// The signal is there, but has no sync pulses at present.
    lacks_sync: bool,
    picture: Picture,
    /// What was showing before the last switch, and for how many more fields.
    previous: Picture,
    fields_to_lock: u32,
    lines_to_lock: u32,
    /// A switch has put the fields out of step, and the stream has yet to follow.
    slipped: bool,
    /// Whose lines and fields the chip keeps to.
    timing: &'static Standard,
    /// The sampling clock in Hz, if it is the one that the chosen standard needs.
    rate: u64,
    status: u32,
}

/// The standard that IFORM asks for, unless it leaves the choice to the chip.
fn chosen_standard(regs: &Registers) -> Option<&'static Standard> {
    Standard::of_norm(regs.bits(IFORM, 0, 3))
}

fn uses_xt1(regs: &Registers, wanted: u64) -> bool {
    match regs.bits(IFORM, 3, 2) {
        2 => true,
        3 => wanted == XT1,
        _ => false,
    }
}

/// The sampling clock in Hz, which is 0 if it comes from a crystal that is not fitted.
fn clock(regs: &Registers, model: &Model, wanted: u64) -> u64 {
    if model.silicon.has_pll() && regs.bits(TGCTRL, 3, 2) == 1 {
        let fraction = (regs.get(PLL_F_HI) << 8) | regs.get(PLL_F_LO);
        let factor = (regs.bits(PLL_XCI, 0, 6) << 16) | fraction;
        let before = if regs.bit(PLL_XCI, 7) { 2 } else { 1 };
        let after = if regs.bit(PLL_XCI, 6) { 4 } else { 6 };
        ((XT0 * u64::from(factor)) >> 16) / (before * after)
    } else if !uses_xt1(regs, wanted) {
        XT0
    } else if model.has_xt1 {
        XT1
    } else {
        0
    }
}

impl Decoder {
    pub fn new() -> Self {
        Self {
            relock_fields: RELOCK_FIELDS,
            selected: None,
            signal: Signal::NONE,
            lacks_sync: false,
            picture: Picture::Blue,
            previous: Picture::Blue,
            fields_to_lock: 0,
            lines_to_lock: 0,
            slipped: false,
            timing: standard::PAL,
            rate: XT1,
            status: 0,
        }
    }

    /// Looks at the signal afresh, and returns the interrupts that its changes raise.
    pub fn observe(&mut self, regs: &Registers, board: &mut Board) -> u32 {
        let (selected, signal) = board.route(regs).unzip();
        let signal = signal.unwrap_or(Signal::NONE);
        let kind = signal.kind;
        if selected != self.selected {
            self.selected = selected;
            self.previous = self.picture;
            self.fields_to_lock = self.relock_fields;
            self.lines_to_lock = LINE_LOCK_LINES;
            self.slipped |= [kind, self.signal.kind].contains(&Kind::FreeRunning);
        }
        self.signal = signal;

        let signal = (kind != Kind::Absent).then_some(signal.standard);
        let chosen = chosen_standard(regs).or(signal).unwrap_or(self.timing);
        let clock = clock(regs, board.model, chosen.clock);
        let clocked = clock.abs_diff(chosen.clock) < chosen.clock / 10_000;
        (self.timing, self.rate) = (signal.unwrap_or(chosen), chosen.clock);
        self.picture = match selected.zip(signal) {
            _ if kind == Kind::NoStation => Picture::Snow,
            Some((number, standard)) if clocked => Picture::Live(Source {
                number,
                standard,
                in_colour: chosen.norm_matches(standard),
            }),
            _ => Picture::Blue,
        };

        let present = signal.is_some() && !self.lacks_sync;
        let settled = match kind {
            Kind::FreeRunning => self.lines_to_lock == 0,
            _ => self.fields_to_lock == 0,
        };
        let locked = present && settled && matches!(self.picture, Picture::Live(_));
        let flags = [
            (dstatus::PRES, int::VPRES, present),
            (dstatus::HLOC, int::HLOCK, locked),
            (dstatus::NUML, int::FMTCHG, self.timing.has_625_lines()),
            (dstatus::CSEL, 0, uses_xt1(regs, chosen.clock)),
        ];
        let mut interrupts = 0;
        for (bit, interrupt, set) in flags {
            if set != (self.status & bit != 0) {
                self.status ^= bit;
                interrupts |= interrupt;
            }
        }
        interrupts
    }

    /// Returns whether the signal has to be observed afresh.
    pub fn pass_line(&mut self, field: u64, line: i32) -> bool {
        let before = (self.lacks_sync, self.lines_to_lock == 0);
        self.lacks_sync = self.signal.lacks_sync(field, line);
        self.lines_to_lock = self.lines_to_lock.saturating_sub(1);
        before != (self.lacks_sync, self.lines_to_lock == 0)
    }

    pub fn take_slip(&mut self) -> bool {
        std::mem::take(&mut self.slipped)
    }

    pub fn signal(&self) -> Signal {
        self.signal
    }

    pub fn selected(&self) -> Option<u8> {
        self.selected
    }

    pub fn status(&self) -> u32 {
        self.status
    }

    pub fn timing(&self) -> &'static Standard {
        self.timing
    }

    pub fn rate(&self) -> u64 {
        self.rate
    }

    /// What line `index` of `count` shows. Until the decoder has locked, the old
    /// picture rolls out at the top.
    pub fn picture(&self, index: u32, count: u32) -> Picture {
        let stale =
            u64::from(count) * u64::from(self.fields_to_lock) / (u64::from(self.relock_fields) + 1);
        if u64::from(index) < stale {
            self.previous
        } else {
            self.picture
        }
    }

    pub fn end_field(&mut self) {
        self.fields_to_lock = self.fields_to_lock.saturating_sub(1);
    }
}
