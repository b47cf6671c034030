// SPDX-License-Identifier: GPL-2.0

//! The modes of the OSD's framebuffer device.

use crate::{
    bt8xx::standard::Standard,
    kapi::{
        fbdev,
        uapi::*, //
    },
    pixel::{
        colour::Channel,
        format::PixelFormat,
        geometry::Size,
        layout::Layout, //
    }, //
};
use kernel::prelude::*;

/// Two pages of the largest mode.
pub(super) const MEMORY_LEN: usize = 2 * 768 * 576 * 4;

/// The mode with two pages of `layout`, of which the first is visible.
pub(super) fn two_pages(standard: &Standard, layout: Layout) -> fbdev::Mode {
    let (size, format) = (layout.size(), layout.format());
    let channels = Channel::all(format.colour_mask().count_ones());
    let [blue, green, red, transp] = channels.map(|Channel { shift, bits }| fb_bitfield {
        offset: if bits == 0 { 0 } else { shift },
        length: bits,
        msb_right: 0,
    });
    let frame_ps = 1000 * standard.frame_period_ns();
    let var = fb_var_screeninfo {
        xres: size.width,
        yres: size.height,
        xres_virtual: size.width,
        yres_virtual: 2 * size.height,
        bits_per_pixel: 8 * format.bytes_per_pixel() as u32,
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
    fbdev::Mode {
        var,
        pitch: layout.pitch(),
    }
}

/// The mode that `var` stands for, and the layout of its visible part. Timings are not looked at.
///
/// Fails with `EINVAL` if `standard` has no such mode, or if it does not fit the memory.
pub(super) fn decode(
    standard: &Standard,
    var: &fb_var_screeninfo,
) -> Result<(fbdev::Mode, Layout)> {
    // Applications often change only the depth, so the fields merely choose between the 16-bit
    // formats.
    let format = match (var.bits_per_pixel, var.green.length) {
        (32, _) => PixelFormat::Argb8888,
        (15, _) | (16, 5) => PixelFormat::Argb1555,
        (16, _) => PixelFormat::Rgb565,
        _ => return Err(EINVAL),
    };
    let size = standard.square_size();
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

    let layout = Layout::new(size, format, whole.pitch()).map_err(|_| EINVAL)?;
    let mut mode = two_pages(standard, layout);
    mode.var.xres_virtual = virtual_size.width;
    mode.var.yres_virtual = virtual_size.height;
    mode.var.xoffset = var.xoffset;
    mode.var.yoffset = var.yoffset;
    Ok((mode, layout))
}
