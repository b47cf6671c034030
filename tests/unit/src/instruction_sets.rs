// SPDX-License-Identifier: GPL-2.0

//! The pixel kernels that this CPU can run.

use crate::pixel::arch::{InstructionSet, PixelOps};

/// Every instruction set of this CPU, from the portable one up.
pub(crate) fn available() -> Vec<(InstructionSet, PixelOps)> {
    [
        (InstructionSet::Portable, true),
        (InstructionSet::Sse2, is_x86_feature_detected!("sse2")),
        (InstructionSet::Sse41, is_x86_feature_detected!("sse4.1")),
        (InstructionSet::Avx2, is_x86_feature_detected!("avx2")),
    ]
    .into_iter()
    .filter(|&(_, detected)| detected)
    // SAFETY: The CPU has the set, and a process may always use its vector registers.
    .map(|(set, _)| (set, unsafe { PixelOps::new(set) }))
    .collect()
}
