// SPDX-License-Identifier: GPL-2.0

//! Conversion to and from YUYV and UYVY.

use crate::pixel::{
    arch::{
        x86::words,
        InstructionSet,
        PixelOps, //
    },
    colour::bt601, //
};

const fn word_pair(lower: i32, upper: i32) -> u32 {
    (upper as u32) << 16 | lower as u32 & 0xffff
}

fragments! {
    /// Sets the even dwords of `$v` to one value, and the odd ones to another.
    alternate($v:ident, $even:literal, $odd:literal) {
        constant $v, $even;
        constant t, $odd;
        punpckldq $v, $v, t;
    }

    /// Turns the pixels of `$v` into words of luma and, in turn, of their pair's Cb and Cr.
    to_ycbcr($v:ident) {
        if "{AVX2}" {
            pshufb t, $v, (table GREEN_WORDS);
        } else {
            psrlw t, $v, 8;
            lower_words t, t;
        };
        pand $v, $v, low_bytes;
        // The gains of Cb add up to zero, as do those of Cr. So green can be taken off first.
        psubw c, $v, t;
        shuffle_dwords u, c, 0xb1;
        pmaddwd $v, $v, luma_outer;
        pmaddwd t, t, luma_green;
        paddw c, c, u;
        pmaddwd c, c, chroma_outer;
        paddd $v, $v, black;
        paddd $v, $v, t;
        paddd c, c, grey;
        psrld $v, $v, 15;
        if "{AVX2}" {
            pblendw $v, $v, c, 0xaa;
        } else {
            pand c, c, upper_halves;
            por $v, $v, c;
        };
    }
}

pub(crate) fn pack<const UYVY: bool>(ops: &PixelOps, out: &mut [u8], row: &[u8]) -> usize {
    use bt601::*;

    const _: () = assert!(TO_CB[0] + TO_CB[2] == -TO_CB[1] && TO_CR[0] + TO_CR[2] == -TO_CR[1]);
    // SAFETY: The loop touches the first `end` pixels of both rows, with instructions of `WIDTH`.
    unsafe {
        convert_asm! {
            ops: ops,
            rows: [out: 2, row: 4],
            vectors: [a, b, c, t, u, low_bytes, upper_halves, black, grey,
                      luma_outer, luma_green, chroma_outer],
            tables: [GREEN_WORDS, LOWER_WORDS],
            constants: [
                SWAP = UYVY as u8,
                BLACK = BLACK,
                GREY = GREY,
                LUMA_OUTER = word_pair(TO_LUMA[0], TO_LUMA[2]),
                LUMA_GREEN = word_pair(TO_LUMA[1], 0),
                CB_OUTER = word_pair(TO_CB[0], TO_CB[2]),
                CR_OUTER = word_pair(TO_CR[0], TO_CR[2]),
            ],
            constant low_bytes, 0x00ff_00ff;
            constant upper_halves, 0xffff_0000;
            constant black, "{BLACK}";
            constant grey, "{GREY}";
            constant luma_outer, "{LUMA_OUTER}";
            constant luma_green, "{LUMA_GREEN}";
            expand alternate, chroma_outer, "{CB_OUTER}", "{CR_OUTER}";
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
}

fragments! {
    /// Loads pixels, and sets `$y` to their luma term, and `$g` and `$c` to their pairs' chroma
    /// terms.
    weigh_pairs($address:literal, $y:ident, $c:ident, $g:ident) {
        expand load_crossed, $c, $address, $y;
        if "{UYVY}" {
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

    /// Turns those terms into blue in `$y`, green in `$g` and red in `$c`.
    add_terms($y:ident, $c:ident, $g:ident) {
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

    store_colours($address:literal, $b:ident, $r:ident, $g:ident) {
        packuswb $g, $g, opaque;
        packuswb $b, $b, $r;
        punpckhbw $r, $b, $g;
        punpcklbw $b, $b, $g;
        expand store_interleaved, $address, punpcklwd, punpckhwd, $b, $r, $g;
    }
}

pub(crate) fn unpack<const UYVY: bool>(ops: &PixelOps, out: &mut [u8], row: &[u8]) -> usize {
    // SAFETY: The loop touches the first `end` pixels of both rows, with instructions of `WIDTH`.
    unsafe {
        convert_asm! {
            ops: ops,
            rows: [out: 4, row: 2],
            vectors: [y, c, g, next_y, next_c, next_g, t,
                      high_bytes, signs, opaque, luma, offset, outer, green, whole],
            tables: [LOWER_WORDS, UPPER_WORDS],
            constants: [
                UYVY = UYVY as u8,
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
}
