// SPDX-License-Identifier: GPL-2.0

//! Sets of pixels, the one form of visibility.
//!
//! Screen edges, clip lists, bitmaps, latched keys and higher views all reduce to a [`Region`]. As
//! in X11, a region is a list of *bands*: runs of rows that are alike. Each band has a sorted list
//! of *spans*, the runs of columns that belong to the region. A RISC program and the compositor
//! both work through a picture in that order.

use super::geometry::{
    Rect,
    Size, //
};
use core::ops::Range;
use kernel::prelude::*;

mod row;
mod sweep;

/// The largest screen. A region ignores whatever lies outside it.
pub(crate) const MAX_SCREEN: Rect = Rect::of(Size::new(16384, 16384));

/// The columns `start..end` of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    start: u16,
    end: u16,
}

impl Span {
    pub(crate) fn start(self) -> u32 {
        self.start.into()
    }

    pub(crate) fn end(self) -> u32 {
        self.end.into()
    }

    pub(crate) fn width(self) -> u32 {
        self.end() - self.start()
    }

    /// The span without so many columns at its `left` and its `right`, if any remain.
    pub(crate) fn trimmed(self, left: usize, right: usize) -> Option<Self> {
        let start = self.start.checked_add(left.try_into().ok()?)?;
        let end = self.end.checked_sub(right.try_into().ok()?)?;
        (start < end).then_some(Self { start, end })
    }
}

/// Rows that share their spans.
#[derive(Debug, PartialEq)]
struct Band {
    rows: Range<u32>,
    spans: Range<usize>,
}

/// A set of pixels within [`MAX_SCREEN`].
///
/// # Invariants
///
/// Bands are sorted and disjoint, none is empty, and two that touch differ. The spans of a band are
/// sorted and not empty, and do not touch each other. So equal sets have equal fields.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Region {
    bands: KVVec<Band>,
    spans: KVVec<Span>,
    /// The first column that holds a pixel and the first after all that do, unless there are none.
    left: u16,
    right: u16,
}

impl Region {
    pub(crate) fn from_rect(rect: Rect) -> Result<Self> {
        let mut builder = Builder::default();
        if let Some(rect) = rect.intersection(MAX_SCREEN) {
            builder.span(rect.left.into(), rect.right())?;
            builder.end_rows(rect.top.into(), rect.bottom())?;
        }
        Ok(builder.finish())
    }

    /// The union of up to 16383 `rects`, which may overlap and come in any order.
    pub(crate) fn from_rects(rects: &[Rect]) -> Result<Self> {
        sweep::union(rects)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.bands.is_empty()
    }

    /// The rows from the first to the last that holds a pixel.
    pub(crate) fn rows(&self) -> Range<u32> {
        match (self.bands.first(), self.bands.last()) {
            (Some(first), Some(last)) => first.rows.start..last.rows.end,
            _ => 0..0,
        }
    }

    /// The spans of row `y`, from left to right.
    pub(crate) fn row(&self, y: u32) -> &[Span] {
        let index = self.bands.partition_point(|band| band.rows.end <= y);
        match self.bands.get(index) {
            Some(band) if band.rows.start <= y => self.spans_of(band),
            _ => &[],
        }
    }

    /// A quicker way to many rows, for a caller that goes from top to bottom.
    pub(crate) fn descend(&self) -> Descent<'_> {
        Descent {
            region: self,
            bands: &self.bands,
        }
    }

    /// The smallest rectangle around the region.
    pub(crate) fn bounds(&self) -> Rect {
        if self.is_empty() {
            return Rect::default();
        }
        let (width, rows) = (self.right - self.left, self.rows());
        let height = rows.end - rows.start;
        Rect::new(self.left.into(), rows.start as i32, width.into(), height)
    }

    /// Whether a row is cut into more than `most` spans and gaps, within a `window` around it.
    pub(crate) fn has_more_runs_than(&self, most: usize, window: Rect) -> bool {
        let mut crowded = self.bands.iter().filter(|it| it.spans.len() >= most / 2);
        crowded.any(|band| {
            let spans = self.spans_of(band);
            let starts_at_edge = spans.first().map(|it| it.start.into()) == Some(window.left);
            let ends_at_edge = spans.last().map(|it| it.end.into()) == Some(window.right());
            2 * spans.len() + 1 - usize::from(starts_at_edge) - usize::from(ends_at_edge) > most
        })
    }

    /// Whether every span starts and ends on a multiple of `pixels`.
    pub(crate) fn is_aligned(&self, pixels: u32) -> bool {
        let aligned = |span: &Span| span.start() % pixels == 0 && span.end() % pixels == 0;
        pixels <= 1 || self.spans.iter().all(aligned)
    }

    /// The region with every span shrunk to multiples of `pixels`.
    pub(crate) fn aligned(self, pixels: u32) -> Result<Self> {
        if self.is_aligned(pixels) {
            return Ok(self);
        }

        let mut builder = Builder::default();
        for band in &self.bands {
            for span in self.spans_of(band) {
                let start = span.start().next_multiple_of(pixels);
                builder.span(start.into(), (span.end() / pixels * pixels).into())?;
            }
            builder.end_rows(band.rows.start.into(), band.rows.end.into())?;
        }
        Ok(builder.finish())
    }

    pub(crate) fn union(&self, other: &Self) -> Result<Self> {
        self.combine(other, row::union)
    }

    pub(crate) fn intersection(&self, other: &Self) -> Result<Self> {
        self.combine(other, row::intersection)
    }

    pub(crate) fn without(&self, other: &Self) -> Result<Self> {
        self.combine(other, row::difference)
    }

    /// Makes each row from the same row of both regions.
    fn combine(
        &self,
        other: &Self,
        make_row: impl Fn(&[Span], &[Span], &mut Builder) -> Result,
    ) -> Result<Self> {
        let bands = self.bands.len() + other.bands.len();
        let mut builder = Builder::expecting(bands + 1, self.spans.len() + other.spans.len())?;
        let (mut ours, mut theirs) = (self.descend(), other.descend());
        let mut top = 0;

        while top < MAX_SCREEN.height {
            let (our_spans, our_bottom) = ours.rows_from(top);
            let (their_spans, their_bottom) = theirs.rows_from(top);
            let bottom = our_bottom.min(their_bottom);

            make_row(our_spans, their_spans, &mut builder)?;
            builder.end_band(top..bottom)?;
            top = bottom;
        }
        Ok(builder.finish())
    }

    fn spans_of(&self, band: &Band) -> &[Span] {
        self.spans.get(band.spans.clone()).unwrap_or_default()
    }
}

/// A cursor that goes through the rows of a region from top to bottom.
pub(crate) struct Descent<'a> {
    region: &'a Region,
    /// Those that have not been passed.
    bands: &'a [Band],
}

impl<'a> Descent<'a> {
    /// The spans of row `y`, and the next row that may have others. `y` must never decrease.
    #[inline]
    pub(crate) fn rows_from(&mut self, y: u32) -> (&'a [Span], u32) {
        while let [band, below @ ..] = self.bands {
            if y >= band.rows.end {
                self.bands = below;
            } else if y < band.rows.start {
                return (&[], band.rows.start);
            } else {
                return (self.region.spans_of(band), band.rows.end);
            }
        }
        (&[], MAX_SCREEN.height)
    }
}

/// Makes a region from top to bottom, each row from left to right.
///
/// What lies outside [`MAX_SCREEN`], or above or left of what came before, is dropped.
#[derive(Default)]
pub(crate) struct Builder {
    region: Region,
    /// Index of the first span that is in no band yet.
    open: usize,
}

impl Builder {
    /// A builder that need not allocate again for `bands` with a span each, and `more` spans.
    fn expecting(bands: usize, more: usize) -> Result<Self> {
        let region = Region {
            bands: KVVec::with_capacity(bands, GFP_KERNEL_ACCOUNT)?,
            spans: KVVec::with_capacity(bands + more, GFP_KERNEL_ACCOUNT)?,
            ..Region::default()
        };
        Ok(Self { region, open: 0 })
    }

    /// Adds the columns `start..end` to the open rows.
    pub(crate) fn span(&mut self, start: i64, end: i64) -> Result {
        let column = |x: i64| x.clamp(0, MAX_SCREEN.right()) as u16;
        let (start, end) = (column(start), column(end));

        let open = self.region.spans.get_mut(self.open..);
        match open.and_then(<[Span]>::last_mut) {
            Some(last) if start < end && start <= last.end => last.end = last.end.max(end),
            _ => self.separate_span(start, end)?,
        }
        Ok(())
    }

    /// Like [`Self::span`], for columns within [`MAX_SCREEN`] that do not touch the previous span.
    #[inline(always)]
    fn separate_span(&mut self, start: u16, end: u16) -> Result {
        if start < end {
            push(&mut self.region.spans, Span { start, end })?;
        }
        Ok(())
    }

    /// Adds a pixel to the open rows for each `true`, starting at column `left`.
    pub(crate) fn pixels(&mut self, left: i64, pixels: impl Iterator<Item = bool>) -> Result {
        let mut start = None;
        for (x, set) in (left..).zip(pixels.chain([false])) {
            if set {
                start.get_or_insert(x);
            } else if let Some(start) = start.take() {
                self.span(start, x)?;
            }
        }
        Ok(())
    }

    /// Gives the spans added since the last call to the rows `top..bottom`.
    pub(crate) fn end_rows(&mut self, top: i64, bottom: i64) -> Result {
        let first_free = self.region.rows().end.into();
        let row = |y: i64| y.min(MAX_SCREEN.bottom()).max(first_free) as u32;
        self.end_band(row(top)..row(bottom))
    }

    /// Like [`Self::end_rows`], for rows within [`MAX_SCREEN`] and below all that came before.
    #[inline(always)]
    fn end_band(&mut self, rows: Range<u32>) -> Result {
        let region = &mut self.region;
        let Some(open @ [first, ..]) = region.spans.get(self.open..) else {
            return Ok(());
        };
        let last = open.last().unwrap_or(first);

        match region.bands.last_mut() {
            _ if rows.is_empty() => {}
            Some(above)
                if above.rows.end == rows.start
                    && above.spans.len() == open.len()
                    && region.spans.get(above.spans.clone()) == Some(open) =>
            {
                above.rows.end = rows.end;
            }
            above => {
                region.left = above.map_or(first.start, |_| region.left.min(first.start));
                region.right = region.right.max(last.end);
                let spans = self.open..region.spans.len();
                self.open = spans.end;
                return push(&mut region.bands, Band { rows, spans });
            }
        }
        region.spans.truncate(self.open);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Region {
        self.region.spans.truncate(self.open);
        self.region
    }
}

/// Keeps the rare growth of `vector` out of the loops that fill it.
#[inline(always)]
fn push<T>(vector: &mut KVVec<T>, value: T) -> Result {
    #[cold]
    fn grow<T>(vector: &mut KVVec<T>, value: T) -> Result {
        Ok(vector.push(value, GFP_KERNEL_ACCOUNT)?)
    }

    vector
        .push_within_capacity(value)
        .or_else(|refused| grow(vector, refused.0))
}
