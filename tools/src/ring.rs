// SPDX-License-Identifier: GPL-2.0

//! A view that fills a ring of buffers in system memory.
//!
//! The view fills them in turn and waits for nobody. So each finished picture is copied out, and
//! counts only if the view has not come round to it meanwhile.

use crate::{
    card::Card,
    failure::Result,
    geometry::{Rect, Size},
    pixel::Format,
    shadow,
    sys::{self, uapi::*},
    viewer::{self, Tile},
};
use std::os::fd::AsFd;

const BUFFERS: usize = 4;
/// A buffer is written again from the third event after its own, which may come a moment late.
pub const SAFE_EVENTS: u32 = BUFFERS as u32 - 3;

pub struct Ring {
    /// Only the size of its window counts here.
    pub tile: Tile,
    buffers: Vec<shadow::Buffer>,
    /// The mode and the window to put back.
    found: (v4l2_viewmode, Rect),
}

fn pitch(size: Size) -> usize {
    size.width as usize * Format::XRGB8888.bytes
}

impl Ring {
    pub fn new(card: &Card, tile: Tile) -> Result<Self> {
        let size = tile.window.size();
        Ok(Self {
            buffers: shadow::allocate(card, pitch(size) * size.height as usize, BUFFERS)?,
            found: (card.view_mode(tile.view)?, card.view_window(tile.view)?.0),
            tile,
        })
    }

    /// From here on, `card` gets an event for each picture.
    pub fn show(&self, card: &Card) -> Result {
        let (view, size) = (self.tile.view, self.tile.window.size());
        let files: Vec<_> = self.buffers.iter().map(|it| it.file.as_fd()).collect();
        card.set_view_mode(viewer::plain_mode(&self.tile))?;
        (card.lend_buffers(&[view], size, pitch(size), &files))
            .map_err(|error| card.failure("give a view its buffers", &error))?;
        let event = viewer::frame_event(view);
        card.call("subscribe to frames", sys::SUBSCRIBE_EVENT, event)?;
        if view == 0 {
            card.set_clips(size.at(0, 0), &[])?;
        }
        card.set_view_window(view, size.at(0, 0), true)
    }

    /// The XRGB8888 pixels of the buffer that an event has named.
    pub fn picture(&self, buffer: usize) -> &[u8] {
        &self.buffers[buffer].memory
    }

    /// Hides the view, and leaves it as it was found.
    pub fn restore(&self, card: &Card) {
        // These fail only on a card that has gone, and has stopped writing with that.
        let (mode, window) = self.found;
        let event = viewer::frame_event(mode.index);
        let _ = card.set_view_window(mode.index, window, false);
        let _ = sys::ioctl(&card.file, sys::UNSUBSCRIBE_EVENT, event);
        let _ = card.release_view_buffers(mode.index);
        let _ = card.set_view_mode(mode);
    }
}
