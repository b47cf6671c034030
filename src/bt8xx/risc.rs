// SPDX-License-Identifier: GPL-2.0

//! RISC programs: the instructions that tell the chip's DMA engine where each line's bytes go.
//!
//! One program moves one field. It begins with a `SYNC` that waits for the field's first pixel.
//! Each line then has `WRITE`s and `SKIP`s whose counts add up to its length, the first marked as
//! the start of the line and the last as its end. The chip gets back in step by those marks when a
//! line or a field has another length (Fusion 878A datasheet, 2.12.7).
//!
//! A program is kept in page-sized *pieces* that are joined by jumps, so no allocation is large.

use crate::{
    kapi::invariant::{
        self,
        OrWarn, //
    },
    memory::bus_map::BusMap, //
};
use core::mem;
use kernel::prelude::*;

mod window;

/// The first dword of an instruction.
pub(crate) mod op {
    pub(super) const WRITE: u32 = 0x1 << 28;
    pub(super) const SKIP: u32 = 0x2 << 28;
    pub(crate) const JUMP: u32 = 0x7 << 28;
    pub(super) const WRITE123: u32 = 0x9 << 28;
    pub(super) const WRITE1S23: u32 = 0xb << 28;

    pub(super) const START_OF_LINE: u32 = 1 << 27;
    pub(super) const END_OF_LINE: u32 = 1 << 26;
    pub(crate) const IRQ: u32 = 1 << 24;
    /// Makes a `WRITE` leave the last byte of each dword alone.
    pub(super) const KEEP_BYTE_3: u32 = 1 << 15;

    /// `SYNC` with `RESYNC`, so that what it drops is not reported as an error.
    const SYNC: u32 = 0x8 << 28 | 1 << 15;
    pub(crate) const SYNC_PACKED: u32 = SYNC | 0x6;
    pub(crate) const SYNC_PLANAR: u32 = SYNC | 0xe;
    pub(crate) const SYNC_END_OF_TOP: u32 = SYNC | 0xc;
    pub(crate) const SYNC_END_OF_BOTTOM: u32 = SYNC | 0x4;

    /// The chip keeps eight dwords fetched without decoding them, so it reads this many past a
    /// `JUMP`. Behind an IOMMU they have to be mapped.
    pub(crate) const PREFETCH_WORDS: usize = 6;

    /// Makes an instruction replace the four status bits that the CPU can read.
    pub(crate) const fn status(bits: u32) -> u32 {
        (!bits & 0xf) << 20 | (bits & 0xf) << 16
    }
}

/// The dwords in one piece of a program.
const PAGE_WORDS: usize = 1024;

/// Those of them that its closing `JUMP` takes, with what the chip reads past that.
const JUMP_WORDS: usize = 2 + op::PREFETCH_WORDS;

/// The most whole dwords that an instruction's 12-bit count can hold, in bytes.
const MAX_COUNT: usize = 4092;

/// The chroma planes' part of a planar line.
#[derive(Clone, Copy)]
pub(crate) struct Chroma {
    /// Luma samples for each chroma sample: 2 or 4.
    pub(crate) ratio: usize,
    /// Where the line's Cb and Cr samples go. `None` drops them.
    pub(crate) offsets: Option<(usize, usize)>,
}

/// Where a program can be made to end early: a `JUMP` whose target is set before each run.
#[derive(Clone, Copy)]
pub(crate) struct Fork {
    /// Counted from the first.
    pub(crate) piece: usize,
    /// The place of the target in that piece. The next instruction follows it.
    pub(crate) word: usize,
}

/// Collects a field's instructions, in page-sized pieces.
#[derive(Default)]
pub(crate) struct RiscBuilder {
    /// Every piece keeps room for the `JUMP` that [`RiscBuilder::link`] closes it with.
    full: KVec<KVec<u32>>,
    /// The piece that is being filled, and how many of its words are.
    piece: KVec<u32>,
    used: usize,
    /// Where in it the open line's latest instruction is.
    open_line: Option<usize>,
    forks: KVec<Fork>,
}

impl RiscBuilder {
    /// Waits for a field of packed pixels. Comes before the lines.
    pub(crate) fn begin_packed(&mut self) -> Result {
        self.emit([op::SYNC_PACKED, 0]).map(drop)
    }

    /// Waits for a field of planar pixels. Comes before the lines.
    pub(crate) fn begin_planar(&mut self) -> Result {
        self.emit([op::SYNC_PLANAR, 0]).map(drop)
    }

    /// Writes a whole packed line of `len` bytes at `offset`.
    pub(crate) fn packed_line(&mut self, map: &BusMap, offset: usize, len: usize) -> Result {
        self.write(op::WRITE, map, offset, len)?;
        self.end_line();
        Ok(())
    }

    /// Drops a whole packed line of `len` bytes.
    pub(crate) fn skipped_line(&mut self, len: usize) -> Result {
        self.skip(len)?;
        self.end_line();
        Ok(())
    }

    /// Adds a [`Fork`], between lines.
    pub(crate) fn fork(&mut self) -> Result {
        let word = self.emit([op::JUMP, 0])? + 1;
        let piece = self.full.len();
        Ok(self.forks.push(Fork { piece, word }, GFP_KERNEL_ACCOUNT)?)
    }

    pub(crate) fn take_forks(&mut self) -> KVec<Fork> {
        mem::take(&mut self.forks)
    }

    /// Writes a whole planar line of `width` pixels, with its luma at `offset`.
    pub(crate) fn planar_line(
        &mut self,
        map: &BusMap,
        offset: usize,
        width: usize,
        chroma: Chroma,
    ) -> Result {
        let ratio = chroma.ratio.max(1);
        let mut done = 0;
        while done < width {
            let (y, room) = map.locate(offset + done)?;
            let mut samples = room.min(width - done).min(MAX_COUNT) / ratio;

            let mut addresses = None;
            if let Some((cb, cr)) = chroma.offsets {
                let (cb, cb_room) = map.locate(cb + done / ratio)?;
                let (cr, cr_room) = map.locate(cr + done / ratio)?;
                samples = samples.min(cb_room).min(cr_room);
                addresses = Some((cb, cr));
            }
            if samples == 0 {
                return Err(invariant::broken());
            }

            let count = samples * ratio;
            let counts = (samples << 16 | samples) as u32;
            match addresses {
                Some((cb, cr)) => self.in_line([op::WRITE123 | count as u32, counts, y, cb, cr])?,
                None => self.in_line([op::WRITE1S23 | count as u32, counts, y])?,
            }
            done += count;
        }
        self.end_line();
        Ok(())
    }

    /// Closes each piece with a jump to the next, and the last with a jump to `exit`.
    ///
    /// `store` puts a piece where the chip can read it and returns its bus address. The result is
    /// the address of the program's first instruction.
    pub(crate) fn link(
        mut self,
        exit: u32,
        mut store: impl FnMut(&[u32]) -> Result<u32>,
    ) -> Result<u32> {
        let mut close = |next, piece: &mut KVec<u32>| {
            let mut jump = [0; JUMP_WORDS];
            (jump[0], jump[1]) = (op::JUMP, next);
            piece.extend_from_slice(&jump, GFP_KERNEL_ACCOUNT)?;
            store(piece)
        };
        self.piece.truncate(self.used);
        let last = close(exit, &mut self.piece)?;
        self.full.iter_mut().try_rfold(last, close)
    }

    fn write(&mut self, write: u32, map: &BusMap, offset: usize, len: usize) -> Result {
        let mut done = 0;
        while done < len {
            let (address, room) = map.locate(offset + done)?;
            let count = room.min(len - done).min(MAX_COUNT);
            self.in_line([write | count as u32, address])?;
            done += count;
        }
        Ok(())
    }

    fn skip(&mut self, mut len: usize) -> Result {
        while len > 0 {
            let count = len.min(MAX_COUNT);
            self.in_line([op::SKIP | count as u32])?;
            len -= count;
        }
        Ok(())
    }

    #[inline(always)]
    fn in_line<const N: usize>(&mut self, mut words: [u32; N]) -> Result {
        if self.open_line.is_none() {
            words[0] |= op::START_OF_LINE;
        }
        self.open_line = Some(self.emit(words)?);
        Ok(())
    }

    fn end_line(&mut self) {
        if let Some(word) = self.open_line.take().and_then(|at| self.piece.get_mut(at)) {
            *word |= op::END_OF_LINE;
        }
    }

    /// Appends an instruction, and returns where it is in the open piece.
    #[inline(always)]
    fn emit<const N: usize>(&mut self, words: [u32; N]) -> Result<usize> {
        self.room(N)?.copy_from_slice(&words);
        self.used += N;
        Ok(self.used - N)
    }

    /// The next `len` words, in a new piece if need be. They do not count as used yet.
    #[inline(always)]
    fn room(&mut self, len: usize) -> Result<&mut [u32]> {
        if self.used + len > self.piece.len() {
            self.open_piece()?;
        }
        let words = self.used..self.used + len;
        self.piece.get_mut(words).or_warn()
    }

    #[cold]
    fn open_piece(&mut self) -> Result {
        let mut fresh = KVec::zeroed(PAGE_WORDS, GFP_KERNEL_ACCOUNT)?;
        fresh.truncate(PAGE_WORDS - JUMP_WORDS);
        let mut full = mem::replace(&mut self.piece, fresh);
        full.truncate(mem::take(&mut self.used));
        if !full.is_empty() {
            self.full.push(full, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(())
    }
}
