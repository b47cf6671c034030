// SPDX-License-Identifier: GPL-2.0

//! Conversion to and from the 16-bit RGB formats.
//!
//! A pixel has `DEPTH` bits of colour, then alpha if `ALPHA`, and is big-endian if `SWAP`.

use crate::pixel::{
    arch::{
        x86::words,
        InstructionSet,
        PixelOps, //
    },
    colour::Channel, //
};

/// The bits of `channel`'s byte that narrowing keeps.
const fn kept(channel: Channel) -> u32 {
    0xff00 >> channel.bits & 0xff
}

fragments! {
    /// Narrows each dword of `$v` to a sign-extended 16-bit pixel.
    ///
    /// Green stays in place while one multiplication moves blue and red next to it.
    narrow($v:ident) {
        pand t, $v, greens;
        if "{ALPHA}" { pand u, $v, alphas; };
        pand $v, $v, outer;
        pmaddwd $v, $v, gains;
        por $v, $v, t;
        pslld $v, $v, "{DEPTH} - {DEPTH} / 3";
        if "{ALPHA}" { por $v, $v, u; };
        psrad $v, $v, 16;
    }

    /// Narrows each word of `$v` to a byte of two nibbles.
    narrow_nibbles($v:ident) {
        pand $v, $v, outer;
        pmullw $v, $v, gains;
        psrlw $v, $v, 8;
    }
}

pub(crate) fn pack<const DEPTH: u32, const ALPHA: bool, const SWAP: bool>(
    ops: &PixelOps,
    out: &mut [u8],
    row: &[u8],
) -> usize {
    // SAFETY: The loop touches the first `end` pixels of both rows, with instructions of `WIDTH`.
    unsafe {
        convert_asm! {
            ops: ops,
            rows: [out: 2, row: 4],
            vectors: [a, b, t, u, outer, greens, alphas, gains],
            tables: [],
            constants: [
                DEPTH = DEPTH,
                ALPHA = ALPHA as u8,
                SWAP = SWAP as u8,
                OUTER = Channel::all(DEPTH)[0].bits,
                GREEN = Channel::all(DEPTH)[1].bits,
                KEPT_OUTER = words(kept(Channel::all(DEPTH)[0])),
                KEPT_GREEN = kept(Channel::all(DEPTH)[1]) << 8,
                KEPT_ALPHA = (kept(Channel::all(DEPTH)[3]) << 24) * ALPHA as u32,
            ],
            if "{DEPTH} == 12" {
                constant outer, "{KEPT_OUTER} | {KEPT_GREEN} | {KEPT_ALPHA}";
                constant gains, 0x0011_0011;
            } else {
                constant outer, "{KEPT_OUTER}";
                constant greens, "{KEPT_GREEN}";
                constant alphas, "{KEPT_ALPHA}";
                constant gains, "(1 << (24 + {OUTER})) | (1 << (8 - {GREEN}))";
            };
            repeat "{WIDTH} / 2" {
                load a, "{row} + {at} * 4";
                load b, "{row} + {at} * 4 + {WIDTH}";
                if "{DEPTH} == 12" {
                    expand narrow_nibbles, a;
                    expand narrow_nibbles, b;
                    packuswb a, a, b;
                } else {
                    expand narrow, a;
                    expand narrow, b;
                    packssdw a, a, b;
                };
                expand cross_lanes, a;
                expand reorder, a, t;
                store "{out} + {at} * 2", a;
            };
        }
    }
}

/// The factor whose product's upper word repeats the bits of `channel` until they fill a byte.
const fn widening(channel: Channel) -> u64 {
    words((256 + (256 >> channel.bits)) << (16 - channel.shift - channel.bits))
}

fragments! {
    /// Widens the pixels of `$p` to words of green and alpha, and puts their blue and red in `$b`.
    widen($p:ident, $b:ident) {
        expand reorder, $p, t;
        if "{DEPTH} == 12" {
            pand $b, $p, reds;
            psrlw $p, $p, 4;
            pand $p, $p, reds;
            pmullw $b, $b, widen_red;
            pmullw $p, $p, widen_red;
        } else {
            pand t, $p, reds;
            // Blue goes to the top, which clears the rest.
            psllw $b, $p, 11;
            pmulhuw t, t, widen_red;
            pmulhuw $b, $b, widen_blue;
            psllw t, t, 8;
            por $b, $b, t;
            if "{ALPHA}" { pcmpgtb t, top_bit, $p; };
            pand $p, $p, greens;
            pmulhuw $p, $p, widen_green;
            if "{ALPHA}" { por $p, $p, t; };
        };
        if "{ALPHA} == 0" { por $p, $p, opaque; };
    }

    store_widened($address:literal, $p:ident, $b:ident) {
        expand store_interleaved, $address, punpcklbw, punpckhbw, $b, $p, t;
    }
}

pub(crate) fn unpack<const DEPTH: u32, const ALPHA: bool, const SWAP: bool>(
    ops: &PixelOps,
    out: &mut [u8],
    row: &[u8],
) -> usize {
    // SAFETY: The loop touches the first `end` pixels of both rows, with instructions of `WIDTH`.
    unsafe {
        convert_asm! {
            ops: ops,
            rows: [out: 4, row: 2],
            vectors: [p0, p1, p2, p3, b0, b1, b2, b3, t,
                      opaque, top_bit, reds, greens, widen_red, widen_green, widen_blue],
            tables: [],
            constants: [
                DEPTH = DEPTH,
                ALPHA = ALPHA as u8,
                SWAP = SWAP as u8,
                GREENS = words(Channel::all(DEPTH)[1].mask()),
                REDS = words(Channel::all(DEPTH)[2].mask()),
                WIDEN_BLUE = widening(Channel { shift: 11, bits: 5 }),
                WIDEN_GREEN = widening(Channel::all(DEPTH)[1]),
                WIDEN_RED = widening(Channel::all(DEPTH)[2]),
            ],
            if "{DEPTH} == 12" {
                // What serves red serves all four channels, two at a time.
                constant reds, 0x0f0f_0f0f;
                constant widen_red, 0x0011_0011;
            } else {
                constant reds, "{REDS}";
                constant greens, "{GREENS}";
                constant widen_red, "{WIDEN_RED}";
                constant widen_green, "{WIDEN_GREEN}";
                constant widen_blue, "{WIDEN_BLUE}";
                // No lower byte is less than this, and an upper one is if its top bit is set.
                constant top_bit, 0x0080_0080;
            };
            constant opaque, 0xff00_ff00;
            // Stage by stage, four steps are a tenth quicker than one after another.
            repeat_by_four "{WIDTH} / 2" {
                expand load_crossed, p0, "{row} + {at} * 2", t;
                expand load_crossed, p1, "{row} + {at} * 2 + {WIDTH}", t;
                expand load_crossed, p2, "{row} + {at} * 2 + 2 * {WIDTH}", t;
                expand load_crossed, p3, "{row} + {at} * 2 + 3 * {WIDTH}", t;
                expand widen, p0, b0;
                expand widen, p1, b1;
                expand widen, p2, b2;
                expand widen, p3, b3;
                expand store_widened, "{out} + {at} * 4", p0, b0;
                expand store_widened, "{out} + {at} * 4 + 2 * {WIDTH}", p1, b1;
                expand store_widened, "{out} + {at} * 4 + 4 * {WIDTH}", p2, b2;
                expand store_widened, "{out} + {at} * 4 + 6 * {WIDTH}", p3, b3;
            } else {
                expand load_crossed, p0, "{row} + {at} * 2", t;
                expand widen, p0, b0;
                expand store_widened, "{out} + {at} * 4", p0, b0;
            };
        }
    }
}
