// SPDX-License-Identifier: GPL-2.0

//! Conversion between formats that have a byte for each channel.

use crate::pixel::arch::{
    x86::whole_steps,
    InstructionSet,
    PixelOps, //
};

fragments! {
    /// Stores the four 24-bit pixels that `$order` picks from `$v` as 32-bit pixels.
    store_spread($address:literal, $v:ident, $order:ident) {
        half vpshufb, $v, $v, $order;
        half vpor, $v, $v, filling;
        half vmovdqu, (memory $address), $v;
    }

    /// Shuffles the eight 32-bit pixels that lie `\ahead` of `{row}` and `{out}`.
    shuffle_step() {
        load p, "{row} + \\ahead * 4";
        pshufb p, p, sources;
        if "{TO} == 3" {
            permd p, first, p;
            expand store_triples, "{out} + \\ahead * 3", p;
        } else {
            por p, p, filling;
            store "{out} + \\ahead * 4", p;
        };
    }

    /// Packs four vectors of 32-bit pixels into three of 24-bit pixels.
    join_triples() {
        expand place_triples, p, "{row}", first;
        expand place_triples, q, "{row} + 32", second;
        pblendd p, p, q, 0xc0;
        store "{out}", p;
        expand place_triples, p, "{row} + 64", third;
        pblendd q, q, p, 0xf0;
        store "{out} + 32", q;
        expand place_triples, q, "{row} + 96", fourth;
        pblendd p, p, q, 0xfc;
        store "{out} + 64", p;
    }

    place_triples($v:ident, $address:literal, $order:ident) {
        load $v, $address;
        pshufb $v, $v, sources;
        permd $v, $order, $v;
    }
}

/// The order for `pshufb` that converts the four pixels at each lane's byte in `starts`.
const fn order(from: usize, to: usize, reverse: bool, starts: [usize; 2]) -> [u8; 32] {
    let channels = if from < to { from } else { to };
    let mut order = [0x80; 32];
    let mut i = 0;
    while i < 8 * channels {
        let (lane, pixel, channel) = (i / channels / 4, i / channels % 4, i % channels);
        let source = if reverse {
            channels - 1 - channel
        } else {
            channel
        };
        order[16 * lane + pixel * to + channel] = (starts[lane] + pixel * from + source) as u8;
        i += 1;
    }
    order
}

pub(crate) fn shuffle<const FROM: usize, const TO: usize, const REVERSE: bool>(
    ops: &PixelOps,
    out: &mut [u8],
    row: &[u8],
    fill: u32,
) -> usize {
    let end = whole_steps((row.len() / FROM).min(out.len() / TO), 8, 8);
    // SSE2 cannot shuffle bytes.
    if ops.set < InstructionSet::Avx2 || end == 0 {
        return 0;
    }
    let orders = &const { order(FROM, TO, REVERSE, [0, 16 - 4 * FROM]) };
    let (out, row) = (out.as_mut_ptr(), row.as_ptr());
    // SAFETY: `ops` allow AVX2, and both rows have `end` pixels, a multiple of 8.
    unsafe {
        match FROM {
            3 => from_triples(out, row, end, orders, fill.into()),
            _ => from_dwords::<TO>(out, row, end, orders, fill.into()),
        }
    }
    end
}

/// Converts 24-bit pixels to 32 bits.
///
/// The vectors have 128 bits. Wider ones need loads that straddle cache lines, or shuffles across
/// lanes, and on Zen 1 either costs more than the width gains.
///
/// # Safety
///
/// There must be [`PixelOps`] that allow AVX2. Both rows must have `end` pixels, a multiple of 8.
#[inline]
unsafe fn from_triples(out: *mut u8, row: *const u8, end: usize, orders: &[u8; 32], fill: u64) {
    // SAFETY: The caller vouches for the instructions, and for the `end` pixels that are touched.
    unsafe {
        vector_asm! {
            width: 16,
            vectors: [a, b, c, d, leading, trailing, filling],
            inputs: [out, row, orders, fill, end],
            tables: [],
            constants: [],
            // These take the four pixels at the start of a vector, and those at its end.
            half vmovdqu, leading, (memory "{orders}");
            half vmovdqu, trailing, (memory "{orders} + 16");
            half vmovd, filling, "{fill:e}";
            half vpbroadcastd, filling, filling;
            repeat_by_four 8 {
                each_step 8, 0, 2 {
                    half vmovdqu, a, (memory "{row} + \\ahead * 3");
                    half vmovdqu, b, (memory "{row} + \\ahead * 3 + 16");
                    half vmovdqu, d, (memory "{row} + \\ahead * 3 + 32");
                    half vpalignr, c, d, b, 8;
                    half vpalignr, b, b, a, 12;
                    expand store_spread, "{out} + \\ahead * 4", a, leading;
                    expand store_spread, "{out} + \\ahead * 4 + 16", b, leading;
                    expand store_spread, "{out} + \\ahead * 4 + 32", c, leading;
                    expand store_spread, "{out} + \\ahead * 4 + 48", d, trailing;
                };
                plain "add {row}, 32 * 3", "add {out}, 32 * 4";
            } else {
                half vmovdqu, a, (memory "{row}");
                half vmovdqu, b, (memory "{row} + 8");
                expand store_spread, "{out}", a, leading;
                expand store_spread, "{out} + 16", b, trailing;
                plain "add {row}, 8 * 3", "add {out}, 8 * 4";
            };
        }
    }
}

/// Converts 32-bit pixels to pixels of `TO` bytes.
///
/// # Safety
///
/// As for [`from_triples`].
#[inline]
unsafe fn from_dwords<const TO: usize>(
    out: *mut u8,
    row: *const u8,
    end: usize,
    orders: &[u8; 32],
    fill: u64,
) {
    // SAFETY: The caller vouches for the instructions, and for the `end` pixels that are touched.
    unsafe {
        vector_asm! {
            width: 32,
            vectors: [p, q, sources, filling, first, second, third, fourth],
            inputs: [out, row, orders, fill, end],
            tables: [TRIPLES_FROM_LANES, SECOND_TRIPLES, THIRD_TRIPLES, FOURTH_TRIPLES],
            constants: [TO = TO],
            load sources, "{orders}";
            if "{TO} == 3" {
                load first, (table TRIPLES_FROM_LANES);
                load second, (table SECOND_TRIPLES);
                load third, (table THIRD_TRIPLES);
                load fourth, (table FOURTH_TRIPLES);
            } else {
                splat filling, "{fill}";
            };
            repeat_by_four 8 {
                if "{TO} == 3" {
                    expand join_triples;
                } else {
                    each_step 8, 0, 1, 2, 3 { expand shuffle_step; };
                };
                plain "add {row}, 32 * 4", "add {out}, 32 * {TO}";
            } else {
                each_step 8, 0 { expand shuffle_step; };
                plain "add {row}, 8 * 4", "add {out}, 8 * {TO}";
            };
        }
    }
}
