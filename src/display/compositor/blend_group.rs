// SPDX-License-Identifier: GPL-2.0

//! The compositor path: the CPU mixes views with the graphics, and with each other.

use super::{
    row_source::{
        Freshness,
        RowSource, //
    },
    save_under::{
        self,
        SaveUnder,
        SavedRow, //
    }, //
};
use crate::{
    display::{
        frame_events::FrameEvents,
        Target, //
    },
    kapi::fpu,
    memory::surface::Access,
    pixel::{
        geometry::Rect,
        layout::Layout,
        ops::{
            BlendMode,
            PixelOps, //
        },
        region::{
            Region,
            Span, //
        }, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The bytes of the screen that are drawn without preemption, unless one row has more.
const SECTION_LEN: usize = 16 << 10;

/// A view on a stage.
pub(crate) struct Plane {
    view: usize,
    window: Rect,
    visible: Arc<Region>,
    mix: BlendMode,
    /// In the size of the window and the format of the target.
    picture: KBox<dyn RowSource>,
    layout: Layout,
    freshness: Freshness,
    /// A row of the picture.
    video: KVVec<u8>,
}

impl Plane {
    pub(crate) fn new(
        view: usize,
        window: Rect,
        visible: Arc<Region>,
        mix: BlendMode,
        picture: KBox<dyn RowSource>,
    ) -> Result<Self> {
        let layout = picture.layout();
        Ok(Self {
            view,
            window,
            visible,
            mix,
            video: KVVec::zeroed(layout.bytes_of(window.width), GFP_KERNEL_ACCOUNT)?,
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
        ops: &PixelOps,
        save_under: &mut SaveUnder,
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
        self.picture.read(ops, from, row, video.ok_or(EINVAL)?)?;

        for span in spans {
            let video = self.video.get(layout.bytes_of(column(span.start()))..);
            let video = video.ok_or(EINVAL)?;
            let SavedRow { background, shadow } = save_under.copies(span.start()..span.end(), y)?;
            if alone.is_some() {
                ops.mix(format, &self.mix, shadow, video, background);
            } else {
                ops.mix_over(format, &self.mix, shadow, video, background);
            }
        }
        Ok(())
    }
}

/// Views that show through each other, and so are drawn together.
pub(crate) struct BlendGroup {
    target: Arc<Target>,
    /// From back to front.
    planes: KVec<Plane>,
    /// Where any actor is visible.
    region: Arc<Region>,
    /// Whether the screen is read for new graphics in each frame.
    tracks: bool,
    /// The index of the first buffer's backdrop. Those of the others follow it.
    first_save_under: usize,
    /// A span of the screen.
    seen: KVVec<u8>,
}

impl BlendGroup {
    /// Adds a backdrop for each buffer to `save_unders`. `live` allows reading the screen per frame.
    pub(crate) fn new(
        target: &Arc<Target>,
        planes: KVec<Plane>,
        live: bool,
        save_unders: &mut KVec<SaveUnder>,
    ) -> Result<Self> {
        let mut region = planes.first().ok_or(EINVAL)?.visible.clone();
        for plane in planes.iter().skip(1) {
            region = Arc::new(region.union(&plane.visible)?, GFP_KERNEL_ACCOUNT)?;
        }

        let (layout, first_save_under) = (target.layout, save_unders.len());
        SaveUnder::add_copies(save_unders, target, &region)?;
        Ok(Self {
            target: target.clone(),
            tracks: live && planes.iter().any(|plane| plane.mix != BlendMode::default()),
            seen: KVVec::zeroed(layout.bytes_of(region.bounds().width), GFP_KERNEL_ACCOUNT)?,
            planes,
            region,
            first_save_under,
        })
    }

    /// Fills the next buffer, if a picture is at least as fresh as `least`.
    pub(crate) fn draw(
        &mut self,
        save_unders: &mut [SaveUnder],
        frame_events: &FrameEvents,
        least: Freshness,
    ) -> Result {
        for plane in &mut self.planes {
            plane.freshness = plane.picture.advance();
        }
        let Some(lead) = self.planes.iter().find(|plane| plane.freshness >= least) else {
            return Ok(());
        };

        let buffer = self.target.next(lead.view);
        let save_under = save_unders.get_mut(self.first_save_under + buffer);
        let save_under = save_under.ok_or(EINVAL)?;
        let surface = save_under.screen.surface.clone();
        if surface.is_revoked() {
            return Ok(());
        }

        let (access, region) = (surface.access()?, self.region.clone());
        let (mut rows, mut spans) = (region.rows(), region.descend());
        let rows_at_once = (SECTION_LEN / self.seen.len().max(1)).max(1);
        while !rows.is_empty() {
            fpu::with(|ops| {
                let draw = |y| self.draw_row(ops, &access, save_under, y, spans.rows_from(y).0);
                rows.by_ref().take(rows_at_once).try_for_each(draw)
            })?;
        }
        drop(access);

        for plane in self
            .planes
            .iter()
            .filter(|it| it.freshness != Freshness::Missing)
        {
            frame_events.send(plane.view, buffer);
        }
        for plane in &self.planes {
            self.target.filled(plane.view, buffer);
        }
        Ok(())
    }

    /// Takes into `background` what has been drawn over the pixels that were `shadow` at `offset`.
    #[inline]
    fn track(
        &mut self,
        ops: &PixelOps,
        screen: &Access<'_>,
        offset: usize,
        shadow: &[u8],
        background: &mut [u8],
    ) -> Result {
        // Mostly nothing has.
        let same = screen.matching(ops, offset, shadow)?;
        if same == shadow.len() {
            return Ok(());
        }

        let layout = self.target.layout;
        let same = layout.bytes_of(layout.pixels_in(same));
        let (shadow, background) = shadow
            .get(same..)
            .zip(background.get_mut(same..))
            .ok_or(EINVAL)?;
        let seen = self.seen.get_mut(..shadow.len()).ok_or(EINVAL)?;
        screen.read(ops, offset + same, seen)?;
        ops.track(layout.format(), seen, shadow, background);
        Ok(())
    }

    fn draw_row(
        &mut self,
        ops: &PixelOps,
        screen: &Access<'_>,
        save_under: &mut SaveUnder,
        y: u32,
        spans: &[Span],
    ) -> Result {
        let layout = self.target.layout;
        let alone = self.planes.len() == 1;

        for span in spans {
            let SavedRow { background, shadow } = save_under.copies(span.start()..span.end(), y)?;
            if self.tracks {
                self.track(
                    ops,
                    screen,
                    layout.offset(span.start(), y),
                    shadow,
                    background,
                )?;
            }
            if !alone {
                save_under::copy(shadow, background)?;
            }
        }

        for plane in &mut self.planes {
            if plane.freshness != Freshness::Missing {
                plane.mix_row(ops, save_under, y, alone.then_some(spans))?;
            }
        }

        spans.iter().try_for_each(|span| {
            let copies = save_under.copies(span.start()..span.end(), y)?;
            screen.write(ops, layout.offset(span.start(), y), copies.shadow)
        })
    }
}
