// SPDX-License-Identifier: GPL-2.0

//! The test card. `tests/selftests/lib/testcard_art.c` draws it a second time,
//! for the tests that check what arrives in the guest.

use super::Colour;
use super::painter::Moment;

pub const BARS: [Colour; 8] = [
    Colour::grey(180),
    Colour::new(162, 44, 142),
    Colour::new(131, 156, 44),
    Colour::new(112, 72, 58),
    Colour::new(84, 184, 198),
    Colour::new(65, 100, 212),
    Colour::new(35, 212, 114),
    Colour::grey(16),
];

const TINTS: [Colour; 4] = [
    Colour::new(70, 160, 112),
    Colour::new(80, 134, 96),
    Colour::new(68, 148, 152),
    Colour::new(88, 100, 152),
];

const ORANGE: Colour = Colour::new(150, 60, 190);

/// The digits, then T and B, in 5 × 7 dots.
const GLYPHS: [[u8; 7]; 12] = [
    [0x0e, 0x11, 0x13, 0x15, 0x19, 0x11, 0x0e],
    [0x04, 0x0c, 0x04, 0x04, 0x04, 0x04, 0x0e],
    [0x0e, 0x11, 0x01, 0x02, 0x04, 0x08, 0x1f],
    [0x1e, 0x01, 0x01, 0x0e, 0x01, 0x01, 0x1e],
    [0x02, 0x06, 0x0a, 0x12, 0x1f, 0x02, 0x02],
    [0x1f, 0x10, 0x1e, 0x01, 0x01, 0x11, 0x0e],
    [0x06, 0x08, 0x10, 0x1e, 0x11, 0x11, 0x0e],
    [0x1f, 0x01, 0x02, 0x04, 0x08, 0x08, 0x08],
    [0x0e, 0x11, 0x11, 0x0e, 0x11, 0x11, 0x0e],
    [0x0e, 0x11, 0x11, 0x0f, 0x01, 0x02, 0x0c],
    [0x1f, 0x04, 0x04, 0x04, 0x04, 0x04, 0x04],
    [0x1e, 0x11, 0x11, 0x1e, 0x11, 0x11, 0x1e],
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Band {
    Ground,
    Stamp,
    Bars,
    Steps,
    Detail { v: i32 },
    Counter { dot_row: i32 },
    Track,
}

/// What sets a row apart. Equal ones look the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row {
    band: Band,
    on_grid: bool,
}

impl Row {
    pub fn at(v: i32) -> Self {
        let band = match v {
            24..48 | 528..552 => Band::Stamp,
            72..216 => Band::Bars,
            216..264 => Band::Steps,
            264..408 => Band::Detail { v },
            408..480 => Band::Counter {
                dot_row: (v - 416).div_euclid(8),
            },
            480..504 => Band::Track,
            _ => Band::Ground,
        };
        Self {
            band,
            on_grid: on_grid(v),
        }
    }

    pub fn moves(self) -> bool {
        matches!(self.band, Band::Stamp | Band::Counter { .. } | Band::Track)
    }
}

fn on_grid(position: i32) -> bool {
    (position + 1).rem_euclid(24) < 2
}

fn ink(lit: bool) -> Colour {
    Colour::grey(if lit { 235 } else { 16 })
}

/// Whether a dot of a line of glyphs is lit.
fn text(glyphs: &[u32], column: i32, row: i32) -> bool {
    let inside = (0..6 * glyphs.len() as i32).contains(&column) && (0..7).contains(&row);
    inside
        && (GLYPHS[glyphs[column as usize / 6] as usize][row as usize] << (column % 6)) & 0x10 != 0
}

fn stamp(input: u32, moment: Moment) -> u32 {
    let frame = u32::from(moment.frame);
    let field = if moment.bottom { 0b01 } else { 0b10 };
    (frame << 12) | (input << 7) | (field << 5) | ((frame + 7 * input + 21) % 31)
}

fn detail(input: u32, u: i32, v: i32) -> Colour {
    match u {
        ..216 => {
            let digits = &[input / 10, input % 10][usize::from(input < 10)..];
            let left = 138 - 36 * digits.len() as i32;
            ink(text(
                digits,
                (u - left).div_euclid(12),
                (v - 294).div_euclid(12),
            ))
        }
        216..552 => {
            let phase = ((u - 384).pow(2) + (v - 336).pow(2)) / 12 % 256;
            Colour::grey((32 + (phase - 128).abs() * 3 / 2) as u8)
        }
        _ => {
            let stripe = [12, 6, 3][(v as usize - 264) / 48];
            Colour::grey([200, 48][(u as usize - 552) / stripe % 2])
        }
    }
}

fn counter(moment: Moment, u: i32, dot_row: i32) -> Colour {
    let digits = [10_000, 1000, 100, 10, 1].map(|place| u32::from(moment.frame) / place % 10);
    let (letter, left) = if moment.bottom { (11, 640) } else { (10, 88) };
    let write = |glyphs: &[u32], left: i32| text(glyphs, (u - left).div_euclid(8), dot_row);
    ink(write(&digits, 268) || write(&[letter], left))
}

pub fn colour(input: u8, moment: Moment, row: Row, u: i32) -> Colour {
    let column = u - 48;
    let band = if (0..672).contains(&column) {
        row.band
    } else {
        Band::Ground
    };
    match band {
        Band::Ground => {
            let tint = TINTS[usize::from(input) % TINTS.len()];
            let lift = if row.on_grid || on_grid(u) { 48 } else { 0 };
            Colour::new(tint.y + lift, tint.cb, tint.cr)
        }
        Band::Stamp => ink((stamp(input.into(), moment) >> (27 - column / 24)) & 1 == 1),
        Band::Bars => BARS[column as usize / 84],
        Band::Steps => Colour::grey(25 + 30 * (column / 84) as u8),
        Band::Detail { v } => detail(input.into(), u, v),
        Band::Counter { dot_row } => counter(moment, u, dot_row),
        Band::Track => {
            let left = 8 * (78 - (i32::from(moment.frame) % 156 - 78).abs());
            if (left..left + 48).contains(&column) {
                ORANGE
            } else {
                Colour::grey(48)
            }
        }
    }
}
