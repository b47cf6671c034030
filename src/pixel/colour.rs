// SPDX-License-Identifier: GPL-2.0

//! The channels of an RGB pixel, and the constants that relate RGB to YCbCr.

/// BT.601 with limited range.
///
/// The gains towards RGB have 13 fractional bits. A product drops eight of them, as a vector
/// unit's multiply-high does, which leaves every result within one of the exact value.
pub(super) mod bt601 {
    pub(crate) const LUMA: i32 = 9539;
    pub(crate) const BLUE_CB: i32 = 16525;
    pub(crate) const GREEN_CB: i32 = -3209;
    pub(crate) const GREEN_CR: i32 = -6660;
    pub(crate) const RED_CR: i32 = 13075;
    /// The fractional bits of a product.
    pub(crate) const FRACTION: u32 = 5;
    /// Takes black to zero, and rounds.
    pub(crate) const OFFSET: i32 = (1 << (FRACTION - 1)) - ((16 * LUMA) >> 8) + 1;

    /// The gains of blue, green and red towards YCbCr, with 15 fractional bits.
    pub(crate) const TO_LUMA: [i32; 3] = [3208, 16519, 8414];
    pub(crate) const TO_CB: [i32; 3] = [14392, -9535, -4857];
    pub(crate) const TO_CR: [i32; 3] = [-2340, -12052, 14392];
    /// These add the level of black, for one pixel, and of grey, for a sum of two. Both round.
    pub(crate) const BLACK: i32 = (16 << 15) + (1 << 14);
    pub(crate) const GREY: i32 = (128 << 16) + (1 << 15);
}

/// A field of a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub(crate) shift: u32,
    pub(crate) bits: u32,
}

impl Channel {
    /// Blue, green, red and what is left above them, in a pixel with `depth` bits of colour.
    pub(crate) const fn all(depth: u32) -> [Self; 4] {
        const fn at(shift: u32, bits: u32) -> Channel {
            Channel { shift, bits }
        }
        let third = depth / 3;
        [
            at(0, third),
            at(third, depth - 2 * third),
            at(depth - third, third),
            at(depth, depth.next_multiple_of(16) - depth),
        ]
    }

    /// The channel's bits within a pixel.
    pub(super) const fn mask(self) -> u32 {
        ((1 << self.bits) - 1) << self.shift
    }

    pub(super) const fn of(self, pixel: u32) -> u32 {
        (pixel & self.mask()) >> self.shift
    }

    /// The channel of `pixel`, widened to eight bits by repeating its own.
    pub(super) const fn widened(self, pixel: u32) -> u32 {
        let value = self.of(pixel);
        match self.bits {
            0 | 1 => value * 255,
            bits => (value << bits | value) >> (2 * bits - 8),
        }
    }

    /// The top bits of the byte `value`, in the channel's place.
    pub(super) const fn narrowed(self, value: u8) -> u32 {
        (value as u32) >> (8 - self.bits) << self.shift
    }
}
