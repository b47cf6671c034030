// SPDX-License-Identifier: GPL-2.0

//! Text, white on a dark plate.
//!
//! Latin text is set in a built-in bitmap font, so it looks the same everywhere and needs nothing
//! installed. A text with any other character is set wholly in the system's fonts.

mod system;

use crate::{
    canvas::{Canvas, Pixel},
    failure::{Failure, Result},
    geometry::Size,
};
use noto_sans_mono_bitmap::{
    FontWeight, RasterHeight, RasterizedChar, get_raster, get_raster_width,
};

const WEIGHT: FontWeight = FontWeight::Bold;
const RASTER: RasterHeight = RasterHeight::Size32;
const CELL: Size = Size::new(get_raster_width(WEIGHT, RASTER) as i32, RASTER.val() as i32);
/// How far the plate reaches beyond the text.
const PADDING: Size = Size::new(8, 4);
pub const PLATE: Pixel = [0, 0, 0, 160];

trait Font {
    fn line_height(&self) -> i32;

    fn width(&self, line: &str) -> i32;

    /// Draws a line whose top left corner is at (`x`, `y`).
    fn draw(&self, line: &str, canvas: &mut Canvas, x: i32, y: i32);
}

/// A glyph, from how much of each pixel it covers.
fn white(size: Size, coverage: &[u8]) -> Canvas {
    let pixels = coverage
        .iter()
        .map(|&alpha| [255, 255, 255, alpha])
        .collect();
    Canvas { size, pixels }
}

struct BuiltIn;

impl BuiltIn {
    fn glyph(character: char) -> Option<RasterizedChar> {
        // The font has no typographic punctuation, which keyboards and editors put in unasked.
        let plain = match character {
            '‘' | '’' | '‚' => '\'',
            '“' | '”' | '„' => '"',
            '–' | '—' | '−' => '-',
            other => other,
        };
        get_raster(plain, WEIGHT, RASTER)
    }
}

impl Font for BuiltIn {
    fn line_height(&self) -> i32 {
        CELL.height
    }

    fn width(&self, line: &str) -> i32 {
        line.chars().count() as i32 * CELL.width
    }

    fn draw(&self, line: &str, canvas: &mut Canvas, x: i32, y: i32) {
        for (column, glyph) in (0..).zip(line.chars().filter_map(Self::glyph)) {
            canvas.draw(&white(CELL, glyph.pixels()), x + column * CELL.width, y);
        }
    }
}

/// Breaks `text` into lines that fit: at spaces, and within a word that is too long by itself.
fn wrap(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            let longer = if line.is_empty() {
                word.into()
            } else {
                format!("{line} {word}")
            };
            if fits(&longer) {
                line = longer;
                continue;
            }
            lines.extend((!line.is_empty()).then(|| std::mem::take(&mut line)));
            for character in word.chars() {
                if !line.is_empty() && !fits(&format!("{line}{character}")) {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(character);
            }
        }
        lines.push(line);
    }
    lines
}

fn set(text: &str, font: &dyn Font, room: Size) -> Result<Canvas> {
    let lines = wrap(text, |line| {
        font.width(line) <= room.width - 2 * PADDING.width
    });
    let rows = (room.height - 2 * PADDING.height) / font.line_height();
    if lines.len() as i32 > rows {
        return Err(Failure::new(
            format!("the caption takes {} lines", lines.len()),
            format!("Shorten it to {rows} lines."),
        ));
    }

    let widths: Vec<_> = lines.iter().map(|line| font.width(line)).collect();
    let size = Size::new(
        widths.iter().max().unwrap_or(&0) + 2 * PADDING.width,
        lines.len() as i32 * font.line_height() + 2 * PADDING.height,
    );
    let mut plate = Canvas::filled(size, if lines.is_empty() { [0; 4] } else { PLATE });
    for ((row, line), width) in (0..).zip(&lines).zip(widths) {
        let y = PADDING.height + row * font.line_height();
        font.draw(line, &mut plate, (size.width - width) / 2, y);
    }
    Ok(plate)
}

impl Canvas {
    /// Sets centred lines on a plate that fits in `room`.
    pub fn from_text(text: &str, room: Size) -> Result<Self> {
        let text = text.replace('\u{feff}', "");
        if (text.chars()).all(|it| it.is_whitespace() || BuiltIn::glyph(it).is_some()) {
            return set(&text, &BuiltIn, room);
        }
        let files = system::Files::covering(&text).map_err(|character| {
            Failure::new(
                format!("the built-in font has no {character:?}, and no installed font has"),
                "Install one that has (Debian: fonts-noto), or draw the caption into a PNG \
                 picture and give that as --image.",
            )
        })?;
        set(&text, &files.fonts(), room)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOM: Size = Size::new(640, 480);

    #[test]
    fn lines_break_at_spaces_and_within_long_words() {
        let lines = |text| wrap(text, |line| line.chars().count() <= 5);
        assert_eq!(lines("ab cd ef"), ["ab cd", "ef"]);
        assert_eq!(lines("a äöüäöüä b"), ["a", "äöüäö", "üä b"]);
        assert_eq!(lines("a\r\n\nb\tc\n"), ["a", "", "b c"]);
    }

    #[test]
    fn text_is_white_on_a_plate_that_fits() {
        for words in ["Łódź’s café ", "\u{feff}5 € Ș Привет ", "Ελλάδα שלום سلام "]
        {
            let plate = Canvas::from_text(&words.repeat(9), ROOM).unwrap();
            assert!(plate.size.fits_in(ROOM) && plate.size.height > 2 * CELL.height);
            assert_eq!(plate.pixels[0], PLATE);
            assert!(plate.pixels.contains(&[255; 4]));
        }

        let cause = |text: &str| Canvas::from_text(text, ROOM).err().unwrap().cause;
        assert!(cause("a\u{378}").starts_with("the built-in font has no '\\u{378}'"));
        assert_eq!(cause(&"a\n".repeat(15)), "the caption takes 15 lines");
    }

    /// Г has its bar at the top and its stem on the left.
    #[test]
    fn outlines_are_drawn_the_right_way_up() {
        let plate = Canvas::from_text("Г", ROOM).unwrap();
        let half = Size::new(plate.size.width / 2, plate.size.height / 2);
        let ink = |x: i32, y: i32| {
            let mut quarter = Canvas::transparent(half);
            quarter.draw(&plate, -x * half.width, -y * half.height);
            quarter.pixels.iter().filter(|pixel| pixel[0] > 128).count()
        };
        assert!(ink(0, 0) > 10 && ink(1, 0) > 10 && ink(0, 1) > 10);
        assert_eq!(ink(1, 1), 0);
    }
}
