// SPDX-License-Identifier: GPL-2.0

//! Tells when a frame ended, and how many went by unseen before it.
//!
//! The chip does not say how long its engine was kept waiting, so that is measured on the system's
//! clock. The clock is asked only when there is a sign of trouble. At other times every frame is
//! seen, and counting them is exact whatever the speed of the source.

/// The frames after a loss in which the handler's delay is not trusted to be the usual one.
const UNSETTLED_FRAMES: u8 = 4;

#[derive(Default)]
pub(super) struct FrameClock {
    /// When the next frame should end, less its own period.
    reference_ns: Option<u64>,
    unsettled_frames: u8,
    /// The frames that an error may still show in.
    suspect_frames: u8,
}

impl FrameClock {
    /// Notes an error that may have held the engine up.
    pub(super) fn note_error(&mut self) {
        // It may be the second of the armed frames that was hit.
        self.suspect_frames = 2;
    }

    /// Notes that the engine was stopped or has waited at a closed latch.
    pub(super) fn note_loss(&mut self) {
        self.unsettled_frames = UNSETTLED_FRAMES;
    }

    /// When the next frame should end, if that is known.
    pub(super) fn expected_ns(&self, period_ns: u64) -> Option<u64> {
        Some(self.reference_ns? + period_ns)
    }

    /// Takes in a frame that `skips` unused ones follow, and returns how many were missed before
    /// it.
    pub(super) fn end_frame(&mut self, end_ns: u64, period_ns: u64, skips: u32) -> u64 {
        let expected = self.expected_ns(period_ns).unwrap_or(end_ns);
        let delay = end_ns.saturating_sub(expected);
        let frames_in = |time: u64| time / period_ns.max(1);

        let had_error = self.suspect_frames > 0;
        self.suspect_frames = self.suspect_frames.saturating_sub(1);
        let (missed, end_ns) = if let Some(left) = self.unsettled_frames.checked_sub(1) {
            // Going on in whole periods keeps the errors of rounding from adding up.
            self.unsettled_frames = left;
            let missed = frames_in(delay + period_ns / 2);
            (missed, expected + missed * period_ns)
        } else if had_error {
            // A handler that is a field later than the last must not look like a missed frame.
            (frames_in(delay + period_ns / 4), end_ns)
        } else {
            (0, end_ns)
        };
        self.reference_ns = Some(end_ns + u64::from(skips) * period_ns);
        missed
    }
}
