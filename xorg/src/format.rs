// SPDX-License-Identifier: GPL-2.0

//! The pixel formats that a screen can have in common with the card.

use crate::bindings::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub fourcc: u32,
    /// In a pixel.
    pub bytes: i32,
}

impl Format {
    /// The format with these masks of red, green and blue.
    pub fn find(bits_per_pixel: i32, masks: [u32; 3]) -> Option<Self> {
        let fourcc = match (bits_per_pixel, masks) {
            (32, [0xff_0000, 0xff00, 0xff]) => VALUE_V4L2_PIX_FMT_XBGR32,
            (16, [0xf800, 0x7e0, 0x1f]) => VALUE_V4L2_PIX_FMT_RGB565,
            (16, [0x7c00, 0x3e0, 0x1f]) => VALUE_V4L2_PIX_FMT_RGB555,
            _ => return None,
        };
        let bytes = bits_per_pixel / 8;
        Some(Self { fourcc, bytes })
    }

    /// `width`, rounded up to whole dwords. The card writes those, and X pads lines to them.
    pub fn padded(self, width: i32) -> i32 {
        if self.bytes == 2 {
            width + width % 2
        } else {
            width
        }
    }

    /// The bytes in a line of an image that is `width` pixels wide.
    pub fn pitch(self, width: i32) -> i32 {
        self.padded(width) * self.bytes
    }
}
