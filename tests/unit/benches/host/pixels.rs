// SPDX-License-Identifier: GPL-2.0

//! Whole frames through the row operations, a row at a time as in the compositor.

use crate::image::Image;
use crate::pixel::{
    arch::PixelOps,
    bilinear::Bilinear,
    blend::{BlendMode, Key, LocalAlpha},
    format::PixelFormat::*,
    geometry::Size,
};
use crate::race::{Records, Runner};
use crate::{libyuv, pixman};
use std::hint::black_box;

/// The greatest ratios that meet the targets.
const TO_LIBRARY: f64 = 1.0;
const TO_MEMCPY: f64 = 1.5;

fn dimensions(size: Size) -> String {
    format!("{}x{}", size.width, size.height)
}

/// A copy that reads and writes `touched` bytes in all.
fn memcpy(touched: usize) -> Runner<'static> {
    let [from, to] = [0, 1].map(|seed| Image::new(Size::new(touched as u32 / 2, 1), Grey, seed));
    (
        "memcpy",
        Box::new(move || black_box(to.bytes()).copy_from_slice(&from.bytes())),
    )
}

pub(crate) fn blend(records: &mut Records, ops: &PixelOps, size: Size) {
    let key = |key| BlendMode {
        key,
        ..BlendMode::default()
    };
    let global = BlendMode {
        global_alpha: Some(100),
        ..BlendMode::default()
    };
    let local = BlendMode {
        local_alpha: LocalAlpha::Straight,
        ..BlendMode::default()
    };

    for (name, mix, formats) in [
        (
            "Chroma key",
            key(Key::Destination(0)),
            &[Xrgb8888, Rgb888, Rgb565][..],
        ),
        ("Source key", key(Key::Source(0)), &[Xrgb8888]),
        ("Global alpha", global, &[Xrgb8888, Rgb888, Rgb565]),
        ("Local alpha", local, &[Argb8888, Argb1555, Argb4444]),
        (
            "Both alphas",
            BlendMode {
                global_alpha: Some(100),
                ..local
            },
            &[Argb8888],
        ),
    ] {
        for &format in formats {
            let [out, video, graphics] = [0, 1, 2].map(|seed| Image::new(size, format, seed));
            let pitch = out.pitch();
            let ours = || {
                let (video, graphics) = (video.bytes(), graphics.bytes());
                let sources = video.chunks(pitch).zip(graphics.chunks(pitch));
                for (out, (video, graphics)) in out.bytes().chunks_mut(pitch).zip(sources) {
                    ops.blend(black_box(format), black_box(&mix), out, video, graphics);
                }
            };

            // Neither library has keys.
            let mut libraries = Vec::new();
            if mix.key == Key::None {
                libraries.push(pixman::blend(&out, &graphics, mix.global_alpha));
                libraries.extend(libyuv::blend([&out, &video, &graphics], mix.global_alpha));
            }
            let copy = memcpy(3 * out.bytes().len());
            let work = format!("{name}, {format:?}, {}", dimensions(size));
            records.race(
                work,
                ours,
                vec![(libraries, TO_LIBRARY), (vec![copy], TO_MEMCPY)],
            );
        }
    }
}

pub(crate) fn convert(records: &mut Records, ops: &PixelOps, size: Size) {
    for &(from, to, function) in libyuv::CONVERSIONS {
        let (source, target) = (Image::new(size, from, 0), Image::new(size, to, 1));
        let ours = || {
            let (rows, mut outs) = (source.bytes(), target.bytes());
            for (out, row) in outs
                .chunks_mut(target.pitch())
                .zip(rows.chunks(source.pitch()))
            {
                match from {
                    Argb8888 => ops.pack(to, out, row),
                    _ => ops.unpack(from, out, row),
                }
            }
        };
        let peers = vec![libyuv::convert(function, &source, &target)];
        records.race(
            format!("{from:?} to {to:?}, {}", dimensions(size)),
            ours,
            vec![(peers, TO_LIBRARY)],
        );
    }
}

pub(crate) fn scale(records: &mut Records, ops: &PixelOps, from: Size, to: Size) {
    let (source, target) = (Image::new(from, Argb8888, 0), Image::new(to, Argb8888, 1));
    let mut scaler = Bilinear::new(from, to).unwrap();
    let ours = || {
        let pixels = source.bytes();
        scaler.forget();
        for (y, out) in (0..).zip(target.bytes().chunks_mut(target.pitch())) {
            let tap = scaler.tap(y, None);
            let pair =
                [tap.index, tap.next].map(|y| &pixels[y * source.pitch()..][..source.pitch()]);
            scaler.span(ops, out, 0, tap, pair).unwrap();
        }
    };
    // Each library has a row: libyuv is the quicker to enlarge, and pixman to shrink.
    let peers = [
        libyuv::scale(&source, &target),
        pixman::scale(&source, &target),
    ];
    let work = format!("Scale {} to {}", dimensions(from), dimensions(to));
    let groups = peers.map(|peer| (vec![peer], TO_LIBRARY));
    records.race(work, ours, groups.into());
}
