// SPDX-License-Identifier: GPL-2.0

//! The picture controls.

use super::Colour;
use crate::chip::regs::*;

/// The register values that stand for a gain of one.
const UNIT_CONTRAST: f32 = 216.0;
const UNIT_U: f32 = 254.0;
const UNIT_V: f32 = 180.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Tone {
    brightness: i8,
    contrast: u16,
    gain_u: u16,
    gain_v: u16,
    hue: i8,
    full_range: bool,
    /// Luma this little above black becomes black.
    coring: u8,
    pub removes_gamma: bool,
}

impl Tone {
    pub fn read(regs: &Registers, even: bool) -> Self {
        let control = if even { CONTROL } else { CONTROL + ODD };
        let nine_bits = |low, bit| (regs.get(low) | (regs.bits(control, bit, 1) << 8)) as u16;
        Self {
            brightness: regs.get(BRIGHT) as i8,
            contrast: nine_bits(CONTRAST_LO, 2),
            gain_u: nine_bits(SAT_U_LO, 1),
            gain_v: nine_bits(SAT_V_LO, 0),
            hue: regs.get(HUE) as i8,
            full_range: regs.bit(OFORM, 7),
            coring: [0, 8, 16, 32][regs.bits(OFORM, 5, 2) as usize],
            removes_gamma: !regs.bit(COLOR_CTL, 4),
        }
    }

    /// Only NTSC has a hue to turn.
    pub fn adjuster(self, ntsc: bool) -> impl Fn(Colour) -> Colour {
        let degrees = if ntsc {
            f32::from(self.hue) * 90.0 / 128.0
        } else {
            0.0
        };
        let (sin, cos) = degrees.to_radians().sin_cos();
        let contrast = f32::from(self.contrast) / UNIT_CONTRAST;
        let gain_u = f32::from(self.gain_u) / UNIT_U;
        let gain_v = f32::from(self.gain_v) / UNIT_V;
        let chroma = |value: f32| (value + 128.5).clamp(2.0, 253.0) as u8;

        move |colour| {
            let mut y = (f32::from(colour.y) - 16.0) * contrast + f32::from(self.brightness);
            if y < f32::from(self.coring) {
                y = 0.0;
            }
            let y = match self.full_range {
                true => y * 255.0 / 219.0,
                false => (y + 16.0).min(253.0),
            };
            let (u, v) = (f32::from(colour.cb) - 128.0, f32::from(colour.cr) - 128.0);
            Colour::new(
                (y + 0.5) as u8,
                chroma((u * cos - v * sin) * gain_u),
                chroma((u * sin + v * cos) * gain_v),
            )
        }
    }
}
