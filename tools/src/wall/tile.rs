// SPDX-License-Identifier: GPL-2.0

//! A camera's latest picture, and the words over it.

use super::camera::LABEL_ROOM;
use crate::{
    canvas::{Canvas, Pixel},
    failure::Result,
    geometry::{Rect, Size},
};
use std::time::{Duration, Instant};

pub const BLACK: Pixel = [0, 0, 0, 255];
/// The plate of a mark.
const RED: Pixel = [0, 0, 255, 255];

/// What the wall as a whole has to say in a tile.
#[derive(Clone, Default, PartialEq)]
pub struct Words {
    pub clock: Option<String>,
    pub note: Option<&'static str>,
}

pub struct Tile {
    pub place: Rect,
    label: Canvas,
    picture: Option<Canvas>,
    /// When the picture last changed, and how long it may stay as it is.
    changed: Instant,
    patience: Duration,
    /// The words and the mark of the last rendering, and each plate with its corner.
    said: Option<(Words, Option<&'static str>)>,
    plates: Vec<(Canvas, Rect)>,
    is_drawn: bool,
}

/// Whether this is the plain blue that the chip makes up for an input without a signal.
///
/// The driver knows the signal of the current input only, so the picture has to tell.
fn is_blue(picture: &Canvas) -> bool {
    /// For the chip's rounding and dithering.
    const TOLERANCE: u8 = 8;

    let first = picture.pixels[0];
    let is_alike = |pixel: &Pixel| (0..3).all(|c| pixel[c].abs_diff(first[c]) <= TOLERANCE);
    let [blue, green, red, _] = first;
    blue / 2 > green.max(red).max(TOLERANCE) && picture.pixels.iter().all(is_alike)
}

/// Sets `text` for a tile of `size`, small enough to leave most of it free.
fn plate(text: &str, size: Size) -> Result<Canvas> {
    let height = (size.height / 10).max(16) * text.lines().count() as i32;
    let room = Size::new(size.width * 7 / 8, height.min(size.height * 5 / 6));
    Ok(Canvas::from_text(text, LABEL_ROOM)?.shrunk_to(room))
}

impl Tile {
    pub fn new(place: Rect, label: &str, patience: Duration) -> Result<Self> {
        Ok(Self {
            place,
            label: plate(label, place.size())?,
            picture: None,
            changed: Instant::now(),
            patience,
            said: None,
            plates: Vec::new(),
            is_drawn: false,
        })
    }

    pub fn set_picture(&mut self, picture: Canvas) {
        if self.picture.as_ref() != Some(&picture) {
            (self.picture, self.changed) = (Some(picture), Instant::now());
            self.is_drawn = false;
        }
    }

    fn mark(&self) -> Option<&'static str> {
        match &self.picture {
            Some(picture) if is_blue(picture) => Some("No signal"),
            _ if self.changed.elapsed() < self.patience => None,
            Some(_) => Some("Frozen"),
            None => Some("No picture"),
        }
    }

    fn set_plates(&mut self, words: &Words, mark: Option<&str>) -> Result {
        let size = self.place.size();
        let (left, top) = (size.width / 16, size.height / 12);
        self.plates.clear();
        let mut add = |plate: Canvas, corner: &dyn Fn(Size) -> Rect| {
            let place = corner(plate.size);
            self.plates.push((plate, place));
        };
        let bottom_left = |it: Size| it.at(left, size.height - top - it.height);
        add(self.label.clone(), &bottom_left);
        if let Some(time) = &words.clock {
            let top_right = |it: Size| it.at(size.width - left - it.width, top);
            add(plate(time, size)?, &top_right);
        }
        if let Some(mark) = mark {
            let mut plate = plate(mark, size)?;
            // A plate's letters are as bright as they cover it.
            for pixel in &mut plate.pixels {
                *pixel = RED.map(|channel| channel.max(pixel[0]));
            }
            add(plate, &|it| it.centred_in(size));
        }
        if let Some(note) = words.note {
            add(plate(note, size)?, &|it| it.at(left, top));
        }
        Ok(())
    }

    /// The tile as it looks now, unless it looked the same the last time.
    pub fn render(&mut self, words: Words) -> Result<Option<Canvas>> {
        let said = (words, self.mark());
        if self.said.as_ref() != Some(&said) {
            self.set_plates(&said.0, said.1)?;
            self.said = Some(said);
        } else if self.is_drawn {
            return Ok(None);
        }
        self.is_drawn = true;
        let black = || Canvas::filled(self.place.size(), BLACK);
        let mut canvas = self.picture.clone().unwrap_or_else(black);
        for (plate, place) in &self.plates {
            canvas.draw(plate, place.x, place.y);
        }
        Ok(Some(canvas))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Size = Size::new(160, 120);
    const HOUR: Duration = Duration::from_secs(3600);

    fn tile(patience: Duration, colour: Option<Pixel>) -> Tile {
        let mut tile = Tile::new(SIZE.at(0, 0), "1 Gate", patience).unwrap();
        colour.inspect(|&it| tile.set_picture(Canvas::filled(SIZE, it)));
        tile
    }

    #[test]
    fn marks_tell_what_is_wrong() {
        let (blue, grey) = (Some([200, 20, 20, 255]), Some([90, 90, 90, 255]));
        for (patience, colour, mark) in [
            (HOUR, None, None),
            (HOUR, grey, None),
            (HOUR, Some([3, 0, 0, 255]), None),
            (HOUR, blue, Some("No signal")),
            (Duration::ZERO, blue, Some("No signal")),
            (Duration::ZERO, grey, Some("Frozen")),
            (Duration::ZERO, None, Some("No picture")),
        ] {
            assert_eq!(tile(patience, colour).mark(), mark, "{colour:?}");
        }

        let mut sky = Canvas::filled(SIZE, [200, 20, 20, 255]);
        sky.pixels[9000] = BLACK;
        assert!(!is_blue(&sky));
    }

    #[test]
    fn only_a_change_is_drawn() {
        let mut tile = tile(HOUR, Some([90, 90, 90, 255]));
        let is_drawn = |tile: &mut Tile| tile.render(Words::default()).unwrap().is_some();
        assert!(is_drawn(&mut tile) && !is_drawn(&mut tile));
        tile.set_picture(Canvas::filled(SIZE, [90, 90, 90, 255]));
        assert!(!is_drawn(&mut tile));
        tile.set_picture(Canvas::filled(SIZE, BLACK));
        assert!(is_drawn(&mut tile));
    }

    #[test]
    fn words_fit_the_smallest_tile() {
        let mut tile = Tile::new(Size::new(4, 2).at(0, 0), "16 Gate", Duration::ZERO).unwrap();
        let words = Words {
            clock: Some("12:00:00".into()),
            note: Some("a\nb"),
        };
        assert_eq!(tile.render(words).unwrap().unwrap().pixels.len(), 8);
    }
}
