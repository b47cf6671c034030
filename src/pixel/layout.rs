// SPDX-License-Identifier: GPL-2.0

//! How a packed picture lies in memory.

use super::{
    format::PixelFormat,
    geometry::{
        quotient,
        Size, //
    },
    region::MAX_SCREEN, //
};

/// Room for the widest line, and small enough that a whole picture's length fits 32 bits.
const MAX_PITCH: u32 = 1 << 17;

/// The size, format and line length of a picture.
///
/// # Invariants
///
/// The size is not empty and within [`MAX_SCREEN`]. The pitch is a multiple of 4, holds a whole
/// line and is at most [`MAX_PITCH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    size: Size,
    format: PixelFormat,
    /// The format's bytes in a pixel, which the compositor asks for many times in each row.
    depth: u8,
    pitch: u32,
}

impl Layout {
    /// What applications are told of the framebuffer before one is set.
    pub(crate) const UNSET: Self = Self {
        size: Size::new(1024, 768),
        format: PixelFormat::Xrgb8888,
        depth: 4,
        pitch: 4096,
    };

    /// Checks a layout, or says what is wrong with it. A `pitch` of 0 asks for the least.
    pub(crate) fn new(size: Size, format: PixelFormat, pitch: u32) -> Result<Self, &'static str> {
        if size != size.within(Size::new(1, 1), MAX_SCREEN.size()) {
            return Err("the size is empty or above 16384x16384");
        }

        let tight = Self::tight(size, format);
        let least = tight.pitch;
        let pitch = if pitch == 0 { least } else { pitch };
        if pitch % 4 != 0 {
            return Err("bytesperline is not a multiple of 4");
        }
        if !(least..=MAX_PITCH).contains(&pitch) {
            return Err("bytesperline is less than a line or above 128 KiB");
        }
        Ok(Self { pitch, ..tight })
    }

    /// The layout with the least pitch, at the nearest size that one can have.
    pub(crate) fn tight(size: Size, format: PixelFormat) -> Self {
        let size = size.within(Size::new(1, 1), MAX_SCREEN.size());
        let depth = format.bytes_per_pixel() as u8;
        Self {
            size,
            format,
            depth,
            pitch: (size.width * u32::from(depth)).next_multiple_of(4),
        }
    }

    pub(crate) fn size(self) -> Size {
        self.size
    }

    pub(crate) fn format(self) -> PixelFormat {
        self.format
    }

    pub(crate) fn pitch(self) -> u32 {
        self.pitch
    }

    /// The length of the whole picture, with the padding of every line.
    pub(crate) fn bytes(self) -> usize {
        self.offset(0, self.size.height)
    }

    /// The length of `pixels` pixels.
    pub(crate) fn bytes_of(self, pixels: u32) -> usize {
        pixels as usize * usize::from(self.depth)
    }

    /// The whole pixels in `bytes`, which must be no more than a line's.
    pub(crate) fn pixels_in(self, bytes: usize) -> u32 {
        quotient(bytes as u32, self.depth.into())
    }

    /// Where the pixel in column `x` of row `y` begins.
    pub(crate) fn offset(self, x: u32, y: u32) -> usize {
        y as usize * self.pitch as usize + self.bytes_of(x)
    }
}
