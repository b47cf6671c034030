// SPDX-License-Identifier: GPL-2.0

//! Bilinear scaling of 32-bit pixels, a span of one row at a time.
//!
//! One step takes the mean of two rows, and another stretches a row. Each rounds to nearest.

use super::{
    load,
    pixels,
    pixels_mut,
    store,
    PixelOps, //
};
use core::ops::Range;

/// The fractional bits of a position in the source.
pub(super) const FRACTION: u32 = 24;
/// The bits of a weight.
pub(super) const WEIGHT_BITS: u32 = 7;
const WHOLE: u8 = 1 << WEIGHT_BITS;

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
    source_len: u32,
    target_len: u32,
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

    pub(crate) fn target_len(&self) -> u32 {
        self.target_len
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
    fn span(&self, first_x: u32, out: &[u8]) -> Range<u32> {
        let len = u32::try_from(out.len() / 4).unwrap_or(u32::MAX);
        first_x..first_x.saturating_add(len).min(self.target_len)
    }
}

/// Interpolates four channels, two in each multiplication.
fn interpolate(a: u32, b: u32, weight: u8) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    const HALVES: u32 = 0x0001_0001 << (WEIGHT_BITS - 1);

    let pair = |a: u32, b: u32| {
        let sum = (a & EVEN) * u32::from(WHOLE - weight) + (b & EVEN) * u32::from(weight);
        (sum + HALVES) >> WEIGHT_BITS & EVEN
    };
    pair(a, b) | pair(a >> 8, b >> 8) << 8
}

/// The bytes of the 32-bit pixels in `range`.
fn bytes(range: Range<usize>) -> Range<usize> {
    range.start.saturating_mul(4)..range.end.saturating_mul(4)
}

impl PixelOps {
    /// Sets `out` to a mean of rows `a` and `b`, in which `b` has `weight` 128ths.
    pub(crate) fn interpolate_rows(&self, out: &mut [u8], a: &[u8], b: &[u8], weight: u8) {
        let weight = weight.min(WHOLE);
        let done = vectorised!(scale::interpolate_rows(self, out, a, b, weight));
        let sources = pixels(a, 4, done).zip(pixels(b, 4, done));
        for (out, (a, b)) in pixels_mut(out, 4, done).zip(sources) {
            store(out, interpolate(load(a), load(b), weight));
        }
    }

    /// Fills `out` with the pixels from `first_x` on of `row` scaled by `axis`.
    ///
    /// `row` starts at source pixel 0, but only [`Axis::sources`] of the span affect the result.
    /// The work ends at the end of the target, or at the first pixel whose sources `row` lacks.
    pub(crate) fn stretch(&self, out: &mut [u8], row: &[u8], axis: &Axis, first_x: u32) {
        let Range { start: mut x, end } = axis.span(first_x, out);
        let row = row.get(bytes(0..axis.source_len as usize)).unwrap_or(row);
        let source = |index: usize| pixels(row, 4, index).next().map(load);

        // Vector kernels leave out the pixels near both edges, so ask again after each pixel.
        while x < end {
            let rest = bytes((x - first_x) as usize..(end - first_x) as usize);
            let Some(out) = out.get_mut(rest) else { return };
            let done = vectorised!(scale::stretch(self, out, row, axis.position(x), axis.step));
            if done > 0 {
                x += done as u32;
                continue;
            }
            let tap = axis.tap(x);
            match (
                out.first_chunk_mut::<4>(),
                source(tap.index),
                source(tap.next),
            ) {
                (Some(out), Some(a), Some(b)) => store(out, interpolate(a, b, tap.weight)),
                _ => return,
            }
            x += 1;
        }
    }

    /// Fills `out` with the pixels from `first_x` on of one row of a scaled picture.
    ///
    /// `rows` are the source rows `index` and `next` of the row's [`Tap`], and `weight` is its
    /// weight. `scratch` needs the length of a source row.
    pub(crate) fn scale_row(
        &self,
        out: &mut [u8],
        scratch: &mut [u8],
        [upper, lower]: [&[u8]; 2],
        weight: u8,
        columns: &Axis,
        first_x: u32,
    ) {
        if weight == 0 {
            return self.stretch(out, upper, columns, first_x);
        }
        let needed = bytes(columns.sources(columns.span(first_x, out)));
        if let (Some(mean), Some(upper), Some(lower)) = (
            scratch.get_mut(needed.clone()),
            upper.get(needed.clone()),
            lower.get(needed),
        ) {
            self.interpolate_rows(mean, upper, lower, weight);
            self.stretch(out, scratch, columns, first_x);
        }
    }
}
