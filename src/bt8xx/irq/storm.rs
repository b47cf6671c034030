// SPDX-License-Identifier: GPL-2.0

//! Tells which sources of interrupts fire faster than video can cause them, or faster than the
//! handler can serve them.

/// The time over which each source's interrupts are counted, and for which a storm masks it.
pub(super) const STORM_MS: u32 = 125;

/// More interrupts than this in that time are a storm. One in each field makes eight.
const STORM_INTERRUPTS: u8 = 64;

/// A source that outlasts the handler in so many interrupts in a row is in a storm too. Where
/// registers are slow to reach, it would take all of the CPU without coming to the count above.
const STUCK_INTERRUPTS: u8 = 4;

const SOURCES: usize = 20;

#[derive(Default)]
pub(super) struct StormDetector {
    counts: [u8; SOURCES],
    stuck_counts: [u8; SOURCES],
    since_ns: u64,
}

impl StormDetector {
    /// Counts an interrupt from `sources`, and returns those of them that are in a storm. The
    /// `stuck` ones were pending even at the handler's last look.
    pub(super) fn count(&mut self, sources: u32, stuck: u32, now_ns: u64) -> u32 {
        if now_ns.saturating_sub(self.since_ns) > u64::from(STORM_MS) * 1_000_000 {
            (self.counts, self.since_ns) = ([0; SOURCES], now_ns);
        }
        let mut storming = 0;
        let counts = self.counts.iter_mut().zip(&mut self.stuck_counts);
        for (bit, (count, in_a_row)) in counts.enumerate() {
            *count = count.saturating_add(u8::from(sources & (1 << bit) != 0));
            *in_a_row = match stuck & (1 << bit) {
                0 => 0,
                _ => in_a_row.saturating_add(1),
            };
            let storms = *count > STORM_INTERRUPTS || *in_a_row >= STUCK_INTERRUPTS;
            storming |= u32::from(storms) << bit;
        }
        storming & sources
    }
}
