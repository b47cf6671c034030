// SPDX-License-Identifier: GPL-2.0

//! A field's DMA program, in memory that the chip can read.

use crate::{
    bt8xx::risc::RiscBuilder,
    kapi::binding::Binding, //
};
use kernel::{
    dma::Coherent,
    prelude::*, //
};

/// Dropping it sleeps.
pub(crate) struct RiscProgram {
    start: u32,
    pieces: KVec<Coherent<[u32]>>,
}

impl RiscProgram {
    /// Stores what `builder` holds. The program ends by jumping to `exit`.
    pub(super) fn new(binding: &Binding, builder: RiscBuilder, exit: u32) -> Result<Self> {
        let mut pieces = KVec::new();
        let start = binding.with(|device| {
            builder.link(exit, |words| {
                let piece = Coherent::from_slice(device, words, GFP_KERNEL_ACCOUNT)?;
                let address = u32::try_from(piece.dma_address())?;
                pieces.push(piece, GFP_KERNEL_ACCOUNT)?;
                Ok(address)
            })
        })?;
        Ok(Self { start, pieces })
    }

    /// The bus address of the first instruction.
    pub(super) fn start(&self) -> u32 {
        self.start
    }

    /// The DMA memory that the program takes, in whole pages.
    pub(crate) fn bytes(&self) -> usize {
        let pages =
            |piece: &Coherent<[u32]>| piece.size().next_multiple_of(kernel::page::PAGE_SIZE);
        self.pieces.iter().map(pages).sum()
    }
}
