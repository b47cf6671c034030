// SPDX-License-Identifier: GPL-2.0

//! Pixel formats: those that the chip can write, and those that a packed picture can have.

/// Builds a V4L2 pixel format code from its four characters.
pub(crate) const fn fourcc(code: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*code)
}

/// What the chip puts in its FIFO: a conversion, and the swaps that follow it in each dword.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct ChipFormat {
    /// One field's nibble of `COLOR_FMT`.
    pub(crate) code: u8,
    /// Bytes 0123 become 1032.
    pub(crate) byte_swap: bool,
    /// Bytes 0123 become 2301.
    pub(crate) word_swap: bool,
}

impl ChipFormat {
    pub(crate) const RGB32: Self = Self::unswapped(0);
    pub(crate) const RGB24: Self = Self::unswapped(1);
    pub(crate) const RGB16: Self = Self::unswapped(2);
    pub(crate) const RGB15: Self = Self::unswapped(3);
    pub(crate) const YUY2: Self = Self::unswapped(4);
    /// Packed 4:1:1, twelve bytes for eight pixels.
    pub(crate) const BTYUV: Self = Self::unswapped(5);
    pub(crate) const Y8: Self = Self::unswapped(6);
    /// Dithered to a cube of 225 colours.
    pub(crate) const RGB8: Self = Self::unswapped(7);
    pub(crate) const PLANAR_422: Self = Self::unswapped(8);
    pub(crate) const PLANAR_411: Self = Self::unswapped(9);

    const fn unswapped(code: u8) -> Self {
        Self {
            code,
            byte_swap: false,
            word_swap: false,
        }
    }

    const fn swap_bytes(mut self) -> Self {
        self.byte_swap = true;
        self
    }

    const fn swap_words(mut self) -> Self {
        self.word_swap = true;
        self
    }

    /// Whether luma and chroma arrive in three FIFOs rather than one.
    pub(crate) fn is_planar(self) -> bool {
        self == Self::PLANAR_422 || self == Self::PLANAR_411
    }
}

/// The format of a packed picture.
///
/// RGB names list the fields of a little-endian pixel from its top bit down, as DRM's do.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum PixelFormat {
    Xrgb8888,
    Argb8888,
    /// [`Self::Xrgb8888`], big-endian.
    Bgrx8888,
    Rgb888,
    /// [`Self::Rgb888`], big-endian.
    Bgr888,
    Rgb565,
    Rgb565Be,
    Xrgb1555,
    Xrgb1555Be,
    Argb1555,
    Xrgb4444,
    Argb4444,
    /// The chip's palette: index 16 + 25 g + 5 r + b, with nine greens and five reds and blues.
    Hi240,
    Grey,
    Yuyv,
    Uyvy,
}

impl PixelFormat {
    /// Every V4L2 code that names a format.
    pub(crate) const FOURCCS: [(u32, Self); 20] = [
        (fourcc(b"BGR4"), Self::Xrgb8888),
        (fourcc(b"XR24"), Self::Xrgb8888),
        (fourcc(b"AR24"), Self::Argb8888),
        (fourcc(b"RGB4"), Self::Bgrx8888),
        (fourcc(b"BX24"), Self::Bgrx8888),
        (fourcc(b"BGR3"), Self::Rgb888),
        (fourcc(b"RGB3"), Self::Bgr888),
        (fourcc(b"RGBP"), Self::Rgb565),
        (fourcc(b"RGBR"), Self::Rgb565Be),
        (fourcc(b"RGBO"), Self::Xrgb1555),
        (fourcc(b"XR15"), Self::Xrgb1555),
        (fourcc(b"RGBQ"), Self::Xrgb1555Be),
        (fourcc(b"AR15"), Self::Argb1555),
        (fourcc(b"R444"), Self::Xrgb4444),
        (fourcc(b"XR12"), Self::Xrgb4444),
        (fourcc(b"AR12"), Self::Argb4444),
        (fourcc(b"HI24"), Self::Hi240),
        (fourcc(b"GREY"), Self::Grey),
        (fourcc(b"YUYV"), Self::Yuyv),
        (fourcc(b"UYVY"), Self::Uyvy),
    ];

    /// Looks a V4L2 code up.
    pub(crate) fn from_fourcc(code: u32) -> Option<Self> {
        Self::FOURCCS
            .iter()
            .find_map(|&(known, format)| (known == code).then_some(format))
    }

    /// The first of the format's V4L2 codes.
    pub(crate) fn fourcc(self) -> u32 {
        let found = Self::FOURCCS.iter().find(|&&(_, format)| format == self);
        found.map_or(0, |&(code, _)| code)
    }

    /// The size of a pixel; in YUYV and UYVY, of a luma sample and the chroma byte beside it.
    pub(crate) const fn bytes_per_pixel(self) -> usize {
        match self {
            Self::Xrgb8888 | Self::Argb8888 | Self::Bgrx8888 => 4,
            Self::Rgb888 | Self::Bgr888 => 3,
            Self::Hi240 | Self::Grey => 1,
            _ => 2,
        }
    }

    /// The smallest number of pixels that fills whole dwords.
    pub(crate) const fn alignment(self) -> usize {
        match self.bytes_per_pixel() {
            4 => 1,
            2 => 2,
            _ => 4,
        }
    }

    /// How the chip writes these colours, if it can. It leaves alpha bits undefined.
    pub(crate) const fn chip(self) -> Option<ChipFormat> {
        Some(match self {
            Self::Xrgb8888 | Self::Argb8888 => ChipFormat::RGB32,
            Self::Bgrx8888 => ChipFormat::RGB32.swap_bytes().swap_words(),
            Self::Rgb888 => ChipFormat::RGB24,
            Self::Rgb565 => ChipFormat::RGB16,
            Self::Rgb565Be => ChipFormat::RGB16.swap_bytes(),
            Self::Xrgb1555 | Self::Argb1555 => ChipFormat::RGB15,
            Self::Xrgb1555Be => ChipFormat::RGB15.swap_bytes(),
            Self::Hi240 => ChipFormat::RGB8,
            Self::Grey => ChipFormat::Y8,
            Self::Yuyv => ChipFormat::YUY2,
            Self::Uyvy => ChipFormat::YUY2.swap_bytes(),
            Self::Bgr888 | Self::Xrgb4444 | Self::Argb4444 => return None,
        })
    }

    /// Whether the bits outside [`Self::colour_mask`] are alpha rather than padding.
    pub(crate) const fn has_alpha(self) -> bool {
        matches!(self, Self::Argb8888 | Self::Argb1555 | Self::Argb4444)
    }

    /// The bits that carry colour, in a pixel read as a little-endian number.
    pub(crate) const fn colour_mask(self) -> u32 {
        match self {
            Self::Xrgb8888 | Self::Argb8888 | Self::Rgb888 | Self::Bgr888 => 0x00ff_ffff,
            Self::Bgrx8888 => 0xffff_ff00,
            Self::Rgb565 | Self::Rgb565Be | Self::Yuyv | Self::Uyvy => 0xffff,
            Self::Xrgb1555 | Self::Argb1555 => 0x7fff,
            Self::Xrgb1555Be => 0xff7f,
            Self::Xrgb4444 | Self::Argb4444 => 0x0fff,
            Self::Hi240 | Self::Grey => 0xff,
        }
    }

    /// Whether keys and alpha work on pictures in this format.
    pub(crate) const fn can_blend(self) -> bool {
        self.has_alpha()
            || matches!(
                self,
                Self::Xrgb8888 | Self::Rgb888 | Self::Rgb565 | Self::Xrgb1555 | Self::Xrgb4444
            )
    }
}
