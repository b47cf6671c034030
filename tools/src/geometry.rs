// SPDX-License-Identifier: GPL-2.0

//! Rectangles, how they are written on the command line, and where windows go.

use crate::{sys::uapi::v4l2_rect, typed};
use std::{fmt, ops::Range, str::FromStr};

/// The driver's limits for a window.
const MAX_SIDE: i32 = 4096;
const MAX_OFFSET: i32 = 16384;
/// Leaves each tile of a grid the driver's smallest window.
const MIN_WINDOW_SIDE: i32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// The window that the user asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Full,
    /// A percentage of the width and height that `Full` would have.
    Share(i32),
    Centred(Size),
    At(Rect),
}

impl Size {
    pub const fn new(width: i32, height: i32) -> Self {
        Self { width, height }
    }

    pub const fn at(self, x: i32, y: i32) -> Rect {
        Rect {
            x,
            y,
            width: self.width,
            height: self.height,
        }
    }

    pub fn centred_in(self, outer: Size) -> Rect {
        self.at(
            (outer.width - self.width) / 2,
            (outer.height - self.height) / 2,
        )
    }

    pub fn fits_in(self, outer: Size) -> bool {
        self.width <= outer.width && self.height <= outer.height
    }

    /// The largest size of the same shape in `outer`.
    pub fn stretched_to(self, outer: Size) -> Size {
        let width = (outer.height * self.width / self.height)
            .min(outer.width)
            .min(MAX_SIDE);
        Size::new(width, width * self.height / self.width)
    }
}

impl Rect {
    pub fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    pub fn columns(self) -> Range<i32> {
        self.x..self.x + self.width
    }

    pub fn rows(self) -> Range<i32> {
        self.y..self.y + self.height
    }

    /// The same rectangle, measured from the corner of `outer`.
    pub fn relative_to(self, outer: Rect) -> Rect {
        self.size().at(self.x - outer.x, self.y - outer.y)
    }

    pub fn intersection(self, other: Rect) -> Option<Rect> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let width = self.columns().end.min(other.columns().end) - x;
        let height = self.rows().end.min(other.rows().end) - y;
        (width > 0 && height > 0).then_some(Size::new(width, height).at(x, y))
    }

    /// The parts of row `y` that no clip covers, from left to right.
    pub fn unclipped(self, y: i32, clips: &[Rect]) -> Vec<Rect> {
        let row = Size::new(self.width, 1).at(self.x, y);
        let mut holes: Vec<_> = clips.iter().filter_map(|c| c.intersection(row)).collect();
        holes.sort_by_key(|hole| hole.x);
        holes.push(Size::new(0, 1).at(row.columns().end, y));

        let mut spans = Vec::new();
        let mut x = row.x;
        for hole in holes {
            if hole.x > x {
                spans.push(Size::new(hole.x - x, 1).at(x, y));
            }
            x = x.max(hole.columns().end);
        }
        spans
    }

    /// Up to four equal tiles, two in a row.
    pub fn tiles(self, count: usize) -> Vec<Rect> {
        if count == 1 {
            return vec![self];
        }
        let tile = Size::new(self.width / 2, self.height / 2);
        let top = self.y + if count == 2 { tile.height / 2 } else { 0 };
        (0..count as i32)
            .map(|n| tile.at(self.x + n % 2 * tile.width, top + n / 2 * tile.height))
            .collect()
    }
}

/// Where a picture whose own size is `natural` goes on `screen`.
pub fn place(window: Option<Window>, natural: Size, screen: Size) -> Rect {
    match window {
        Some(Window::At(rect)) => rect,
        Some(Window::Centred(size)) => size.centred_in(screen),
        Some(Window::Share(percent)) => {
            let Size { width, height } = natural.stretched_to(screen);
            let [width, height] =
                [width, height].map(|side| (side * percent / 100).max(MIN_WINDOW_SIDE));
            Size::new(width, height).centred_in(screen)
        }
        None if natural.fits_in(screen) => natural.centred_in(screen),
        None | Some(Window::Full) => natural.stretched_to(screen).centred_in(screen),
    }
}

impl From<Rect> for v4l2_rect {
    fn from(rect: Rect) -> Self {
        Self {
            left: rect.x,
            top: rect.y,
            width: rect.width.unsigned_abs(),
            height: rect.height.unsigned_abs(),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:+}{:+}", self.size(), self.x, self.y)
    }
}

const SIGNS: [char; 2] = ['+', '-'];

fn number(text: &str, name: &str, min: i32, max: i32) -> Result<i32, String> {
    text.trim()
        .replace("+ ", "+")
        .replace("- ", "-")
        .parse()
        .ok()
        .filter(|value| (min..=max).contains(value))
        .ok_or_else(|| format!("the {name} must be a whole number from {min} to {max}"))
}

fn parse_size(text: &str, min: i32, max: i32) -> Result<Size, String> {
    let (width, height) = text
        .split_once(['x', 'X', '×', '*'])
        .ok_or("expected a size such as 640x480")?;
    Ok(Size::new(
        number(width, "width", min, max)?,
        number(height, "height", min, max)?,
    ))
}

/// Splits `WxH+X+Y` before the position, if it has one.
fn split_position(text: &str) -> Result<(&str, Option<Point>), String> {
    match text.find(SIGNS) {
        Some(sign) => Ok((&text[..sign], Some(text[sign..].parse()?))),
        None => Ok((text, None)),
    }
}

impl FromStr for Point {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sign = text.rfind(SIGNS).filter(|&sign| sign > 0);
        let (x, y) = text.split_at(sign.ok_or("expected a position such as +100+50")?);
        Ok(Self {
            x: number(x, "left edge", -MAX_OFFSET, MAX_OFFSET)?,
            y: number(y, "top edge", -MAX_OFFSET, MAX_OFFSET)?,
        })
    }
}

impl FromStr for Rect {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (size, corner) = split_position(text)?;
        let corner = corner.ok_or("expected a rectangle such as 200x100+40+30")?;
        Ok(parse_size(size, 1, MAX_OFFSET)?.at(corner.x, corner.y))
    }
}

impl FromStr for Window {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("full") {
            return Ok(Self::Full);
        }
        if text.contains('%') {
            let percent = typed::percentage(text).filter(|it| (1.0..=100.0).contains(it));
            let percent = percent.ok_or("expected a share from 1% to 100%, with no position")?;
            return Ok(Self::Share(percent.round() as i32));
        }
        let (size, corner) = split_position(text)?;
        let size = parse_size(size, MIN_WINDOW_SIDE, MAX_SIDE)?;
        Ok(corner.map_or(Self::Centred(size), |at| Self::At(size.at(at.x, at.y))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAL: Size = Size::new(768, 576);

    fn rect(text: &str) -> Rect {
        text.parse().unwrap()
    }

    fn texts(rects: Vec<Rect>) -> Vec<String> {
        rects.iter().map(Rect::to_string).collect()
    }

    #[test]
    fn windows_parse() {
        let size = Size::new(320, 240);
        assert_eq!("full".parse(), Ok(Window::Full));
        assert_eq!("50 %".parse(), Ok(Window::Share(50)));
        assert_eq!("320 x 240 + 8 +0".parse(), Ok(Window::At(size.at(8, 0))));
        assert_eq!("320x240".parse(), Ok(Window::Centred(size)));
        assert_eq!("320X240+8+0".parse(), Ok(Window::At(size.at(8, 0))));
        assert_eq!("320×240-8-16".parse(), Ok(Window::At(size.at(-8, -16))));
    }

    #[test]
    fn bad_geometry_names_the_fault() {
        for (text, fault) in [
            ("", "size such as"),
            ("320", "size such as"),
            ("0x240", "width"),
            ("4097x240", "width"),
            ("320x", "height"),
            ("101%", "share"),
            ("50%+0+0", "share"),
            ("320x240+1", "position such as"),
            ("320x240+1+2+3", "left edge"),
            ("320x240+1+99999999999", "top edge"),
        ] {
            let message = text.parse::<Window>().unwrap_err();
            assert!(message.contains(fault), "{text}: {message}");
        }
        assert!("10x10".parse::<Rect>().unwrap_err().contains("rectangle"));
    }

    #[test]
    fn the_default_window_shrinks_but_does_not_grow() {
        let on = |width, height| place(None, PAL, Size::new(width, height));
        assert_eq!(on(1024, 768), rect("768x576+128+96"));
        assert_eq!(on(640, 480), rect("640x480+0+0"));
        assert_eq!(on(800, 480), rect("640x480+80+0"));
        assert_eq!(on(480, 800), rect("480x360+0+220"));
    }

    #[test]
    fn a_full_window_keeps_its_shape_and_the_limit() {
        let on = |width, height| place(Some(Window::Full), PAL, Size::new(width, height));
        assert_eq!(on(1920, 1080), rect("1440x1080+240+0"));
        assert_eq!(on(7680, 4320), rect("4096x3072+1792+624"));
    }

    #[test]
    fn a_share_is_of_the_full_window() {
        let half = place(Some(Window::Share(50)), PAL, Size::new(1920, 1080));
        assert_eq!(half, rect("720x540+600+270"));
    }

    #[test]
    fn tiles_fill_the_window_in_reading_order() {
        let window = rect("640x480+10+20");
        assert_eq!(window.tiles(1), [window]);
        assert_eq!(
            texts(window.tiles(2)),
            ["320x240+10+140", "320x240+330+140"]
        );
        assert_eq!(
            texts(window.tiles(3)),
            ["320x240+10+20", "320x240+330+20", "320x240+10+260"]
        );
        assert_eq!(window.tiles(4)[3], rect("320x240+330+260"));
    }

    #[test]
    fn clips_may_overlap_and_leave_the_row() {
        let window = rect("100x10+10+0");
        let clips = ["30x5+50+0", "20x5+0+0", "10x5+55+0", "50x1+100+0"].map(rect);
        assert_eq!(
            texts(window.unclipped(0, &clips)),
            ["30x1+20+0", "20x1+80+0"]
        );
        assert_eq!(texts(window.unclipped(5, &clips)), ["100x1+10+5"]);
        assert_eq!(window.unclipped(0, &[window]), []);
    }
}
