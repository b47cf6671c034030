// SPDX-License-Identifier: GPL-2.0

//! The graphics that video has covered, kept so that they can be blended and put back.
//!
//! Once video is on the screen, the graphics under it can no longer be read there. A *save-under*
//! therefore keeps two copies of its region:
//!
//! - the *background*: the graphics as they would be without video;
//! - the *shadow*: what the driver last wrote to the screen.
//!
//! A pixel on the screen that differs from the shadow has been drawn by an application since, and
//! becomes part of the background. That is how the driver follows graphics that it is not told of.

use crate::{
    display::target::Target,
    kapi::invariant::{
        self,
        OrWarn, //
    },
    memory::surface::Surface,
    pixel::{
        arch::{
            fpu,
            PixelOps, //
        },
        geometry::Rect,
        key::KeyColour,
        layout::Layout,
        region::{
            Builder,
            Region, //
        }, //
    }, //
};
use core::ops::Range;
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The most that a card's copies may take. Dma-bufs let any user ask for them.
const MAX_COPY_BYTES: usize = 256 << 20;

/// A buffer, and the meaning of its bytes.
#[derive(Clone)]
pub(crate) struct Screen {
    pub(crate) surface: Arc<Surface>,
    pub(crate) layout: Layout,
}

impl Screen {
    fn is_same(&self, other: &Self) -> bool {
        self.layout == other.layout && self.surface.is_same(&other.surface)
    }

    /// Where within `window` the graphics have the colour `key`. Where video covers them, they are
    /// taken from the save-unders that are `shown`.
    pub(crate) fn find_key(&self, window: Rect, key: u32, shown: &[SaveUnder]) -> Result<Region> {
        let Some(area) = window.intersection(Rect::of(self.layout.size())) else {
            return Ok(Region::default());
        };
        let key = KeyColour::new(self.layout.format(), key);
        let mut seen = zeroed(self.layout.bytes_of(area.width))?;
        let mut background = zeroed(seen.len())?;
        let (left, top) = (area.left as u32, area.top as u32);

        let access = self.surface.access()?;
        let mut builder = Builder::default();
        for y in top..top + area.height {
            fpu::with(|ops| {
                access.read(ops, self.layout.offset(left, y), &mut seen)?;
                self.uncover(ops, shown, (left, y), &seen, &mut background)
            })?;
            builder.pixels(left.into(), key.find(&background))?;
            builder.end_rows(y.into(), i64::from(y) + 1)?;
        }
        Ok(builder.finish())
    }

    /// Works out the `background` of a row that was `seen` on the screen from `start` on.
    fn uncover(
        &self,
        ops: &PixelOps,
        shown: &[SaveUnder],
        start: (u32, u32),
        seen: &[u8],
        background: &mut [u8],
    ) -> Result {
        copy(background, seen)?;
        let mut ours = shown.iter().filter(|it| it.screen.is_same(self));
        ours.try_for_each(|save_under| save_under.uncover(ops, start, seen, background))
    }
}

fn zeroed(len: usize) -> Result<KVVec<u8>> {
    Ok(KVVec::zeroed(len, GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?)
}

pub(crate) fn copy(to: &mut [u8], from: &[u8]) -> Result {
    if to.len() != from.len() {
        return Err(invariant::broken());
    }
    to.copy_from_slice(from);
    Ok(())
}

/// The two copies of a part of a row.
pub(crate) struct SavedRow<'a> {
    pub(crate) background: &'a mut [u8],
    /// What the driver last wrote to the screen.
    pub(crate) shadow: &'a mut [u8],
}

/// What is known of the covered graphics.
enum Kept {
    /// The compositor draws here. Each copy holds the rectangle around the region, in vmalloc
    /// memory, since kvmalloc would round megabytes up to a power of two.
    Pixels {
        background: VVec<u8>,
        shadow: VVec<u8>,
    },
    /// The chip writes here, and only where the graphics had this key colour.
    Key(KeyColour),
}

/// The graphics in a region of a screen.
pub(crate) struct SaveUnder {
    pub(crate) screen: Screen,
    region: Arc<Region>,
    /// Where the rectangle around the region begins, and how the copies hold it.
    corner: (u32, u32),
    packed: Layout,
    kept: Kept,
    /// Two rows, so that putting the graphics back needs no memory.
    scratch: KVVec<u8>,
    /// For a key that has been given up: the engine's count of frames up to which the chip may
    /// still write over it.
    pub(crate) leaves_at: Option<u64>,
}

impl SaveUnder {
    /// Adds one for the compositor to `all` for each buffer of `target`. They need [`Self::load`].
    pub(crate) fn add_copies(
        all: &mut KVec<Self>,
        target: &Target,
        region: &Arc<Region>,
    ) -> Result {
        let layout = target.layout;
        let len = Layout::tight(region.bounds().size(), layout.format()).bytes();
        let held: usize = all.iter().map(Self::copy_bytes).sum();
        if held + 2 * len * target.buffers().len() > MAX_COPY_BYTES {
            return Err(ENOMEM);
        }

        for surface in target.surfaces().cloned() {
            let kept = Kept::Pixels {
                background: VVec::zeroed(len, GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?,
                shadow: VVec::zeroed(len, GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?,
            };
            let save_under = Self::new(Screen { surface, layout }, region.clone(), kept)?;
            all.push(save_under, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(())
    }

    pub(crate) fn of_key(screen: Screen, region: Arc<Region>, key: u32) -> Result<Self> {
        let key = KeyColour::new(screen.layout.format(), key);
        Self::new(screen, region, Kept::Key(key))
    }

    fn new(screen: Screen, region: Arc<Region>, kept: Kept) -> Result<Self> {
        let bounds = region.bounds();
        Ok(Self {
            scratch: zeroed(2 * screen.layout.bytes_of(bounds.width))?,
            corner: (bounds.left as u32, bounds.top as u32),
            packed: Layout::tight(bounds.size(), screen.layout.format()),
            screen,
            region,
            kept,
            leaves_at: None,
        })
    }

    pub(crate) fn is_key(&self) -> bool {
        matches!(self.kept, Kept::Key(_))
    }

    fn copy_bytes(&self) -> usize {
        match &self.kept {
            Kept::Pixels { background, shadow } => background.len() + shadow.len(),
            Kept::Key(_) => 0,
        }
    }

    /// The copies of `columns` of row `y`.
    #[inline(always)]
    pub(crate) fn copies(&mut self, columns: Range<u32>, y: u32) -> Result<SavedRow<'_>> {
        let bytes = self.bytes(columns, y)?;
        let Kept::Pixels { background, shadow } = &mut self.kept else {
            return Err(invariant::broken());
        };
        Ok(SavedRow {
            background: background.get_mut(bytes.clone()).or_warn()?,
            shadow: shadow.get_mut(bytes).or_warn()?,
        })
    }

    /// The part of the region that none of `successors` takes over, or `None` if that is all of it.
    pub(crate) fn exposed<'a>(
        &self,
        successors: impl Iterator<Item = &'a Self>,
    ) -> Result<Option<Region>> {
        let mut rest = None;
        for successor in successors.filter(|it| it.screen.is_same(&self.screen)) {
            let region = rest.as_ref().unwrap_or(&*self.region);
            rest = Some(region.without(&successor.region)?);
        }
        Ok(rest)
    }

    /// Reads the graphics from the screen, and from `old` where that has covered them.
    pub(crate) fn load(&mut self, old: &[Self]) -> Result {
        if self.is_key() {
            return Ok(());
        }

        let (screen, region) = (self.screen.clone(), self.region.clone());
        let access = screen.surface.access()?;
        region.rows().try_for_each(|y| {
            fpu::with(|ops| {
                region.row(y).iter().try_for_each(|span| {
                    let x = span.start();
                    let SavedRow { background, shadow } = self.copies(x..span.end(), y)?;
                    access.read(ops, screen.layout.offset(x, y), shadow)?;
                    screen.uncover(ops, old, (x, y), shadow, background)
                })
            })
        })
    }

    /// Puts the graphics back, in `part` of the region or in all of it.
    pub(crate) fn restore(&mut self, part: Option<&Region>) -> Result {
        if self.screen.surface.is_revoked() {
            return Ok(());
        }

        let mut scratch = core::mem::take(&mut self.scratch);
        let (layout, part) = (self.screen.layout, part.unwrap_or(&self.region));
        let access = self.screen.surface.access()?;
        part.rows().try_for_each(|y| {
            fpu::with(|ops| {
                part.row(y).iter().try_for_each(|span| {
                    let (x, len) = (span.start(), layout.bytes_of(span.width()));
                    let both = scratch.get_mut(..2 * len).or_warn()?;
                    let (seen, background) = both.split_at_mut(len);

                    access.read(ops, layout.offset(x, y), seen)?;
                    copy(background, seen)?;
                    self.uncover(ops, (x, y), seen, background)?;
                    access.write(ops, layout.offset(x, y), background)
                })
            })
        })
    }

    /// `seen` is a row of the screen from `(x, y)` on. Where it still holds our video, this puts
    /// the covered graphics into `out`.
    fn uncover(&self, ops: &PixelOps, (x, y): (u32, u32), seen: &[u8], out: &mut [u8]) -> Result {
        let layout = self.screen.layout;
        let end = x + layout.pixels_in(seen.len());
        let spans = self.region.row(y);
        let passed = spans.partition_point(|span| span.end() <= x);

        for span in spans.iter().skip(passed).take_while(|it| it.start() < end) {
            let columns = span.start().max(x)..span.end().min(end);
            let in_row = layout.bytes_of(columns.start - x)..layout.bytes_of(columns.end - x);
            let seen = seen.get(in_row.clone()).or_warn()?;
            let out = out.get_mut(in_row).or_warn()?;

            match &self.kept {
                Kept::Key(key) => key.paint(out),
                Kept::Pixels { background, shadow } => {
                    let bytes = self.bytes(columns, y)?;
                    copy(out, background.get(bytes.clone()).or_warn()?)?;
                    ops.track(layout.format(), seen, shadow.get(bytes).or_warn()?, out);
                }
            }
        }
        Ok(())
    }

    /// Where the copies hold `columns` of row `y`.
    #[inline(always)]
    fn bytes(&self, columns: Range<u32>, y: u32) -> Result<Range<usize>> {
        let y = y.checked_sub(self.corner.1).or_warn()?;
        let offset = |x: u32| {
            x.checked_sub(self.corner.0)
                .map(|x| self.packed.offset(x, y))
        };
        Ok(offset(columns.start).or_warn()?..offset(columns.end).or_warn()?)
    }
}
