// SPDX-License-Identifier: GPL-2.0

//! What the program itself draws among the video: a note, and a frozen picture.
//!
//! It draws only where no view does. A note gets a clip of view 0, and a frozen picture has all
//! views hidden. Each keeps the pixels that it covers, and puts them back before the video returns:
//! under keyed or blended video the driver would take them for new graphics.

use super::{MAX_CLIPS, Viewer};
use crate::{
    canvas::Canvas,
    event_loop::{EventLoop, Wake},
    failure::Result,
    geometry::{Rect, Size},
    graphics,
    pixel::Format,
    sys::uapi::*,
};
use std::{
    os::fd::AsFd,
    time::{Duration, Instant},
};

/// Between a note and the edges of its tile.
const MARGIN: i32 = 8;
/// In pixels. A clip grows to dword edges, and this many pixels are whole dwords at any depth.
const ALIGNMENT: i32 = 4;
/// After this many frames a view has drawn each of its buffers anew.
const SETTLING_FRAMES: usize = 3;
const SETTLING_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Note {
    text: String,
    place: Rect,
    under: Vec<u8>,
}

pub struct Frozen {
    picture: Vec<u8>,
    under: Vec<u8>,
}

impl Viewer<'_> {
    pub fn is_frozen(&self) -> bool {
        self.frozen.is_some()
    }

    /// The window of view 0.
    fn clippable(&self) -> Option<Rect> {
        let tile = self.layout.tiles.iter().find(|tile| tile.view == 0)?;
        Some(tile.window)
    }

    /// Where a note may lie, if anywhere.
    fn note_room(&self) -> Option<Rect> {
        let tile = match self.frozen {
            Some(_) => self.area,
            None if self.layout.clips.len() < MAX_CLIPS => {
                self.clippable()?.intersection(self.area)?
            }
            None => return None,
        };
        let x = (tile.x + MARGIN) / ALIGNMENT * ALIGNMENT;
        let size = Size::new(tile.width - 2 * MARGIN, tile.height - 2 * MARGIN);
        Size::new(MARGIN, MARGIN)
            .fits_in(size)
            .then_some(size.at(x, tile.y + MARGIN))
    }

    fn clip_out(&self, note: Option<Rect>) -> Result {
        let window = self.clippable().filter(|_| !self.is_frozen());
        window.map_or(Ok(()), |window| self.set_clips(window, note))
    }

    /// Shows `text` in the video's top left corner, in place of any earlier note.
    pub fn set_note(&mut self, text: Option<&str>) -> Result {
        if self.note.as_ref().map(|note| note.text.as_str()) == text {
            return Ok(());
        }
        if let Some(old) = self.note.take() {
            self.screen.swap(old.place, &old.under)?;
        }
        let Some((text, room)) = text.zip(self.note_room()) else {
            return self.clip_out(None);
        };
        let note = graphics::note_picture(text, room.size())?;
        let size = Size::new(
            (note.size.width / ALIGNMENT + 1) * ALIGNMENT,
            note.size.height.max(1),
        );
        let mut plate = Canvas::filled(size, [0, 0, 0, 255]);
        plate.draw(&note, 0, 0);

        let place = size.at(room.x, room.y);
        self.clip_out(Some(place))?;
        let pixels = Format::XRGB8888.convert(plate.bytes().into(), self.screen.format());
        let under = self.screen.swap(place, &pixels)?;
        self.note = Some(Note {
            text: text.into(),
            place,
            under,
        });
        Ok(())
    }

    /// Waits until the video has covered whatever a note has left behind.
    pub fn settle(&mut self, events: &EventLoop) -> Result {
        if self.is_frozen() {
            return Ok(());
        }
        self.watch_frames()?;
        self.present()?;
        let deadline = Some(Instant::now() + SETTLING_TIMEOUT);
        for _ in 0..SETTLING_FRAMES * self.layout.tiles.len() {
            if events.wait(&[(self.card.file.as_fd(), libc::POLLPRI)], deadline)? != Wake::Ready(0)
            {
                break;
            }
            self.present()?;
        }
        if !self.screen.needs_frames() {
            self.unwatch_frames();
        }
        Ok(())
    }

    /// Whether the last frame stays when the views are hidden. Else the graphics come back.
    fn leaves_frame(&self) -> Result<bool> {
        let mut by_dma = !self.layout.blending.is_used();
        for tile in &self.layout.tiles {
            by_dma &= self.card.view_mode(tile.view)?.extended[BT8XX_VIEWMODE_PATH as usize]
                == BT8XX_PATH_DMA;
        }
        Ok(by_dma)
    }

    /// Holds the picture, or lets it go on.
    pub fn toggle_frozen(&mut self) -> Result {
        self.set_note(None)?;
        if self.is_frozen() {
            self.erase_stills()?;
            return self.show_views();
        }
        // Video memory is slow to read, so a picture that is still moving may come out torn.
        if self.leaves_frame()? {
            self.hide();
        }
        let picture = self.screen.read(self.area)?;
        self.hide();
        let under = self.screen.swap(self.area, &picture)?;
        self.frozen = Some(Frozen { picture, under });
        Ok(())
    }

    /// Runs `job` while the card sends this program no video.
    pub fn while_hidden(&mut self, job: impl FnOnce()) -> Result {
        self.set_note(None)?;
        self.hide();
        job();
        if self.is_frozen() {
            Ok(())
        } else {
            self.show_views()
        }
    }

    /// The video as it is on the screen, in XRGB8888.
    pub fn picture(&mut self) -> Result<(Size, Vec<u8>)> {
        let pixels = match &self.frozen {
            Some(frozen) => frozen.picture.clone(),
            None if self.leaves_frame()? => {
                self.hide();
                let pixels = self.screen.read(self.area)?;
                self.show_views().and(Ok(pixels))?
            }
            None => self.screen.read(self.area)?,
        };
        Ok((
            self.area.size(),
            self.screen.format().convert(pixels, Format::XRGB8888),
        ))
    }

    /// For when the views are hidden.
    pub(super) fn erase_stills(&mut self) -> Result {
        if let Some(note) = self.note.take() {
            self.screen.swap(note.place, &note.under)?;
        }
        if let Some(frozen) = self.frozen.take() {
            self.screen.swap(self.area, &frozen.under)?;
        }
        Ok(())
    }
}
