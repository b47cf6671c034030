// SPDX-License-Identifier: GPL-2.0

//! A field's DMA program, in memory that the chip can read.

use crate::{
    bt8xx::risc::{
        op,
        Fork,
        RiscBuilder, //
    },
    kapi::{
        binding::Binding,
        invariant::OrWarn, //
    },
};
use kernel::{
    dma::Coherent,
    io::io_write,
    prelude::*, //
};

/// Dropping it sleeps.
pub(crate) struct RiscProgram {
    start: u32,
    /// From the last to the first.
    pieces: KVec<Coherent<[u32]>>,
    forks: KVec<Fork>,
}

impl RiscProgram {
    /// Stores what `builder` holds. It cannot run before [`Self::set_exit`].
    pub(super) fn new(binding: &Binding, mut builder: RiscBuilder) -> Result<Self> {
        let (mut pieces, forks) = (KVec::new(), builder.take_forks());
        let start = binding.with(|device| {
            builder.link(0, |words| {
                let piece = Coherent::from_slice(device, words, GFP_KERNEL_ACCOUNT)?;
                let address = u32::try_from(piece.dma_address())?;
                pieces.push(piece, GFP_KERNEL_ACCOUNT)?;
                Ok(address)
            })
        })?;
        Ok(Self {
            start,
            pieces,
            forks,
        })
    }

    /// The bus address of the first instruction.
    pub(super) fn start(&self) -> u32 {
        self.start
    }

    /// Makes the program end by jumping to the bus address `exit`. It must not be running.
    pub(super) fn set_exit(&self, exit: u32) {
        let store = || -> Result {
            let last = self.pieces.first().ok_or(EINVAL)?;
            io_write!(last, [try: last.len().wrapping_sub(op::PREFETCH_WORDS + 1)], exit);
            Ok(())
        };
        // There is always a piece, and it ends in a jump.
        let _ = store().ok().or_warn();
    }

    /// As [`Self::set_exit`] for a program with a fork before each line, which is to end after at
    /// most so many `lines`.
    pub(super) fn set_exit_after(&self, lines: u32, exit: u32) {
        let store = |(line, fork): (u32, &Fork)| -> Result {
            let piece = self.pieces.iter().nth_back(fork.piece).ok_or(EINVAL)?;
            // CAST: `new` has checked the address, and a piece lies within one page.
            let next = piece.dma_address() as u32 + 4 * (fork.word as u32 + 1);
            io_write!(piece, [try: fork.word], if line < lines { next } else { exit });
            Ok(())
        };
        // The builder has put each fork in its piece.
        let _ = (0..=lines)
            .zip(&self.forks)
            .try_for_each(store)
            .ok()
            .or_warn();
        self.set_exit(exit);
    }

    /// The DMA memory that the program takes, in whole pages.
    pub(crate) fn bytes(&self) -> usize {
        let pages =
            |piece: &Coherent<[u32]>| piece.size().next_multiple_of(kernel::page::PAGE_SIZE);
        self.pieces.iter().map(pages).sum()
    }
}
