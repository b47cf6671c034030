// SPDX-License-Identifier: GPL-2.0

//! The television standards.

use std::time::Duration;

/// The two sampling clocks, in Hz.
pub const XT0: u64 = 28_636_363;
pub const XT1: u64 = 35_468_950;

const NORM_NTSC: u32 = 1;
const NORM_NTSC_JAPAN: u32 = 2;

#[derive(PartialEq)]
pub struct Standard {
    name: &'static str,
    /// Its code in IFORM.
    norm: u32,
    pub clock: u64,
    /// Where a source puts its picture: in half clocks from the start of a line,
    /// and in lines of a frame from the end of vertical sync.
    pub left: i32,
    pub width: i32,
    pub top: i32,
    pub height: i32,
}

const fn standard(name: &'static str, norm: u32, clock: u64, picture: [i32; 4]) -> Standard {
    let [left, width, top, height] = picture;
    Standard {
        name,
        norm,
        clock,
        left,
        width,
        top,
        height,
    }
}

static STANDARDS: [Standard; 8] = [
    standard("pal", 3, XT1, [186, 924, 32, 576]),
    standard("ntsc", NORM_NTSC, XT0, [128, 768, 26, 480]),
    standard("secam", 6, XT1, [186, 924, 32, 576]),
    standard("pal-nc", 7, XT0, [130, 747, 26, 576]),
    standard("pal-m", 4, XT0, [135, 747, 26, 480]),
    standard("pal-n", 5, XT1, [186, 923, 32, 576]),
    standard("ntsc-jp", NORM_NTSC_JAPAN, XT0, [135, 747, 22, 480]),
    standard("pal-60", 3, XT1, [186, 924, 26, 480]),
];

pub static PAL: &Standard = &STANDARDS[0];

impl Standard {
    pub fn named(name: &str) -> Result<&'static Self, String> {
        let found = STANDARDS.iter().find(|standard| standard.name == name);
        found.ok_or_else(|| {
            let names = STANDARDS.each_ref().map(|standard| standard.name).join(" ");
            format!("no standard is called {name}; there are: {names}")
        })
    }

    pub fn of_norm(norm: u32) -> Option<&'static Self> {
        STANDARDS.iter().find(|standard| standard.norm == norm)
    }

    pub fn is_ntsc(&self) -> bool {
        matches!(self.norm, NORM_NTSC | NORM_NTSC_JAPAN)
    }

    /// Whether a decoder set for this standard finds the colour of `signal`.
    pub fn norm_matches(&self, signal: &Self) -> bool {
        self.norm == signal.norm || (self.is_ntsc() && signal.is_ntsc())
    }

    pub fn has_625_lines(&self) -> bool {
        self.height == 576
    }

    /// The lines from the end of one vertical sync to the start of the next.
    pub fn field_lines(&self) -> u32 {
        if self.has_625_lines() { 310 } else { 259 }
    }

    pub fn raw_blocks(&self) -> u32 {
        if self.has_625_lines() { 650 } else { 434 }
    }

    pub fn frame_lines(&self) -> u32 {
        if self.has_625_lines() { 625 } else { 525 }
    }

    /// The line of a field, from the end of vertical sync, that follows the usual picture.
    pub fn picture_end(&self) -> u32 {
        if self.has_625_lines() { 304 } else { 253 }
    }

    pub fn line_period(&self) -> Duration {
        Duration::from_nanos(if self.has_625_lines() { 64_000 } else { 63_556 })
    }

    /// The nanoseconds from the start of a line to `position`, in 4096ths of a half clock.
    pub fn time_of(&self, position: i64) -> f64 {
        position as f64 * (2e9 / 4096.0) / self.clock as f64
    }
}
