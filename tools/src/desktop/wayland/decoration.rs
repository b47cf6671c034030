// SPDX-License-Identifier: GPL-2.0

//! The title bar and the edges of a window whose compositor draws none.

use crate::{
    canvas::{Canvas, Pixel},
    desktop::patch::Patch,
    geometry::{Point, Size},
};
use wayland_protocols::xdg::shell::client::xdg_toplevel::ResizeEdge;

/// Also the width of a button.
pub const BAR_HEIGHT: i32 = 28;
/// How far inside the window an edge can be dragged, and how far along it a corner.
const EDGE: i32 = 6;
const CORNER: i32 = 24;
/// Half the side of a button's symbol.
const SYMBOL: i32 = 5;
const BAR_GREY: u8 = 0x30;
const SYMBOL_GREY: u8 = 0xee;
/// From the right.
const BUTTONS: [Part; 3] = [Part::Close, Part::Maximise, Part::Minimise];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Edge(ResizeEdge),
    Close,
    Maximise,
    Minimise,
    Title,
    Video,
}

fn button_at(x: i32, width: i32) -> Option<Part> {
    let index = usize::try_from((width - 1 - x) / BAR_HEIGHT).ok()?;
    BUTTONS.get(index).copied()
}

/// What lies at a point of a decorated window.
pub fn part_at(Point { x, y }: Point, size: Size) -> Part {
    let sides = |reach| {
        let side = |at, length| i32::from(at >= length - reach) - i32::from(at < reach);
        (side(x, size.width), side(y, size.height))
    };
    if sides(EDGE) == (0, 0) {
        return match y < BAR_HEIGHT {
            true => button_at(x, size.width).unwrap_or(Part::Title),
            false => Part::Video,
        };
    }
    Part::Edge(match sides(CORNER) {
        (-1, -1) => ResizeEdge::TopLeft,
        (1, -1) => ResizeEdge::TopRight,
        (-1, 1) => ResizeEdge::BottomLeft,
        (1, 1) => ResizeEdge::BottomRight,
        (-1, _) => ResizeEdge::Left,
        (1, _) => ResizeEdge::Right,
        (_, -1) => ResizeEdge::Top,
        _ => ResizeEdge::Bottom,
    })
}

impl Part {
    /// The pointer's name in a cursor theme.
    pub fn cursor(self) -> &'static str {
        match self {
            Self::Edge(ResizeEdge::TopLeft) => "top_left_corner",
            Self::Edge(ResizeEdge::TopRight) => "top_right_corner",
            Self::Edge(ResizeEdge::BottomLeft) => "bottom_left_corner",
            Self::Edge(ResizeEdge::BottomRight) => "bottom_right_corner",
            Self::Edge(ResizeEdge::Left) => "left_side",
            Self::Edge(ResizeEdge::Right) => "right_side",
            Self::Edge(ResizeEdge::Top) => "top_side",
            Self::Edge(_) => "bottom_side",
            _ => "left_ptr",
        }
    }

    /// Whether a button's symbol covers a point, measured from its middle.
    fn marks(self, x: i32, y: i32) -> bool {
        let distance = x.abs().max(y.abs());
        match self {
            Self::Close => distance <= SYMBOL && x.abs() == y.abs(),
            Self::Maximise => distance == SYMBOL,
            _ => distance == SYMBOL && y == SYMBOL,
        }
    }
}

#[derive(Default)]
pub struct TitleBar {
    title: Option<Patch>,
}

impl TitleBar {
    /// A title that cannot be set leaves the bar empty.
    pub fn new(title: &str) -> Self {
        let set = || {
            let text = Canvas::from_text(title, Size::new(4096, 256)).ok()?;
            let line = Patch::cut(&text).pop()?;
            let height = BAR_HEIGHT - EDGE;
            let width = line.rect.width * height / line.rect.height;
            Some(line.resampled(Size::new(width, height).at(EDGE, EDGE / 2)))
        };
        Self { title: set() }
    }

    /// The brightness of the title's letters, without the plate that they are set on.
    fn letters(&self, x: i32, y: i32) -> Option<u8> {
        let Patch { rect, pixels } = self.title.as_ref()?;
        (rect.columns().contains(&x) && rect.rows().contains(&y))
            .then(|| pixels[((y - rect.y) * rect.width + x - rect.x) as usize][1])
    }

    pub fn draw(&self, width: i32) -> Vec<Pixel> {
        let pixel = |n: i32| {
            let (x, y, middle) = (n % width, n / width, BAR_HEIGHT / 2);
            let across = (width - 1 - x) % BAR_HEIGHT - middle;
            let grey = match button_at(x, width) {
                Some(button) if button.marks(across, y - middle) => SYMBOL_GREY,
                Some(_) => BAR_GREY,
                None => self.letters(x, y).unwrap_or(0).max(BAR_GREY),
            };
            [grey, grey, grey, 255]
        };
        (0..width * BAR_HEIGHT).map(pixel).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_point_has_its_part() {
        use {Part::*, ResizeEdge::*};
        for (x, y, part) in [
            (386, 14, Close),
            (358, 14, Maximise),
            (330, 14, Minimise),
            (310, 14, Title),
            (386, 28, Video),
            (6, 293, Video),
            (0, 0, Edge(TopLeft)),
            (399, 10, Edge(TopRight)),
            (20, 299, Edge(BottomLeft)),
            (397, 297, Edge(BottomRight)),
            (5, 150, Edge(Left)),
            (394, 150, Edge(Right)),
            (200, 5, Edge(Top)),
            (200, 294, Edge(Bottom)),
        ] {
            assert_eq!(
                part_at(Point { x, y }, Size::new(400, 300)),
                part,
                "{x},{y}"
            );
        }
    }

    #[test]
    fn a_bar_of_any_width_can_be_drawn() {
        for width in [1, 27, 85, 640] {
            let pixels = TitleBar::new("Title").draw(width);
            assert_eq!(pixels.len() as i32, width * BAR_HEIGHT);
        }
    }
}
