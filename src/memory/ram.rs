// SPDX-License-Identifier: GPL-2.0

//! Reading RAM that the card or an application may be writing, and that Rust therefore cannot
//! borrow.

use crate::{
    kapi::{
        fbdev,
        invariant, //
    },
    pixel::arch::PixelOps, //
};
use kernel::{
    dma::Coherent,
    prelude::*, //
};

/// Memory that is only reached through raw pointers.
///
/// # Safety
///
/// The bytes of [`Self::bytes`] must be readable while `self` lives, and no reference may point
/// into them.
pub(crate) unsafe trait SharedRam {
    /// The address and the length.
    fn bytes(&self) -> (*const u8, usize);

    /// Fills `out` from `offset` on.
    fn copy_out(&self, ops: &PixelOps, offset: usize, out: &mut [u8]) -> Result {
        let (start, len) = self.bytes();
        if offset.saturating_add(out.len()) > len {
            return Err(invariant::broken());
        }
        // SAFETY: The bytes lie within those that the implementation vouches for.
        unsafe { ops.read_video_memory(out, start.add(offset)) };
        Ok(())
    }
}

// SAFETY: It owns the allocation, to which only unsafe code can get a reference.
unsafe impl SharedRam for Coherent<[u8]> {
    fn bytes(&self) -> (*const u8, usize) {
        (self.as_ptr().cast(), self.len())
    }
}

// SAFETY: These are the invariants of the type.
unsafe impl SharedRam for fbdev::Memory {
    fn bytes(&self) -> (*const u8, usize) {
        (self.as_ptr(), self.len())
    }
}
