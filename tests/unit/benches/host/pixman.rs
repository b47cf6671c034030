// SPDX-License-Identifier: GPL-2.0

//! pixman's nearest operations.

use crate::image::Image;
use crate::pixel::format::PixelFormat::*;
use crate::race::Runner;
use std::{ffi::c_void, ptr::null_mut};

const OP_SRC: i32 = 1;
const OP_OVER: i32 = 3;
const FILTER_BILINEAR: i32 = 4;
const REPEAT_PAD: i32 = 2;
const TYPE_ARGB: u32 = 2;

type Handle = *mut c_void;

#[link(name = "pixman-1")]
extern "C" {
    fn pixman_image_create_bits(format: u32, w: i32, h: i32, bits: *mut u8, pitch: i32) -> Handle;
    fn pixman_image_create_solid_fill(colour: &[u16; 4]) -> Handle;
    fn pixman_image_set_transform(image: Handle, matrix: &[[u32; 3]; 3]) -> i32;
    fn pixman_image_set_filter(image: Handle, filter: i32, parameters: *mut i32, count: i32)
        -> i32;
    fn pixman_image_set_repeat(image: Handle, repeat: i32);
    fn pixman_image_composite32(
        op: i32,
        source: Handle,
        mask: Handle,
        out: Handle,
        source_x: i32,
        source_y: i32,
        mask_x: i32,
        mask_y: i32,
        x: i32,
        y: i32,
        w: i32,
        h: i32,
    );
}

/// pixman's view of `image`. It is never freed, and must not be used once `image` is gone.
fn wrap(image: &Image) -> Handle {
    let channels = match image.format {
        Argb8888 => 0x8888,
        Xrgb8888 | Rgb888 => 0x0888,
        Rgb565 => 0x0565,
        Argb1555 => 0x1555,
        Argb4444 => 0x4444,
        other => panic!("{other:?} is not timed"),
    };
    let format = (image.format.bytes_per_pixel() as u32 * 8) << 24 | TYPE_ARGB << 16 | channels;
    let (bits, pitch, width, height) = image.raw();
    // SAFETY: The arguments describe the picture.
    let handle = unsafe { pixman_image_create_bits(format, width, height, bits, pitch) };
    assert!(!handle.is_null());
    handle
}

fn composite(op: i32, source: Handle, mask: Handle, out: &Image) -> Runner<'_> {
    let (handle, (.., width, height)) = (wrap(out), out.raw());
    // SAFETY: The callers' pictures outlive the runner, and pixman clips to them.
    let run = move || unsafe {
        pixman_image_composite32(op, source, mask, handle, 0, 0, 0, 0, 0, 0, width, height)
    };
    ("pixman", Box::new(run))
}

/// Puts premultiplied `graphics` over `out`. That is in place, so it touches one picture less.
pub(crate) fn blend<'a>(out: &'a Image, graphics: &'a Image, global: Option<u8>) -> Runner<'a> {
    // SAFETY: The colour is a `pixman_color_t`.
    let solid =
        |alpha| unsafe { pixman_image_create_solid_fill(&[0, 0, 0, u16::from(alpha) * 257]) };
    composite(
        OP_OVER,
        wrap(graphics),
        global.map_or(null_mut(), solid),
        out,
    )
}

pub(crate) fn scale<'a>(from: &'a Image, to: &'a Image) -> Runner<'a> {
    let (a, b, source) = (from.size, to.size, wrap(from));
    let matrix = [
        [(a.width << 16) / b.width, 0, 0],
        [0, (a.height << 16) / b.height, 0],
        [0, 0, 1 << 16],
    ];
    // SAFETY: `source` is an image, the matrix a `pixman_transform_t`, and the filter has no
    // parameters.
    unsafe {
        assert_ne!(pixman_image_set_transform(source, &matrix), 0);
        assert_ne!(
            pixman_image_set_filter(source, FILTER_BILINEAR, null_mut(), 0),
            0
        );
        pixman_image_set_repeat(source, REPEAT_PAD);
    }
    composite(OP_SRC, source, null_mut(), to)
}
