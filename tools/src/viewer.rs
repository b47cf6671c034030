// SPDX-License-Identifier: GPL-2.0

//! Views on a screen, for as long as the program shows them.

use crate::{
    card::Card,
    event_loop::{EventLoop, Wake},
    failure::{Failure, Result},
    geometry::Rect,
    pixel::Colour,
    screen::{Plan, Screen},
    sys::{self, uapi::*},
};
use std::{
    os::fd::AsFd,
    time::{Duration, Instant},
};

/// How often a silent card is asked whether it still shows the video.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

pub struct Tile {
    pub view: u32,
    pub source: u32,
    pub window: Rect,
}

/// How video mixes with the graphics.
#[derive(Default)]
pub struct Blending {
    pub key: Option<Colour>,
    pub source_key: Option<Colour>,
    pub alpha: u8,
}

#[derive(Default)]
pub struct Layout {
    /// Holds every tile.
    pub window: Rect,
    pub tiles: Vec<Tile>,
    /// These apply to view 0.
    pub clips: Vec<Rect>,
    pub blending: Blending,
}

/// Hides the views and restores them and the screen when it is dropped.
pub struct Viewer<'a> {
    card: &'a Card,
    events: &'a EventLoop,
    pub screen: Box<dyn Screen>,
    layout: Layout,
    /// The part of the screen that the views' buffers cover.
    covered: Rect,
    found: Vec<(v4l2_viewmode, Rect)>,
}

fn frame_event(view: u32) -> v4l2_event_subscription {
    v4l2_event_subscription {
        type_: BT8XX_EVENT_VIEW_FRAME,
        id: view,
        ..Default::default()
    }
}

fn plain_mode(tile: &Tile) -> v4l2_viewmode {
    v4l2_viewmode {
        index: tile.view,
        source: tile.source,
        planeorder: tile.view,
        ..Default::default()
    }
}

impl<'a> Viewer<'a> {
    /// Makes everything ready, with the views still hidden.
    pub fn new(
        card: &'a Card,
        events: &'a EventLoop,
        screen: Box<dyn Screen>,
        layout: Layout,
    ) -> Result<Self> {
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
            events,
            screen,
            layout,
            covered: Rect::default(),
            found: views.iter().map(state).collect::<Result<_>>()?,
        };

        // Flags that an earlier program left might not suit the new buffers.
        for tile in &viewer.layout.tiles {
            card.set_view_mode(plain_mode(tile))?;
        }
        let blending = &viewer.layout.blending;
        let plan = Plan {
            views: &views,
            area,
            clips: &viewer.layout.clips,
            blended: blending.key.or(blending.source_key).is_some() || blending.alpha != 0,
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
        if self.screen.needs_frames() {
            self.watch_frames()?;
        }
        let in_buffer = |rect: &Rect| rect.relative_to(self.covered);
        for tile in &self.layout.tiles {
            let window = in_buffer(&tile.window);
            if tile.view == 0 {
                let clips: Vec<_> = self.layout.clips.iter().map(in_buffer).collect();
                self.card.set_clips(window, &clips)?;
            }
            self.card.set_view_mode(self.mode(tile))?;
            self.card.set_view_window(tile.view, window, true)?;
        }
        Ok(())
    }

    /// Gives each tile the source that `next` makes of its present one.
    pub fn change_sources(&mut self, next: impl Fn(u32) -> u32) -> Result {
        for tile in &mut self.layout.tiles {
            tile.source = next(tile.source);
        }
        (self.layout.tiles.iter()).try_for_each(|tile| self.card.set_view_mode(self.mode(tile)))
    }

    /// Presents the newest finished buffer, passing over those that it has overtaken.
    fn present(&mut self) -> Result {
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

    /// Waits for a frame and presents it.
    pub fn step(&mut self, deadline: Option<Instant>) -> Result<Wake> {
        let frames = (self.card.file.as_fd(), libc::POLLPRI);
        let wake = self.events.wait(Some(frames), deadline)?;
        if wake == Wake::Ready {
            self.present()?;
        }
        Ok(wake)
    }

    /// The driver hides the views when their video memory is taken away.
    fn expect_shown(&self) -> Result {
        for tile in &self.layout.tiles {
            if !self.card.view_window(tile.view)?.1 {
                return Err(Failure::new(
                    format!("the screen {} has gone", self.screen.describe()),
                    "Its adapter was removed or got another driver. Start again on the new screen.",
                ));
            }
        }
        Ok(())
    }

    /// Keeps the video going until a signal or `end`.
    ///
    /// `tick` runs at the start, and again at the time that it returns.
    pub fn play(
        &mut self,
        end: Option<Instant>,
        mut tick: impl FnMut(&mut Self) -> Result<Option<Instant>>,
    ) -> Result {
        let mut next_tick = tick(self)?;
        loop {
            let poll = Some(Instant::now() + POLL_INTERVAL);
            let due = |time: Option<Instant>| time.is_some_and(|time| time <= Instant::now());
            match self.step([next_tick, end, poll].into_iter().flatten().min())? {
                Wake::Ready => {}
                Wake::Signal => return Ok(()),
                Wake::Deadline if due(end) => return Ok(()),
                Wake::Deadline => {
                    self.expect_shown()?;
                    if due(next_tick) {
                        next_tick = tick(self)?;
                    }
                }
            }
        }
    }
}

impl Drop for Viewer<'_> {
    fn drop(&mut self) {
        // These fail only on a card that has gone, and has stopped writing with that.
        for &(mode, window) in &self.found {
            let view = mode.index;
            let _ = self.card.set_view_window(view, window, false);
            let _ = sys::ioctl(&self.card.file, sys::UNSUBSCRIBE_EVENT, frame_event(view));
        }
        for &(mode, window) in &self.found {
            let _ = self.card.release_view_buffers(mode.index);
            if mode.index == 0 {
                let _ = self.card.set_clips(window, &[]);
            }
            let _ = self.card.set_view_mode(mode);
        }
    }
}
