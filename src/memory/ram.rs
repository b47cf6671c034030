// SPDX-License-Identifier: GPL-2.0

//! Reading what the card has written to RAM, with the vector unit.

use crate::pixel::ops::PixelOps;
use kernel::{
    dma::Coherent,
    prelude::*, //
};

/// Fills `out` from `offset` on, or fails with `EINVAL` if `memory` ends before.
pub(crate) fn read_coherent(
    ops: &PixelOps,
    memory: &Coherent<[u8]>,
    offset: usize,
    out: &mut [u8],
) -> Result {
    if offset.saturating_add(out.len()) > memory.len() {
        return Err(EINVAL);
    }
    // SAFETY: The bytes lie within the allocation, to which only unsafe code can get a reference.
    unsafe { ops.read_video_memory(out, memory.as_ptr().cast::<u8>().add(offset)) };
    Ok(())
}
