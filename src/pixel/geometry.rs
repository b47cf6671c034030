// SPDX-License-Identifier: GPL-2.0

//! Sizes, rectangles and fields.

use zerocopy_derive::{
    FromBytes,
    Immutable,
    IntoBytes, //
};

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromBytes, Immutable, IntoBytes)]
#[repr(C)]
pub(crate) struct Size {
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Size {
    pub(crate) const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// The nearest size from `least` to `greatest`.
    pub(crate) fn within(self, least: Self, greatest: Self) -> Self {
        Self {
            width: self.width.min(greatest.width).max(least.width),
            height: self.height.min(greatest.height).max(least.height),
        }
    }
}

/// A rectangle, laid out as a `struct v4l2_rect`. Any values are valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromBytes, Immutable, IntoBytes)]
#[repr(C)]
pub(crate) struct Rect {
    pub(crate) left: i32,
    pub(crate) top: i32,
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Rect {
    pub(crate) const fn new(left: i32, top: i32, width: u32, height: u32) -> Self {
        Self {
            left,
            top,
            width,
            height,
        }
    }

    /// The rectangle of `size` in the top left corner.
    pub(crate) const fn of(size: Size) -> Self {
        Self::new(0, 0, size.width, size.height)
    }

    pub(crate) const fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    /// The first column past the rectangle.
    pub(crate) fn right(self) -> i64 {
        i64::from(self.left) + i64::from(self.width)
    }

    /// The first row below the rectangle.
    pub(crate) fn bottom(self) -> i64 {
        i64::from(self.top) + i64::from(self.height)
    }

    /// The rectangle with each edge moved to the nearest place within a picture of `size`.
    pub(crate) fn clamped(self, size: Size) -> Self {
        let [left, right] = [self.left.into(), self.right()].map(|x| x.clamp(0, size.width.into()));
        let [top, bottom] =
            [self.top.into(), self.bottom()].map(|y| y.clamp(0, size.height.into()));
        let (width, height) = ((right - left) as u32, (bottom - top) as u32);
        Self::new(left as i32, top as i32, width, height)
    }

    /// The pixels that lie in both rectangles, if there are any.
    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let left = self.left.max(other.left);
        let top = self.top.max(other.top);
        let width = u32::try_from(self.right().min(other.right()) - i64::from(left)).ok()?;
        let height = u32::try_from(self.bottom().min(other.bottom()) - i64::from(top)).ok()?;

        (width > 0 && height > 0).then_some(Self::new(left, top, width, height))
    }
}

/// One field of an interlaced frame. The chip calls the top field odd and sends it first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Top,
    Bottom,
}

impl Field {
    /// Both fields, in the order of their arrival and of every `[_; 2]` indexed by field.
    pub(crate) const ALL: [Self; 2] = [Self::Top, Self::Bottom];
}

/// The fields that a picture is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fields {
    Top,
    Bottom,
    Both,
}

impl Fields {
    pub(crate) fn contains(self, field: Field) -> bool {
        !matches!(
            (self, field),
            (Self::Top, Field::Bottom) | (Self::Bottom, Field::Top)
        )
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self == other || self == Self::Both || other == Self::Both
    }
}

/// `dividend / divisor` for a divisor that is never zero, though the compiler cannot see that.
///
/// Plain division would leave a path to a panic in the module.
pub(crate) fn quotient(dividend: u32, divisor: u32) -> u32 {
    dividend.checked_div(divisor).unwrap_or(0)
}
