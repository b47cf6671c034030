// SPDX-License-Identifier: GPL-2.0

//! Programs for the chip's DMA engine. One program moves one field.

use kernel::prelude::*;

use super::{
    bus_map::BusMap,
    format::PixelFormat,
    geometry::{
        Field,
        Fields,
        Rect, //
    },
    layout::Layout,
    region::{
        Region,
        Span, //
    },
};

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

    /// Makes an instruction replace the four status bits that the CPU can read.
    pub(crate) const fn status(bits: u32) -> u32 {
        (!bits & 0xf) << 20 | (bits & 0xf) << 16
    }
}

/// The dwords in one piece of a program.
pub(crate) const PAGE_WORDS: usize = 1024;

const JUMP_WORDS: usize = 2;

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

/// What the lines of a window have in common.
struct Line {
    /// The instruction that writes, without its count.
    write: u32,
    /// The bytes in a pixel.
    depth: u8,
    /// The window's edges, in bytes from the left edge of the screen.
    start: i64,
    end: i64,
}

/// Collects a field's instructions, in page-sized pieces.
#[derive(Default)]
pub(crate) struct Assembler {
    /// Every piece keeps room for the `JUMP` that [`Assembler::link`] closes it with.
    full: KVec<KVec<u32>>,
    /// The piece that is being filled.
    piece: KVec<u32>,
    /// Where in it the open line's latest instruction is.
    open_line: Option<usize>,
}

impl Assembler {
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
                return Err(EINVAL);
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

    /// The program for `field` of a picture that shows in the `visible` part of `window`.
    ///
    /// `visible` must lie within both the window and `layout`, or this fails with `EINVAL`.
    pub(crate) fn window(
        &mut self,
        map: &BusMap,
        layout: Layout,
        window: Rect,
        visible: &Region,
        fields: Fields,
        field: Field,
    ) -> Result {
        // The chip has no alpha to write, and the graphics keep theirs.
        let write = match layout.format() {
            PixelFormat::Argb8888 => op::WRITE | op::KEEP_BYTE_3,
            _ => op::WRITE,
        };
        let (first, step) = match (fields, field) {
            (Fields::Both, Field::Top) => (0, 2),
            (Fields::Both, Field::Bottom) => (1, 2),
            _ => (0, 1),
        };
        let bounds = visible.bounds();
        let within = |rect: Rect| bounds.intersection(rect) == Some(bounds);
        if !(visible.is_empty() || within(window) && within(Rect::of(layout.size()))) {
            return Err(EINVAL);
        }

        let depth = layout.format().bytes_per_pixel() as u8;
        let line = Line {
            write,
            depth,
            start: i64::from(window.left) * i64::from(depth),
            end: window.right() * i64::from(depth),
        };

        // Hidden rows at the end need no instructions: the wait for the field's end drops them.
        let rows = i64::from(window.top) + first..window.bottom().min(bounds.bottom());

        self.begin_packed()?;
        let mut visible = visible.descend();
        for y in rows.step_by(step) {
            match u32::try_from(y) {
                Ok(y) => {
                    self.clipped_line(map, layout.offset(0, y), &line, visible.rows_from(y).0)?
                }
                Err(_) => self.clipped_line(map, 0, &line, &[])?,
            }
        }
        Ok(())
    }

    /// Writes the `spans` of a line to the row at `offset`, and skips the rest of it.
    fn clipped_line(&mut self, map: &BusMap, offset: usize, line: &Line, spans: &[Span]) -> Result {
        let mut at = line.start;
        // Spans mostly lie in one segment of the map, so that is looked up once.
        let (mut segment, mut address) = (0..0, 0);

        // CAST: The spans are sorted and within the line, so no difference is negative.
        for span in spans {
            let [start, end] =
                [span.start(), span.end()].map(|x| x as usize * usize::from(line.depth));
            self.skip((start as i64 - at) as usize)?;
            at = end as i64;

            if end > segment.end {
                let (found, room) = map.locate(offset + start)?;
                (segment, address) = (start..start + room, found);
            }
            if end <= segment.end && end - start <= MAX_COUNT {
                let address = address + (start - segment.start) as u32;
                self.in_line([line.write | (end - start) as u32, address])?;
            } else {
                self.write(line.write, map, offset + start, end - start)?;
            }
        }
        self.skip((line.end - at) as usize)?;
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
        self.full.push(self.piece, GFP_KERNEL)?;
        self.full.iter_mut().try_rfold(exit, |next, piece| {
            piece.extend_from_slice(&[op::JUMP, next], GFP_KERNEL)?;
            store(piece)
        })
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

    #[inline(always)]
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
        if self.piece.is_empty() || self.piece.len() > PAGE_WORDS - JUMP_WORDS - N {
            self.open_piece()?;
        }

        let at = self.piece.len();
        for word in words {
            self.piece.push_within_capacity(word)?;
        }
        Ok(at)
    }

    #[cold]
    fn open_piece(&mut self) -> Result {
        let fresh = KVec::with_capacity(PAGE_WORDS, GFP_KERNEL)?;
        let full = core::mem::replace(&mut self.piece, fresh);
        if !full.is_empty() {
            self.full.push(full, GFP_KERNEL)?;
        }
        Ok(())
    }
}
