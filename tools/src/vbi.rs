// SPDX-License-Identifier: GPL-2.0

//! What the signal carries above the picture: teletext, closed captions and the picture's shape.

use crate::{
    aspect::Aspect,
    canvas::Canvas,
    card::Card,
    failure::{Failure, Result},
    geometry::Size,
    sys::{
        self,
        uapi::v4l2_vbi_format,
        zvbi::{self, Capture, Decoder, Page, Zvbi},
    },
    sysfs,
    text::PLATE,
    typed,
};
use std::{fs::File, io, iter, rc::Rc, str::FromStr, time::Duration};

/// The frames in which wide-screen signalling (WSS) is looked for, and the longest wait for each.
const WSS_FRAMES: usize = 3;
const WSS_TIMEOUT: Duration = Duration::from_secs(1);
/// The first four bits of WSS for a 16:9 picture that fills the frame (ETSI EN 300 294, table 1).
const WSS_ANAMORPHIC: u8 = 0b0111;

/// The page that most European stations use for subtitles.
const SUBTITLE_PAGE: u16 = 0x888;

/// A stream of VBI lines. The node gets its format back when this is dropped.
struct Stream {
    /// `None` only while it is opened or closed.
    capture: Option<Capture>,
    node: File,
    found: v4l2_vbi_format,
}

impl Stream {
    fn open(card: &Card, zvbi: Zvbi, services: u32) -> io::Result<Self> {
        let path = sysfs::vbi_node(&card.pci_device()).ok_or(io::ErrorKind::NotFound)?;
        let node = File::options().read(true).write(true).open(&path)?;
        let found = sys::vbi_format(&node, None)?;
        // This fails while another program streams, with a plainer error than the library's.
        sys::vbi_format(&node, Some(found))?;
        let mut this = Self {
            capture: None,
            node,
            found,
        };
        this.capture = Some(Capture::open(zvbi, &path, services)?);
        Ok(this)
    }

    fn next_frame(&mut self, timeout: Duration) -> io::Result<Option<zvbi::Frame>> {
        (self.capture.as_mut()).map_or(Ok(None), |capture| capture.next_frame(timeout))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.capture = None;
        let _ = sys::vbi_format(&self.node, Some(self.found));
    }
}

/// The shape that WSS gives the picture, if that can be read now.
///
/// WSS lies in the picture's first line, which the chip gives to VBI only while no video runs.
pub fn signalled_aspect(card: &Card) -> Option<Aspect> {
    if !card.standard().ok()?.has_625_lines() || card.is_streaming().ok()? {
        return None;
    }
    let mut stream = Stream::open(card, Zvbi::load()?, zvbi::WSS).ok()?;
    let frames = iter::from_fn(|| stream.next_frame(WSS_TIMEOUT).ok()?).take(WSS_FRAMES);
    let mut lines = frames.flat_map(|frame| frame.lines);
    // The fourth bit makes the parity odd.
    let is_wss =
        |line: &zvbi::Line| line.service == zvbi::WSS && (line.data[0] & 15).count_ones() % 2 == 1;
    Some(match lines.find(is_wss)?.data[0] & 15 {
        WSS_ANAMORPHIC => Aspect::Wide,
        _ => Aspect::Standard,
    })
}

/// The value of `--subtitles`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    /// The usual page of the standard.
    Usual,
    Page(Page),
}

impl FromStr for Choice {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match *typed::name(text).as_bytes() {
            [b'a', b'u', b't', b'o'] => Ok(Self::Usual),
            [b'c', b'c', channel @ b'1'..=b'4'] => Ok(Self::Page(Page::Captions(channel - b'0'))),
            ref digits @ [b'1'..=b'8', b'0'..=b'9', b'0'..=b'9'] => {
                let append = |number, digit: &u8| (number << 4) | u16::from(digit - b'0');
                Ok(Self::Page(Page::Teletext(digits.iter().fold(0, append))))
            }
            _ => Err("expected a teletext page from 100 to 899, cc1 to cc4, or auto"),
        }
    }
}

/// One page of the current source, as it is sent.
struct Reader {
    stream: Stream,
    decoder: Decoder,
    page: Page,
    picture: Option<Rc<Canvas>>,
}

impl Reader {
    fn open(card: &Card, zvbi: Zvbi, page: Page) -> io::Result<Self> {
        let services = match page {
            Page::Teletext(_) => zvbi::TELETEXT,
            Page::Captions(_) => zvbi::CAPTIONS,
        };
        Ok(Self {
            stream: Stream::open(card, zvbi, services)?,
            decoder: Decoder::new(zvbi).ok_or(io::ErrorKind::OutOfMemory)?,
            page,
            picture: None,
        })
    }

    fn catch_up(&mut self) -> io::Result<()> {
        let mut has_news = false;
        while let Some(mut frame) = self.stream.next_frame(Duration::ZERO)? {
            // The library takes a late frame for a change of station, and erases the caption.
            if let Page::Captions(_) = self.page {
                frame.timestamp = 0.0;
            }
            has_news |= self.decoder.decode(frame);
        }
        if has_news {
            let picture = self.decoder.draw(self.page).map(|it| finish(it, self.page));
            if picture.as_ref() != self.picture.as_deref() {
                self.picture = picture.map(Rc::new);
            }
        }
        Ok(())
    }
}

/// Gives a drawn page the lines of both fields, and lets the video shine through its black.
fn finish(drawn: Canvas, page: Page) -> Canvas {
    let repeats = if let Page::Teletext(_) = page { 2 } else { 1 };
    let lines = drawn.pixels.chunks(drawn.size.width as usize);
    let pixels = lines
        .flat_map(|line| iter::repeat_n(line, repeats))
        .flatten();
    let shade = |&pixel| {
        if pixel == [0, 0, 0, 255] {
            PLATE
        } else {
            pixel
        }
    };
    Canvas {
        size: Size::new(drawn.size.width, drawn.size.height * repeats as i32),
        pixels: pixels.map(shade).collect(),
    }
}

/// Follows the page that the user chose, from source to source.
pub struct Subtitles {
    zvbi: Zvbi,
    choice: Choice,
    reader: Option<Reader>,
}

impl Subtitles {
    pub fn new(choice: Choice) -> Result<Self> {
        let zvbi = Zvbi::load().ok_or(Failure::new(
            "--subtitles needs libzvbi, which is not installed",
            "Install it (Debian: libzvbi0t64).",
        ))?;
        Ok(Self {
            zvbi,
            choice,
            reader: None,
        })
    }

    /// Lets go of the VBI node and forgets the page, until [`Self::picture`] is called again.
    pub fn stop(&mut self) {
        self.reader = None;
    }

    /// The page as it is now. It stays the same `Rc` while it does not change.
    pub fn picture(&mut self, card: &Card) -> Result<Option<Rc<Canvas>>> {
        let failure = |error: io::Error| card.failure("read subtitles", &error);
        if self.reader.is_none() {
            let page = match (self.choice, card.standard()?.has_625_lines()) {
                (Choice::Usual, true) => Page::Teletext(SUBTITLE_PAGE),
                (Choice::Usual, false) => Page::Captions(1),
                (Choice::Page(Page::Teletext(_)), false) => return Ok(None),
                (Choice::Page(page), _) => page,
            };
            self.reader = Some(Reader::open(card, self.zvbi, page).map_err(failure)?);
        }
        let Some(reader) = &mut self.reader else {
            return Ok(None);
        };
        reader.catch_up().map_err(failure)?;
        Ok(reader.picture.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_are_named_as_on_a_television() {
        assert_eq!("150".parse(), Ok(Choice::Page(Page::Teletext(0x150))));
        assert_eq!(" CC3\r".parse(), Ok(Choice::Page(Page::Captions(3))));
        assert_eq!("Auto".parse(), Ok(Choice::Usual));
        for text in ["", "99", "900", "1000", "1a0", "cc0", "cc5"] {
            assert!(text.parse::<Choice>().is_err(), "{text}");
        }
    }
}
