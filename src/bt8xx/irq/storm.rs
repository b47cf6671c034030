// SPDX-License-Identifier: GPL-2.0

//! Tells which sources of interrupts fire faster than video can cause them.

/// The time over which each source's interrupts are counted, and for which a storm masks it.
pub(super) const STORM_MS: u32 = 125;

/// More interrupts than this in that time are a storm. One in each field makes eight.
const STORM_INTERRUPTS: u8 = 64;

const SOURCES: usize = 20;

#[derive(Default)]
pub(super) struct StormDetector {
    counts: [u8; SOURCES],
    since_ns: u64,
}

impl StormDetector {
    /// Counts an interrupt from `sources`, and returns those of them that are in a storm.
    pub(super) fn count(&mut self, sources: u32, now_ns: u64) -> u32 {
        if now_ns.saturating_sub(self.since_ns) > u64::from(STORM_MS) * 1_000_000 {
            (self.counts, self.since_ns) = ([0; SOURCES], now_ns);
        }
        let mut storming = 0;
        for (bit, count) in self.counts.iter_mut().enumerate() {
            *count = count.saturating_add(u8::from(sources & (1 << bit) != 0));
            storming |= u32::from(*count > STORM_INTERRUPTS) << bit;
        }
        storming & sources
    }
}
