// SPDX-License-Identifier: GPL-2.0

//! The CPU's vector unit, and access to memory that others may be writing.
//!
//! The kernel lets code use the vector unit only within a section that has saved its registers.
//! [`PixelOps`] is the proof of being in such a section, and every row operation is a method of it.

#[cfg(target_os = "none")]
pub(crate) mod fpu;
mod io;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86;

use core::marker::PhantomData;

/// Calls a function of [`x86`], which returns how much of the row it did.
macro_rules! vectorised {
    ($($call:tt)*) => {{
        #[cfg(target_arch = "x86_64")]
        let done = crate::pixel::arch::x86::$($call)*;
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        done
    }};
}
pub(super) use vectorised;

/// The vector kernels that copy video memory start on a multiple of this.
const VECTOR_ALIGNMENT: usize = 32;

/// The instructions that the row operations may use. Each set includes those before it.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum InstructionSet {
    Portable,
    Sse2,
    /// Adds only streaming loads.
    Sse41,
    Avx2,
}

/// The row operations, and the right to run them on the vector unit.
///
/// # Invariants
///
/// While the value exists, its thread may run the instructions of `set` and overwrite the vector
/// registers.
pub(crate) struct PixelOps {
    set: InstructionSet,
    _this_thread: PhantomData<*mut ()>,
}

impl PixelOps {
    /// The operations in integer code, which may run anywhere.
    // INVARIANT: Portable code touches no vector register.
    pub(crate) const PORTABLE: Self = Self {
        set: InstructionSet::Portable,
        _this_thread: PhantomData,
    };

    /// The operations in the instructions of `set`.
    ///
    /// # Safety
    ///
    /// The CPU must have `set`, and this thread must be free to overwrite the vector registers
    /// until the value is dropped.
    pub(crate) unsafe fn new(set: InstructionSet) -> Self {
        // INVARIANT: The caller vouches for it.
        Self {
            set,
            ..Self::PORTABLE
        }
    }
}
