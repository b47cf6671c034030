// SPDX-License-Identifier: GPL-2.0

//! Cases worked out by hand from "The two paths" in Documentation/interface.rst.

use crate::display::planner::{plan, Layer, Live, Path, Scan};
use crate::pixel::{
    blend::BlendMode,
    format::PixelFormat::{self, *},
    geometry::{Fields, Rect, Size},
    layout::Layout,
    region::Region,
};

const PAL: Live = Live {
    field_rate: false,
    input: 0,
    crop: Rect::new(186, 46, 924, 576),
    fields: None,
};

fn layer(format: PixelFormat, width: u32, height: u32, hidden: &Region) -> Layer<'_> {
    Layer {
        stack: 0,
        order: 0,
        layout: Layout::tight(Size::new(2048, 1024), format),
        reachable: true,
        window: Rect::new(0, 0, width, height),
        hidden,
        exact: false,
        blend: BlendMode::default(),
        latched_key: None,
        live: Some(PAL),
    }
}

fn by_dma(layers: &[Layer<'_>]) -> Vec<bool> {
    let mut placements: Vec<_> = plan(layers)
        .unwrap()
        .iter()
        .map(|it| (it.layer, it.path))
        .collect();
    placements.sort_by_key(|&(layer, _)| layer);
    placements
        .iter()
        .map(|&(_, path)| path == Path::Dma)
        .collect()
}

fn region(rects: &[Rect]) -> Region {
    Region::from_rects(rects).unwrap()
}

#[test]
fn the_chip_is_asked_for_the_nearest_picture() {
    use Fields::*;

    let nothing = Region::default();
    // The window and the fields asked for; then the size, fields and format made, and the path.
    #[rustfmt::skip]
    let cases = [
        (Rgb565, (384, 288), None, (384, 288), Top, Rgb565, true),
        (Rgb565, (384, 289), None, (384, 289), Both, Rgb565, true),
        (Rgb888, (924, 576), None, (924, 576), Both, Rgb888, true),
        (Rgb565, (60, 18), None, (60, 18), Top, Rgb565, true),
        (Argb1555, (60, 36), Some(Both), (60, 36), Both, Argb1555, true),
        (Rgb565, (56, 18), None, (58, 18), Top, Xrgb8888, false),
        (Rgb565, (60, 17), None, (60, 18), Top, Xrgb8888, false),
        (Rgb565, (60, 35), Some(Both), (60, 36), Both, Xrgb8888, false),
        (Rgb565, (928, 576), None, (924, 576), Both, Xrgb8888, false),
        (Xrgb8888, (1920, 1000), None, (924, 576), Both, Xrgb8888, false),
        (Rgb565, (384, 300), Some(Bottom), (384, 288), Bottom, Xrgb8888, false),
        (Argb4444, (384, 288), None, (384, 288), Top, Xrgb8888, false),
        (Bgr888, (384, 288), None, (384, 288), Top, Xrgb8888, false),
    ];
    for (format, (width, height), fields, size, made_of, made_in, dma) in cases {
        let mut layer = layer(format, width, height, &nothing);
        layer.live = Some(Live { fields, ..PAL });
        let placements = plan(&[layer]).unwrap();
        let request = placements[0].request.unwrap();
        assert_eq!(
            (
                request.size,
                request.fields,
                request.format,
                placements[0].path == Path::Dma
            ),
            (Size::new(size.0, size.1), made_of, made_in, dma),
            "{width}x{height} in {format:?}"
        );
    }
}

#[test]
fn at_field_rate_only_a_window_of_one_fields_height_goes_by_dma() {
    let nothing = Region::default();
    for (height, fields, lines, scan, dma) in [
        (120, None, 120, Scan::AlignedField, true),
        (288, Some(Fields::Both), 288, Scan::AlignedField, true),
        (289, None, 288, Scan::Field, false),
        (1000, None, 288, Scan::Field, false),
        (288, Some(Fields::Top), 288, Scan::Frame, true),
    ] {
        let mut layer = layer(Rgb565, 384, height, &nothing);
        layer.live = Some(Live {
            fields,
            field_rate: true,
            ..PAL
        });
        let placements = plan(&[layer]).unwrap();
        let request = placements[0].request.unwrap();
        assert_eq!(request.fields, fields.unwrap_or(Fields::Both));
        assert_eq!((request.size.height, request.scan), (lines, scan));
        assert_eq!(placements[0].path == Path::Dma, dma);
    }
}

#[test]
fn only_what_the_chip_cannot_do_is_composed() {
    let (nothing, odd) = (Region::default(), region(&[Rect::new(3, 0, 5, 9)]));
    let even = region(&[Rect::new(4, 0, 8, 9)]);
    let key = BlendMode::from_flags(0x04, 0, 0).unwrap();
    let plain = |format, hidden| layer(format, 384, 288, hidden);
    let latched = |format, keyed| Layer {
        blend: key,
        latched_key: Some(keyed),
        ..plain(format, &nothing)
    };

    #[rustfmt::skip]
    let cases = [
        ("a clip inside a dword", plain(Rgb565, &odd), true),
        ("a bitmap on dword edges", Layer { exact: true, ..plain(Rgb565, &even) }, true),
        ("a bitmap inside a dword", Layer { exact: true, ..plain(Rgb565, &odd) }, false),
        ("any bitmap at 32 bpp", Layer { exact: true, ..plain(Xrgb8888, &odd) }, true),
        ("out of reach", Layer { reachable: false, ..plain(Rgb565, &nothing) }, false),
        ("frames in memory", Layer { live: None, ..plain(Rgb565, &nothing) }, false),
        ("a live key", Layer { blend: key, ..plain(Rgb565, &nothing) }, false),
        ("a latched key", latched(Rgb565, &even), true),
        ("a latched key under a byte of alpha", latched(Argb8888, &odd), true),
        ("a latched key inside a dword", latched(Rgb565, &odd), false),
        ("a latched key under a bit of alpha", latched(Argb1555, &even), false),
    ];
    for (name, layer, dma) in cases {
        assert_eq!(by_dma(&[layer]), [dma], "{name}");
    }
}

#[test]
fn a_line_takes_128_instructions() {
    // Each tooth adds a skip and a write. One that ends at the edge needs no write after it.
    for (first, dma) in [(2, true), (1, false)] {
        let teeth: Vec<_> = (0..64)
            .map(|it| Rect::new(first + 4 * it, 0, 2, 4))
            .collect();
        assert_eq!(by_dma(&[layer(Xrgb8888, 256, 288, &region(&teeth))]), [dma]);
    }
}

#[test]
fn edges_lie_no_closer_than_the_fifo_allows() {
    // At 768 pixels of 32 bits, 384 bytes arrive in 6.5 us: the time of 16 fetches.
    for (format, count, dma) in [
        (Xrgb8888, 7, true),
        (Xrgb8888, 10, false),
        (Rgb565, 10, true),
    ] {
        let teeth: Vec<_> = (0..count)
            .map(|it| Rect::new(100 + 4 * it, 0, 2, 4))
            .collect();
        assert_eq!(by_dma(&[layer(format, 768, 288, &region(&teeth))]), [dma]);
    }
}

#[test]
fn only_a_translucent_view_draws_those_under_it_in() {
    let nothing = Region::default();
    let translucent = BlendMode::from_flags(0x10, 0, 128).unwrap();
    let back = || layer(Xrgb8888, 384, 288, &nothing);
    let front = |left, stack, blend| Layer {
        window: Rect::new(left, 0, 384, 288),
        stack,
        order: 1,
        blend,
        ..back()
    };
    assert_eq!(
        by_dma(&[back(), front(383, 0, BlendMode::default())]),
        [true, true]
    );
    assert_eq!(
        by_dma(&[back(), front(383, 0, translucent)]),
        [false, false]
    );
    assert_eq!(by_dma(&[back(), front(384, 0, translucent)]), [true, false]);
    assert_eq!(by_dma(&[back(), front(0, 1, translucent)]), [true, false]);
}
