// SPDX-License-Identifier: GPL-2.0

//! The cameras of one card, and the views that deliver their pictures.
//!
//! The driver lets the views take turns on the decoder. View 0 always shows the current input, so it
//! gets that camera or none. If that leaves more cameras than views, each of the other views goes on
//! to the camera that has waited longest as soon as it has delivered a picture.

use crate::{
    canvas::Canvas,
    card::Card,
    event_loop::Source,
    failure::Result,
    geometry::Size,
    ring::{Ring, SAFE_EVENTS},
    sys::{
        streaming::{self, ViewFrame},
        uapi::BT8XX_VIEWS,
    },
    viewer::{self, Tile},
};
use std::{collections::VecDeque, mem, os::fd::AsFd};

/// The index of a tile, and the input that it shows.
type Camera = (usize, u32);

struct View {
    /// A handle of its own, which gets no other view's events.
    handle: Card,
    ring: Ring,
    camera: Camera,
}

impl View {
    fn start(card: &Card, view: u32, size: Size, camera: Camera) -> Result<Self> {
        let tile = Tile {
            view,
            source: camera.1,
            window: size.at(0, 0),
        };
        let this = Self {
            handle: card.reopen()?,
            ring: Ring::new(card, tile)?,
            camera,
        };
        this.ring.show(&this.handle)?;
        Ok(this)
    }

    /// Takes all events, and returns the last.
    fn newest(&self) -> Result<Option<ViewFrame>> {
        let mut frames = streaming::view_frames(&self.handle.file)
            .map_err(|error| self.handle.failure("go on showing video", &error))?;
        Ok(frames.pop())
    }

    fn take_picture(&self) -> Result<Option<Canvas>> {
        let Some(frame) = self.newest()? else {
            return Ok(None);
        };
        let pixels = self.ring.picture(frame.buffer).chunks_exact(4);
        let picture = Canvas {
            size: self.ring.tile.window.size(),
            pixels: pixels.map(|it| [it[0], it[1], it[2], 255]).collect(),
        };
        let is_late = |later: ViewFrame| later.sequence.wrapping_sub(frame.sequence) > SAFE_EVENTS;
        Ok((!self.newest()?.is_some_and(is_late)).then_some(picture))
    }

    /// Goes on to `camera`, and returns the one that it had.
    fn switch(&mut self, camera: Camera) -> Result<Camera> {
        self.ring.tile.source = camera.1;
        (self.handle).set_view_mode(viewer::plain_mode(&self.ring.tile))?;
        // Any event up to here may be for the old camera.
        self.newest()?;
        Ok(mem::replace(&mut self.camera, camera))
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.ring.restore(&self.handle);
    }
}

pub struct Turns<'a> {
    card: &'a Card,
    size: Size,
    cameras: Vec<Camera>,
    /// The card's input when the views were started.
    current_input: u32,
    views: Vec<View>,
    waiting: VecDeque<Camera>,
}

impl<'a> Turns<'a> {
    /// Starts pictures of `size`.
    pub fn start(card: &'a Card, size: Size, cameras: Vec<Camera>) -> Result<Self> {
        let current_input = card.input()?.index;
        let (current, mut waiting): (VecDeque<Camera>, _) =
            cameras.iter().partition(|it| it.1 == current_input);
        let others = (1..BT8XX_VIEWS).map_while(|view| Some((view, waiting.pop_front()?)));
        let views = (current.into_iter().map(|it| (0, it)).chain(others))
            .map(|(view, camera)| View::start(card, view, size, camera))
            .collect::<Result<_>>()?;
        Ok(Self {
            card,
            size,
            cameras,
            current_input,
            views,
            waiting,
        })
    }

    /// These announce pictures.
    pub fn sources(&self) -> impl Iterator<Item = Source<'_>> {
        (self.views.iter()).map(|view| (view.handle.file.as_fd(), libc::POLLPRI))
    }

    /// The new pictures, each with its tile.
    pub fn take_pictures(&mut self) -> Result<Vec<(usize, Canvas)>> {
        let mut pictures = Vec::new();
        for view in &mut self.views {
            let Some(picture) = view.take_picture()? else {
                continue;
            };
            pictures.push((view.camera.0, picture));
            if view.ring.tile.view != 0 {
                if let Some(next) = self.waiting.pop_front() {
                    self.waiting.push_back(view.switch(next)?);
                }
            }
        }

        // Another program has changed the input, and with it the camera in view 0.
        if self.card.input()?.index != self.current_input {
            self.views.clear();
            *self = Self::start(self.card, self.size, self.cameras.clone())?;
            pictures.clear();
        }
        Ok(pictures)
    }
}
