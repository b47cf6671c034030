// SPDX-License-Identifier: GPL-2.0

//! The formats of captured pictures, and the RISC programs that fill a buffer with one.
//!
//! The chip delivers *packed* pixels through one FIFO, or *planar* ones through three (878A
//! 2.11.3). It subsamples chroma only along a line, so for 4:2:0 and 4:1:0 the program skips the
//! chroma of the other lines.

use super::{
    risc::{
        Chroma,
        RiscBuilder, //
    },
    scaler::{
        FieldSetup,
        Scaling,
        MAX_RATIO, //
    },
    standard::Standard, //
};
use crate::{
    memory::bus_map::BusMap,
    pixel::{
        format::{
            fourcc,
            ChipFormat,
            PixelFormat, //
        },
        geometry::{
            quotient,
            Field,
            Fields,
            Rect,
            Size, //
        }, //
    }, //
};
use kernel::prelude::*;

/// No picture is smaller, whatever the crop.
const LEAST: Size = Size::new(48, 32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Packing {
    Packed {
        bits_per_pixel: u32,
    },
    /// Luma, and then two planes with a sample for each `block` of pixels.
    Planar {
        block: Size,
        cr_first: bool,
    },
}

/// A pixel format that can be captured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FormatInfo {
    pub(crate) fourcc: u32,
    chip: ChipFormat,
    packing: Packing,
}

impl FormatInfo {
    pub(crate) const DEFAULT: Self = Self::packed(b"BGR3", PixelFormat::Rgb888);

    pub(crate) const ALL: [Self; 18] = [
        Self::packed(b"GREY", PixelFormat::Grey),
        Self::packed(b"HI24", PixelFormat::Hi240),
        Self::packed(b"RGBO", PixelFormat::Xrgb1555),
        Self::packed(b"RGBQ", PixelFormat::Xrgb1555Be),
        Self::packed(b"RGBP", PixelFormat::Rgb565),
        Self::packed(b"RGBR", PixelFormat::Rgb565Be),
        Self::DEFAULT,
        Self::packed(b"BGR4", PixelFormat::Xrgb8888),
        Self::packed(b"RGB4", PixelFormat::Bgrx8888),
        Self::packed(b"YUYV", PixelFormat::Yuyv),
        Self::packed(b"UYVY", PixelFormat::Uyvy),
        Self::planar(b"422P", Size::new(2, 1), false),
        Self::planar(b"YU12", Size::new(2, 2), false),
        Self::planar(b"YV12", Size::new(2, 2), true),
        Self::planar(b"411P", Size::new(4, 1), false),
        Self::planar(b"YUV9", Size::new(4, 4), false),
        Self::planar(b"YVU9", Size::new(4, 4), true),
        Self {
            fourcc: fourcc(b"Y41P"),
            chip: ChipFormat::BTYUV,
            packing: Packing::Packed { bits_per_pixel: 12 },
        },
    ];

    /// Only for constants, so that a format which the chip lacks fails the build.
    const fn packed(code: &[u8; 4], format: PixelFormat) -> Self {
        let Some(chip) = format.chip() else {
            panic!("the chip lacks this format");
        };
        Self {
            fourcc: fourcc(code),
            chip,
            packing: Packing::Packed {
                bits_per_pixel: format.bytes_per_pixel() as u32 * 8,
            },
        }
    }

    const fn planar(code: &[u8; 4], block: Size, cr_first: bool) -> Self {
        Self {
            fourcc: fourcc(code),
            chip: match block.width {
                2 => ChipFormat::PLANAR_422,
                _ => ChipFormat::PLANAR_411,
            },
            packing: Packing::Planar { block, cr_first },
        }
    }

    pub(crate) fn from_fourcc(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.fourcc == code)
    }

    pub(crate) fn is_planar(self) -> bool {
        self.chip.is_planar()
    }

    /// What a buffer's address must be a multiple of, so that a line which crosses a page is cut at
    /// a dword in every plane.
    pub(crate) fn alignment(self) -> u64 {
        match self.packing {
            Packing::Packed { .. } => 4,
            Packing::Planar { block, .. } => 4 * u64::from(block.width),
        }
    }
}

/// The fields in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldOrder {
    Top,
    Bottom,
    /// One field, and the other in the next buffer.
    Alternate,
    Interlaced,
    /// The top field, and below it the bottom field. Only for packed pixels.
    Sequential,
}

impl FieldOrder {
    pub(crate) fn fields(self) -> Fields {
        match self {
            Self::Top => Fields::Top,
            Self::Bottom => Fields::Bottom,
            _ => Fields::Both,
        }
    }

    pub(crate) fn fields_per_buffer(self) -> u32 {
        match self {
            Self::Interlaced | Self::Sequential => 2,
            _ => 1,
        }
    }
}

/// Rounds each side to a multiple of its step. `bias` is added first, and so decides the direction.
fn round(size: Size, step: Size, bias: impl Fn(u32) -> u32) -> Size {
    let side = |length: u32, step: u32| quotient(length + bias(step), step) * step;
    Size::new(side(size.width, step.width), side(size.height, step.height))
}

/// The sizes from `least` to `greatest` that are multiples of `step`.
pub(crate) struct Sizes {
    pub(crate) least: Size,
    pub(crate) greatest: Size,
    pub(crate) step: Size,
}

impl Sizes {
    /// The sizes that the chip can make of `crop`, which [`Standard::fit_crop`] has returned.
    pub(crate) fn new(info: FormatInfo, field_order: FieldOrder, crop: Rect) -> Self {
        let fields = field_order.fields_per_buffer();
        let step = match info.packing {
            Packing::Packed { bits_per_pixel: 12 } => Size::new(8, fields),
            Packing::Packed { .. } => Size::new(4, fields),
            Packing::Planar { block, .. } => Size::new(16, fields * block.height),
        };
        let (least, greatest) = Scaling::limits(crop, fields == 2);
        let greatest = round(greatest, step, |_| 0);
        let least = round(least.within(LEAST, greatest), step, |step| step - 1);
        Self {
            // One field of the smallest crop has fewer lines than `LEAST`.
            least: least.within(Size::default(), greatest),
            greatest,
            step,
        }
    }

    pub(crate) fn nearest(&self, wanted: Size) -> Size {
        let size = wanted.within(self.least, self.greatest);
        round(size, self.step, |step| step / 2)
    }
}

/// A picture that the chip can capture. Lines follow each other without padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    info: FormatInfo,
    field_order: FieldOrder,
    size: Size,
}

impl Format {
    /// The nearest that can be made of `crop`. Without a `field_order` the height decides.
    pub(crate) fn fit(
        info: FormatInfo,
        field_order: Option<FieldOrder>,
        size: Size,
        crop: Rect,
    ) -> Self {
        let field_order = match field_order {
            Some(field_order) if field_order != FieldOrder::Sequential || !info.is_planar() => {
                field_order
            }
            _ if size.height > crop.height / 2 => FieldOrder::Interlaced,
            // An overlay that needs only one field takes the top one.
            _ => FieldOrder::Bottom,
        };
        Self {
            info,
            field_order,
            size: Sizes::new(info, field_order, crop).nearest(size),
        }
    }

    pub(crate) fn refit(self, crop: Rect) -> Self {
        Self::fit(self.info, Some(self.field_order), self.size, crop)
    }

    /// The least and the greatest crop of which this can be made.
    pub(crate) fn crop_limits(self) -> (Size, Size) {
        let Size { width, height } = self.size;
        let lines = quotient(2 * height, self.field_order.fields_per_buffer());
        let greatest = Size::new(width * MAX_RATIO, lines * MAX_RATIO);
        (Size::new(width, lines), greatest)
    }

    pub(crate) fn info(self) -> FormatInfo {
        self.info
    }

    pub(crate) fn field_order(self) -> FieldOrder {
        self.field_order
    }

    pub(crate) fn size(self) -> Size {
        self.size
    }

    /// The bytes in a line of the first plane.
    pub(crate) fn pitch(self) -> u32 {
        match self.info.packing {
            Packing::Packed { bits_per_pixel } => self.size.width * bits_per_pixel / 8,
            Packing::Planar { .. } => self.size.width,
        }
    }

    /// The bytes in a picture.
    pub(crate) fn bytes(self) -> u32 {
        let first = self.pitch() * self.size.height;
        match self.info.packing {
            Packing::Packed { .. } => first,
            Packing::Planar { block, .. } => {
                first + quotient(2 * first, block.width * block.height)
            }
        }
    }

    pub(crate) fn setup(self, standard: &Standard, crop: Rect) -> FieldSetup {
        let both_fields = self.field_order.fields_per_buffer() == 2;
        FieldSetup {
            scaling: Scaling::new(standard, crop, self.size, both_fields),
            format: self.info.chip,
        }
    }

    /// The offset in a buffer of `line` of `field`. A planar format also has so many pixels for each
    /// chroma sample, and the offsets of the Cb and Cr that serve the line.
    pub(crate) fn line(self, field: Field, line: usize) -> (usize, Option<(usize, usize, usize)>) {
        let (pitch, height) = (self.pitch() as usize, self.size.height as usize);
        let row = |line: usize| match (self.field_order, field) {
            (FieldOrder::Interlaced, _) => field as usize + 2 * line,
            (FieldOrder::Sequential, Field::Bottom) => height / 2 + line,
            _ => line,
        };
        let Packing::Planar { block, cr_first } = self.info.packing else {
            return (row(line) * pitch, None);
        };

        let (ratio, rows) = (block.width.max(1) as usize, block.height.max(1) as usize);
        let second = pitch * height + row(line / rows) * pitch / ratio;
        let third = second + pitch * height / ratio / rows;
        let chroma = match cr_first {
            true => (ratio, third, second),
            false => (ratio, second, third),
        };
        (row(line) * pitch, Some(chroma))
    }

    /// The program that writes `field` to the buffer at `map`, without its last `omitted` lines.
    pub(crate) fn assemble(
        self,
        builder: &mut RiscBuilder,
        map: &BusMap,
        field: Field,
        omitted: usize,
    ) -> Result {
        let rows = match self.info.packing {
            Packing::Packed { .. } => builder.begin_packed().and(Ok(1))?,
            Packing::Planar { block, .. } => builder.begin_planar().and(Ok(block.height.max(1)))?,
        } as usize;
        // The fields of a frame keep the chroma of different lines, which spreads it evenly.
        let kept = match self.field_order {
            FieldOrder::Interlaced => field as usize * rows / 2,
            _ => 0,
        };

        let pitch = self.pitch() as usize;
        let lines = quotient(self.size.height, self.field_order.fields_per_buffer()) as usize;
        (0..lines.saturating_sub(omitted)).try_for_each(|line| match self.line(field, line) {
            (at, None) => builder.packed_line(map, at, pitch),
            (at, Some((ratio, cb, cr))) => {
                let offsets = (line % rows == kept).then_some((cb, cr));
                builder.planar_line(map, at, pitch, Chroma { ratio, offsets })
            }
        })
    }
}
