// SPDX-License-Identifier: GPL-2.0

//! What is to be captured: format, crop and frame rate.

use crate::{
    bt8xx::{
        capture_format::{
            FieldOrder,
            Format,
            FormatInfo,
            Sizes, //
        },
        field_scheduler::Demand,
        standard::Standard, //
    },
    kapi::uapi::*,
    pixel::geometry::{
        quotient,
        Rect,
        Size, //
    },
    v4l2::{
        fraction,
        require,
        stepwise, //
    }, //
};
use kernel::prelude::*;

const FIELD_ORDERS: [(u32, FieldOrder); 6] = [
    (V4L2_FIELD_TOP, FieldOrder::Top),
    (V4L2_FIELD_BOTTOM, FieldOrder::Bottom),
    (V4L2_FIELD_ALTERNATE, FieldOrder::Alternate),
    (V4L2_FIELD_INTERLACED, FieldOrder::Interlaced),
    (V4L2_FIELD_SEQ_TB, FieldOrder::Sequential),
    (V4L2_FIELD_SEQ_BT, FieldOrder::Sequential),
];

/// The `V4L2_FIELD_*` of `field_order`.
pub(super) fn field_code(field_order: FieldOrder) -> u32 {
    let found = FIELD_ORDERS.into_iter().find(|&(_, it)| it == field_order);
    found.map_or(V4L2_FIELD_ANY, |(code, _)| code)
}

impl From<Format> for v4l2_pix_format {
    fn from(format: Format) -> Self {
        Self {
            width: format.size().width,
            height: format.size().height,
            pixelformat: format.info().fourcc,
            field: field_code(format.field_order()),
            bytesperline: format.pitch(),
            sizeimage: format.bytes(),
            colorspace: V4L2_COLORSPACE_SMPTE170M,
            ..Default::default()
        }
    }
}

/// Settings that fit each other.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// The standard to which the others have been fitted.
    pub(super) standard: &'static Standard,
    pub(super) crop: Rect,
    pub(super) format: Format,
    /// The application has left the fields to the driver.
    pub(super) field_is_chosen: bool,
    /// Frames to leave out of each [`Self::rate`].
    pub(super) dropped: u32,
}

impl Settings {
    pub(super) fn new(standard: &'static Standard) -> Self {
        let crop = standard.default_crop();
        let field_order = Some(FieldOrder::Interlaced);
        Self {
            standard,
            crop,
            format: Format::fit(FormatInfo::DEFAULT, field_order, Size::new(320, 240), crop),
            field_is_chosen: false,
            dropped: 0,
        }
    }

    /// Resets the crop and the frame rate, unless they mean the same in the new standard.
    pub(super) fn with_standard(mut self, standard: &'static Standard) -> Self {
        let old = core::mem::replace(&mut self.standard, standard);
        if old.lines_625() != standard.lines_625() {
            self.dropped = 0;
        }
        if standard.crops_like(old) {
            return self;
        }
        self.with_crop(standard.default_crop())
    }

    /// The format shrinks or grows to what the scaler can make of the new crop. A side of 0, or one
    /// beyond the bounds, asks instead for the least or the most that keeps the format.
    pub(super) fn with_crop(self, wanted: Rect) -> Self {
        let bounds = self.standard.crop_bounds();
        let (least, greatest) = self.format.crop_limits();
        let side = |wanted: u32, bound: u32, least: u32, greatest: u32| match wanted {
            0 => least,
            _ if wanted > bound => greatest,
            _ => wanted,
        };
        let crop = self.standard.fit_crop(Rect {
            width: side(wanted.width, bounds.width, least.width, greatest.width),
            height: side(wanted.height, bounds.height, least.height, greatest.height),
            ..wanted
        });
        let (info, size) = (self.format.info(), self.format.size());
        let mut format = self.format.refit(crop);
        if self.field_is_chosen && format.size().height < size.height {
            format = Format::fit(info, None, size, crop);
        }
        Self {
            crop,
            format,
            ..self
        }
    }

    pub(super) fn with_format(self, wanted: &v4l2_pix_format) -> Self {
        let info = FormatInfo::from_fourcc(wanted.pixelformat).unwrap_or(FormatInfo::DEFAULT);
        let field_order = FIELD_ORDERS
            .into_iter()
            .find(|&(code, _)| code == wanted.field);
        let size = Size::new(wanted.width, wanted.height);
        Self {
            format: Format::fit(info, field_order.map(|(_, it)| it), size, self.crop),
            field_is_chosen: field_order.is_none(),
            ..self
        }
    }

    /// An interval that is zero or undefined asks for every frame.
    pub(super) fn with_interval(self, wanted: v4l2_fract) -> Self {
        let rate = u64::from(self.rate());
        let (period, per) = self.standard.frame_period();
        let dividend = rate * u64::from(period) * u64::from(wanted.denominator);
        let divisor = u64::from(per) * u64::from(wanted.numerator);
        let kept = match (dividend, divisor) {
            (0, _) | (_, 0) => rate,
            _ => ((dividend + divisor / 2) / divisor).clamp(1, rate),
        };
        Self {
            dropped: (rate - kept) as u32,
            ..self
        }
    }

    /// Keeps the reduced frame rate of `old`, which may have another standard.
    pub(super) fn with_rate_of(self, old: &Self) -> Self {
        match old.dropped {
            0 => self,
            _ => self.with_interval(old.interval()),
        }
    }

    pub(super) fn demand(&self) -> Demand {
        Demand {
            fields: self.format.field_order().fields(),
            rate: self.rate(),
            dropped: self.dropped,
        }
    }

    pub(super) fn interval(&self) -> v4l2_fract {
        self.interval_at(self.rate() - self.dropped)
    }

    /// The shortest and the longest interval, if the format and size in `request` can be captured.
    pub(super) fn intervals(&self, request: &v4l2_frmivalenum) -> Result<[v4l2_fract; 2]> {
        let size = Size::new(request.width, request.height);
        require(self.sizes(request.pixel_format)?.nearest(size) == size)?;
        Ok([self.interval_at(self.rate()), self.interval_at(1)])
    }

    pub(super) fn frame_sizes(&self, fourcc: u32) -> Result<v4l2_frmsize_stepwise> {
        let sizes = self.sizes(fourcc)?;
        Ok(stepwise(sizes.least, sizes.greatest, sizes.step))
    }

    fn sizes(&self, fourcc: u32) -> Result<Sizes> {
        let info = FormatInfo::from_fourcc(fourcc).ok_or(EINVAL)?;
        Ok(Sizes::new(info, FieldOrder::Interlaced, self.crop))
    }

    /// The standard's frames a second, rounded.
    fn rate(&self) -> u32 {
        let (period, per) = self.standard.frame_period();
        per.div_ceil(period)
    }

    /// The mean interval when `kept` of each [`Self::rate`] frames are captured.
    fn interval_at(&self, kept: u32) -> v4l2_fract {
        let (period, per) = self.standard.frame_period();
        fraction((period, quotient(per, self.rate()) * kept))
    }
}
