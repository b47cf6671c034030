// SPDX-License-Identifier: GPL-2.0

//! Everything that is drawn over the video: a picture, a caption, a clock, subtitles and a note.

use crate::{
    canvas::Canvas,
    cli::Osd,
    event_loop::EventLoop,
    failure::Result,
    geometry::{Point, Size},
    image, sys,
};
use std::{
    path::PathBuf,
    rc::Rc,
    time::{Duration, Instant, SystemTime},
};

/// Between text and the edges of the video.
const MARGIN: i32 = 24;
/// Holds the longest note, which is then shrunk to the room that there is.
const NOTE_ROOM: Size = Size::new(720, 1024);

/// What the user asked for. It does not depend on the video's size.
#[derive(Clone, Default)]
pub struct Content {
    /// A PNG file's name and bytes.
    image: Option<(PathBuf, Vec<u8>)>,
    at: Option<Point>,
    text: Option<String>,
    clock: bool,
}

impl Content {
    pub fn load(options: Option<&Osd>, events: &EventLoop) -> Result<Self> {
        let Some(options) = options else {
            return Ok(Self::default());
        };
        let read = |path: &PathBuf| image::read(path, events).map(|png| (path.clone(), png));
        Ok(Self {
            image: options.image.as_ref().map(read).transpose()?,
            at: options.at,
            text: options.text.clone(),
            clock: options.clock,
        })
    }
}

/// What comes and goes with the keys and the signal.
#[derive(Clone, Default, PartialEq)]
pub struct Notes {
    pub note: Option<String>,
    pub subtitles: Option<Rc<Canvas>>,
}

/// A note's plate, no larger than `room`.
pub fn note_picture(text: &str, room: Size) -> Result<Canvas> {
    // A note may quote a file's name, and must not fail for want of a font.
    let plain = |character: char| if character.is_ascii() { character } else { '?' };
    let text: String = text.chars().map(plain).take(512).collect();
    Ok(Canvas::from_text(&text, NOTE_ROOM)?.shrunk_to(room))
}

pub struct Graphics {
    /// The picture and the caption.
    still: Canvas,
    clock: bool,
}

fn within_margins(size: Size) -> Size {
    Size::new(size.width - 2 * MARGIN, size.height - 2 * MARGIN)
}

impl Graphics {
    /// For video of `size`.
    pub fn new(content: Content, size: Size) -> Result<Self> {
        let mut still = Canvas::transparent(size);
        if let Some((path, png)) = &content.image {
            let image = image::decode(png, path.display(), size)?;
            let centred = image.size.centred_in(size);
            let (x, y) = (content.at).map_or((centred.x, centred.y), |at| (at.x, at.y));
            still.draw(&image, x, y);
        }
        if let Some(text) = &content.text {
            let caption = Canvas::from_text(text, within_margins(size))?;
            let y = size.height - MARGIN - caption.size.height;
            still.draw(&caption, caption.size.centred_in(size).x, y);
        }
        Ok(Self {
            still,
            clock: content.clock,
        })
    }

    /// The graphics as they are now, and when the clock next changes.
    pub fn render(&self, notes: &Notes) -> Result<(Canvas, Option<Instant>)> {
        let mut canvas = self.still.clone();
        let room = within_margins(canvas.size);
        let mut next_second = None;
        if self.clock {
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            next_second = Some(Instant::now() + (Duration::from_secs(now.as_secs() + 1) - now));
            let [.., hour, minute, second] = sys::local_time(now.as_secs());
            let clock = Canvas::from_text(&format!("{hour:02}:{minute:02}:{second:02}"), room)?;
            canvas.draw(&clock, MARGIN + room.width - clock.size.width, MARGIN);
        }
        if let Some(page) = &notes.subtitles {
            let centred = page.size.centred_in(canvas.size);
            canvas.draw(page, centred.x, centred.y);
        }
        if let Some(note) = &notes.note {
            canvas.draw(&note_picture(note, room)?, MARGIN, MARGIN);
        }
        Ok((canvas, next_second))
    }
}
