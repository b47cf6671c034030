// SPDX-License-Identifier: GPL-2.0

//! The settings that say how hard the chip's timing is on a driver.

use std::ops::RangeInclusive;

use crate::video::standard::Standard;

/// Where in vertical sync a field's closing code falls is not known more exactly.
pub const GAPS: RangeInclusive<u32> = 2..=8;

/// How long the video runs on between an interrupt and its handler.
#[derive(Clone, Copy)]
pub enum Latency {
    Lines(u32),
    Field,
}

impl Latency {
    pub fn lines(self, standard: &Standard) -> u32 {
        match self {
            Self::Lines(lines) => lines,
            Self::Field => standard.frame_lines() / 2,
        }
    }
}

/// When the chip takes over the scaler's registers. The datasheets do not say.
#[derive(Clone, Copy, PartialEq)]
pub enum Latch {
    Field,
    Line,
}

#[derive(Clone, Copy)]
pub struct Timing {
    pub latency: Latency,
    /// The engine keeps its instruction queue full.
    pub prefetch: bool,
    /// The lines from the end of the default picture to VRE or VRO.
    pub gap: u32,
    pub latch: Latch,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            latency: Latency::Field,
            prefetch: true,
            gap: *GAPS.start(),
            latch: Latch::Field,
        }
    }
}

impl Timing {
    /// The defaults. The lenient ones are for bttv, whose handler must be in time.
    pub fn new(lenient: bool) -> Self {
        let mut timing = Self::default();
        if lenient {
            timing.latency = Latency::Lines(0);
        }
        timing
    }
}
