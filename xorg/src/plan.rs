// SPDX-License-Identifier: GPL-2.0

//! Chooses how the card serves a request. It calls neither the server nor the driver.

use crate::geometry::Rect;

/// The driver's limits.
const MAX_SIDE: i32 = 4096;
const MAX_CLIPS: usize = 2048;

/// The driver enlarges a tiny window, which could then reach past its clips.
const MIN_DIRECT_SIDE: i32 = 8;

/// The rectangles of an `XvPutVideo`.
#[derive(Clone, Copy)]
pub struct Request {
    /// In the encoding's picture.
    pub source: Rect,
    /// In the drawable.
    pub destination: Rect,
}

/// Where a drawable is now.
pub struct Place {
    /// Its corner on the screen.
    pub corner: (i32, i32),
    /// The region in which the client may draw, in the screen's coordinates.
    pub visible: Vec<Rect>,
    pub screen: Rect,
    /// Whether its pixels are the screen's own, unlike those of a pixmap or a redirected window.
    pub is_on_screen: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The part of the encoding's picture to show, if not all.
    pub source: Option<Rect>,
    /// Where the card puts that: on the screen, or in the buffers.
    pub window: Rect,
    pub path: Path,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Path {
    /// The card writes the screen, except for these clips.
    Direct(Vec<Rect>),
    /// The card fills buffers, which the server draws in this area of the drawable.
    Copy(Rect),
}

/// The length nearest to `wanted` that a side of the picture can have.
pub fn best_side(wanted: i32) -> i32 {
    wanted.min(MAX_SIDE)
}

impl Plan {
    /// There is none if no video would be seen.
    pub fn new(request: Request, place: &Place, may_write_screen: bool) -> Option<Self> {
        let mut destination = request.destination;
        destination.width = best_side(destination.width);
        destination.height = best_side(destination.height);
        let (x, y) = place.corner;
        let window = destination.moved(x, y);

        let visible = place.visible.iter();
        let visible: Vec<_> = visible.filter_map(|it| it.intersection(window)).collect();
        let extents = visible.iter().copied().reduce(Rect::hull)?;

        // rootv gives its window's size as the source too, and means the whole picture.
        let source = Some(request.source).filter(|&it| it != request.destination.at_origin());

        let is_large_enough = window.width.min(window.height) >= MIN_DIRECT_SIDE;
        if may_write_screen && place.is_on_screen && is_large_enough {
            let clips = window.without(&visible);
            if clips.len() <= MAX_CLIPS {
                return Some(Self {
                    source,
                    window,
                    path: Path::Direct(clips),
                });
            }
        }

        // Buffers for the whole picture stay the same while the window is moved or covered.
        let fits = window.width <= place.screen.width && window.height <= place.screen.height;
        let area = if fits { window } else { extents };
        Some(Self {
            source,
            window: window.moved(-area.left, -area.top),
            path: Path::Copy(area.moved(-x, -y)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCREEN: Rect = Rect::new(0, 0, 1024, 768);
    const PICTURE: Rect = Rect::new(10, 20, 320, 240);

    fn place(visible: &[Rect]) -> Place {
        Place {
            corner: (100, 200),
            visible: visible.to_vec(),
            screen: SCREEN,
            is_on_screen: true,
        }
    }

    fn plan(destination: Rect, place: &Place, direct: bool) -> Option<(Rect, Path)> {
        let request = Request {
            source: Rect::new(0, 0, 768, 576),
            destination,
        };
        Plan::new(request, place, direct).map(|it| (it.window, it.path))
    }

    #[test]
    fn what_is_not_visible_is_clipped() {
        let place = place(&[Rect::new(0, 0, 400, 768)]);
        let clips = vec![Rect::new(400, 220, 30, 240)];
        let expected = (Rect::new(110, 220, 320, 240), Path::Direct(clips));
        assert_eq!(plan(PICTURE, &place, true), Some(expected));
    }

    #[test]
    fn hidden_video_has_no_plan() {
        assert_eq!(plan(PICTURE, &place(&[]), true), None);
        assert_eq!(plan(PICTURE, &place(&[Rect::new(0, 0, 9, 9)]), false), None);
    }

    #[test]
    fn what_the_card_cannot_write_safely_is_copied() {
        let copied = |it: Rect| Some((it.at_origin(), Path::Copy(it)));
        let whole = place(&[SCREEN]);
        assert_eq!(plan(PICTURE, &whole, false), copied(PICTURE));

        let tiny = Rect::new(1, 1, 3, 100);
        assert_eq!(plan(tiny, &whole, true), copied(tiny));

        let mut redirected = whole;
        redirected.is_on_screen = false;
        assert_eq!(plan(PICTURE, &redirected, true), copied(PICTURE));

        let dot = |index| Rect::new(120 + index % 50 * 2, 230 + index / 50, 1, 1);
        let dots: Vec<_> = (0..2100).map(dot).collect();
        assert_eq!(plan(PICTURE, &place(&dots), true), copied(PICTURE));
    }

    #[test]
    fn buffers_for_a_huge_picture_hold_only_what_is_visible() {
        let huge = Rect::new(-1000, -1000, 32767, 32767);
        let window = Rect::new(-900, -800, 4096, 4096);
        let expected = (window, Path::Copy(SCREEN.moved(-100, -200)));
        assert_eq!(plan(huge, &place(&[SCREEN]), false), Some(expected));
    }
}
