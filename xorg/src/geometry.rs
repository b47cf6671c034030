// SPDX-License-Identifier: GPL-2.0

//! Rectangles, and regions as the server keeps them.
//!
//! A *region* is a list of rectangles in bands. The rectangles of a band have the same top and
//! height and run from left to right. The bands run from top to bottom and do not overlap.
//! All numbers come from the protocol's 16 bits, so their sums cannot overflow.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    pub const fn new(left: i32, top: i32, width: i32, height: i32) -> Self {
        Self {
            left,
            top,
            width,
            height,
        }
    }

    /// The rectangle between these edges, unless it is empty.
    pub fn between(left: i32, top: i32, right: i32, bottom: i32) -> Option<Self> {
        (left < right && top < bottom).then_some(Self::new(left, top, right - left, bottom - top))
    }

    pub fn right(self) -> i32 {
        self.left + self.width
    }

    pub fn bottom(self) -> i32 {
        self.top + self.height
    }

    pub fn at_origin(self) -> Self {
        Self::new(0, 0, self.width, self.height)
    }

    pub fn moved(self, right: i32, down: i32) -> Self {
        Self::new(self.left + right, self.top + down, self.width, self.height)
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        Self::between(
            self.left.max(other.left),
            self.top.max(other.top),
            self.right().min(other.right()),
            self.bottom().min(other.bottom()),
        )
    }

    /// The smallest rectangle around both.
    pub fn hull(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        let right = self.right().max(other.right());
        let bottom = self.bottom().max(other.bottom());
        Self::new(left, top, right - left, bottom - top)
    }

    /// What is left without `region`, which lies inside.
    pub fn without(self, region: &[Self]) -> Vec<Self> {
        let mut rest = Vec::new();
        let mut y = self.top;
        for band in region.chunk_by(|a, b| a.top == b.top) {
            let Some(first) = band.first() else { continue };
            rest.extend(Self::between(self.left, y, self.right(), first.top));
            y = first.bottom();

            let mut x = self.left;
            for rect in band {
                rest.extend(Self::between(x, first.top, rect.left, y));
                x = rect.right();
            }
            rest.extend(Self::between(x, first.top, self.right(), y));
        }
        rest.extend(Self::between(self.left, y, self.right(), self.bottom()));
        rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_and_the_rest_cover_each_pixel_once() {
        let whole = Rect::new(-1, 5, 4, 3);
        let pixel = |index: i32| Rect::new(index % 4 - 1, index / 4 + 5, 1, 1);

        for shape in 0..1 << 12 {
            let shown = (0..12).filter(|index| (shape >> index) & 1 == 1);
            let mut all: Vec<_> = shown.map(pixel).collect();
            all.extend(whole.without(&all));

            assert!(all.iter().all(|&it| it.intersection(whole) == Some(it)));
            for pixel in (0..12).map(pixel) {
                let covers = all.iter().filter_map(|it| it.intersection(pixel));
                assert_eq!(covers.count(), 1, "{pixel:?} of {shape:012b}");
            }
        }
    }
}
