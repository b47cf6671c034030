// SPDX-License-Identifier: GPL-2.0

//! libyuv's nearest operations. Its "ARGB" is [`Argb8888`].

use crate::image::Image;
use crate::pixel::format::PixelFormat::{self, *};
use crate::race::Runner;

const FILTER_BILINEAR: i32 = 2;

type Convert = unsafe extern "C" fn(*mut u8, i32, *mut u8, i32, i32, i32) -> i32;

#[link(name = "yuv")]
extern "C" {
    fn ARGBBlend(
        a: *mut u8,
        _: i32,
        b: *mut u8,
        _: i32,
        out: *mut u8,
        _: i32,
        w: i32,
        h: i32,
    ) -> i32;
    fn InterpolatePlane(
        a: *mut u8,
        _: i32,
        b: *mut u8,
        _: i32,
        out: *mut u8,
        _: i32,
        w: i32,
        h: i32,
        weight: i32,
    ) -> i32;
    fn ARGBScale(
        a: *mut u8,
        _: i32,
        w: i32,
        h: i32,
        out: *mut u8,
        _: i32,
        w: i32,
        h: i32,
        filter: i32,
    ) -> i32;
}

macro_rules! conversions {
    ($($from:ident to $to:ident: $function:ident,)*) => {
        extern "C" {
            $(fn $function(from: *mut u8, _: i32, to: *mut u8, _: i32, w: i32, h: i32) -> i32;)*
        }

        /// The conversions that are timed.
        pub(crate) const CONVERSIONS: &[(PixelFormat, PixelFormat, Convert)] =
            &[$(($from, $to, $function)),*];
    };
}

conversions! {
    Yuyv to Argb8888: YUY2ToARGB,
    Uyvy to Argb8888: UYVYToARGB,
    Rgb888 to Argb8888: RGB24ToARGB,
    Rgb565 to Argb8888: RGB565ToARGB,
    Argb1555 to Argb8888: ARGB1555ToARGB,
    Argb8888 to Yuyv: ARGBToYUY2,
    Argb8888 to Rgb888: ARGBToRGB24,
    Argb8888 to Rgb565: ARGBToRGB565,
    Argb8888 to Argb1555: ARGBToARGB1555,
    Argb8888 to Argb4444: ARGBToARGB4444,
}

fn runner<'a>(call: impl Fn() -> i32 + 'a) -> Runner<'a> {
    ("libyuv", Box::new(move || assert_eq!(call(), 0)))
}

/// Converts with one of [`CONVERSIONS`], which must be the one for the two formats.
pub(crate) fn convert<'a>(function: Convert, from: &'a Image, to: &'a Image) -> Runner<'a> {
    assert_eq!(from.size, to.size);
    let ((from, from_pitch, width, height), (to, to_pitch, ..)) = (from.raw(), to.raw());
    // SAFETY: Both pictures have this size, in the formats of `function`.
    runner(move || unsafe { function(from, from_pitch, to, to_pitch, width, height) })
}

/// Blends bytes by a `global` weight, or else by the graphics' premultiplied alpha.
///
/// libyuv cannot blend 16-bit pixels.
pub(crate) fn blend(images: [&Image; 3], global: Option<u8>) -> Option<Runner<'_>> {
    let format = images[0].format;
    assert!(images
        .iter()
        .all(|it| (it.size, it.format) == (images[0].size, format)));
    let [(out, pitch, width, height), (video, ..), (graphics, ..)] = images.map(Image::raw);
    match (format, global) {
        // SAFETY: All three pictures have `height` rows of `pitch` bytes.
        (Xrgb8888 | Rgb888, Some(weight)) => Some(runner(move || unsafe {
            InterpolatePlane(
                video,
                pitch,
                graphics,
                pitch,
                out,
                pitch,
                pitch,
                height,
                weight.into(),
            )
        })),
        // SAFETY: Likewise, and a row has `width` pixels of 32 bits.
        (Argb8888, None) => Some(runner(move || unsafe {
            ARGBBlend(graphics, pitch, video, pitch, out, pitch, width, height)
        })),
        _ => None,
    }
}

pub(crate) fn scale<'a>(from: &'a Image, to: &'a Image) -> Runner<'a> {
    assert_eq!((from.format, to.format), (Argb8888, Argb8888));
    let (a, b) = (from.raw(), to.raw());
    // SAFETY: Each picture is passed with its own size, and has 32-bit pixels.
    runner(move || unsafe { ARGBScale(a.0, a.1, a.2, a.3, b.0, b.1, b.2, b.3, FILTER_BILINEAR) })
}
