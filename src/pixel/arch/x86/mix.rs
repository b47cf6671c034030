// SPDX-License-Identifier: GPL-2.0

//! Keys, blends and graphics tracking.

use super::{
    whole_steps,
    words, //
};
use crate::pixel::{
    arch::{
        InstructionSet,
        PixelOps, //
    },
    blend::{
        BlendMode,
        BlendRows,
        Key,
        Weight, //
    },
    colour::Channel, //
};

#[macro_use]
mod blend;
#[macro_use]
mod key;
#[macro_use]
mod words;

fragments! {
    /// One step of a mix whose channels are whole bytes.
    mix_bytes() {
        if "{AVX2} && ({GLOBAL} | {LOCAL})" {
            if "{LOCAL} | {GRAPHICS_KEY} | {VIDEO_KEY}" {
                load g, "{behind} + {at} + \\ahead";
            };
            expand blend_bytes_avx2;
        } else {
            load g, "{behind} + {at} + \\ahead";
            if "{AVX2} == 0 || ({GRAPHICS_KEY} | {VIDEO_KEY}) == 0" {
                load v, "{video} + {at} + \\ahead";
            };
            if "{GLOBAL} | {LOCAL}" { expand blend_bytes_sse2; };
        };
        if "{AVX2} && ({GRAPHICS_KEY} | {VIDEO_KEY})" {
            expand key_and_store_bytes;
        } else {
            expand key_and_store, "{SPARE_BITS} && !({AVX2} && ({GLOBAL} | {LOCAL}))";
        };
    }
}

const NO_KEY: u8 = 0;
const GRAPHICS_KEY: u8 = 1;
const VIDEO_KEY: u8 = 2;

/// The kinds of weight are sets of these.
const GLOBAL: u8 = 1;
const LOCAL: u8 = 2;

/// The mix of pixels of `SIZE` bytes with `DEPTH` bits of colour, in vectors of `WIDTH` bytes.
///
/// # Invariants
///
/// While it exists, so do [`PixelOps`] that allow vectors of `WIDTH` bytes.
struct Mixer<'a, 'b, const WIDTH: usize, const SIZE: usize, const DEPTH: u32> {
    layers: &'a mut BlendRows<'b>,
    mix: &'a BlendMode,
}

const fn spare_bits(size: usize, depth: u32) -> u32 {
    8 * size as u32 - depth
}

/// The bytes of whole pixels in a vector, if they have to be told apart.
const fn step(width: usize, size: usize, by_pixel: bool) -> usize {
    match size {
        3 if by_pixel => width / 4 * 3,
        _ => width,
    }
}

impl<const WIDTH: usize, const SIZE: usize, const DEPTH: u32> Mixer<'_, '_, WIDTH, SIZE, DEPTH> {
    fn run(self) -> usize {
        match self.mix.key {
            Key::None => self.keyed::<NO_KEY>(0),
            Key::Destination(key) => self.keyed::<GRAPHICS_KEY>(key),
            Key::Source(key) => self.keyed::<VIDEO_KEY>(key),
        }
    }

    fn keyed<const KEY: u8>(self, key: u32) -> usize {
        match self.mix.weight() {
            Weight::Zero => self.weighted::<KEY, 0>(key, 0, 0),
            Weight::Global(global) => self.weighted::<KEY, GLOBAL>(key, global, 0),
            Weight::Local { .. } if spare_bits(SIZE, DEPTH) == 0 => 0,
            Weight::Local { invert, global } => match global {
                255 => self.weighted::<KEY, LOCAL>(key, global, invert),
                _ => self.weighted::<KEY, { GLOBAL | LOCAL }>(key, global, invert),
            },
        }
    }

    fn weighted<const KEY: u8, const WEIGHT: u8>(self, key: u32, global: u8, invert: u8) -> usize {
        let layers = self.layers;
        let len = layers.video.len().min(layers.graphics.len());
        let len = len.min(layers.out.len());
        let end = match (SIZE, KEY, WIDTH, WEIGHT) {
            (3, NO_KEY, ..) | (3, _, 32, 0) => whole_steps(len, 3 * WIDTH, 3 * WIDTH),
            // A step may store beyond its pixels, into others that are done later.
            _ => whole_steps(len / SIZE * SIZE, step(WIDTH, SIZE, true), WIDTH),
        };
        if end == 0 {
            return 0;
        }

        let (video, graphics) = (layers.video.as_ptr(), layers.graphics.as_ptr());
        let out = layers.out.as_mut_ptr();
        let behind = if layers.in_place {
            out.cast_const()
        } else {
            graphics
        };
        let keyed = if KEY == VIDEO_KEY { video } else { graphics };
        // For `blend_words_alike!`.
        let (light, heavy) = match global {
            128.. => (video, behind),
            _ => (behind, video),
        };
        let factor_value = words(match (SIZE, WEIGHT & LOCAL) {
            (2, 0) => (u32::from(global.max(!global)) * 257 + 1).min(0xffff),
            (_, 0) => global.into(),
            _ => u32::from(global) * 257 + 1,
        });
        let invert = words(invert.into());
        let key = key & ((1 << DEPTH) - 1);
        let key = if SIZE == 2 { words(key) } else { key.into() };

        if SIZE == 2 {
            // SAFETY: The type's invariant allows the instructions. Each step touches `WIDTH` bytes
            // of the rows, and the last one ends within `len`.
            unsafe {
                vector_asm! {
                    width: WIDTH,
                    vectors: [g, v, t, u, a, b, colours, keys, factor, inversion, by257, bias,
                              excess, blues, greens, reds],
                    inputs: [out, video, keyed, behind, light, heavy, key, factor_value, invert, end],
                    tables: [TRIPLES_TO_LANES, TRIPLES_FROM_LANES, FIRST_OF_TRIPLES],
                    constants: [
                        SIZE = SIZE,
                        STEP = WIDTH,
                        SPARE_BITS = spare_bits(SIZE, DEPTH),
                        GRAPHICS_KEY = KEY & GRAPHICS_KEY,
                        VIDEO_KEY = KEY & VIDEO_KEY,
                        GLOBAL = WEIGHT & GLOBAL,
                        LOCAL = WEIGHT & LOCAL,
                        GREEN = Channel::all(DEPTH)[1].shift,
                        RED = Channel::all(DEPTH)[2].shift,
                        BLUES = words(Channel::all(DEPTH)[0].mask()),
                        GREENS = words(Channel::all(DEPTH)[1].mask()),
                        REDS = words(Channel::all(DEPTH)[2].mask()),
                        // Each way of blending has its own use for some of the registers.
                        green_bias = Register::a as u8,
                        by15 = Register::by257 as u8,
                        low_bytes = Register::bias as u8,
                        outer = Register::excess as u8,
                    ],
                    if "{GRAPHICS_KEY} | {VIDEO_KEY}" { expand set_keys; };
                    constant colours, "{BLUES} | {GREENS} | {REDS}";
                    if "{GLOBAL} | {LOCAL}" { expand prepare_words; };
                    unroll "{STEP}" {
                        expand blend_words;
                        expand key_and_store, "{SPARE_BITS}";
                    };
                }
            }
        } else {
            // SAFETY: As above.
            unsafe {
                vector_asm! {
                    width: WIDTH,
                    vectors: [g, v, t, u, a, b, colours, keys, factor, inversion, by257, bias,
                              signs, low_bytes, complements],
                    inputs: [out, video, keyed, behind, key, factor_value, invert, end],
                    tables: [TRIPLES_TO_LANES, TRIPLES_FROM_LANES, TRIPLES_TO_DWORDS,
                             TRIPLES_FROM_DWORDS, FIRST_OF_TRIPLES, EIGHT_TRIPLES, UPPER_WORDS,
                             SECOND_TRIPLES, THIRD_TRIPLES, FOURTH_TRIPLES,
                             LOW_ALPHA_PER_COLOUR, HIGH_ALPHA_PER_COLOUR, COMPLEMENTS],
                    constants: [
                        SIZE = SIZE,
                        STEP = step(WIDTH, SIZE, KEY != NO_KEY),
                        SPARE_BITS = spare_bits(SIZE, DEPTH),
                        GRAPHICS_KEY = KEY & GRAPHICS_KEY,
                        VIDEO_KEY = KEY & VIDEO_KEY,
                        GLOBAL = WEIGHT & GLOBAL,
                        LOCAL = WEIGHT & LOCAL,
                    ],
                    if "{GRAPHICS_KEY} | {VIDEO_KEY}" { expand set_keys; };
                    if "{SIZE} == 3" {
                        load colours, (table EIGHT_TRIPLES);
                    } else {
                        constant colours, 0x00ff_ffff;
                    };
                    if "{GLOBAL} | {LOCAL}" {
                        splat factor, "{factor_value}";
                        splat inversion, "{invert}";
                        constant by257, 0x0101_0101;
                        constant low_bytes, 0x00ff_00ff;
                        if "{AVX2}" {
                            expand prepare_avx2;
                        } else {
                            constant bias, 0x0001_0001;
                            copy a, factor;
                        };
                    };
                    if "{AVX2} && {STEP} != {WIDTH} && {GLOBAL} == 0" {
                        repeat "3 * {WIDTH}" { expand key_triples; };
                    } else {
                        unroll "{STEP}" { expand mix_bytes; };
                    };
                }
            }
        }
        end / SIZE
    }
}

#[inline(always)]
pub(crate) fn mix<const SIZE: usize, const DEPTH: u32>(
    ops: &PixelOps,
    mix: &BlendMode,
    layers: &mut BlendRows<'_>,
) -> usize {
    // INVARIANT: `ops` allow `WIDTH`, and outlive the mixer.
    widest!(ops, Mixer::<WIDTH, SIZE, DEPTH> { layers, mix }.run())
}

pub(crate) fn track<const SIZE: usize>(
    ops: &PixelOps,
    screen: &[u8],
    written: &[u8],
    graphics: &mut [u8],
) -> usize {
    let len = screen.len().min(written.len()).min(graphics.len());
    let (screen, written, graphics) = (screen.as_ptr(), written.as_ptr(), graphics.as_mut_ptr());
    widest!(ops, {
        let end = whole_steps(len, step(WIDTH, SIZE, true), WIDTH);
        if end == 0 {
            return 0;
        }
        // SAFETY: `ops` allow `WIDTH`. Each step touches `WIDTH` bytes of the rows, and the
        // last one ends within `len`.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [s, same, g, t, u],
                inputs: [screen, written, graphics, end],
                tables: [TRIPLES_TO_LANES, TRIPLES_FROM_LANES, FIRST_OF_TRIPLES],
                constants: [SIZE = SIZE, STEP = step(WIDTH, SIZE, true)],
                repeat "{STEP}" {
                    load s, "{screen} + {at}";
                    load same, "{written} + {at}";
                    // Mostly nothing was drawn, and the graphics can stay out of the cache.
                    pcmpeqb t, s, same;
                    expand test_all_set, t;
                    plain "jz 3f";
                    expand equal_pixels, same, s, t, u;
                    load g, "{graphics} + {at}";
                    pxor g, g, s;
                    pand g, g, same;
                    pxor g, g, s;
                    expand store_step, "{graphics} + {at}", g;
                    plain "3:";
                };
            }
        }
        end / SIZE
    })
}
