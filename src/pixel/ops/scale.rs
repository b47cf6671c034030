// SPDX-License-Identifier: GPL-2.0

//! Bilinear scaling of 32-bit pixels, a span of one row at a time.
//!
//! One step takes the mean of two rows, and another stretches a row. Each rounds to nearest.

use super::{
    load,
    pixels,
    pixels_mut,
    store, //
};
use crate::pixel::{
    arch::{
        vectorised,
        PixelOps, //
    },
    axis::{
        Axis,
        WEIGHT_BITS,
        WHOLE, //
    }, //
};
use core::ops::Range;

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
