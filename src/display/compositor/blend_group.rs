// SPDX-License-Identifier: GPL-2.0

//! Drawing views with the CPU, blended with the graphics and with each other.
//!
//! A *plane* is one view as the compositor sees it. Planes that show through each other form a
//! *blend group*, which is drawn in one go. For each row:
//!
//! 1. New graphics are taken from the screen into the save-under's background, if tracking is live.
//! 2. The planes are blended over the background, from back to front, into the save-under's shadow.
//! 3. The shadow is written to the screen, so each pixel there is written once and never flickers.
//!
//! Under a destination key, steps 2 and 3 leave out the ends of a row at which graphics cover the
//! video, for as long as nobody draws in that row.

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
        target::Target, //
    },
    kapi::invariant::OrWarn,
    memory::surface::Access,
    pixel::{
        arch::{
            fpu,
            PixelOps, //
        },
        blend::{
            BlendMode,
            BlendRows,
            Key, //
        },
        geometry::Rect,
        key::KeyColour,
        layout::Layout,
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

/// A view in a blend group.
pub(crate) struct Plane {
    view: usize,
    window: Rect,
    visible: Arc<Region>,
    blend: BlendMode,
    /// Nothing of the graphics remains, not even alpha, so no blending is needed.
    replaces_pixels: bool,
    /// In the size of the window and the format of the target.
    source: KBox<dyn RowSource>,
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
        blend: BlendMode,
        source: KBox<dyn RowSource>,
    ) -> Result<Self> {
        let layout = source.layout();
        Ok(Self {
            view,
            window,
            visible,
            blend,
            replaces_pixels: blend == BlendMode::default() && !layout.format().has_alpha(),
            video: KVVec::zeroed(layout.bytes_of(window.width), GFP_KERNEL_ACCOUNT)?,
            source,
            layout,
            freshness: Freshness::Missing,
        })
    }

    fn has_picture(&self) -> bool {
        self.freshness != Freshness::Missing
    }

    /// Blends row `y` into the shadow.
    ///
    /// A plane that is `alone` in its group is given the group's spans, and blends straight from
    /// the background. Otherwise the shadow already holds what lies behind the plane.
    fn blend_row(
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
        let row = y.wrapping_sub(self.window.top as u32);
        if self.replaces_pixels && spans.len() == 1 && to - from == first.width() {
            let copies = save_under.copies(first.start()..first.end(), y)?;
            return self.source.read(ops, from, row, copies.shadow);
        }
        let bytes = layout.bytes_of(from)..layout.bytes_of(to);
        let video = self.video.get_mut(bytes);
        self.source.read(ops, from, row, video.or_warn()?)?;

        for span in spans {
            let video = self.video.get(layout.bytes_of(column(span.start()))..);
            let video = video.or_warn()?;
            let SavedRow { background, shadow } = save_under.copies(span.start()..span.end(), y)?;
            let rows = &mut BlendRows {
                out: shadow,
                video,
                graphics: background,
                in_place: alone.is_none(),
            };
            ops.blend_rows(format, &self.blend, rows);
        }
        Ok(())
    }
}

/// What is known of where a row's graphics have the destination key.
#[derive(Clone, Copy)]
enum KeyedRow {
    /// The screen may not be right even where they have not.
    Stale,
    /// It is. The key is only looked for in a row that has then stayed as it was.
    Drawn,
    /// All of it lies within this span, if there is any.
    Within(Option<Span>),
}

/// Views that show through each other, and so are drawn together.
pub(crate) struct BlendGroup {
    target: Arc<Target>,
    /// From back to front.
    planes: KVec<Plane>,
    /// Where any plane is visible.
    region: Arc<Region>,
    /// Whether the screen is read for new graphics in each frame.
    tracks: bool,
    /// The index of the first buffer's save-under. Those of the others follow it.
    first_save_under: usize,
    /// Room for a span that is read from the screen.
    seen: KVVec<u8>,
    /// The destination key of a lone, tracked plane in a single buffer, and an entry for each row.
    keyed: Option<(KeyColour, KVVec<KeyedRow>)>,
    /// The last picture was not drawn to its end, or has been written over.
    pub(crate) is_stale: bool,
}

impl BlendGroup {
    /// Adds a save-under for each buffer to `save_unders`. `live` allows reading the screen per
    /// frame.
    pub(crate) fn new(
        target: &Arc<Target>,
        planes: KVec<Plane>,
        live: bool,
        save_unders: &mut KVec<SaveUnder>,
    ) -> Result<Self> {
        let mut region = planes.first().or_warn()?.visible.clone();
        for plane in planes.iter().skip(1) {
            region = Arc::new(region.union(&plane.visible)?, GFP_KERNEL_ACCOUNT)?;
        }

        let (layout, first_save_under) = (target.layout, save_unders.len());
        SaveUnder::add_copies(save_unders, target, &region)?;
        let is_lone = live && planes.len() == 1 && target.buffers().len() == 1;
        let keyed = match planes.first().or_warn()?.blend.key {
            Key::Destination(key) if is_lone => {
                let rows = region.rows().end as usize;
                let rows = KVVec::from_elem(KeyedRow::Stale, rows, GFP_KERNEL_ACCOUNT)?;
                Some((KeyColour::new(layout.format(), key), rows))
            }
            _ => None,
        };
        Ok(Self {
            target: target.clone(),
            keyed,
            tracks: live && planes.iter().any(|it| it.blend != BlendMode::default()),
            seen: KVVec::zeroed(layout.bytes_of(region.bounds().width), GFP_KERNEL_ACCOUNT)?,
            planes,
            region,
            first_save_under,
            is_stale: false,
        })
    }

    /// Fills the next buffer, if a picture is at least as fresh as `least`.
    ///
    /// Once `must_stop` says so it breaks off, and starts over at the next call.
    pub(crate) fn draw(
        &mut self,
        save_unders: &mut [SaveUnder],
        frame_events: &FrameEvents,
        least: Freshness,
        must_stop: &impl Fn() -> bool,
    ) -> Result {
        let least = match core::mem::take(&mut self.is_stale) {
            true => Freshness::Same,
            false => least,
        };
        for plane in &mut self.planes {
            plane.freshness = plane.source.advance();
        }
        let Some(lead) = self.planes.iter().find(|plane| plane.freshness >= least) else {
            return Ok(());
        };

        let buffer = self.target.next(lead.view);
        let save_under = save_unders.get_mut(self.first_save_under + buffer);
        let save_under = save_under.or_warn()?;
        let surface = save_under.screen.surface.clone();
        if surface.is_revoked() {
            return Ok(());
        }

        let (access, region) = (surface.access()?, self.region.clone());
        let (mut rows, mut spans) = (region.rows(), region.descend());
        let rows_at_once = (SECTION_LEN / self.seen.len().max(1)).max(1);
        while !rows.is_empty() {
            if must_stop() {
                self.is_stale = true;
                return Ok(());
            }
            fpu::with(|ops| {
                let draw = |y| self.draw_row(ops, &access, save_under, y, spans.rows_from(y).0);
                rows.by_ref().take(rows_at_once).try_for_each(draw)
            })?;
        }
        drop(access);

        for plane in self.planes.iter().filter(|it| it.has_picture()) {
            frame_events.send(plane.view, buffer);
        }
        for plane in &self.planes {
            self.target.filled(plane.view, buffer);
        }
        Ok(())
    }

    /// Copies into `background` the pixels at `offset` on the screen that differ from `shadow`. An
    /// application has drawn those since the last frame. Returns whether there were any.
    #[inline]
    fn track(
        &mut self,
        ops: &PixelOps,
        screen: &Access<'_>,
        offset: usize,
        shadow: &[u8],
        background: &mut [u8],
    ) -> Result<bool> {
        // In most frames nobody has drawn, and comparing is cheaper than copying.
        let same = screen.matching(ops, offset, shadow)?;
        if same == shadow.len() {
            return Ok(false);
        }

        let layout = self.target.layout;
        let same = layout.bytes_of(layout.pixels_in(same));
        let shadow = shadow.get(same..).or_warn()?;
        let background = background.get_mut(same..).or_warn()?;
        let seen = self.seen.get_mut(..shadow.len()).or_warn()?;
        screen.read(ops, offset + same, seen)?;
        ops.track(layout.format(), seen, shadow, background);
        Ok(self.keyed.is_some() && seen != shadow)
    }

    /// The part of `span`, the only one of row `y`, that has to be drawn.
    fn part_to_draw(
        &mut self,
        span: Span,
        y: u32,
        background: &[u8],
        has_changed: bool,
    ) -> Option<Span> {
        let has_video = self.planes.iter().all(Plane::has_picture);
        let keyed = self.keyed.as_mut();
        let Some((key, row)) = keyed.and_then(|(key, rows)| Some((key, rows.get_mut(y as usize)?)))
        else {
            return Some(span);
        };
        *row = match *row {
            _ if !has_video => KeyedRow::Stale,
            _ if has_changed => KeyedRow::Drawn,
            KeyedRow::Stale => KeyedRow::Drawn,
            KeyedRow::Drawn => {
                let left = key.find(background).position(|it| it);
                let right = || key.find(background).rev().position(|it| it);
                KeyedRow::Within(left.and_then(|left| span.trimmed(left, right()?)))
            }
            within => within,
        };
        match *row {
            KeyedRow::Within(part) => part,
            _ => Some(span),
        }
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

        let mut part = None;
        for &span in spans {
            let SavedRow { background, shadow } = save_under.copies(span.start()..span.end(), y)?;
            let offset = layout.offset(span.start(), y);
            let has_changed = self.tracks && self.track(ops, screen, offset, shadow, background)?;
            if self.keyed.is_some() && spans.len() == 1 {
                part = Some(self.part_to_draw(span, y, background, has_changed));
            }
            if !alone {
                save_under::copy(shadow, background)?;
            }
        }

        let spans = part.as_ref().map_or(spans, Option::as_slice);
        for plane in self.planes.iter_mut().filter(|it| it.has_picture()) {
            plane.blend_row(ops, save_under, y, alone.then_some(spans))?;
        }

        spans.iter().try_for_each(|span| {
            let copies = save_under.copies(span.start()..span.end(), y)?;
            screen.write(ops, layout.offset(span.start(), y), copies.shadow)
        })
    }
}
