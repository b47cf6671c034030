// SPDX-License-Identifier: GPL-2.0

//! Keys, blends and graphics tracking.
//!
//! Division by 255 is exact throughout: `x / 255 == (x + 1) * 257 >> 16` for `x` below 65535.

use super::{
    whole_steps,
    words, //
};
use crate::picture::pixels::{
    mix::{
        Layers,
        Weight, //
    },
    Channel,
    InstructionSet,
    Kernels,
    Key,
    Mix, //
};

const NO_KEY: u8 = 0;
const GRAPHICS_KEY: u8 = 1;
const VIDEO_KEY: u8 = 2;

/// The kinds of weight are sets of these.
const GLOBAL: u8 = 1;
const LOCAL: u8 = 2;

/// Sets the pixels of `$v` that equal those of `$other` to all ones, and the others to zero.
macro_rules! equal_pixels {
    ($v:ident, $other:ident, $t:ident, $u:ident) => {
        code! {
            if "{SIZE} == 4" { pcmpeqd $v, $v, $other; };
            if "{SIZE} == 2" { pcmpeqw $v, $v, $other; };
            if "{SIZE} & 1" { pcmpeqb $v, $v, $other; };
            if "{SIZE} == 3" {
                expand triples_to_lanes, $v, $t;
                psrldq $t, $v, 1;
                psrldq $u, $v, 2;
                expand first_of_triples, $v;
                pand $v, $v, $t;
                pand $v, $v, $u;
                pslldq $t, $v, 1;
                pslldq $u, $v, 2;
                por $v, $v, $t;
                por $v, $v, $u;
                expand triples_from_lanes, $v, $t;
            };
        }
    };
}

/// Stores `{STEP}` bytes of `$v`.
macro_rules! store_step {
    ($address:literal, $v:ident) => { code! {
        if "{STEP} == {WIDTH}" { store $address, $v; } else { expand store_triples, $address, $v; };
    }};
}

/// Turns the 8-bit alphas in the words of `a` into weights.
macro_rules! local_weight {
    () => {
        code! {
            pxor a, a, inversion;
            if "{GLOBAL}" {
                pcmpeqw t, t, t;
                pmullw a, a, factor;
                psubw a, a, t;
                pmulhuw a, a, by257;
            };
        }
    };
}

/// Stores the colours of `v` where the key lets video show, and the bits of `g` elsewhere.
macro_rules! key_and_store {
    () => { code! {
        pxor v, v, g;
        if "{GRAPHICS_KEY} | {VIDEO_KEY}" {
            if "{VIDEO_KEY}" { load t, "{video} + {at}"; } else { load t, "{graphics} + {at}"; };
            if "{SPARE_BITS}" { pand t, t, colours; };
            expand equal_pixels, t, keys, u, b;
            if "{VIDEO_KEY}" { pandn t, t, colours; } else { pand t, t, colours; };
            pand v, v, t;
        } else {
            pand v, v, colours;
        };
        pxor v, v, g;
        expand store_step, "{out} + {at}", v;
    }};
}

/// Blends the bytes of `g` into `v`, all four of a pixel at once.
///
/// `pmaddubsw` takes the weights unsigned and the pixels signed, which `bias` makes up for.
macro_rules! blend_bytes_avx2 {
    () => {
        code! {
            if "{LOCAL}" {
                pmullw a, a, by257;
                pxor a, a, low_bytes;
                expand word_per_channel, a, b, a;
            };
            pxor t, g, signs;
            pxor v, v, signs;
            punpckhbw u, v, t;
            punpcklbw v, v, t;
            if "{LOCAL}" { pmaddubsw u, b, u; } else { pmaddubsw u, a, u; };
            pmaddubsw v, a, v;
            paddw u, u, bias;
            paddw v, v, bias;
            pmulhuw u, u, by257;
            pmulhuw v, v, by257;
            packuswb v, v, u;
        }
    };
}

/// Blends the bytes of `g` into `v`: the odd ones in `u`, then the even ones.
macro_rules! blend_bytes_sse2 {
    () => {
        code! {
            if "{LOCAL}" { upper_words a, a; };
            pxor b, a, low_bytes;
            psrlw t, g, 8;
            psrlw u, v, 8;
            expand blend_words_sse2, u;
            pand t, g, low_bytes;
            pand v, v, low_bytes;
            expand blend_words_sse2, v;
            psllw u, u, 8;
            por v, v, u;
        }
    };
}

macro_rules! blend_words_sse2 {
    ($v:ident) => {
        code! {
            pmullw t, t, a;
            pmullw $v, $v, b;
            paddw t, t, bias;
            paddw $v, $v, t;
            pmulhuw $v, $v, by257;
        }
    };
}

/// Adds to `b` what blending adds to one channel of the 16-bit pixels in `v`.
///
/// That is `(g - v) * a / 255`, and 64 more, which keeps the dividend positive.
macro_rules! blend_channel {
    ($mask:ident, $shift:literal) => {
        concat!(
            // The difference of the topmost bits would not fit a word.
            ".if ", $shift, " == 11\n",
            code! { psrlw t, g, $shift; psrlw u, v, $shift; psubw t, t, u; },
            ".else\n",
            code! { pand t, g, $mask; pand u, v, $mask; psubw t, t, u; if $shift { psraw t, t, $shift; }; },
            ".endif\n",
            code! {
                pmullw t, t, a;
                paddw t, t, bias;
                pmulhuw t, t, by257;
                if $shift { psllw t, t, $shift; };
                paddw b, b, t;
            },
        )
    };
}

/// The mix of pixels of `SIZE` bytes with `DEPTH` bits of colour, in vectors of `WIDTH` bytes.
///
/// # Invariants
///
/// While it exists, so do [`Kernels`] that allow vectors of `WIDTH` bytes.
struct Mixer<'a, 'b, const WIDTH: usize, const SIZE: usize, const DEPTH: u32> {
    layers: &'a mut Layers<'b>,
    mix: &'a Mix,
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
            Key::Graphics(key) => self.keyed::<GRAPHICS_KEY>(key),
            Key::Video(key) => self.keyed::<VIDEO_KEY>(key),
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
        let len = layers
            .out
            .len()
            .min(layers.video.len())
            .min(layers.graphics.len());
        let end = match (SIZE, KEY) {
            (3, NO_KEY) => whole_steps(len, 3 * WIDTH, 3 * WIDTH),
            _ => whole_steps(len, step(WIDTH, SIZE, true), WIDTH),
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
        let (global, invert) = (words(global.into()), words(invert.into()));
        let key = (key & ((1 << DEPTH) - 1)).to_le_bytes();
        let key_row: [u8; WIDTH] = core::array::from_fn(|i| key[i % SIZE]);
        let key_row = key_row.as_ptr();

        if SIZE == 2 {
            // SAFETY: The type's invariant allows the instructions. Each step touches `WIDTH` bytes
            // of the rows, and the last one ends within `len`.
            unsafe {
                vector_asm! {
                    width: WIDTH,
                    vectors: [g, v, t, u, a, b, colours, keys, factor, inversion, by257, bias,
                              excess, blues, greens, reds],
                    inputs: [out, video, graphics, behind, key_row, global, invert, end],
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
                        EXCESS = words(64 + (64 << Channel::all(DEPTH)[1].shift) + (64 << Channel::all(DEPTH)[2].shift)),
                    ],
                    load keys, "{key_row}";
                    splat colours, "{BLUES} | {GREENS} | {REDS}";
                    if "{GLOBAL} | {LOCAL}" {
                        splat factor, "{global}";
                        splat inversion, "{invert}";
                        splat by257, 0x0101_0101;
                        splat bias, "(64 * 255 + 1) * 0x10001";
                        splat excess, "{EXCESS}";
                        splat blues, "{BLUES}";
                        splat greens, "{GREENS}";
                        splat reds, "{REDS}";
                        copy a, factor;
                    };
                    repeat "{STEP}" {
                        load g, "{behind} + {at}";
                        load v, "{video} + {at}";
                        if "{LOCAL}" {
                            if "{SPARE_BITS} == 1" {
                                psraw a, g, 15;
                                psrlw a, a, 8;
                            } else {
                                psrlw a, g, 12;
                                psllw t, a, 4;
                                por a, a, t;
                            };
                            expand local_weight;
                        };
                        if "{GLOBAL} | {LOCAL}" {
                            psubw b, v, excess;
                            expand blend_channel, blues, 0;
                            expand blend_channel, greens, "{GREEN}";
                            expand blend_channel, reds, "{RED}";
                            copy v, b;
                        };
                        expand key_and_store;
                    };
                }
            }
        } else {
            // SAFETY: As above.
            unsafe {
                vector_asm! {
                    width: WIDTH,
                    vectors: [g, v, t, u, a, b, colours, keys, factor, inversion, by257, bias,
                              signs, low_bytes],
                    inputs: [out, video, graphics, behind, key_row, global, invert, end],
                    constants: [
                        SIZE = SIZE,
                        STEP = step(WIDTH, SIZE, KEY != NO_KEY),
                        SPARE_BITS = spare_bits(SIZE, DEPTH),
                        GRAPHICS_KEY = KEY & GRAPHICS_KEY,
                        VIDEO_KEY = KEY & VIDEO_KEY,
                        GLOBAL = WEIGHT & GLOBAL,
                        LOCAL = WEIGHT & LOCAL,
                    ],
                    load keys, "{key_row}";
                    splat colours, "0xffffffff >> {SPARE_BITS}";
                    if "{GLOBAL} | {LOCAL}" {
                        splat factor, "{global}";
                        splat inversion, "{invert}";
                        splat by257, 0x0101_0101;
                        splat low_bytes, 0x00ff_00ff;
                        if "{AVX2}" {
                            splat signs, 0x8080_8080;
                            splat bias, "(128 * 255 + 1) * 0x10001";
                            pmullw a, factor, by257;
                            pxor a, a, low_bytes;
                        } else {
                            splat bias, 0x0001_0001;
                            copy a, factor;
                        };
                    };
                    repeat "{STEP}" {
                        load g, "{behind} + {at}";
                        load v, "{video} + {at}";
                        if "{LOCAL}" {
                            psrlw a, g, 8;
                            expand local_weight;
                        };
                        if "{GLOBAL} | {LOCAL}" {
                            if "{AVX2}" { expand blend_bytes_avx2; } else { expand blend_bytes_sse2; };
                        };
                        expand key_and_store;
                    };
                }
            }
        }
        end / SIZE
    }
}

pub(crate) fn mix<const SIZE: usize, const DEPTH: u32>(
    kernels: &Kernels,
    mix: &Mix,
    layers: &mut Layers<'_>,
) -> usize {
    // INVARIANT: `kernels` allow `WIDTH`, and outlive the mixer.
    widest!(kernels, Mixer::<WIDTH, SIZE, DEPTH> { layers, mix }.run())
}

pub(crate) fn track<const SIZE: usize>(
    kernels: &Kernels,
    screen: &[u8],
    written: &[u8],
    graphics: &mut [u8],
) -> usize {
    let len = screen.len().min(written.len()).min(graphics.len());
    let (screen, written, graphics) = (screen.as_ptr(), written.as_ptr(), graphics.as_mut_ptr());
    widest!(kernels, {
        let end = whole_steps(len, step(WIDTH, SIZE, true), WIDTH);
        if end == 0 {
            return 0;
        }
        // SAFETY: `kernels` allow `WIDTH`. Each step touches `WIDTH` bytes of the rows, and the
        // last one ends within `len`.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [s, same, g, t, u],
                inputs: [screen, written, graphics, end],
                constants: [SIZE = SIZE, STEP = step(WIDTH, SIZE, true)],
                repeat "{STEP}" {
                    load s, "{screen} + {at}";
                    load same, "{written} + {at}";
                    // Mostly nothing was drawn, and the graphics can stay out of the cache.
                    pcmpeqb t, s, same;
                    if "{AVX2}" {
                        plain "vpmovmskb {temp:e}, ymm{t}", "inc {temp:e}";
                    } else {
                        plain "pmovmskb {temp:e}, xmm{t}", "inc {temp:x}";
                    };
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
