// SPDX-License-Identifier: GPL-2.0

//! Bilinear scaling.

use super::{
    whole_steps,
    words, //
};
use crate::pixel::{
    arch::{
        InstructionSet,
        PixelOps, //
    },
    axis::{
        FRACTION,
        WEIGHT_BITS, //
    }, //
};

// The code below finds the weight in a position's third byte, and negates it within a byte.
const _: () = assert!(FRACTION == 24 && WEIGHT_BITS == 7);

fragments! {
    /// Sets the constants of [`prepare_weights!`] and [`interpolate!`].
    set_constants() {
        if "{AVX2}" {
            constant mask, "(-255 & 0xffff) * 0x10001";
            constant whole, "128 * 0x10001";
            constant rounding, "(-256 & 0xffff) * 0x10001";
        } else {
            constant mask, 0x00ff_00ff;
            constant rounding, "64 * 0x10001";
        };
    }

    /// Readies the weights in the upper words of `w` for [`interpolate!`].
    ///
    /// For `pmaddubsw` they become the signed bytes `w - 128` and `-w`: 128 itself would not fit.
    prepare_weights() {
        if "{AVX2}" {
            pmullw w, w, mask;
            paddw w, w, whole;
            // Each channel gets its pixel's weights, in the order of unpacked pixels.
            pshufb high_w, w, (table HIGH_WORD_PER_CHANNEL);
            pshufb w, w, (table LOW_WORD_PER_CHANNEL);
        } else {
            upper_words w, w;
        };
    }

    /// Moves the pixels of `a` towards those of `b`.
    interpolate() {
        if "{AVX2}" {
            punpckhbw t, a, b;
            punpcklbw a, a, b;
            pmaddubsw t, t, high_w;
            pmaddubsw a, a, w;
            pmulhrsw t, t, rounding;
            pmulhrsw a, a, rounding;
            packuswb a, a, t;
        } else {
            psrlw t, a, 8;
            psrlw u, b, 8;
            pand a, a, mask;
            pand b, b, mask;
            expand interpolate_words, t, u;
            expand interpolate_words, a, b;
            psllw t, t, 8;
            por a, a, t;
        };
    }

    interpolate_words($a:ident, $b:ident) {
        psubw $b, $b, $a;
        pmullw $b, $b, w;
        paddw $b, $b, rounding;
        psraw $b, $b, 7;
        paddw $a, $a, $b;
    }
}

pub(crate) fn interpolate_rows(
    ops: &PixelOps,
    out: &mut [u8],
    upper: &[u8],
    lower: &[u8],
    weight: u8,
) -> usize {
    // The whole weight has no signed byte, but it is the other row's zero.
    let (upper, lower, weight) = match weight >> WEIGHT_BITS {
        0 => (upper, lower, words(weight.into())),
        _ => (lower, upper, 0),
    };
    let len = out.len().min(upper.len()).min(lower.len());
    let (out, upper, lower) = (out.as_mut_ptr(), upper.as_ptr(), lower.as_ptr());
    widest!(ops, {
        let end = whole_steps(len, WIDTH, WIDTH);
        if end == 0 {
            return 0;
        }
        // SAFETY: `ops` allow `WIDTH`, and all rows have the `end` bytes that are touched.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [a, b, t, u, w, high_w, mask, whole, rounding],
                inputs: [out, upper, lower, weight, end],
                tables: [UPPER_WORDS, LOW_WORD_PER_CHANNEL, HIGH_WORD_PER_CHANNEL],
                constants: [],
                expand set_constants;
                splat w, "{weight}";
                expand prepare_weights;
                unroll "{WIDTH}" {
                    load a, "{upper} + {at} + \\ahead";
                    load b, "{lower} + {at} + \\ahead";
                    expand interpolate;
                    store "{out} + {at} + \\ahead", a;
                };
            }
        }
        end / 4
    })
}

fragments! {
    /// Gives each dword of `positions` the low half of its pixel's position, which is enough for
    /// weights and for nearby indices.
    first_positions() {
        splat positions, "{position}";
        splat t, "{step}";
        if "{AVX2}" {
            pmulld t, t, (table COUNT);
        } else {
            pslldq t, t, 4;
            pslldq u, t, 4;
            paddd t, t, u;
            pslldq u, u, 4;
            paddd t, t, u;
        };
        paddd positions, positions, t;
    }

    /// Puts the index of the next pixel's source in `{temp}`.
    next_index() {
        plain "mov {temp}, {position}", "shr {temp}, 24", "add {position}, {step}";
    }
}

/// Loads the two sources of each of the next two pixels into the lower lane of `$v`.
macro_rules! gather_two {
    ($v:ident) => { concat!(
        next_index!(),
        ".if {AVX2}\nvmovq ", operand!("x" $v), ", qword ptr [{row} + {temp} * 4]\n",
        ".else\nmovq ", operand!("x" $v), ", qword ptr [{row} + {temp} * 4]\n.endif\n",
        next_index!(),
        ".if {AVX2}\nvmovhps ", operand!("x" $v), ", ", operand!("x" $v), ", [{row} + {temp} * 4]\n",
        ".else\nmovhps ", operand!("x" $v), ", [{row} + {temp} * 4]\n.endif\n",
    )};
}

/// Stretches `row` from `position` on, for as long as no edge is near.
pub(crate) fn stretch(
    ops: &PixelOps,
    out: &mut [u8],
    row: &[u8],
    position: i64,
    step: i64,
) -> usize {
    let (Ok(position), Ok(step)) = (u64::try_from(position), u64::try_from(step)) else {
        return 0;
    };

    // The quicker a loop, the further from the edge it has to stop.
    let mut done = 0;
    if ops.set == InstructionSet::Avx2 && step <= 1 << FRACTION {
        // SAFETY: `ops` allow AVX2.
        done = unsafe { stretch_vectors::<32, 9>(out, row, position, step) };
    }
    if ops.set == InstructionSet::Avx2 && done == 0 {
        // SAFETY: Likewise.
        done = unsafe { stretch_vectors::<32, 2>(out, row, position, step) };
    }
    if ops.set >= InstructionSet::Sse2 && done == 0 {
        // SAFETY: `ops` allow SSE2.
        done = unsafe { stretch_vectors::<16, 2>(out, row, position, step) };
    }
    done
}

/// Loads `REACH` source pixels at a time: two for one pixel, or nine for all eight of an AVX2
/// vector, which are enough for a `step` of one pixel or less.
///
/// # Safety
///
/// There must be [`PixelOps`] that allow `WIDTH`.
#[inline]
unsafe fn stretch_vectors<const WIDTH: usize, const REACH: usize>(
    out: &mut [u8],
    row: &[u8],
    position: u64,
    step: u64,
) -> usize {
    let starts = (row.len() / 4).saturating_sub(REACH - 1) as u64;
    let room = starts
        .saturating_mul(1 << FRACTION)
        .saturating_sub(position);
    if out.len() < WIDTH || room <= step.saturating_mul(WIDTH as u64 / 4 - 1) {
        return 0;
    }
    let inside = room.div_ceil(step.max(1)).min(out.len() as u64 / 4);
    let end = whole_steps(inside as usize * 4, WIDTH, WIDTH);

    let (out, row) = (out.as_mut_ptr(), row.as_ptr());
    let stride = step.wrapping_mul(WIDTH as u64 / 4);
    // SAFETY: The caller vouches for the instructions. `end` is not zero, since a vector fits both
    // `out` and `room`. Each of the `end / 4` positions lies before source pixel `starts`, so
    // `row` has the `REACH` pixels that are loaded from there.
    unsafe {
        vector_asm! {
            width: WIDTH,
            vectors: [a, b, t, u, w, high_w, mask, whole, rounding, positions, strides, weights],
            inputs: [out, row, position, step, stride, end],
            tables: [UPPER_WORDS, LOW_WORD_PER_CHANNEL, HIGH_WORD_PER_CHANNEL, COUNT],
            constants: [REACH = REACH],
            expand set_constants;
            expand first_positions;
            splat strides, "{stride}";
            constant weights, "127 << 16";
            repeat "{WIDTH}" {
                if "{REACH} == 9" {
                    plain "mov {temp}, {position}", "shr {temp}, 24", "add {position}, {stride}";
                    psrld t, positions, 24;
                    plain "vpbroadcastd ymm{u}, xmm{t}";
                    psubd t, t, u;
                    permd a, t, "[{row} + {temp} * 4]";
                    permd b, t, "[{row} + {temp} * 4 + 4]";
                } else {
                    expand gather_two, t;
                    expand gather_two, u;
                    if "{AVX2}" {
                        expand gather_two, a;
                        expand gather_two, b;
                        inserti128 t, t, "xmm{a}", 1;
                        inserti128 u, u, "xmm{b}", 1;
                    };
                    shufps a, t, u, 0x88;
                    shufps b, t, u, 0xdd;
                };
                psrlw w, positions, 1;
                pand w, w, weights;
                paddd positions, positions, strides;
                expand prepare_weights;
                expand interpolate;
                store "{out} + {at}", a;
            };
        }
    }
    end / 4
}
