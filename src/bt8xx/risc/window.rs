// SPDX-License-Identifier: GPL-2.0

//! The RISC program that writes the visible part of a window.
//!
//! The chip delivers the whole window, line by line. Each visible span becomes a `WRITE` and each
//! hidden one a `SKIP`, which is all the clipping that the chip has. Most lines lie in one segment
//! of the bus map and fit one instruction's count, and those take a fast path.

use super::{
    op,
    RiscBuilder,
    MAX_COUNT, //
};
use crate::{
    kapi::invariant::{
        self,
        OrWarn, //
    },
    memory::bus_map::BusMap,
    pixel::{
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
        }, //
    }, //
};
use core::{
    mem,
    num::NonZeroU32,
    ops::Range, //
};
use kernel::prelude::*;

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

impl Line {
    /// Where `span` lies, in bytes from the left edge of the screen.
    #[inline(always)]
    fn bytes(&self, span: &Span) -> Range<u32> {
        span.start() * u32::from(self.depth)..span.end() * u32::from(self.depth)
    }

    /// Puts an instruction for each span and each gap in `words`, and returns how many that took.
    ///
    /// The window's left edge and the row's `address` may lie before zero, so sums wrap.
    #[inline(always)]
    fn assemble(&self, words: &mut [u32], spans: &[Span], address: u32) -> usize {
        let (len, mut rest) = (words.len(), words);
        let (mut at, mut flags) = (self.start as u32, op::START_OF_LINE);

        for Range { start, end } in spans.iter().map(|span| self.bytes(span)) {
            if start != at {
                let skip = op::SKIP | mem::take(&mut flags) | start.wrapping_sub(at);
                rest = put(rest, [skip]);
            }
            at = end;
            let write = self.write | mem::take(&mut flags) | end.wrapping_sub(start);
            if end == self.end as u32 {
                let words = [write | op::END_OF_LINE, address.wrapping_add(start)];
                return len - put(rest, words).len();
            }
            rest = put(rest, [write, address.wrapping_add(start)]);
        }
        let gap = (self.end as u32).wrapping_sub(at);
        len - put(rest, [op::SKIP | flags | op::END_OF_LINE | gap]).len()
    }
}

/// Fills the start of `room`, which the caller has made large enough, and returns the rest.
#[inline(always)]
fn put<const N: usize>(room: &mut [u32], words: [u32; N]) -> &mut [u32] {
    let Some((start, rest)) = room.split_first_chunk_mut() else {
        return &mut [];
    };
    *start = words;
    rest
}

impl RiscBuilder {
    /// The program for `field` of a picture that shows in the `visible` part of `window`.
    ///
    /// `visible` must lie within both the window and `layout`, and its rows must each fit a piece
    /// of the program, or this fails with `EINVAL`.
    pub(crate) fn window(
        &mut self,
        map: &BusMap,
        layout: Layout,
        window: Rect,
        visible: &Region,
        fields: Fields,
        field: Field,
    ) -> Result {
        let bounds = visible.bounds();
        let within = |rect: Rect| bounds.intersection(rect) == Some(bounds);
        if !(visible.is_empty() || within(window) && within(Rect::of(layout.size()))) {
            return Err(invariant::broken());
        }

        let depth = layout.format().bytes_per_pixel() as u8;
        let line = Line {
            // The chip has no alpha to write, and the graphics keep theirs.
            write: match layout.format() {
                PixelFormat::Argb8888 => op::WRITE | op::KEEP_BYTE_3,
                _ => op::WRITE,
            },
            depth,
            start: i64::from(window.left) * i64::from(depth),
            end: window.right() * i64::from(depth),
        };
        let (first, step) = match (fields, field) {
            (Fields::Both, Field::Top) => (0, 2),
            (Fields::Both, Field::Bottom) => (1, 2),
            _ => (0, 1),
        };

        let step = NonZeroU32::new(step).or_warn()?;

        self.begin_packed()?;
        if visible.is_empty() {
            return Ok(());
        }
        let mut y = i64::from(window.top) + first;
        while y < 0 {
            self.clipped_line(map, 0, &line, &[])?;
            y += i64::from(step.get());
        }
        // CAST: The window begins no lower than what is visible of it.
        self.rows(map, layout, &line, visible, y as u32, step)
    }

    /// Adds a line for every `step`th row from `y` on.
    ///
    /// Hidden rows at the end need no instructions: the wait for the field's end drops them.
    fn rows(
        &mut self,
        map: &BusMap,
        layout: Layout,
        line: &Line,
        visible: &Region,
        mut y: u32,
        step: NonZeroU32,
    ) -> Result {
        let (bounds, mut visible) = (visible.bounds(), visible.descend());
        let [left, len] = [bounds.left as u32, bounds.width].map(|it| layout.bytes_of(it));
        let is_short = line.end - line.start <= MAX_COUNT as i64;
        let pitch = NonZeroU32::new(layout.pitch()).or_warn()?;
        let stride = pitch.get() * step.get();

        while i64::from(y) < bounds.bottom() {
            let offset = layout.offset(0, y);
            // What is visible of a row may end before the bounds do, and so may the map.
            let (address, room) = map.locate(offset + left).unwrap_or_default();
            let Some(spare) = room.checked_sub(len).filter(|_| is_short) else {
                self.clipped_line(map, offset, line, visible.rows_from(y).0)?;
                y += step.get();
                continue;
            };

            // These rows lie in one segment of the map.
            let rows = (spare as u32 / pitch).min(bounds.bottom() as u32 - 1 - y) + 1;
            let (bottom, mut address) = (y + rows, address.wrapping_sub(left as u32));
            while y < bottom {
                let (spans, band_end) = visible.rows_from(y);
                let count = (band_end.min(bottom) - y - 1) / step + 1;
                self.unbroken_lines(line, spans, address, stride, count)?;
                address = address.wrapping_add(count.wrapping_mul(stride));
                y += count * step.get();
            }
        }
        Ok(())
    }

    /// Writes the `spans` of a line to the row at `offset`, and skips the rest of it.
    #[inline(never)]
    fn clipped_line(&mut self, map: &BusMap, offset: usize, line: &Line, spans: &[Span]) -> Result {
        let mut at = line.start;
        // CAST: The spans are sorted and within the line, so no difference is negative.
        for bytes in spans.iter().map(|span| line.bytes(span)) {
            self.skip((i64::from(bytes.start) - at) as usize)?;
            self.write(line.write, map, offset + bytes.start as usize, bytes.len())?;
            at = bytes.end.into();
        }
        self.skip((line.end - at) as usize)?;
        self.end_line();
        Ok(())
    }

    /// Adds `count` usual lines, in which each span and each gap takes one instruction.
    ///
    /// `address` is where the first row would begin on the bus.
    #[inline(never)]
    fn unbroken_lines(
        &mut self,
        line: &Line,
        spans: &[Span],
        mut address: u32,
        stride: u32,
        count: u32,
    ) -> Result {
        let whole = line.start..line.end;
        let is_whole = |it: Range<u32>| whole == (it.start.into()..it.end.into());
        if matches!(spans, [span] if is_whole(line.bytes(span))) {
            let write = line.write | op::START_OF_LINE | op::END_OF_LINE;
            let write = write | (whole.end - whole.start) as u32;
            address = address.wrapping_add(whole.start as u32);
            for _ in 0..count {
                self.emit([write, address])?;
                address = address.wrapping_add(stride);
            }
            return Ok(());
        }

        for _ in 0..count {
            let words = self.room(3 * spans.len() + 1)?;
            self.used += line.assemble(words, spans, address);
            address = address.wrapping_add(stride);
        }
        Ok(())
    }
}
