// SPDX-License-Identifier: GPL-2.0

//! Sections in which the vector unit may be used.
//!
//! C header: [`arch/x86/include/asm/fpu/api.h`](srctree/arch/x86/include/asm/fpu/api.h)

use super::{
    InstructionSet,
    PixelOps, //
};
use crate::kapi::bindings;
use kernel::types::ScopeGuard;

/// The best instructions that the CPU has and whose registers the kernel saves.
fn instruction_set() -> InstructionSet {
    // SAFETY: Both functions only read the boot CPU's features.
    let (avx2, sse41) = unsafe { (bindings::bt8xx_has_avx2(), bindings::bt8xx_has_sse41()) };
    match (avx2, sse41) {
        (true, true) => InstructionSet::Avx2,
        (false, true) => InstructionSet::Sse41,
        (_, false) => InstructionSet::Sse2,
    }
}

/// Runs `work` with the fastest row operations that the current context allows.
///
/// Preemption is off meanwhile, so `work` must not sleep, and should do no more than a few rows.
pub(crate) fn with<R>(work: impl FnOnce(&PixelOps) -> R) -> R {
    // SAFETY: May be called anywhere but in an NMI, where this module runs no code.
    if !unsafe { bindings::bt8xx_may_use_simd() } {
        return work(&PixelOps::PORTABLE);
    }

    // SAFETY: The check above allows it, and rules out that this section is inside another.
    unsafe { bindings::bt8xx_kernel_fpu_begin() };
    // SAFETY: Ends the section that has just begun, on the same CPU.
    let _section = ScopeGuard::new(|| unsafe { bindings::bt8xx_kernel_fpu_end() });
    // SAFETY: Every x86-64 CPU has SSE2, and `instruction_set` checked for the others. The vector
    // registers are this thread's until `_section` is dropped, which is after `ops`.
    let ops = unsafe { PixelOps::new(instruction_set()) };
    work(&ops)
}
