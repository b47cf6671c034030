// SPDX-License-Identifier: GPL-2.0

//! Where each pixel of a scaled row or column lies in its source.

use core::ops::Range;

/// The fractional bits of a position in the source.
pub(super) const FRACTION: u32 = 24;
/// The bits of a weight.
pub(super) const WEIGHT_BITS: u32 = 7;
pub(super) const WHOLE: u8 = 1 << WEIGHT_BITS;

/// Where a pixel of the target lies in the source.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Tap {
    /// The source pixel at or before it.
    pub(crate) index: usize,
    /// The one after it; the same as `index` if `weight` is zero.
    pub(crate) next: usize,
    /// The share of `next`, in 128ths.
    pub(crate) weight: u8,
}

/// The scaling of one direction, with the outer edges of source and target aligned.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Axis {
    pub(super) source_len: u32,
    pub(super) target_len: u32,
    pub(super) step: i64,
}

impl Axis {
    /// Scales `source_len` pixels to `target_len`. A length of zero counts as one.
    pub(crate) fn new(source_len: u32, target_len: u32) -> Self {
        let (source_len, target_len) = (source_len.max(1), target_len.max(1));
        let step = (u64::from(source_len) << FRACTION) / u64::from(target_len);
        Self {
            source_len,
            target_len,
            step: step.max(1) as i64,
        }
    }

    /// The centre of target pixel `x`, from that of source pixel 0. It includes half the unit of
    /// a weight, so that truncating it rounds.
    pub(super) fn position(&self, x: u32) -> i64 {
        let origin = (self.step - (1 << FRACTION) + (1 << (FRACTION - WEIGHT_BITS))) >> 1;
        origin + i64::from(x.min(self.target_len - 1)) * self.step
    }

    /// The source pixels that make target pixel `x`. Edge pixels repeat beyond the source.
    pub(crate) fn tap(&self, x: u32) -> Tap {
        let last = i64::from(self.source_len - 1) << FRACTION;
        let position = self.position(x).min(last).max(0);
        let index = (position >> FRACTION) as usize;
        let weight = (position >> (FRACTION - WEIGHT_BITS)) as u8 % WHOLE;
        Tap {
            index,
            next: index + usize::from(weight != 0),
            weight,
        }
    }

    /// The source pixels that the target pixels in `span` are made from.
    pub(crate) fn sources(&self, span: Range<u32>) -> Range<usize> {
        self.tap(span.start).index..self.tap(span.end.saturating_sub(1)).next + 1
    }

    /// The target pixels from `first_x` on that fit in `out`.
    pub(super) fn span(&self, first_x: u32, out: &[u8]) -> Range<u32> {
        let len = u32::try_from(out.len() / 4).unwrap_or(u32::MAX);
        first_x..first_x.saturating_add(len).min(self.target_len)
    }
}
