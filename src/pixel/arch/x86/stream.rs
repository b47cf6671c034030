// SPDX-License-Identifier: GPL-2.0

//! Streaming loads and stores. These functions return bytes rather than pixels.

use super::whole_steps;
use crate::pixel::arch::{
    InstructionSet,
    PixelOps,
    VECTOR_ALIGNMENT, //
};

/// A streaming load, if the input `streaming` says that the CPU has them.
macro_rules! stream_in {
    ($v:ident, $address:literal) => { concat!(
        ".if {AVX2}\nvmovntdqa ", operand!("y" $v), ", [", $address, "]\n.else\n",
        "test {streaming}, {streaming}\njz 3f\n",
        "movntdqa ", operand!("x" $v), ", [", $address, "]\njmp 4f\n",
        "3: movdqa ", operand!("x" $v), ", [", $address, "]\n4:\n.endif\n",
    )};
}

/// Copies whole vectors from video memory.
///
/// # Safety
///
/// `from` must be a multiple of [`VECTOR_ALIGNMENT`] and `len` no less than that. `len` bytes must
/// be readable at `from` and writable at `to`.
pub(crate) unsafe fn read(ops: &PixelOps, to: *mut u8, from: *const u8, len: usize) -> usize {
    let end = whole_steps(len, VECTOR_ALIGNMENT, VECTOR_ALIGNMENT);
    let streaming = u64::from(ops.set >= InstructionSet::Sse41);
    widest!(ops, {
        // SAFETY: `ops` allow `WIDTH`, and SSE4.1 if `streaming` is set. The caller vouches for
        // the `end` bytes that are touched and for their alignment.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [v],
                inputs: [to, from, streaming, end],
                tables: [],
                constants: [],
                // Streaming loads are weakly ordered, and could pass earlier stores.
                plain "mfence";
                unroll "{WIDTH}" {
                    expand stream_in, v, "{from} + {at} + \\ahead";
                    store "{to} + {at} + \\ahead", v;
                };
            }
        }
        end
    })
}

fragments! {
    /// Marks in `same` the bytes at which both rows agree, in each vector of the step so far.
    compare_next() {
        expand stream_in, v, "{from} + {at} + \\ahead";
        if "{AVX2} == 0" { load t, "{row} + {at} + \\ahead"; };
        if "\\ahead" {
            expand compare_with_row, v;
            pand same, same, v;
        } else {
            expand compare_with_row, same;
        };
    }

    compare_with_row($equal:ident) {
        if "{AVX2}" {
            pcmpeqb $equal, v, "[{row} + {at} + \\ahead]";
        } else {
            pcmpeqb $equal, v, t;
        };
    }
}

/// Counts the leading bytes of video memory that equal those of `row`, in steps of four vectors.
///
/// # Safety
///
/// `from` must be a multiple of [`VECTOR_ALIGNMENT`], and as many bytes readable there as `row`
/// has.
pub(crate) unsafe fn matching(ops: &PixelOps, from: *const u8, row: &[u8]) -> usize {
    let streaming = u64::from(ops.set >= InstructionSet::Sse41);
    widest!(ops, {
        let end = whole_steps(row.len(), 4 * WIDTH, 4 * WIDTH);
        let mut count: usize = 0;
        let (row, result) = (row.as_ptr(), &raw mut count);
        // SAFETY: `ops` allow `WIDTH`, and SSE4.1 if `streaming` is set. `row` has the `end`
        // bytes that are read, and the caller vouches for those at `from`. `result` is writable.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [v, t, same],
                inputs: [from, row, result, streaming, end],
                tables: [],
                constants: [],
                plain "mfence";
                repeat "4 * {WIDTH}" {
                    each_step "{WIDTH}", 0, 1, 2, 3 { expand compare_next; };
                    expand test_all_set, same;
                    plain "jnz 7f";
                };
                plain "7: mov [{result}], {at}";
            }
        }
        count
    })
}

/// Copies whole vectors to video memory.
///
/// # Safety
///
/// As for [`read`], but it is `to` that must be aligned.
pub(crate) unsafe fn write(ops: &PixelOps, to: *mut u8, from: *const u8, len: usize) -> usize {
    let end = whole_steps(len, VECTOR_ALIGNMENT, VECTOR_ALIGNMENT);
    widest!(ops, {
        // SAFETY: `ops` allow `WIDTH`. The caller vouches for the `end` bytes that are touched
        // and for their alignment. The fence orders the stores before whatever follows.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [v],
                inputs: [to, from, end],
                tables: [],
                constants: [],
                unroll "{WIDTH}" {
                    load v, "{from} + {at} + \\ahead";
                    if "{AVX2}" {
                        plain "vmovntdq [{to} + {at} + \\ahead], ymm{v}";
                    } else {
                        plain "movntdq [{to} + {at} + \\ahead], xmm{v}";
                    };
                };
                plain "sfence";
            }
        }
        end
    })
}
