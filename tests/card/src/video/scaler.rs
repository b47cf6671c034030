// SPDX-License-Identifier: GPL-2.0

//! One field's cropping, scaling and format registers. Both scalers pick the
//! nearest sample; the chip's filters are not modelled.

use super::format::Format;
use super::standard::Standard;
use crate::chip::regs::*;

/// All that shapes a line.
#[derive(Clone, Copy, PartialEq)]
pub struct Columns {
    delay: u32,
    pub active: u32,
    scale: u32,
    pub format: Format,
    /// Exclusive-ored into the position of each byte in its dword.
    pub swap: usize,
}

impl Columns {
    /// Where pixel `x` comes from, in 4096ths of a half clock.
    pub fn position(&self, x: u32) -> i64 {
        i64::from(self.delay + x) * i64::from(4096 + self.scale)
    }
}

#[derive(Clone, Copy)]
pub struct Scaler {
    pub columns: Columns,
    even: bool,
    delay: u32,
    active: u32,
    /// Source lines for each output line, in 512ths.
    step: u32,
}

impl Scaler {
    pub fn latch(regs: &Registers, even: bool) -> Self {
        let bank = if even { 0 } else { ODD };
        let odd = u32::from(!even);
        let ten_bits = |low, shift| regs.get(bank + low) | (regs.bits(bank + CROP, shift, 2) << 8);
        let vscale = (regs.bits(bank + VSCALE_HI, 0, 5) << 8) | regs.get(bank + VSCALE_LO);
        let swap = regs.bits(COLOR_CTL, odd, 1) | (regs.bits(COLOR_CTL, 2 + odd, 1) << 1);
        Self {
            columns: Columns {
                delay: ten_bits(HDELAY_LO, 2),
                active: ten_bits(HACTIVE_LO, 0),
                scale: (regs.get(bank + HSCALE_HI) << 8) | regs.get(bank + HSCALE_LO),
                format: Format::of_code(regs.bits(COLOR_FMT, 4 * odd, 4)),
                swap: swap as usize,
            },
            even,
            delay: ten_bits(VDELAY_LO, 6),
            active: ten_bits(VACTIVE_LO, 4),
            step: 512 + vscale.wrapping_neg() % 8192,
        }
    }

    /// The same for a source that sends the odd field's lines in every field.
    pub fn on_odd_lines(self) -> Self {
        Self {
            even: false,
            ..self
        }
    }

    /// An odd VDELAY swaps the fields.
    pub fn shows_bottom_field(&self) -> bool {
        self.even != (self.delay % 2 == 1)
    }

    pub fn vbi_lines(&self) -> u32 {
        self.delay / 2
    }

    pub fn lines(&self, timing: &Standard) -> u32 {
        let left_in_field = timing.field_lines().saturating_sub(self.delay / 2);
        (self.active * 256)
            .min(left_in_field * 512)
            .div_ceil(self.step)
    }

    /// The line of the field, from the end of vertical sync, that gives output line `y`.
    pub fn field_line(&self, y: u32) -> u32 {
        self.delay / 2 + y * self.step / 512
    }

    /// The line of the frame, from the end of vertical sync, that output line `y` shows.
    pub fn source_line(&self, y: u32) -> i32 {
        (2 * self.field_line(y) + u32::from(self.shows_bottom_field())) as i32
    }
}
