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

/// A view on a stage.
pub(super) struct Actor {
    view: usize,
    window: Rect,
    visible: Arc<Region>,
    mix: Mix,
    /// In the size of the window and the format of the target.
    picture: KBox<dyn Picture>,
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
        Ok(Self {
            view,
            window,
            visible,
            mix,
            video: KVVec::zeroed(picture.layout().bytes_of(window.width), GFP_KERNEL)?,
            picture,
            freshness: Freshness::Missing,
        })
    }

    /// Mixes row `y` into what is to be written. Unless `alone`, that holds what lies behind.
    fn mix_row(
        &mut self,
        kernels: &Kernels,
        backdrop: &mut Backdrop,
        y: u32,
        alone: bool,
    ) -> Result {
        let spans = self.visible.row(y);
        let (Some(first), Some(last)) = (spans.first(), spans.last()) else {
            return Ok(());
        };
        let layout = self.picture.layout();
        let format = layout.format();
        let column = |x: u32| x.wrapping_sub(self.window.left as u32);

        // One read serves all spans. Whole dwords keep the pairs of YUYV together.
        let unit = format.alignment() as u32;
        let from = column(first.start()) / unit * unit;
        let to = column(last.end()).next_multiple_of(unit);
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
            if alone {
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
        for y in region.rows() {
            fpu::with(|kernels| self.draw_row(kernels, &access, backdrop, y, region.row(y)))?;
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
                let seen = self.seen.get_mut(..written.len()).ok_or(EINVAL)?;
                screen.read(kernels, layout.offset(span.start(), y), seen)?;
                kernels.track(layout.format(), seen, written, graphics);
            }
            if !alone {
                backdrop::copy(written, graphics)?;
            }
        }

        for actor in &mut self.actors {
            if actor.freshness != Freshness::Missing {
                actor.mix_row(kernels, backdrop, y, alone)?;
            }
        }

        spans.iter().try_for_each(|span| {
            let copies = backdrop.copies(span.start()..span.end(), y)?;
            screen.write(kernels, layout.offset(span.start(), y), copies.written)
        })
    }
}
