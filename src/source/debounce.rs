// SPDX-License-Identifier: GPL-2.0

//! Telling a change of the signal from a flicker.
//!
//! The decoder's PRES bit follows the sync pulses within 31 lines. A drop-out on a tape clears it
//! for a moment, and the noise of a tuner without a station makes it change hundreds of times a
//! second. Neither is news to a user. So the signal is sampled at intervals, and a new state counts
//! only when enough samples in a row have shown it.

/// The samples that confirm a state.
const SAMPLES: u8 = 2;
/// The same for sync pulses that the decoder cannot lock to, which noise can imitate for a while.
const SAMPLES_WITHOUT_LOCK: u8 = 5;

/// A usable signal, by its lines in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lines {
    Of525,
    Of625,
}

/// One look at the decoder.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    /// `None` while PRES is clear.
    pub(crate) lines: Option<Lines>,
    pub(crate) locked: bool,
    /// PRES or the number of lines has changed since the last sample, perhaps back and forth.
    pub(crate) disturbed: bool,
}

pub(crate) struct Debouncer {
    confirmed: Option<Lines>,
    /// What the latest samples showed, and how many of them.
    candidate: Option<Lines>,
    run: u8,
}

impl Debouncer {
    pub(crate) fn new(confirmed: Option<Lines>) -> Self {
        Self {
            confirmed,
            candidate: confirmed,
            run: 0,
        }
    }

    pub(crate) fn confirmed(&self) -> Option<Lines> {
        self.confirmed
    }

    /// Whether more samples are needed to decide on a change.
    pub(crate) fn is_undecided(&self) -> bool {
        self.candidate != self.confirmed
    }

    /// Takes a sample, and tells whether that has changed [`Self::confirmed`].
    pub(crate) fn add(&mut self, sample: Sample) -> bool {
        let is_noise = sample.disturbed && !sample.locked;
        let seen = sample.lines.filter(|_| !is_noise);
        if seen != self.candidate {
            (self.candidate, self.run) = (seen, 0);
        }
        self.run = self.run.saturating_add(1);

        let needed = match seen.is_some() && !sample.locked {
            true => SAMPLES_WITHOUT_LOCK,
            false => SAMPLES,
        };
        let changed = self.is_undecided() && self.run >= needed;
        if changed {
            self.confirmed = seen;
        }
        changed
    }
}
