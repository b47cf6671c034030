// SPDX-License-Identifier: GPL-2.0

//! The shape of the picture, which the chip cannot tell from the signal.

use crate::geometry::Size;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aspect {
    Standard,
    Wide,
}

impl Aspect {
    pub fn ratio(self) -> Size {
        match self {
            Self::Standard => Size::new(4, 3),
            Self::Wide => Size::new(16, 9),
        }
    }

    /// A picture of this shape with the lines of `size`.
    pub fn widen(self, size: Size) -> Size {
        let ratio = self.ratio();
        let width = size.height * ratio.width / ratio.height;
        Size::new(width + width % 2, size.height)
    }
}

impl FromStr for Aspect {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sides = text.split_once([':', '/', 'x']);
        match sides.map(|(width, height)| (width.trim(), height.trim())) {
            Some(("4", "3")) => Ok(Self::Standard),
            Some(("16", "9")) => Ok(Self::Wide),
            _ => Err("expected 4:3 or 16:9"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_keeps_its_lines() {
        let widen = |text: &str, size| text.parse().map(|it: Aspect| it.widen(size).to_string());
        let (pal, ntsc) = (Size::new(768, 576), Size::new(640, 480));
        assert_eq!(widen("4:3", pal).unwrap(), "768x576");
        assert_eq!(widen(" 16/9\r", pal).unwrap(), "1024x576");
        assert_eq!(widen("16:9", ntsc).unwrap(), "854x480");
        for text in ["", "4", "3:4", "16:10", "16:9:1"] {
            assert!(widen(text, pal).is_err(), "{text}");
        }
    }
}
