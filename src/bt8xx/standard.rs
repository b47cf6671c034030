// SPDX-License-Identifier: GPL-2.0

//! The eight video standards that the decoder knows.
//!
//! Crop rectangles count pixel clocks (4 × Fsc) from the horizontal sync, and field lines times
//! two: the picture starts on line 23 of each field, so at 46.

use crate::pixel::geometry::{
    quotient,
    Rect,
    Size, //
};

/// The first pixel clock of a line that can be captured.
const FIRST_CLOCK: u32 = 68;
/// Clocks at the end of a line that cannot.
const LINE_MARGIN: u32 = 4;
/// The crop coordinate at which every standard's picture starts.
const PICTURE_TOP: u32 = 46;
/// The least value of VDELAY.
const MIN_VDELAY: u32 = 2;
/// The greatest value of HDELAY.
const MAX_HDELAY: u32 = 0x3fe;
/// The smallest crop rectangle.
const MIN_CROP: Size = Size {
    width: 48,
    height: 32,
};

/// The sampling clock, 8 × Fsc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clock {
    /// 28.636363 MHz.
    Xt0,
    /// 35.468950 MHz.
    Xt1,
}

/// A video standard, and how the decoder is set for it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Standard {
    pub(crate) name: &'static str,
    /// The standard's code in IFORM.
    pub(crate) code: u8,
    pub(crate) clock: Clock,
    /// ADELAY: where the gain control samples the back porch.
    pub(crate) agc_delay: u8,
    /// BDELAY: where the colour burst lies.
    pub(crate) burst_delay: u8,
    /// VTOTAL: lines in a frame less one, or 0 for as many as `code` implies.
    pub(crate) total_lines: u16,
    /// Pixel clocks in a whole line.
    pub(super) line_clocks: u32,
    /// Pixel clocks before the picture.
    pub(super) delay_clocks: u32,
    /// The picture is `width` pixels wide when a whole line is scaled to `line_pixels`.
    pub(super) width: u32,
    pub(super) line_pixels: u32,
    /// Half-lines from the vertical sync to the picture.
    delay_lines: u32,
    /// Frame lines in the picture.
    lines: u32,
    /// Frame lines that can be captured below it.
    spare_lines: u32,
}

/// What the standards have in common. Each overrides what differs from PAL-BDGHI.
const BASE: Standard = Standard {
    name: "PAL",
    code: 3,
    clock: Clock::Xt1,
    agc_delay: 0x7f,
    burst_delay: 0x72,
    total_lines: 0,
    line_clocks: 1135,
    delay_clocks: 186,
    width: 924,
    line_pixels: 1135,
    delay_lines: 32,
    lines: 576,
    spare_lines: 0,
};

/// The same for the standards whose colour subcarrier is near 3.58 MHz.
const BASE_XT0: Standard = Standard {
    clock: Clock::Xt0,
    agc_delay: 0x68,
    burst_delay: 0x5d,
    line_clocks: 910,
    delay_clocks: 135,
    width: 640,
    line_pixels: 780,
    delay_lines: 26,
    lines: 480,
    ..BASE
};

pub(crate) static PAL: Standard = Standard {
    spare_lines: 2,
    ..BASE
};

pub(crate) static NTSC: Standard = Standard {
    name: "NTSC",
    code: 1,
    delay_clocks: 128,
    width: 768,
    line_pixels: 910,
    ..BASE_XT0
};

pub(crate) static SECAM: Standard = Standard {
    name: "SECAM",
    code: 6,
    burst_delay: 0xb0,
    ..BASE
};

pub(crate) static PAL_NC: Standard = Standard {
    name: "PAL-Nc",
    code: 7,
    delay_clocks: 130,
    lines: 576,
    ..BASE_XT0
};

pub(crate) static PAL_M: Standard = Standard {
    name: "PAL-M",
    code: 4,
    ..BASE_XT0
};

pub(crate) static PAL_N: Standard = Standard {
    name: "PAL-N",
    code: 5,
    width: 768,
    line_pixels: 944,
    ..BASE
};

pub(crate) static NTSC_JP: Standard = Standard {
    name: "NTSC-JP",
    code: 2,
    delay_lines: 22,
    ..BASE_XT0
};

pub(crate) static PAL_60: Standard = Standard {
    name: "PAL-60",
    total_lines: 524,
    delay_lines: 26,
    lines: 480,
    ..BASE
};

impl Standard {
    /// Whether a frame has 625 lines rather than 525.
    pub(crate) fn lines_625(&self) -> bool {
        self.lines == 576
    }

    /// Seconds from one frame to the next, as numerator and denominator.
    pub(crate) fn frame_period(&self) -> (u32, u32) {
        match self.lines_625() {
            true => (1, 25),
            false => (1001, 30000),
        }
    }

    /// Nanoseconds from one frame to the next.
    pub(crate) fn frame_period_ns(&self) -> u64 {
        let (numerator, denominator) = self.frame_period();
        u64::from(numerator) * 1_000_000_000 / u64::from(denominator)
    }

    /// The size of the whole picture in square pixels.
    pub(crate) fn square_size(&self) -> Size {
        Size {
            width: self.lines * 4 / 3,
            height: self.lines,
        }
    }

    /// The height of a pixel clock over its width, as numerator and denominator.
    pub(crate) fn pixel_aspect(&self) -> (u32, u32) {
        let square_pixels = match self.clock {
            Clock::Xt0 => 780,
            Clock::Xt1 => 944,
        };
        (self.line_clocks, square_pixels)
    }

    /// The whole picture.
    pub(crate) fn default_crop(&self) -> Rect {
        Rect {
            left: self.delay_clocks as i32,
            top: PICTURE_TOP as i32,
            width: quotient(
                self.width * self.line_clocks + self.line_pixels / 2,
                self.line_pixels,
            ),
            height: self.lines,
        }
    }

    /// Whether a crop means the same part of the picture in `other`.
    pub(crate) fn crops_like(&self, other: &Self) -> bool {
        self.crop_bounds() == other.crop_bounds() && self.default_crop() == other.default_crop()
    }

    /// All that can be captured, with the blanking around the picture.
    pub(crate) fn crop_bounds(&self) -> Rect {
        let above = self.delay_lines - MIN_VDELAY;
        Rect {
            left: FIRST_CLOCK as i32,
            top: (PICTURE_TOP - above) as i32,
            width: self.line_clocks - FIRST_CLOCK - LINE_MARGIN,
            height: above + self.lines + self.spare_lines,
        }
    }

    /// The crop nearest to `wanted` that the chip can make.
    pub(crate) fn fit_crop(&self, wanted: Rect) -> Rect {
        let bounds = self.crop_bounds();
        let right = bounds.left as u32 + bounds.width;
        let bottom = bounds.top as u32 + bounds.height;

        let left = (wanted.left.max(bounds.left) as u32)
            .min(right - MIN_CROP.width)
            .min(MAX_HDELAY);
        // Both fields must start on the same line and have as many lines.
        let top = (wanted.top.max(bounds.top) as u32)
            .min(bottom - MIN_CROP.height)
            .next_multiple_of(2);
        let height = wanted.height.max(MIN_CROP.height).min(bottom - top);

        Rect {
            left: left as i32,
            top: top as i32,
            width: wanted.width.max(MIN_CROP.width).min(right - left),
            height: height.next_multiple_of(2),
        }
    }

    /// VDELAY for a crop that [`Self::fit_crop`] returned.
    pub(super) fn vertical_delay(&self, crop: Rect) -> u32 {
        crop.top as u32 + self.delay_lines - PICTURE_TOP
    }
}
