// SPDX-License-Identifier: GPL-2.0

//! Conversion of pixel formats. In these loops `{at}` counts pixels.

use super::{
    whole_steps,
    words, //
};
use crate::picture::pixels::{
    convert::{
        bt601,
        Words, //
    },
    Channel,
    InstructionSet,
    Kernels, //
};

/// The pixels that whole vectors cover in a row of 16-bit pixels and one of 32-bit pixels.
fn word_pixels(width: usize, narrow: &[u8], wide: &[u8]) -> usize {
    whole_steps((narrow.len() / 2).min(wide.len() / 4), width / 2, width / 2)
}

/// Swaps the bytes of each word if the input `big_endian` is not zero.
macro_rules! reorder {
    ($v:ident, $scratch:ident) => {
        code! {
            plain "test {big_endian}, {big_endian}", "jz 3f";
            psrlw $scratch, $v, 8;
            psllw $v, $v, 8;
            por $v, $v, $scratch;
            plain "3:";
        }
    };
}

/// Exchanges the middle quarters of an AVX2 vector, since packing and unpacking work by lane.
macro_rules! cross_lanes {
    ($v:ident) => {
        code! { if "{AVX2}" { permq $v, $v, 0xd8; }; }
    };
}

/// A load and [`cross_lanes!`], without the shuffle unit, which conversions keep busy.
macro_rules! load_crossed {
    ($v:ident, $address:literal, $scratch:ident) => {
        concat!(
            ".if {AVX2}\nvbroadcasti128 ", operand!("y" $scratch), ", [", $address, " + 8]\n",
            "vpblendd ", operand!("y" $v), ", ", operand!("y" $scratch), ", [", $address, "], 0xc3\n",
            ".else\n", code! { load $v, $address; }, ".endif\n",
        )
    };
}

/// Stores 32-bit pixels, given the words of their lower and upper halves.
macro_rules! store_halves {
    ($address:literal, $lower:ident, $upper:ident, $scratch:ident) => {
        concat!(
            code! {
                punpcklwd $scratch, $lower, $upper;
                punpckhwd $lower, $lower, $upper;
                store $address, $scratch;
            },
            either!("movdqu", (beyond $address), $lower),
        )
    };
}

/// Narrows each dword of `$v` to a sign-extended 16-bit pixel.
///
/// Green stays in place while one multiplication moves blue and red next to it.
macro_rules! narrow {
    ($v:ident) => {
        code! {
            pand t, $v, greens;
            if "{DEPTH} != 16" { pand u, $v, alphas; };
            pand $v, $v, outer;
            pmaddwd $v, $v, gains;
            por $v, $v, t;
            pslld $v, $v, "{DEPTH} - {DEPTH} / 3";
            if "{DEPTH} != 16" { por $v, $v, u; };
            psrad $v, $v, 16;
        }
    };
}

pub(crate) fn pack_words<const DEPTH: u32>(
    kernels: &Kernels,
    format: Words,
    out: &mut [u8],
    row: &[u8],
) -> usize {
    let [blue, green, _, alpha] = Channel::all(DEPTH);
    let top = |channel: Channel| u64::from(0xff00_u32 >> channel.bits & 0xff);
    let (outer_mask, green_mask) = (top(blue) * 0x0001_0001, top(green) << 8);
    let alpha_mask = if format.has_alpha {
        top(alpha) << 24
    } else {
        0
    };
    let multipliers = 1_u64 << (24 + blue.bits) | 1 << (8 - green.bits);
    let big_endian = u64::from(format.big_endian);
    widest!(kernels, {
        let end = word_pixels(WIDTH, out, row);
        if end == 0 {
            return 0;
        }
        let (out, row) = (out.as_mut_ptr(), row.as_ptr());
        // SAFETY: `kernels` allow `WIDTH`, and both rows have the `end` pixels that are touched.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [a, b, t, u, outer, greens, alphas, gains],
                inputs: [out, row, outer_mask, green_mask, alpha_mask, multipliers, big_endian, end],
                tables: [],
                constants: [DEPTH = DEPTH],
                splat outer, "{outer_mask}";
                splat greens, "{green_mask}";
                splat alphas, "{alpha_mask}";
                splat gains, "{multipliers}";
                repeat "{WIDTH} / 2" {
                    load a, "{row} + {at} * 4";
                    load b, "{row} + {at} * 4 + {WIDTH}";
                    expand narrow, a;
                    expand narrow, b;
                    packssdw a, a, b;
                    expand cross_lanes, a;
                    expand reorder, a, t;
                    store "{out} + {at} * 2", a;
                };
            }
        }
        end
    })
}

pub(crate) fn unpack_words<const DEPTH: u32>(
    kernels: &Kernels,
    format: Words,
    out: &mut [u8],
    row: &[u8],
) -> usize {
    let fill = if format.has_alpha { 0 } else { words(0xff00) };
    let big_endian = u64::from(format.big_endian);
    widest!(kernels, {
        let end = word_pixels(WIDTH, row, out);
        if end == 0 {
            return 0;
        }
        let (out, row) = (out.as_mut_ptr(), row.as_ptr());
        // SAFETY: `kernels` allow `WIDTH`, and both rows have the `end` pixels that are touched.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [p, b, g, r, t, opaque, outer, greens, widen_outer, widen_green],
                inputs: [out, row, fill, big_endian, end],
                tables: [],
                constants: [DEPTH = DEPTH, OUTER = DEPTH / 3, GREEN = DEPTH - DEPTH / 3 * 2],
                splat opaque, "{fill}";
                constant outer, "((0xffff0000 >> {OUTER}) & 0xffff) * 0x10001";
                constant greens, "((0xffff0000 >> {GREEN}) & 0xffff) * 0x10001";
                // These repeat the bits of a channel that is at the top of its word.
                constant widen_outer, "(256 + (256 >> {OUTER})) * 0x10001";
                constant widen_green, "(256 + (256 >> {GREEN})) * 0x10001";
                repeat "{WIDTH} / 2" {
                    load p, "{row} + {at} * 2";
                    expand reorder, p, t;
                    expand cross_lanes, p;
                    psllw b, p, "16 - {OUTER}";
                    psllw g, p, "16 - {OUTER} - {GREEN}";
                    psllw r, p, "16 - {DEPTH}";
                    pand g, g, greens;
                    pand r, r, outer;
                    pmulhuw b, b, widen_outer;
                    pmulhuw g, g, widen_green;
                    pmulhuw r, r, widen_outer;
                    psllw g, g, 8;
                    por b, b, g;
                    por r, r, opaque;
                    if "{DEPTH} == 15" { psraw p, p, 15; };
                    if "{DEPTH} == 12" { pand p, p, outer; pmulhuw p, p, widen_outer; };
                    if "{DEPTH} != 16" { psllw p, p, 8; por r, r, p; };
                    expand store_halves, "{out} + {at} * 4", b, r, t;
                };
            }
        }
        end
    })
}

const fn word_pair(lower: i32, upper: i32) -> u32 {
    (upper as u32) << 16 | lower as u32 & 0xffff
}

/// Sets the even dwords of `$v` to one value, and the odd ones to another.
macro_rules! alternate {
    ($v:ident, $even:literal, $odd:literal) => {
        code! { constant $v, $even; constant t, $odd; punpckldq $v, $v, t; }
    };
}

/// Turns the pixels of `$v` into words of luma and, in turn, of their pair's Cb and Cr.
macro_rules! to_ycbcr {
    ($v:ident) => {
        code! {
            psrlw t, $v, 8;
            pand $v, $v, low_bytes;
            shuffle_dwords c, $v, 0xb1;
            shuffle_dwords u, t, 0xb1;
            paddw c, c, $v;
            paddw u, u, t;
            pmaddwd $v, $v, luma_outer;
            pmaddwd t, t, luma_green;
            pmaddwd c, c, chroma_outer;
            pmaddwd u, u, chroma_green;
            paddd $v, $v, t;
            paddd c, c, u;
            paddd $v, $v, black;
            paddd c, c, grey;
            psrld $v, $v, 15;
            pand c, c, upper_halves;
            por $v, $v, c;
        }
    };
}

pub(crate) fn pack_ycbcr(kernels: &Kernels, uyvy: bool, out: &mut [u8], row: &[u8]) -> usize {
    use bt601::*;

    let big_endian = u64::from(uyvy);
    widest!(kernels, {
        let end = word_pixels(WIDTH, out, row);
        if end == 0 {
            return 0;
        }
        let (out, row) = (out.as_mut_ptr(), row.as_ptr());
        // SAFETY: `kernels` allow `WIDTH`, and both rows have the `end` pixels that are touched.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [a, b, c, t, u, low_bytes, upper_halves, black, grey,
                          luma_outer, luma_green, chroma_outer, chroma_green],
                inputs: [out, row, big_endian, end],
                tables: [],
                constants: [
                    BLACK = BLACK,
                    GREY = GREY,
                    LUMA_OUTER = word_pair(TO_LUMA[0], TO_LUMA[2]),
                    LUMA_GREEN = word_pair(TO_LUMA[1], 0),
                    CB_OUTER = word_pair(TO_CB[0], TO_CB[2]),
                    CB_GREEN = word_pair(TO_CB[1], 0),
                    CR_OUTER = word_pair(TO_CR[0], TO_CR[2]),
                    CR_GREEN = word_pair(TO_CR[1], 0),
                ],
                constant low_bytes, 0x00ff_00ff;
                constant upper_halves, 0xffff_0000;
                constant black, "{BLACK}";
                constant grey, "{GREY}";
                constant luma_outer, "{LUMA_OUTER}";
                constant luma_green, "{LUMA_GREEN}";
                expand alternate, chroma_outer, "{CB_OUTER}", "{CR_OUTER}";
                expand alternate, chroma_green, "{CB_GREEN}", "{CR_GREEN}";
                repeat "{WIDTH} / 2" {
                    load a, "{row} + {at} * 4";
                    load b, "{row} + {at} * 4 + {WIDTH}";
                    expand to_ycbcr, a;
                    expand to_ycbcr, b;
                    packuswb a, a, b;
                    expand cross_lanes, a;
                    expand reorder, a, t;
                    store "{out} + {at} * 2", a;
                };
            }
        }
        end
    })
}

/// Loads pixels, and sets `$y` to their luma term, and `$g` and `$c` to their pairs' chroma terms.
macro_rules! weigh_pairs {
    ($address:literal, $y:ident, $c:ident, $g:ident) => {
        code! {
            expand load_crossed, $c, $address, $y;
            if "{LUMA_BYTE}" {
                pand $y, $c, high_bytes;
                psllw $c, $c, 8;
            } else {
                psllw $y, $c, 8;
                pand $c, $c, high_bytes;
            };
            pxor $c, $c, signs;
            pmulhuw $y, $y, luma;
            pmaddwd $g, $c, green;
            pmulhw $c, $c, outer;
            paddw $y, $y, offset;
        }
    };
}

/// Turns those terms into blue in `$y`, green in `$g` and red in `$c`.
macro_rules! add_terms {
    ($y:ident, $c:ident, $g:ident) => {
        code! {
            lower_words t, $c;
            upper_words $g, $g;
            upper_words $c, $c;
            paddw $g, $g, $y;
            paddw $c, $c, $y;
            paddw $y, $y, t;
            // These shift. On AMD's CPUs, shifts would compete with the shuffles.
            pmulhw $g, $g, whole;
            pmulhw $c, $c, whole;
            pmulhw $y, $y, whole;
        }
    };
}

macro_rules! store_colours {
    ($address:literal, $b:ident, $r:ident, $g:ident) => {
        code! {
            packuswb $g, $g, opaque;
            packuswb $b, $b, $r;
            punpckhbw $r, $b, $g;
            punpcklbw $b, $b, $g;
            expand store_halves, $address, $b, $r, $g;
        }
    };
}

pub(crate) fn unpack_ycbcr(kernels: &Kernels, uyvy: bool, out: &mut [u8], row: &[u8]) -> usize {
    match uyvy {
        true => unpack_pairs::<1>(kernels, out, row),
        false => unpack_pairs::<0>(kernels, out, row),
    }
}

/// `LUMA_BYTE` tells which byte of a pixel is its luma.
fn unpack_pairs<const LUMA_BYTE: u8>(kernels: &Kernels, out: &mut [u8], row: &[u8]) -> usize {
    widest!(kernels, {
        let end = word_pixels(WIDTH, row, out);
        if end == 0 {
            return 0;
        }
        let (out, row) = (out.as_mut_ptr(), row.as_ptr());
        // SAFETY: `kernels` allow `WIDTH`, and both rows have the `end` pixels that are touched.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [y, c, g, next_y, next_c, next_g, t,
                          high_bytes, signs, opaque, luma, offset, outer, green, whole],
                inputs: [out, row, end],
                tables: [LOWER_WORDS, UPPER_WORDS],
                constants: [
                    LUMA_BYTE = LUMA_BYTE,
                    FRACTION = bt601::FRACTION,
                    LUMA = words(bt601::LUMA as u32),
                    OFFSET = words(bt601::OFFSET as u32),
                    OUTER = word_pair(bt601::BLUE_CB, bt601::RED_CR),
                    GREEN = word_pair(bt601::GREEN_CB, bt601::GREEN_CR),
                ],
                constant high_bytes, 0xff00_ff00;
                constant signs, 0x8000_8000;
                constant opaque, 0x00ff_00ff;
                constant luma, "{LUMA}";
                constant offset, "{OFFSET}";
                constant outer, "{OUTER}";
                constant green, "{GREEN}";
                constant whole, "(0x10000 >> {FRACTION}) * 0x10001";
                // A step is one long chain. Only two of them, interleaved, keep the CPU busy.
                repeat_by_four "{WIDTH} / 2" {
                    each_step "{WIDTH} / 2", 0, 2 {
                        expand weigh_pairs, "{row} + {at} * 2 + \\ahead * 2", y, c, g;
                        expand weigh_pairs, "{row} + {at} * 2 + \\ahead * 2 + {WIDTH}", next_y, next_c, next_g;
                        expand add_terms, y, c, g;
                        expand add_terms, next_y, next_c, next_g;
                        expand store_colours, "{out} + {at} * 4 + \\ahead * 4", y, c, g;
                        expand store_colours, "{out} + {at} * 4 + \\ahead * 4 + 2 * {WIDTH}", next_y, next_c, next_g;
                    };
                } else {
                    expand weigh_pairs, "{row} + {at} * 2", y, c, g;
                    expand add_terms, y, c, g;
                    expand store_colours, "{out} + {at} * 4", y, c, g;
                };
            }
        }
        end
    })
}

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
            pshufb p, p, sources;
            if "{TO} == 3" {
                permd p, from_lanes, p;
                expand store_triples, "{out} + \\ahead * 3", p;
            } else {
                por p, p, filling;
                store "{out} + \\ahead * 4", p;
            };
        }
    };
}

/// Packs four vectors of 32-bit pixels into three of 24-bit pixels.
macro_rules! join_triples {
    () => {
        code! {
            expand place_triples, p, "{row}", TRIPLES_FROM_LANES;
            expand place_triples, q, "{row} + 32", SECOND_TRIPLES;
            pblendd p, p, q, 0xc0;
            store "{out}", p;
            expand place_triples, p, "{row} + 64", THIRD_TRIPLES;
            pblendd q, q, p, 0xf0;
            store "{out} + 32", q;
            expand place_triples, q, "{row} + 96", FOURTH_TRIPLES;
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
            load t, (table $order);
            permd $v, t, $v;
        }
    };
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

    let order: &[u8; 32] = &const {
        let channels = if FROM < TO { FROM } else { TO };
        let mut order = [0x80; 32];
        let mut i = 0;
        while i < 8 * channels {
            let (lane, pixel, channel) = (i / channels / 4, i / channels % 4, i % channels);
            let source = if REVERSE {
                channels - 1 - channel
            } else {
                channel
            };
            order[16 * lane + pixel * TO + channel] =
                (lane * (16 - 4 * FROM) + pixel * FROM + source) as u8;
            i += 1;
        }
        order
    };
    let (out, row, order, fill) = (
        out.as_mut_ptr(),
        row.as_ptr(),
        order.as_ptr(),
        u64::from(fill),
    );
    // SAFETY: `kernels` allow AVX2. Both rows have the `end` pixels that are touched.
    unsafe {
        vector_asm! {
            width: 32,
            vectors: [p, q, t, sources, filling, from_lanes],
            inputs: [out, row, order, fill, end],
            tables: [TRIPLES_FROM_LANES, SECOND_TRIPLES, THIRD_TRIPLES, FOURTH_TRIPLES],
            constants: [FROM = FROM, TO = TO],
            load sources, "{order}";
            splat filling, "{fill}";
            load from_lanes, (table TRIPLES_FROM_LANES);
            repeat_by_four 8 {
                each_step 64, 0, 1 { prefetch "{row} + \\ahead"; prefetch "{out} + \\ahead"; };
                if "{TO} == 3" {
                    expand join_triples;
                } else {
                    each_step 8, 0, 1, 2, 3 { expand shuffle_step; };
                };
                plain "add {row}, 32 * {FROM}", "add {out}, 32 * {TO}";
            } else {
                each_step 8, 0 { expand shuffle_step; };
                plain "add {row}, 8 * {FROM}", "add {out}, 8 * {TO}";
            };
        }
    }
    end
}
