// SPDX-License-Identifier: GPL-2.0

//! The camera wall in a window.
//!
//! The wall is drawn in a picture of its own, of which the server gets a copy whenever it is ready.

use super::{
    buffer::Buffer,
    feed, keys,
    player::{RESIZE_DELAY, SLEEP_AFTER, fit},
    server::{self, Scene, Server},
};
use crate::{
    aspect::Aspect,
    canvas::Canvas,
    event_loop::{EventLoop, Source, Wake},
    failure::Result,
    geometry::{Rect, Size},
    sys::buffers::Mapping,
    wall::{Event, Output},
};
use std::{rc::Rc, time::Instant};

/// Leaves each of 16 tiles the driver's smallest window.
const MIN_SIDE: i32 = 16;

pub struct Window<'a> {
    server: Box<dyn Server>,
    events: &'a EventLoop,
    aspect: Aspect,
    /// Where the wall goes in the window.
    place: Rect,
    /// When the wall is to follow a new size of the window.
    resize: Option<Instant>,
    /// `None` while the window has no size, or is hidden.
    wall: Option<Canvas>,
    frames: Vec<(Rc<Buffer>, Mapping)>,
    /// The server has not been sent the wall as it is.
    changed: bool,
    last_ready: Instant,
}

impl<'a> Window<'a> {
    pub fn new(server: Box<dyn Server>, events: &'a EventLoop, aspect: Aspect) -> Self {
        Self {
            server,
            events,
            aspect,
            place: Rect::default(),
            resize: None,
            wall: None,
            frames: Vec::new(),
            changed: false,
            last_ready: Instant::now(),
        }
    }

    /// Gives the wall the size that it should have now, and tells whether that is a new one.
    fn follow_window(&mut self) -> Result<bool> {
        let now = Instant::now();
        if self.server.is_ready() {
            self.last_ready = now;
        }
        self.resize.take_if(|time| *time <= now);
        let side = |units: i32| (units * self.server.density()).max(MIN_SIDE);
        let size = Size::new(side(self.place.width), side(self.place.height));
        let wanted = match self.size() {
            _ if self.place.width == 0 || self.last_ready + SLEEP_AFTER <= now => None,
            Some(old) if self.resize.is_some() => Some(old),
            _ if self.server.can_scale() => Some(feed::limited(size)),
            _ => Some(size),
        };
        if wanted == self.size() {
            return Ok(false);
        }
        if wanted.is_some() != self.wall.is_some() {
            self.server.inhibit_screen_saver(wanted.is_some())?;
        }
        self.wall = wanted.map(Canvas::transparent);
        self.frames.clear();
        Ok(true)
    }

    /// Sends the wall in a frame that the server does not read.
    fn send(&mut self) -> Result {
        let Some(wall) = &self.wall else {
            return Ok(());
        };
        if !self.frames.iter().any(|(frame, _)| frame.is_unused()) {
            let frame = Buffer::black(wall.size)?;
            self.frames.push((frame.clone(), frame.map()?));
        }
        if let Some((frame, pixels)) = self.frames.iter_mut().find(|it| it.0.is_unused()) {
            pixels.copy_from_slice(wall.bytes());
            self.server.draw(&Scene {
                place: self.place,
                frame: Some(frame),
                patches: &[],
            })?;
        }
        // Starting the cameras takes time, which is not the server's fault.
        (self.changed, self.last_ready) = (false, Instant::now());
        Ok(())
    }
}

impl Output for Window<'_> {
    fn size(&self) -> Option<Size> {
        self.wall.as_ref().map(|wall| wall.size)
    }

    fn draw(&mut self, picture: &Canvas, x: i32, y: i32) -> Result {
        if let Some(wall) = &mut self.wall {
            wall.copy(picture, x, y);
            self.changed = true;
        }
        Ok(())
    }

    fn wait(&mut self, sources: &[Source<'_>], deadline: Option<Instant>) -> Result<Event> {
        if self.changed && self.server.is_ready() {
            self.send()?;
        }
        let events = self.server.exchange()?;
        let is_answered = !events.is_empty();
        let mut keys = Vec::new();
        for event in events {
            match event {
                server::Event::Resized(room) => {
                    (self.place, self.changed) = (fit(self.aspect, room), true);
                    self.resize = Some(Instant::now() + RESIZE_DELAY);
                }
                server::Event::Exposed => self.changed = true,
                server::Event::Key(keysym) => keys.extend(keys::of(keysym)),
                server::Event::Closed => return Ok(Event::Quit),
            }
        }
        if !keys.is_empty() {
            return Ok(Event::Keys(keys));
        }
        if self.follow_window()? {
            return Ok(Event::Lost);
        }

        let is_due = self.changed && self.wall.is_some() && self.server.is_ready();
        let at_once = (is_answered || is_due).then(Instant::now);
        let deadlines = [deadline, at_once, self.resize, self.server.deadline()];
        let sources = [&[(self.server.descriptor(), libc::POLLIN)], sources].concat();
        let wake = (self.events).wait(&sources, deadlines.into_iter().flatten().min())?;
        Ok(match wake {
            Wake::Signal => Event::Quit,
            Wake::Ready(_) | Wake::Deadline => Event::Other,
        })
    }

    fn toggle_full_screen(&mut self) -> Result {
        self.server.toggle_full_screen().map(drop)
    }
}
