// SPDX-License-Identifier: GPL-2.0

//! The modes of the OSD's framebuffer device.

use crate::{
    bt8xx::standard::Standard,
    kapi::{
        fbdev,
        uapi::*, //
    },
    pixel::{
        format::PixelFormat,
        geometry::Size,
        layout::Layout, //
    }, //
};
use kernel::prelude::*;

/// Two pages of the largest mode.
pub(super) const MEMORY_LEN: usize = 2 * 768 * 576 * 4;

/// A pixel format as V4L2 and fbdev describe it.
struct Depth {
    format: PixelFormat,
    fourcc: u32,
    /// The bits of blue, green, red and alpha, from the least significant on.
    lengths: [u32; 4],
}

static ARGB8888: Depth = Depth {
    format: PixelFormat::Argb8888,
    fourcc: u32::from_le_bytes(*b"AR24"),
    lengths: [8, 8, 8, 8],
};

static ARGB1555: Depth = Depth {
    format: PixelFormat::Argb1555,
    fourcc: u32::from_le_bytes(*b"AR15"),
    lengths: [5, 5, 5, 1],
};

static RGB565: Depth = Depth {
    format: PixelFormat::Rgb565,
    fourcc: u32::from_le_bytes(*b"RGBP"),
    lengths: [5, 6, 5, 0],
};

impl Depth {
    fn of(format: PixelFormat) -> &'static Self {
        let found = [&ARGB1555, &RGB565]
            .into_iter()
            .find(|it| it.format == format);
        found.unwrap_or(&ARGB8888)
    }

    /// Applications often change only the depth, so the fields merely choose between the 16-bit
    /// formats.
    fn wanted_by(var: &fb_var_screeninfo) -> Result<&'static Self> {
        match (var.bits_per_pixel, var.green.length) {
            (32, _) => Ok(&ARGB8888),
            (15, _) | (16, 5) => Ok(&ARGB1555),
            (16, _) => Ok(&RGB565),
            _ => Err(EINVAL),
        }
    }

    fn fields(&self) -> [fb_bitfield; 4] {
        let mut end = 0;
        self.lengths.map(|length| {
            end += length;
            fb_bitfield {
                offset: if length == 0 { 0 } else { end - length },
                length,
                msb_right: 0,
            }
        })
    }
}

/// The V4L2 code of a format that the framebuffer can have.
pub(super) fn fourcc(format: PixelFormat) -> u32 {
    Depth::of(format).fourcc
}

/// A mode that fits the memory.
#[derive(Clone, Copy)]
pub(super) struct OsdMode {
    standard: &'static Standard,
    /// Of the visible part.
    pub(super) layout: Layout,
    virtual_size: Size,
    /// Of the visible part within the virtual size.
    corner: (u32, u32),
}

impl OsdMode {
    /// Two pages, of which the first is visible.
    pub(super) fn new(standard: &'static Standard, format: PixelFormat) -> Self {
        let size = standard.square_size();
        Self {
            standard,
            layout: Layout::tight(size, format),
            virtual_size: Size::new(size.width, 2 * size.height),
            corner: (0, 0),
        }
    }

    /// Fails with `EINVAL` if `standard` has no such mode. Timings are not looked at.
    pub(super) fn decode(standard: &'static Standard, var: &fb_var_screeninfo) -> Result<Self> {
        let size = standard.square_size();
        let format = Depth::wanted_by(var)?.format;
        let virtual_size = Size::new(
            var.xres_virtual.max(size.width),
            var.yres_virtual.max(size.height),
        );
        let whole = Layout::new(virtual_size, format, 0).map_err(|_| EINVAL)?;

        if Size::new(var.xres, var.yres) != size
            || whole.bytes() > MEMORY_LEN
            || var.xoffset > virtual_size.width - size.width
            || var.yoffset > virtual_size.height - size.height
            || [var.grayscale, var.nonstd, var.rotate] != [0; 3]
        {
            return Err(EINVAL);
        }
        Ok(Self {
            standard,
            layout: Layout::new(size, format, whole.pitch()).map_err(|_| EINVAL)?,
            virtual_size,
            corner: (var.xoffset, var.yoffset),
        })
    }
}

impl From<OsdMode> for fbdev::Mode {
    fn from(mode: OsdMode) -> Self {
        let size = mode.layout.size();
        let depth = Depth::of(mode.layout.format());
        let [blue, green, red, transp] = depth.fields();
        let frame_ps = 1000 * mode.standard.frame_period_ns();
        let var = fb_var_screeninfo {
            xres: size.width,
            yres: size.height,
            xres_virtual: mode.virtual_size.width,
            yres_virtual: mode.virtual_size.height,
            xoffset: mode.corner.0,
            yoffset: mode.corner.1,
            bits_per_pixel: depth.lengths.iter().sum(),
            red,
            green,
            blue,
            transp,
            // The size in millimetres is unknown.
            width: u32::MAX,
            height: u32::MAX,
            // With no blanking, so that applications work out the frame rate from it.
            pixclock: (frame_ps / u64::from(size.width * size.height).max(1)) as u32,
            ..Default::default()
        };
        Self {
            var,
            pitch: mode.layout.pitch(),
        }
    }
}
