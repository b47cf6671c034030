// SPDX-License-Identifier: GPL-2.0

//! Frames by views: for a grid, beside another program's capture, and enlarged by the driver.
//!
//! A view waits for nobody, so no server may read its buffers. Each picture is copied out.

use super::Feed;
use crate::{
    card::Card,
    desktop::buffer::{self, Buffer},
    failure::Result,
    geometry::Size,
    pixel::Format,
    ring::{Ring, SAFE_EVENTS},
    sys::{buffers::Mapping, streaming},
    viewer::Tile,
};
use std::rc::Rc;

struct View {
    /// Its tile's window is its part of the frame.
    ring: Ring,
    /// The newest buffer of the ring, until it is copied.
    finished: Option<usize>,
}

pub struct Views<'a> {
    card: &'a Card,
    size: Size,
    views: Vec<View>,
    /// The sequence number of the last event.
    sequence: u32,
    /// The first has the latest picture of each view.
    frames: Vec<(Rc<Buffer>, Mapping)>,
}

impl View {
    /// Copies the finished picture, if there is one, into a frame with lines of `pitch` bytes.
    fn copy(&mut self, frame: &mut [u8], pitch: usize) {
        let Some(picture) = self.finished.take().map(|index| self.ring.picture(index)) else {
            return;
        };
        let place = self.ring.tile.window;
        let corner = place.y as usize * pitch + place.x as usize * Format::XRGB8888.bytes;
        let lines = picture.chunks_exact(buffer::pitch(place.size()));
        for (to, from) in frame[corner..].chunks_mut(pitch).zip(lines) {
            to[..from.len()].copy_from_slice(from);
        }
    }
}

impl<'a> Views<'a> {
    /// Starts frames of `size`, in which the windows of `tiles` lie.
    pub fn start(card: &'a Card, size: Size, tiles: Vec<Tile>) -> Result<Self> {
        let prepare = |tile: Tile| {
            Ok(View {
                ring: Ring::new(card, tile)?,
                finished: None,
            })
        };
        let this = Self {
            card,
            size,
            views: tiles.into_iter().map(prepare).collect::<Result<_>>()?,
            sequence: 0,
            frames: Vec::new(),
        };
        this.views
            .iter()
            .try_for_each(|view| view.ring.show(card))?;
        Ok(this)
    }

    fn take_events(&mut self) -> Result {
        let events = streaming::view_frames(&self.card.file)
            .map_err(|error| self.card.failure("go on showing video", &error))?;
        for event in events {
            self.sequence = event.sequence;
            for view in (self.views.iter_mut()).filter(|view| view.ring.tile.view == event.view) {
                view.finished = Some(event.buffer);
            }
        }
        Ok(())
    }

    /// Takes a frame that nobody reads. In a grid it starts as a copy of the latest.
    fn unused_frame(&mut self) -> Result<(Rc<Buffer>, Mapping)> {
        let unused = (1..self.frames.len()).find(|&index| self.frames[index].0.is_unused());
        let (frame, mut pixels) = match unused {
            Some(index) => self.frames.remove(index),
            None => Buffer::black(self.size).and_then(|it| Ok((it.clone(), it.map()?)))?,
        };
        if let Some((_, latest)) = self.frames.first().filter(|_| self.views.len() > 1) {
            pixels.copy_from_slice(latest);
        }
        Ok((frame, pixels))
    }
}

impl Feed for Views<'_> {
    fn poll_event(&self) -> i16 {
        libc::POLLPRI
    }

    fn next_frame(&mut self) -> Result<Option<Rc<Buffer>>> {
        let (frame, mut pixels) = self.unused_frame()?;
        self.take_events()?;
        let is_new = self.views.iter().any(|view| view.finished.is_some());
        let before = self.sequence;
        for view in &mut self.views {
            view.copy(&mut pixels, buffer::pitch(self.size));
        }

        // Each picture was the newest of its view at `before`.
        self.take_events()?;
        if is_new && self.sequence.wrapping_sub(before) <= SAFE_EVENTS {
            self.frames.insert(0, (frame.clone(), pixels));
            return Ok(Some(frame));
        }
        // With no frame before it, a torn one would count as the latest.
        if !self.frames.is_empty() {
            self.frames.push((frame, pixels));
        }
        Ok(None)
    }
}

impl Drop for Views<'_> {
    fn drop(&mut self) {
        (self.views.iter()).for_each(|view| view.ring.restore(self.card));
    }
}
