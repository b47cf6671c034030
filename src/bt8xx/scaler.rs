// SPDX-License-Identifier: GPL-2.0

//! Settings of the chip's scaler, which crops a field and shrinks it. It cannot enlarge.
//!
//! The scaler first shrinks the whole line by HSCALE, and then keeps HACTIVE pixels from HDELAY on,
//! so the horizontal crop counts output pixels. The vertical crop counts the lines that come in
//! (878A 2.4.1.6 and 2.4.2).

use super::standard::Standard;
use crate::pixel::{
    format::ChipFormat,
    geometry::{
        quotient,
        Rect,
        Size, //
    }, //
};

/// The most by which the scaler shrinks, in either direction.
pub(super) const MAX_RATIO: u32 = 16;
/// The widest line that HACTIVE can hold, in whole dwords at any depth.
const MAX_WIDTH: u32 = 1020;
/// A ratio of one in HSCALE.
const H_UNIT: u32 = 4096;
/// A ratio of one in VSCALE.
const V_UNIT: u32 = 512;
/// VSCALE holds a negative number in 13 bits.
const VSCALE_MASK: u32 = 0x1fff;

/// The values of one field's scaler registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scaling {
    /// Pixels in an output line.
    pub(crate) hactive: u16,
    /// Output pixels before the first that is kept.
    pub(crate) hdelay: u16,
    pub(crate) hscale: u16,
    /// Frame lines that enter the scaler.
    pub(crate) vactive: u16,
    /// Half-lines before the first of them.
    pub(crate) vdelay: u16,
    pub(crate) vscale: u16,
    /// The two fields are to lie on the same rows, and not between each other's.
    pub(crate) aligns_fields: bool,
}

impl Scaling {
    /// Scales `crop` to a picture of `size`, made of one field or of both.
    ///
    /// A crop or size that the chip cannot make is taken as the nearest that it can.
    pub(crate) fn new(standard: &Standard, crop: Rect, size: Size, both_fields: bool) -> Self {
        let crop = standard.fit_crop(crop);
        let (least, greatest) = Self::limits(crop, both_fields);
        let width = size.width.max(least.width).min(greatest.width);
        let height = size.height.max(least.height).min(greatest.height);
        let lines = greatest.height;

        // The whole picture is scaled by the formula of 878A 2.4.1.6, which first rounds the length
        // of a whole line down. Keeping to it puts the picture where other drivers put it.
        let by_datasheet = crop == standard.default_crop() && width <= standard.width;
        let (h_ratio, hdelay, v_ratio) = if by_datasheet {
            let line_pixels = quotient(width * standard.line_pixels, standard.width);
            (
                quotient(standard.line_clocks * H_UNIT, line_pixels),
                quotient(standard.delay_clocks * width, standard.width),
                quotient(lines * V_UNIT, height),
            )
        } else {
            (
                quotient(crop.width * H_UNIT + width / 2, width),
                quotient(crop.left as u32 * width, crop.width) + 1,
                quotient(lines * V_UNIT + height / 2, height),
            )
        };

        // CAST: The limits keep each value within its register.
        Self {
            hactive: width as u16,
            // An odd delay would swap Cb and Cr.
            hdelay: hdelay as u16 & !1,
            hscale: (h_ratio - H_UNIT) as u16,
            vactive: crop.height as u16,
            vdelay: standard.vertical_delay(crop) as u16,
            vscale: (V_UNIT.wrapping_sub(v_ratio) & VSCALE_MASK) as u16,
            aligns_fields: false,
        }
    }

    /// A picture of one short line, which is the field's `line` from the end of vertical sync.
    pub(crate) fn one_line(line: u32) -> Self {
        Self {
            hactive: 64,
            hdelay: 128,
            hscale: 0,
            vactive: 2,
            // CAST: A field has fewer than 512 lines.
            vdelay: 2 * line as u16,
            vscale: 0,
            aligns_fields: false,
        }
    }

    /// The field's line at which the picture begins, from the end of vertical sync.
    pub(crate) fn first_line(&self) -> u32 {
        u32::from(self.vdelay / 2)
    }

    /// The least and the greatest size to which `crop` can be scaled.
    pub(crate) fn limits(crop: Rect, both_fields: bool) -> (Size, Size) {
        let lines = crop.height / if both_fields { 1 } else { 2 };
        let least = Size {
            width: crop.width.div_ceil(MAX_RATIO),
            height: lines.div_ceil(MAX_RATIO),
        };
        let greatest = Size {
            width: crop.width.min(MAX_WIDTH),
            height: lines,
        };
        (least, greatest)
    }
}

/// All that the chip must know to deliver one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FieldSetup {
    pub(crate) scaling: Scaling,
    pub(crate) format: ChipFormat,
}
