// SPDX-License-Identifier: GPL-2.0

//! Moving pictures that the compositor reads a row at a time, and their scaling and conversion.
//!
//! A [`RowSource`] can wrap another, so a view's steps form a chain, and no step needs a whole
//! frame of its own.

use crate::{
    kapi::invariant::OrWarn,
    pixel::{
        arch::PixelOps,
        bilinear::Bilinear,
        format::PixelFormat,
        geometry::{
            Field,
            Size, //
        },
        layout::Layout, //
    }, //
};
use kernel::prelude::*;

/// Whether a source has a frame, and whether that has been drawn before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Freshness {
    Missing,
    Same,
    New,
}

pub(crate) trait RowSource: Send {
    fn layout(&self) -> Layout;

    /// Moves on to the latest whole frame, which then stays as it is until the next call.
    fn advance(&mut self) -> Freshness;

    /// The field of an interlaced picture that the rows are, if scaling has to allow for that.
    fn field(&self) -> Option<Field> {
        None
    }

    /// Fills `out` with the pixels of row `y` from column `x` on. It must not sleep.
    ///
    /// In YUYV and UYVY, `x` and the number of pixels are even.
    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result;
}

/// `picture` in another size and format. Scaling is bilinear.
pub(crate) fn converted(
    picture: KBox<dyn RowSource>,
    size: Size,
    format: PixelFormat,
) -> Result<KBox<dyn RowSource>> {
    let source = picture.layout();
    if (source.size(), source.format()) == (size, format) {
        return Ok(picture);
    }

    let row = |width: u32| KVVec::from_elem(0, width as usize * WORKING_LEN, GFP_KERNEL_ACCOUNT);
    let source_row = || row(source.size().width);
    let converted = Converted {
        layout: Layout::new(size, format, 0).ok().or_warn()?,
        scaler: Bilinear::new(source.size(), size)?,
        source: Rows {
            picture,
            held: [(None, source_row()?), (None, source_row()?)],
            packed: source_row()?,
        },
        scaled: row(size.width)?,
    };
    Ok(KBox::new(converted, GFP_KERNEL_ACCOUNT)?)
}

/// Whichever of two pictures with the same layout has moved last.
pub(crate) struct Newer {
    pub(crate) shown: KBox<dyn RowSource>,
    pub(crate) other: KBox<dyn RowSource>,
}

impl RowSource for Newer {
    fn layout(&self) -> Layout {
        self.shown.layout()
    }

    fn advance(&mut self) -> Freshness {
        let (shown, other) = (self.shown.advance(), self.other.advance());
        if other > shown {
            core::mem::swap(&mut self.shown, &mut self.other);
        }
        shown.max(other)
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        self.shown.read(ops, x, y, out)
    }
}

/// The bytes of a pixel while it is scaled.
const WORKING_LEN: usize = 4;

fn is_working_format(format: PixelFormat) -> bool {
    matches!(format, PixelFormat::Xrgb8888 | PixelFormat::Argb8888)
}

/// A picture's rows in 32-bit pixels.
struct Rows {
    picture: KBox<dyn RowSource>,
    /// The latest even and the latest odd row, with their numbers.
    held: [(Option<usize>, KVVec<u8>); 2],
    packed: KVVec<u8>,
}

impl Rows {
    /// Makes [`Self::get`] give row `y`.
    fn fetch(&mut self, ops: &PixelOps, y: usize) -> Result {
        let (held, row) = &mut self.held[y % 2];
        if *held == Some(y) {
            return Ok(());
        }

        let layout = self.picture.layout();
        if is_working_format(layout.format()) {
            self.picture.read(ops, 0, y as u32, row)?;
        } else {
            let len = layout.bytes_of(layout.size().width);
            let packed = self.packed.get_mut(..len).or_warn()?;
            self.picture.read(ops, 0, y as u32, packed)?;
            ops.unpack(layout.format(), row, packed);
        }
        *held = Some(y);
        Ok(())
    }

    fn get(&self, y: usize) -> &[u8] {
        &self.held[y % 2].1
    }
}

struct Converted {
    layout: Layout,
    scaler: Bilinear,
    source: Rows,
    scaled: KVVec<u8>,
}

impl RowSource for Converted {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn advance(&mut self) -> Freshness {
        for (held, _) in &mut self.source.held {
            *held = None;
        }
        self.scaler.forget();
        self.source.picture.advance()
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let format = self.layout.format();
        if self.layout.size() == self.source.picture.layout().size() {
            self.source.fetch(ops, y as usize)?;
            let row = self.source.get(y as usize).get(x as usize * WORKING_LEN..);
            ops.pack(format, out, row.or_warn()?);
            return Ok(());
        }

        let tap = self.scaler.tap(y, self.source.picture.field());
        self.source.fetch(ops, tap.index)?;
        self.source.fetch(ops, tap.next)?;
        let rows = [tap.index, tap.next].map(|y| self.source.get(y));

        if is_working_format(format) {
            return self.scaler.span(ops, out, x, tap, rows);
        }
        let len = out.len() / format.bytes_per_pixel() * WORKING_LEN;
        let scaled = self.scaled.get_mut(..len).or_warn()?;
        self.scaler.span(ops, scaled, x, tap, rows)?;
        ops.pack(format, out, scaled);
        Ok(())
    }
}
