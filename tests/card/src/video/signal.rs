// SPDX-License-Identifier: GPL-2.0

//! What is plugged into an input, and what is wrong with it.
//!
//! Defects follow from the fields since the signal was plugged in, so a run can be repeated.

use super::standard::{self, Standard};

/// The lines by which a tape's fields differ from the standard's, in turn.
const TAPE_DEVIATIONS: [i32; 13] = [0, -3, 2, -5, 0, 4, -2, -6, 3, 0, -4, 5, 1];
/// One field in this many of a tape has a stretch without sync pulses.
const TAPE_SYNC_LOSS_FIELDS: u64 = 47;
/// The decoder makes up its mind about sync pulses over this many lines.
const SYNC_LINES: i32 = 32;

/// What the chip takes the fields of a source without interlace for.
#[derive(Clone, Copy, PartialEq)]
pub enum Parity {
    Odd,
    Even,
    Alternate,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Absent,
    Clean,
    WornTape,
    /// The noise of a tuner between stations.
    NoStation,
    /// A console's 240p or 288p.
    Progressive(Parity),
    /// A camera that is not in step with those on the other inputs.
    FreeRunning,
}

#[derive(Clone, Copy)]
pub struct Signal {
    pub kind: Kind,
    pub standard: &'static Standard,
    /// The number of the field in which it was plugged in.
    pub since: u64,
}

impl Default for Signal {
    fn default() -> Self {
        Self {
            kind: Kind::Clean,
            standard: standard::PAL,
            since: 0,
        }
    }
}

/// A number that looks random, and is always the same for the same arguments.
pub fn noise(a: u64, b: u64) -> u32 {
    const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |value: u64| (value ^ (value >> 29)).wrapping_mul(ODD_MULTIPLIER);
    (stir(stir(stir(a.wrapping_add(1)) ^ b)) >> 32) as u32
}

impl Signal {
    pub const NONE: Self = Self {
        kind: Kind::Absent,
        standard: standard::PAL,
        since: 0,
    };

    /// The lines that `field` has more than it should.
    pub fn deviation(&self, field: u64) -> i32 {
        let age = field - self.since;
        match self.kind {
            Kind::WornTape => TAPE_DEVIATIONS[age as usize % TAPE_DEVIATIONS.len()],
            _ => 0,
        }
    }

    /// Whether the decoder finds no sync pulses at `line`, though a signal is plugged in.
    pub fn lacks_sync(&self, field: u64, line: i32) -> bool {
        let (age, stretch) = (field - self.since, line.div_euclid(SYNC_LINES));
        match self.kind {
            Kind::WornTape => matches!((age % TAPE_SYNC_LOSS_FIELDS, stretch), (20, 4 | 5)),
            Kind::NoStation => noise(age, stretch as u64) % 2 == 0,
            _ => false,
        }
    }

    /// Whether `line` is white, because the head has lost the tape.
    pub fn drops_out(&self, field: u64, line: i32) -> bool {
        let first = || 16 + (noise(field - self.since, 0) % 230) as i32;
        self.kind == Kind::WornTape && matches!(line - first(), 0 | 1)
    }

    /// Whether the chip takes a field for even. `second` is what an interlaced source would send.
    pub fn is_even(&self, second: bool) -> bool {
        match self.kind {
            Kind::Progressive(Parity::Odd) => false,
            Kind::Progressive(Parity::Even) => true,
            _ => second,
        }
    }
}
