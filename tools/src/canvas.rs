// SPDX-License-Identifier: GPL-2.0

//! Pictures with transparency: PNG files, text, and one laid over another.

use crate::{
    failure::{Failure, Result},
    geometry::{Rect, Size},
};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use png::{Decoder, Transformations};
use std::{
    fmt::Display,
    io::{BufRead, Seek},
};

const WEIGHT: FontWeight = FontWeight::Bold;
const RASTER: RasterHeight = RasterHeight::Size32;
const CELL: Size = Size::new(get_raster_width(WEIGHT, RASTER) as i32, RASTER.val() as i32);
/// Text is white, on a dark plate that reaches this far beyond it.
const PADDING: Size = Size::new(8, 4);
const PLATE: Pixel = [0, 0, 0, 160];

/// Blue, green, red and alpha, not premultiplied: the bytes of ARGB8888.
type Pixel = [u8; 4];

#[derive(Clone)]
pub struct Canvas {
    pub size: Size,
    pixels: Vec<Pixel>,
}

fn over(front: Pixel, back: Pixel) -> Pixel {
    let front_weight = u32::from(front[3]) * 255;
    let back_weight = u32::from(back[3]) * (255 - u32::from(front[3]));
    let total = front_weight + back_weight;
    let mix = |c: usize| {
        let sum = u32::from(front[c]) * front_weight + u32::from(back[c]) * back_weight;
        sum.checked_div(total).unwrap_or(0) as u8
    };
    [mix(0), mix(1), mix(2), (total / 255) as u8]
}

/// Breaks `text` at spaces into lines of at most `columns` characters.
fn wrap(text: &str, columns: usize) -> Vec<Vec<char>> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = Vec::new();
        for word in paragraph.split_whitespace() {
            for piece in word.chars().collect::<Vec<_>>().chunks(columns) {
                if line.len() + 1 + piece.len() > columns && !line.is_empty() {
                    lines.push(std::mem::take(&mut line));
                } else if !line.is_empty() {
                    line.push(' ');
                }
                line.extend(piece);
            }
        }
        lines.push(line);
    }
    lines
}

/// The font has no typographic punctuation, which keyboards and editors put in unasked.
fn plain_form(character: char) -> char {
    match character {
        '‘' | '’' | '‚' => '\'',
        '“' | '”' | '„' => '"',
        '–' | '—' | '−' => '-',
        other => other,
    }
}

impl Canvas {
    fn filled(size: Size, pixel: Pixel) -> Self {
        let pixels = vec![pixel; (size.width * size.height) as usize];
        Self { size, pixels }
    }

    pub fn transparent(size: Size) -> Self {
        Self::filled(size, [0; 4])
    }

    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// Decodes a PNG of any colour type that fits in `room`.
    pub fn from_png(file: impl BufRead + Seek, name: impl Display, room: Size) -> Result<Self> {
        let broken = |error| {
            Failure::new(
                format!("cannot read {name} as a PNG picture: {error}"),
                "Save the picture as PNG, with an image editor or ffmpeg.",
            )
        };
        let mut decoder = Decoder::new(file);
        decoder.set_transformations(Transformations::ALPHA | Transformations::STRIP_16);
        let mut reader = decoder.read_info().map_err(broken)?;
        let (width, height) = reader.info().size();
        if width > room.width as u32 || height > room.height as u32 {
            return Err(Failure::new(
                format!("{name} is {width}x{height}, larger than the video"),
                format!("Scale it down to fit in {room}."),
            ));
        }

        let samples = reader.output_color_type().0.samples();
        let mut data = vec![0; (width * height) as usize * samples];
        reader.next_frame(&mut data).map_err(broken)?;
        let pixel = |sample: &[u8]| match *sample {
            [red, green, blue, alpha] => [blue, green, red, alpha],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => unreachable!("the decoder adds an alpha channel"),
        };
        Ok(Self {
            size: Size::new(width as i32, height as i32),
            pixels: data.chunks_exact(samples).map(pixel).collect(),
        })
    }

    fn from_character(character: char) -> Result<Self> {
        let raster = get_raster(plain_form(character), WEIGHT, RASTER).ok_or_else(|| {
            Failure::new(
                format!("the built-in font has no {character:?}"),
                "Draw the caption into a PNG picture, and give that as --image.",
            )
        })?;
        let white = |&coverage: &u8| [255, 255, 255, coverage];
        Ok(Self {
            size: CELL,
            pixels: raster.pixels().iter().map(white).collect(),
        })
    }

    /// Sets centred lines on a plate that fits in `room`.
    pub fn from_text(text: &str, room: Size) -> Result<Self> {
        let columns = (room.width - 2 * PADDING.width) / CELL.width;
        let rows = (room.height - 2 * PADDING.height) / CELL.height;
        let lines = wrap(text, columns as usize);
        if lines.len() > rows as usize {
            return Err(Failure::new(
                format!("the caption takes {} lines", lines.len()),
                format!("Shorten it to {rows} lines of {columns} characters."),
            ));
        }

        let width = |line: &Vec<char>| line.len() as i32 * CELL.width;
        let size = Size::new(
            lines.iter().map(width).max().unwrap_or(0) + 2 * PADDING.width,
            lines.len() as i32 * CELL.height + 2 * PADDING.height,
        );
        let mut plate = Self::filled(size, if lines.is_empty() { [0; 4] } else { PLATE });
        for (row, line) in (0..).zip(&lines) {
            let (x, y) = (
                (size.width - width(line)) / 2,
                PADDING.height + row * CELL.height,
            );
            for (column, &character) in (0..).zip(line) {
                plate.draw(
                    &Self::from_character(character)?,
                    x + column * CELL.width,
                    y,
                );
            }
        }
        Ok(plate)
    }

    fn index(&self, x: i32, y: i32) -> usize {
        (y * self.size.width + x) as usize
    }

    /// Lays `picture` over this one, with its corner at (`x`, `y`).
    pub fn draw(&mut self, picture: &Canvas, x: i32, y: i32) {
        let inside = picture.size.at(x, y).intersection(self.size.at(0, 0));
        let inside = inside.unwrap_or_default();
        for row in inside.rows() {
            for column in inside.columns() {
                let front = picture.pixels[picture.index(column - x, row - y)];
                let index = self.index(column, row);
                self.pixels[index] = over(front, self.pixels[index]);
            }
        }
    }

    pub fn part(&self, rect: Rect) -> Canvas {
        let mut part = Self::transparent(rect.size());
        part.draw(self, -rect.x, -rect.y);
        part
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use png::{BitDepth, ColorType};
    use std::io::Cursor;

    const ROOM: Size = Size::new(640, 480);

    fn png(width: u32, colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == ColorType::Indexed {
            encoder.set_palette(&[1, 2, 3, 4, 5, 6]);
            encoder.set_trns(&[7]);
        }
        (encoder.write_header().unwrap().write_image_data(data)).unwrap();
        file
    }

    fn decode(file: &[u8]) -> Result<Canvas> {
        Canvas::from_png(Cursor::new(file), "logo.png", ROOM)
    }

    #[test]
    fn every_kind_of_png_decodes() {
        use {BitDepth::*, ColorType::*};
        let cases: [(_, _, &[u8], _); 9] = [
            (Rgba, Eight, &[1, 2, 3, 4], [3, 2, 1, 4]),
            (Rgb, Eight, &[1, 2, 3], [3, 2, 1, 255]),
            (Rgb, Sixteen, &[1, 0, 2, 0, 3, 0], [3, 2, 1, 255]),
            (GrayscaleAlpha, Eight, &[9, 4], [9, 9, 9, 4]),
            (GrayscaleAlpha, Sixteen, &[9, 0, 4, 0], [9, 9, 9, 4]),
            (Grayscale, Eight, &[9], [9, 9, 9, 255]),
            (Grayscale, One, &[0x80], [255; 4]),
            (Indexed, Eight, &[0], [3, 2, 1, 7]),
            (Indexed, Two, &[0x40], [6, 5, 4, 255]),
        ];
        for (colour, depth, data, pixel) in cases {
            let picture = decode(&png(1, colour, depth, data)).unwrap();
            assert_eq!(picture.pixels, [pixel], "{colour:?} {depth:?}");
        }
    }

    #[test]
    fn bad_pictures_are_explained() {
        let cause = |file: &[u8]| decode(file).err().unwrap().cause;
        let wide = png(641, ColorType::Grayscale, BitDepth::Eight, &[0; 641]);
        let good = png(1, ColorType::Grayscale, BitDepth::Eight, &[0]);
        assert_eq!(cause(&wide), "logo.png is 641x1, larger than the video");
        for file in [&b""[..], b"GIF89a and so on", &good[..45]] {
            assert!(cause(file).starts_with("cannot read logo.png as a PNG"));
        }
    }

    #[test]
    fn lines_break_at_spaces_and_within_long_words() {
        let lines = |text| -> Vec<String> { wrap(text, 5).iter().map(String::from_iter).collect() };
        assert_eq!(lines("ab cd ef"), ["ab cd", "ef"]);
        assert_eq!(lines("a äöüäöüä b"), ["a", "äöüäö", "üä b"]);
        assert_eq!(lines("a\r\n\nb\tc\n"), ["a", "", "b c"]);
    }

    #[test]
    fn text_is_white_on_a_plate_that_fits() {
        let plate = Canvas::from_text(&"Łódź’s café ".repeat(9), ROOM).unwrap();
        assert!(plate.size.fits_in(ROOM) && plate.size.height > 2 * CELL.height);
        assert_eq!(plate.pixels[0], PLATE);
        assert!(plate.pixels.contains(&[255; 4]));

        let cause = |text: &str| Canvas::from_text(text, ROOM).err().unwrap().cause;
        assert_eq!(cause("東"), "the built-in font has no '東'");
        assert_eq!(cause(&"a\n".repeat(15)), "the caption takes 15 lines");
    }

    #[test]
    fn drawing_blends_and_clips() {
        let mut canvas = Canvas::transparent(Size::new(3, 1));
        canvas.draw(&Canvas::filled(Size::new(3, 3), [200, 0, 0, 255]), -2, -1);
        canvas.draw(&Canvas::filled(Size::new(2, 1), [0, 100, 0, 51]), 0, 0);
        canvas.draw(&Canvas::filled(Size::new(2, 1), [255; 4]), 3, 0);
        assert_eq!(canvas.pixels, [[160, 20, 0, 255], [0, 100, 0, 51], [0; 4]]);
    }
}
