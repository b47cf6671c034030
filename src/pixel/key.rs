// SPDX-License-Identifier: GPL-2.0

//! A key colour in rows of graphics.

use super::format::PixelFormat;

/// A colour in the bytes of a pixel. Padding and alpha bits do not count.
#[derive(Clone, Copy)]
pub(crate) struct KeyColour {
    colour: [u8; 4],
    mask: [u8; 4],
    pixel_len: usize,
}

impl KeyColour {
    pub(crate) fn new(format: PixelFormat, key: u32) -> Self {
        let mask = format.colour_mask();
        Self {
            colour: (key & mask).to_le_bytes(),
            mask: mask.to_le_bytes(),
            pixel_len: format.bytes_per_pixel(),
        }
    }

    /// For each pixel of `row`, whether it has the colour.
    pub(crate) fn find(self, row: &[u8]) -> impl DoubleEndedIterator<Item = bool> + '_ {
        row.chunks_exact(self.pixel_len).map(move |pixel| {
            let mut bytes = pixel.iter().zip(self.mask).zip(self.colour);
            bytes.all(|((byte, mask), colour)| byte & mask == colour)
        })
    }

    /// Gives every pixel of `row` the colour.
    pub(crate) fn paint(self, row: &mut [u8]) {
        for pixel in row.chunks_exact_mut(self.pixel_len) {
            for ((byte, mask), colour) in pixel.iter_mut().zip(self.mask).zip(self.colour) {
                *byte = (*byte & !mask) | colour;
            }
        }
    }
}
