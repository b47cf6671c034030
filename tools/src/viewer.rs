// SPDX-License-Identifier: GPL-2.0

//! The card's views on one screen.
//!
//! A *view* is one of the driver's four overlays. A *tile* is a view with its source and its place,
//! and a *layout* is all the tiles with the way in which they meet the graphics. View 0 differs from
//! the others: it alone has clips, and its source is the card's current input, which capture shares.
//! The viewer never changes that; `SourceSelector` does.

mod still;

use crate::{
    card::{Card, Held},
    failure::{Failure, Result},
    geometry::Rect,
    pixel::Colour,
    screen::{Plan, Screen},
    sys::{self, uapi::*},
};

/// The driver's limit.
pub const MAX_CLIPS: usize = 2048;

pub struct Tile {
    pub view: u32,
    /// Ignored for view 0.
    pub source: u32,
    pub window: Rect,
}

impl Tile {
    pub fn current_input(window: Rect) -> Self {
        Self {
            view: 0,
            source: 0,
            window,
        }
    }
}

/// How video mixes with the graphics.
#[derive(Default)]
pub struct Blending {
    pub key: Option<Colour>,
    pub source_key: Option<Colour>,
    pub alpha: u8,
}

impl Blending {
    fn is_used(&self) -> bool {
        self.key.or(self.source_key).is_some() || self.alpha != 0
    }
}

#[derive(Default)]
pub struct Layout<'a> {
    /// Holds every tile.
    pub window: Rect,
    pub tiles: Vec<Tile>,
    /// These apply to view 0.
    pub clips: Vec<Rect>,
    pub blending: Blending,
    pub field_rate: bool,
    /// The output node, if a tile shows the live input by way of it.
    pub loop_through: Option<&'a Card>,
}

/// Hides the views and restores them and the screen when it is dropped.
pub struct Viewer<'a> {
    card: &'a Card,
    pub screen: Box<dyn Screen>,
    layout: Layout<'a>,
    /// The part of the screen that the views' buffers cover.
    covered: Rect,
    found: Vec<(v4l2_viewmode, Rect)>,
    /// The part of the screen that has video.
    area: Rect,
    note: Option<still::Note>,
    frozen: Option<still::Frozen>,
    /// The handle with which Loop Through ends.
    loop_through: Option<Card>,
    _field_rate: Held<'a>,
}

pub fn frame_event(view: u32) -> v4l2_event_subscription {
    v4l2_event_subscription {
        type_: BT8XX_EVENT_VIEW_FRAME,
        id: view,
        ..Default::default()
    }
}

pub fn plain_mode(tile: &Tile) -> v4l2_viewmode {
    v4l2_viewmode {
        index: tile.view,
        source: tile.source,
        planeorder: tile.view,
        ..Default::default()
    }
}

impl<'a> Viewer<'a> {
    /// Makes everything ready, with the views still hidden.
    pub fn new(card: &'a Card, screen: Box<dyn Screen>, layout: Layout<'a>) -> Result<Self> {
        let (window, size) = (layout.window, screen.size());
        let area = window.intersection(size.at(0, 0)).ok_or_else(|| {
            Failure::new(
                format!("the window {window} lies outside the screen"),
                format!("Choose a --window within {size}."),
            )
        })?;
        let views: Vec<_> = layout.tiles.iter().map(|tile| tile.view).collect();
        let state = |&view: &u32| Ok((card.view_mode(view)?, card.view_window(view)?.0));
        let mut viewer = Self {
            card,
            screen,
            _field_rate: card.hold_field_rate(layout.field_rate)?,
            layout,
            covered: Rect::default(),
            area,
            note: None,
            frozen: None,
            loop_through: None,
            found: views.iter().map(state).collect::<Result<_>>()?,
        };

        // Flags that an earlier program left might not suit the new buffers.
        for tile in &viewer.layout.tiles {
            card.set_view_mode(plain_mode(tile))?;
        }
        let plan = Plan {
            views: &views,
            area,
            clips: &viewer.layout.clips,
            blended: viewer.layout.blending.is_used(),
        };
        viewer.covered = viewer.screen.attach(card, &plan)?;
        Ok(viewer)
    }

    fn mode(&self, tile: &Tile) -> v4l2_viewmode {
        let blending = &self.layout.blending;
        let mut mode = plain_mode(tile);
        if let Some(key) = blending.key {
            mode.modeflags |= V4L2_PLMODE_CHROMAKEY;
            mode.keycolor = self.screen.format().pack(key);
        }
        if let Some(key) = blending.source_key {
            mode.extendedflags |= BT8XX_VIEW_SRC_CHROMAKEY;
            mode.keycolor = self.screen.format().pack(key);
        }
        if blending.alpha != 0 {
            mode.modeflags |= V4L2_PLMODE_CONSTALPHA;
            mode.constalpha = blending.alpha.into();
        }
        mode
    }

    /// Reports frames even on a screen that does not need them, at an interrupt each.
    pub fn watch_frames(&self) -> Result {
        for tile in &self.layout.tiles {
            let event = frame_event(tile.view);
            (self.card).call("subscribe to frames", sys::SUBSCRIBE_EVENT, event)?;
        }
        Ok(())
    }

    pub fn show(&mut self) -> Result {
        // Only now: the program's own messages may have scrolled a text console.
        self.screen.save()?;
        self.show_views()
    }

    /// Keeps view 0 out of the layout's clips, and out of `more`.
    fn set_clips(&self, window: Rect, more: Option<Rect>) -> Result {
        let clips = self.layout.clips.iter().copied().chain(more);
        let clips: Vec<_> = clips.map(|clip| clip.relative_to(self.covered)).collect();
        self.card
            .set_clips(window.relative_to(self.covered), &clips)
    }

    fn show_views(&mut self) -> Result {
        if self.screen.needs_frames() {
            self.watch_frames()?;
        }
        for tile in &self.layout.tiles {
            let window = tile.window.relative_to(self.covered);
            if tile.view == 0 {
                self.set_clips(tile.window, None)?;
            }
            self.card.set_view_mode(self.mode(tile))?;
            self.card.set_view_window(tile.view, window, true)?;
        }
        // Only while its view is shown: an output that no view shows appears in the screen's corner.
        self.loop_through = self
            .layout
            .loop_through
            .map(Card::hold_loop_through)
            .transpose()?;
        Ok(())
    }

    fn unwatch_frames(&self) {
        for tile in &self.layout.tiles {
            let _ = sys::ioctl(
                &self.card.file,
                sys::UNSUBSCRIBE_EVENT,
                frame_event(tile.view),
            );
        }
    }

    /// Once this returns, the card no longer writes to the screen.
    pub fn hide(&mut self) {
        self.loop_through = None;
        // These fail only on a card that has gone, and has stopped writing with that.
        for &(mode, window) in &self.found {
            let _ = self.card.set_view_window(mode.index, window, false);
        }
        self.unwatch_frames();
    }

    /// Gives the tiles other sources. Their views and places stay.
    pub fn change_sources(&mut self, sources: impl IntoIterator<Item = u32>) -> Result {
        for (tile, source) in self.layout.tiles.iter_mut().zip(sources) {
            tile.source = source;
        }
        (self.layout.tiles.iter()).try_for_each(|tile| self.card.set_view_mode(self.mode(tile)))
    }

    /// Presents the newest finished buffer, passing over those that it has overtaken.
    pub fn present(&mut self) -> Result {
        let mut newest = None;
        loop {
            match sys::next_view_frame(&self.card.file) {
                Ok(frame) => newest = Some(frame.buffer as usize),
                Err(error) if error.raw_os_error() == Some(libc::ENOENT) => break,
                Err(error) => return Err(self.card.failure("go on showing video", &error)),
            }
        }
        newest.map_or(Ok(()), |buffer| self.screen.present(buffer))
    }

    /// The driver hides the views when their video memory is taken away, and when the card is.
    pub fn expect_shown(&self) -> Result {
        for tile in &self.layout.tiles {
            if !self.card.view_window(tile.view)?.1 && !self.is_frozen() {
                self.card.expect_bound("go on showing video")?;
                return Err(Failure::new(
                    format!("the screen {} has gone", self.screen.describe()),
                    "Its adapter was removed or got another driver. Start again on the new screen.",
                ));
            }
        }
        Ok(())
    }
}

impl Drop for Viewer<'_> {
    fn drop(&mut self) {
        self.hide();
        let _ = self.erase_stills();
        for &(mode, window) in &self.found {
            let _ = self.card.release_view_buffers(mode.index);
            if mode.index == 0 {
                let _ = self.card.set_clips(window, &[]);
            }
            let _ = self.card.set_view_mode(mode);
        }
    }
}
