// SPDX-License-Identifier: GPL-2.0

//! The compositor path: the CPU mixes views with the graphics, and with each other.

use super::{
    announcer::Announcer,
    backdrop::{
        self,
        Backdrop,
        Copies, //
    },
    picture::{
        Freshness,
        Picture, //
    },
    Target, //
};
use crate::{
    kapi::{
        fpu,
        surface::Access, //
    },
    picture::{
        geometry::Rect,
        layout::Layout,
        pixels::{
            Kernels,
            Mix, //
        },
        region::{
            Region,
            Span, //
        },
    },
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The bytes of the screen that are drawn without preemption, unless one row has more.
const SECTION_LEN: usize = 16 << 10;

/// A view on a stage.
pub(super) struct Actor {
    view: usize,
    window: Rect,
    visible: Arc<Region>,
    mix: Mix,
    /// In the size of the window and the format of the target.
    picture: KBox<dyn Picture>,
    layout: Layout,
    freshness: Freshness,
    /// A row of the picture.
    video: KVVec<u8>,
}

impl Actor {
    pub(super) fn new(
        view: usize,
        window: Rect,
        visible: Arc<Region>,
        mix: Mix,
        picture: KBox<dyn Picture>,
    ) -> Result<Self> {
        let layout = picture.layout();
        Ok(Self {
            view,
            window,
            visible,
            mix,
            video: KVVec::zeroed(layout.bytes_of(window.width), GFP_KERNEL)?,
            picture,
            layout,
            freshness: Freshness::Missing,
        })
    }

    /// Mixes row `y` into what is to be written.
    ///
    /// An actor that is `alone` is given the stage's spans. Else what lies behind is there already.
    fn mix_row(
        &mut self,
        kernels: &Kernels,
        backdrop: &mut Backdrop,
        y: u32,
        alone: Option<&[Span]>,
    ) -> Result {
        let spans = alone.unwrap_or_else(|| self.visible.row(y));
        let (Some(first), Some(last)) = (spans.first(), spans.last()) else {
            return Ok(());
        };
        let (layout, format) = (self.layout, self.layout.format());
        let column = |x: u32| x.wrapping_sub(self.window.left as u32);

        // One read serves all spans. Whole dwords keep the pairs of YUYV together.
        let unit = format.alignment() as u32;
        let from = column(first.start()) & unit.wrapping_neg();
        let to = (column(last.end()) + unit - 1) & unit.wrapping_neg();
        let video = self
            .video
            .get_mut(layout.bytes_of(from)..layout.bytes_of(to));
        let row = y.wrapping_sub(self.window.top as u32);
        self.picture
            .read(kernels, from, row, video.ok_or(EINVAL)?)?;

        for span in spans {
            let video = self.video.get(layout.bytes_of(column(span.start()))..);
            let video = video.ok_or(EINVAL)?;
            let Copies { graphics, written } = backdrop.copies(span.start()..span.end(), y)?;
            if alone.is_some() {
                kernels.mix(format, &self.mix, written, video, graphics);
            } else {
                kernels.mix_over(format, &self.mix, written, video, graphics);
            }
        }
        Ok(())
    }
}

/// Views that show through each other, and so are drawn together.
pub(super) struct Stage {
    target: Arc<Target>,
    /// From back to front.
    actors: KVec<Actor>,
    /// Where any actor is visible.
    region: Arc<Region>,
    /// Whether the screen is read for new graphics in each frame.
    tracks: bool,
    /// The index of the first buffer's backdrop. Those of the others follow it.
    first_backdrop: usize,
    /// A span of the screen.
    seen: KVVec<u8>,
}

impl Stage {
    /// Adds a backdrop for each buffer to `backdrops`. `live` allows reading the screen per frame.
    pub(super) fn new(
        target: &Arc<Target>,
        actors: KVec<Actor>,
        live: bool,
        backdrops: &mut KVec<Backdrop>,
    ) -> Result<Self> {
        let mut region = actors.first().ok_or(EINVAL)?.visible.clone();
        for actor in actors.iter().skip(1) {
            region = Arc::new(region.union(&actor.visible)?, GFP_KERNEL)?;
        }

        let (layout, first_backdrop) = (target.layout, backdrops.len());
        Backdrop::add_copies(backdrops, target, &region)?;
        Ok(Self {
            target: target.clone(),
            tracks: live && actors.iter().any(|actor| actor.mix != Mix::default()),
            seen: KVVec::zeroed(layout.bytes_of(region.bounds().width), GFP_KERNEL)?,
            actors,
            region,
            first_backdrop,
        })
    }

    /// Fills the next buffer, if a picture is at least as fresh as `least`.
    pub(super) fn draw(
        &mut self,
        backdrops: &mut [Backdrop],
        announcer: &Announcer,
        least: Freshness,
    ) -> Result {
        for actor in &mut self.actors {
            actor.freshness = actor.picture.advance();
        }
        let Some(lead) = self.actors.iter().find(|actor| actor.freshness >= least) else {
            return Ok(());
        };

        let buffer = self.target.next(lead.view);
        let backdrop = backdrops.get_mut(self.first_backdrop + buffer);
        let backdrop = backdrop.ok_or(EINVAL)?;
        let surface = backdrop.screen.surface.clone();
        if surface.is_revoked() {
            return Ok(());
        }

        let (access, region) = (surface.access()?, self.region.clone());
        let (mut rows, mut spans) = (region.rows(), region.descend());
        let rows_at_once = (SECTION_LEN / self.seen.len().max(1)).max(1);
        while !rows.is_empty() {
            fpu::with(|kernels| {
                let draw = |y| self.draw_row(kernels, &access, backdrop, y, spans.rows_from(y).0);
                rows.by_ref().take(rows_at_once).try_for_each(draw)
            })?;
        }
        drop(access);

        for actor in self
            .actors
            .iter()
            .filter(|it| it.freshness != Freshness::Missing)
        {
            announcer.announce(actor.view, buffer);
        }
        for actor in &self.actors {
            self.target.filled(actor.view, buffer);
        }
        Ok(())
    }

    /// Takes into `graphics` what has been drawn over the pixels that were `written` at `offset`.
    #[inline]
    fn track(
        &mut self,
        kernels: &Kernels,
        screen: &Access<'_>,
        offset: usize,
        written: &[u8],
        graphics: &mut [u8],
    ) -> Result {
        // Mostly nothing has.
        let same = screen.matching(kernels, offset, written)?;
        if same == written.len() {
            return Ok(());
        }

        let layout = self.target.layout;
        let same = layout.bytes_of(layout.pixels_in(same));
        let (written, graphics) = written
            .get(same..)
            .zip(graphics.get_mut(same..))
            .ok_or(EINVAL)?;
        let seen = self.seen.get_mut(..written.len()).ok_or(EINVAL)?;
        screen.read(kernels, offset + same, seen)?;
        kernels.track(layout.format(), seen, written, graphics);
        Ok(())
    }

    fn draw_row(
        &mut self,
        kernels: &Kernels,
        screen: &Access<'_>,
        backdrop: &mut Backdrop,
        y: u32,
        spans: &[Span],
    ) -> Result {
        let layout = self.target.layout;
        let alone = self.actors.len() == 1;

        for span in spans {
            let Copies { graphics, written } = backdrop.copies(span.start()..span.end(), y)?;
            if self.tracks {
                self.track(
                    kernels,
                    screen,
                    layout.offset(span.start(), y),
                    written,
                    graphics,
                )?;
            }
            if !alone {
                backdrop::copy(written, graphics)?;
            }
        }

        for actor in &mut self.actors {
            if actor.freshness != Freshness::Missing {
                actor.mix_row(kernels, backdrop, y, alone.then_some(spans))?;
            }
        }

        spans.iter().try_for_each(|span| {
            let copies = backdrop.copies(span.start()..span.end(), y)?;
            screen.write(kernels, layout.offset(span.start(), y), copies.written)
        })
    }
}
