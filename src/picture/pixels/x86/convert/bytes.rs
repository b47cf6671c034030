// SPDX-License-Identifier: GPL-2.0

//! Conversion between formats that have a byte for each channel.

use crate::picture::pixels::{
    x86::whole_steps,
    InstructionSet,
    Kernels, //
};

/// Shuffles the eight pixels that lie `\ahead` of `{row}` and `{out}`.
macro_rules! shuffle_step {
    () => {
        code! {
            if "{FROM} == 3" {
                // The upper lane ends with its four pixels.
                plain "vmovdqu xmm{p}, [{row} + \\ahead * 3]";
                inserti128 p, p, "[{row} + \\ahead * 3 + 8]", 1;
            } else {
                load p, "{row} + \\ahead * 4";
            };
            if "{TO} == 3" {
                pshufb p, p, sources;
                permd p, first, p;
                expand store_triples, "{out} + \\ahead * 3", p;
            } else {
                expand fill_and_store, "{out} + \\ahead * 4", sources;
            };
        }
    };
}

/// Spreads three vectors of 24-bit pixels over four of 32-bit pixels, with one load for each.
macro_rules! split_triples {
    () => {
        code! {
            // A load from a dword before the pixels leaves four in each lane. At either end that
            // would reach beyond them.
            load p, "{row}";
            permq p, p, 0x94;
            expand fill_and_store, "{out}", sources;
            load p, "{row} + 24 - 4";
            expand fill_and_store, "{out} + 32", centred;
            load p, "{row} + 48 - 4";
            expand fill_and_store, "{out} + 64", centred;
            load p, "{row} + 64";
            permq p, p, 0xe9;
            expand fill_and_store, "{out} + 96", sources;
        }
    };
}

macro_rules! fill_and_store {
    ($address:literal, $order:ident) => {
        code! { pshufb p, p, $order; por p, p, filling; store $address, p; }
    };
}

/// Packs four vectors of 32-bit pixels into three of 24-bit pixels.
macro_rules! join_triples {
    () => {
        code! {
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
    };
}

macro_rules! place_triples {
    ($v:ident, $address:literal, $order:ident) => {
        code! {
            load $v, $address;
            pshufb $v, $v, sources;
            permd $v, $order, $v;
        }
    };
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

/// Needs AVX2, since SSE2 cannot shuffle bytes.
pub(crate) fn shuffle<const FROM: usize, const TO: usize, const REVERSE: bool>(
    kernels: &Kernels,
    out: &mut [u8],
    row: &[u8],
    fill: u32,
) -> usize {
    let end = whole_steps((row.len() / FROM).min(out.len() / TO), 8, 8);
    if kernels.set < InstructionSet::Avx2 || end == 0 {
        return 0;
    }

    let orders: &[[u8; 32]; 2] = &const {
        [
            order(FROM, TO, REVERSE, [0, 16 - 4 * FROM]),
            order(FROM, TO, REVERSE, [16 - 4 * FROM, 0]),
        ]
    };
    let (out, row, orders, fill) = (
        out.as_mut_ptr(),
        row.as_ptr(),
        orders.as_ptr(),
        u64::from(fill),
    );
    // SAFETY: `kernels` allow AVX2. Both rows have the `end` pixels that are touched.
    unsafe {
        vector_asm! {
            width: 32,
            vectors: [p, q, sources, centred, filling, first, second, third, fourth],
            inputs: [out, row, orders, fill, end],
            tables: [TRIPLES_FROM_LANES, SECOND_TRIPLES, THIRD_TRIPLES, FOURTH_TRIPLES],
            constants: [FROM = FROM, TO = TO],
            load sources, "{orders}";
            if "{FROM} == 3" { load centred, "{orders} + 32"; };
            if "{TO} == 3" {
                load first, (table TRIPLES_FROM_LANES);
                load second, (table SECOND_TRIPLES);
                load third, (table THIRD_TRIPLES);
                load fourth, (table FOURTH_TRIPLES);
            } else {
                splat filling, "{fill}";
            };
            repeat_by_four 8 {
                if "{FROM} == 3" { expand split_triples; };
                if "{TO} == 3" { expand join_triples; };
                if "{FROM} == {TO}" { each_step 8, 0, 1, 2, 3 { expand shuffle_step; }; };
                plain "add {row}, 32 * {FROM}", "add {out}, 32 * {TO}";
            } else {
                each_step 8, 0 { expand shuffle_step; };
                plain "add {row}, 8 * {FROM}", "add {out}, 8 * {TO}";
            };
        }
    }
    end
}
