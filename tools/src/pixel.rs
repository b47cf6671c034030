// SPDX-License-Identifier: GPL-2.0

//! Colours, and the pixel formats of screens.

use crate::sys::uapi::fb_var_screeninfo;
use std::str::FromStr;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3]);

impl FromStr for Colour {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = ["#", "0x"].iter().find_map(|mark| text.strip_prefix(mark));
        let [_, rgb @ ..] = Some(digits.unwrap_or(text))
            .filter(|digits| digits.len() == 6 && !digits.starts_with('+'))
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .ok_or("expected six hexadecimal digits, such as ff00ff")?
            .to_be_bytes();
        Ok(Self(rgb))
    }
}

/// Little-endian pixels with blue in the lowest bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub fourcc: u32,
    pub bytes: usize,
    /// The offset and length in bits of red, green and blue.
    channels: [(u32, u32); 3],
}

impl Format {
    pub const XRGB8888: Self = Self::new(b"XR24", 4, [8, 8, 8]);
    /// The same bytes, under the name that capture knows.
    pub const BGR32: Self = Self::new(b"BGR4", 4, [8, 8, 8]);
    const RGB888: Self = Self::new(b"BGR3", 3, [8, 8, 8]);
    const RGB565: Self = Self::new(b"RGBP", 2, [5, 6, 5]);
    const XRGB1555: Self = Self::new(b"XR15", 2, [5, 5, 5]);

    const fn new(fourcc: &[u8; 4], bytes: usize, [red, green, blue]: [u32; 3]) -> Self {
        Self {
            fourcc: u32::from_le_bytes(*fourcc),
            bytes,
            channels: [(green + blue, red), (blue, green), (0, blue)],
        }
    }

    pub fn of(mode: &fb_var_screeninfo) -> Option<Self> {
        let bytes = mode.bits_per_pixel.div_ceil(8) as usize;
        let channels = [mode.red, mode.green, mode.blue].map(|c| (c.offset, c.length));
        [Self::XRGB8888, Self::RGB888, Self::RGB565, Self::XRGB1555]
            .into_iter()
            .find(|format| format.bytes == bytes && format.channels == channels)
    }

    pub fn pack(self, colour: Colour) -> u32 {
        let place = |(value, (offset, length))| u32::from(value) >> (8 - length) << offset;
        colour.0.into_iter().zip(self.channels).map(place).sum()
    }

    pub fn unpack(self, pixels: &[u8]) -> Vec<Colour> {
        let colour = |bytes: &[u8]| {
            let pixel = (bytes.iter().rev()).fold(0, |pixel, &byte| (pixel << 8) | u32::from(byte));
            // The top bits are repeated below, so that white stays white.
            let channel = |(offset, length): (u32, u32)| {
                let value = (pixel >> offset << (8 - length)) as u8;
                value | value.checked_shr(length).unwrap_or(0)
            };
            Colour(self.channels.map(channel))
        };
        pixels.chunks_exact(self.bytes).map(colour).collect()
    }

    pub fn convert(self, pixels: Vec<u8>, to: Self) -> Vec<u8> {
        if self == to {
            return pixels;
        }
        let pack = |colour| to.pack(colour).to_le_bytes().into_iter().take(to.bytes);
        self.unpack(&pixels).into_iter().flat_map(pack).collect()
    }
}

pub fn fourcc_name(fourcc: u32) -> String {
    String::from_utf8_lossy(&fourcc.to_le_bytes()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_parse() {
        for text in ["ff8001", "#FF8001", "0xff8001"] {
            assert_eq!(text.parse(), Ok(Colour([255, 128, 1])));
        }
        for text in ["", "fff", "+12345", "ff800g", "00ff8001", "ééé"] {
            assert!(text.parse::<Colour>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_key_is_a_pixel_of_the_screen() {
        let red = Colour([0xff, 0x10, 0x08]);
        for (format, pixel) in [
            (Format::XRGB8888, 0xff1008u32),
            (Format::RGB888, 0xff1008),
            (Format::RGB565, 0xf881),
            (Format::XRGB1555, 0x7c41),
        ] {
            assert_eq!(format.pack(red), pixel);
            assert_eq!(format.unpack(&pixel.to_le_bytes()[..format.bytes]), [red]);
        }
    }

    #[test]
    fn the_channels_decide_the_format() {
        let format = |bits_per_pixel, channels: [(u32, u32); 3]| {
            let mut mode = fb_var_screeninfo {
                bits_per_pixel,
                ..Default::default()
            };
            let fields = [&mut mode.red, &mut mode.green, &mut mode.blue];
            for (field, channel) in fields.into_iter().zip(channels) {
                (field.offset, field.length) = channel;
            }
            Format::of(&mode).map(|format| fourcc_name(format.fourcc))
        };
        assert_eq!(format(16, [(11, 5), (5, 6), (0, 5)]).unwrap(), "RGBP");
        assert_eq!(format(16, [(10, 5), (5, 5), (0, 5)]).unwrap(), "XR15");
        assert_eq!(format(24, [(16, 8), (8, 8), (0, 8)]).unwrap(), "BGR3");
        assert_eq!(format(32, [(0, 8), (8, 8), (16, 8)]), None);
        assert_eq!(format(8, [(0, 8); 3]), None);
    }
}
