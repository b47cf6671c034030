// SPDX-License-Identifier: GPL-2.0

//! Streaming loads and stores. These functions return bytes rather than pixels.

use super::whole_steps;
use crate::picture::pixels::{
    stream::VECTOR_ALIGNMENT,
    InstructionSet,
    Kernels, //
};

/// Copies whole vectors from video memory.
///
/// # Safety
///
/// `from` must be a multiple of [`VECTOR_ALIGNMENT`] and `len` no less than that. `len` bytes must
/// be readable at `from` and writable at `to`.
pub(crate) unsafe fn read(kernels: &Kernels, to: *mut u8, from: *const u8, len: usize) -> usize {
    let end = whole_steps(len, VECTOR_ALIGNMENT, VECTOR_ALIGNMENT);
    let streaming = u64::from(kernels.set >= InstructionSet::Sse41);
    widest!(kernels, {
        // SAFETY: `kernels` allow `WIDTH`, and SSE4.1 if `streaming` is set. The caller vouches for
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
                repeat "{WIDTH}" {
                    if "{AVX2}" {
                        plain "vmovntdqa ymm{v}, [{from} + {at}]";
                    } else {
                        plain "test {streaming}, {streaming}", "jz 3f";
                        plain "movntdqa xmm{v}, [{from} + {at}]", "jmp 4f";
                        plain "3: movdqa xmm{v}, [{from} + {at}]", "4:";
                    };
                    store "{to} + {at}", v;
                };
            }
        }
        end
    })
}

/// Copies whole vectors to video memory.
///
/// # Safety
///
/// As for [`read`], but it is `to` that must be aligned.
pub(crate) unsafe fn write(kernels: &Kernels, to: *mut u8, from: *const u8, len: usize) -> usize {
    let end = whole_steps(len, VECTOR_ALIGNMENT, VECTOR_ALIGNMENT);
    widest!(kernels, {
        // SAFETY: `kernels` allow `WIDTH`. The caller vouches for the `end` bytes that are touched
        // and for their alignment. The fence orders the stores before whatever follows.
        unsafe {
            vector_asm! {
                width: WIDTH,
                vectors: [v],
                inputs: [to, from, end],
                tables: [],
                constants: [],
                repeat "{WIDTH}" {
                    load v, "{from} + {at}";
                    if "{AVX2}" {
                        plain "vmovntdq [{to} + {at}], ymm{v}";
                    } else {
                        plain "movntdq [{to} + {at}], xmm{v}";
                    };
                };
                plain "sfence";
            }
        }
        end
    })
}
