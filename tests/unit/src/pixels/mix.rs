// SPDX-License-Identifier: GPL-2.0

//! Keys, blends and tracking.

use super::*;
use crate::format::any_format;
use crate::pixel::blend::{BlendMode, BlendRows, Key, LocalAlpha};
use kernel::prelude::EINVAL;
use proptest::sample::select;
use PixelFormat::*;

const BLENDABLE: [PixelFormat; 8] = [
    Xrgb8888, Argb8888, Rgb888, Rgb565, Xrgb1555, Argb1555, Xrgb4444, Argb4444,
];

fn reference(format: PixelFormat, mix: &BlendMode, video: u32, graphics: u32, behind: u32) -> u32 {
    let ([blue, green, red, alpha], _) = masks(format).unwrap();
    let colours = blue | green | red;
    match mix.key {
        Key::Destination(key) if graphics & colours != key & colours => return behind,
        Key::Source(key) if video & colours == key & colours => return behind,
        _ => {}
    }
    let own_alpha = || field(behind, alpha) * 255 / field(alpha, alpha);
    let local = match mix.local_alpha {
        LocalAlpha::None => None,
        LocalAlpha::Straight => Some(own_alpha()),
        LocalAlpha::Inverted => Some(255 - own_alpha()),
    };
    let a = match (mix.global_alpha.map(u32::from), local) {
        (Some(global), Some(local)) => global * local / 255,
        (global, local) => global.or(local).unwrap_or(0),
    };
    [blue, green, red]
        .iter()
        .fold(behind & !colours, |pixel, &mask| {
            let value = (field(behind, mask) * a + field(video, mask) * (255 - a)) / 255;
            pixel | value << mask.trailing_zeros()
        })
}

/// Makes a third of the pixels equal to `model`'s, and a third differ from it in one bit.
fn resemble(row: &mut [u8], size: usize, mut random: fastrand::Rng, model: impl Fn(usize) -> u32) {
    for x in 0..row.len() / size {
        match random.u8(..3) {
            0 => put(row, size, x, model(x)),
            1 => put(row, size, x, model(x) ^ 1 << random.usize(..8 * size)),
            _ => {}
        }
    }
}

fn check_mix(
    rows: &Rows,
    format: PixelFormat,
    mix: &BlendMode,
    in_place: bool,
    [out, video, graphics]: [&[u8]; 3],
) -> TestCaseResult {
    let size = format.bytes_per_pixel();
    let mut expected = out.to_vec();
    for x in 0..out.len().min(video.len()).min(graphics.len()) / size {
        let [out, video, graphics] = [out, video, graphics].map(|row| get(row, size, x));
        let behind = if in_place { out } else { graphics };
        put(
            &mut expected,
            size,
            x,
            reference(format, mix, video, graphics, behind),
        );
    }
    rows.check(
        [out, video, graphics],
        &expected,
        |ops, out, video, graphics| {
            let rows = &mut BlendRows {
                out,
                video,
                graphics,
                in_place,
            };
            ops.blend_rows(format, mix, rows)
        },
    )
}

proptest! {
    #![proptest_config(crate::seeded(8000))]

    #[test]
    fn mixes_follow_the_formulas(
        rows in any_rows(),
        format in select(&BLENDABLE),
        key_flag in select(&[0, 0x04, 0x40]),
        local_flag in select(&[0, 0x08, 0x20]),
        global_flag in select(&[0, 0x10]),
        key: u32,
        global in prop_oneof![1 => select(&[0, 1, 254, 255]), 3 => any::<u8>()],
        in_place: bool,
    ) {
        let local_flag = if format.has_alpha() { local_flag } else { 0 };
        let mix = BlendMode::from_flags(key_flag | local_flag | global_flag, key, global).unwrap();
        let size = format.bytes_per_pixel();
        let [out, mut video, mut graphics] = [0, 1, 2].map(|number| rows.noise(number, size));
        resemble(&mut video, size, rows.random(3), |_| key);
        resemble(&mut graphics, size, rows.random(4), |_| key);
        check_mix(&rows, format, &mix, in_place, [&out, &video, &graphics])?;
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn tracking_takes_the_pixels_that_changed(
        rows in any_rows(),
        format in any_format(),
        untouched in 0..400_usize,
    ) {
        let size = format.bytes_per_pixel();
        let [graphics, mut screen, written] = [0, 1, 2].map(|number| rows.noise(number, size));
        let common = screen.len().min(written.len());
        resemble(&mut screen[..common], size, rows.random(3), |x| get(&written, size, x));
        let untouched = untouched % (common + 1);
        screen[..untouched].copy_from_slice(&written[..untouched]);

        let mut expected = graphics.clone();
        for x in 0..common.min(graphics.len()) / size {
            if get(&screen, size, x) != get(&written, size, x) {
                put(&mut expected, size, x, get(&screen, size, x));
            }
        }
        rows.check([&graphics, &screen, &written], &expected, |ops, graphics, screen, written| {
            ops.track(format, screen, written, graphics)
        })?;
    }

    #[test]
    fn other_formats_show_plain_video(rows in any_rows(), format in any_format()) {
        if !BLENDABLE.contains(&format) {
            let size = format.bytes_per_pixel();
            let [out, video] = [0, 1].map(|number| rows.noise(number, size));
            let len = out.len().min(video.len()) / size * size;
            let expected = [&video[..len], &out[len..]].concat();
            rows.check([&out, &video, &out], &expected, |ops, out, video, graphics| {
                ops.blend(format, &BlendMode::default(), out, video, graphics)
            })?;
        }
    }
}

#[test]
fn blends_are_exact_for_every_weight_and_pair_of_values() {
    let rows = Rows::default();
    for (format, values) in [
        (Xrgb8888, 256),
        (Rgb565, 64),
        (Xrgb1555, 32),
        (Xrgb4444, 16),
    ] {
        // A 32-bit pixel holds three pairs, so a third of the video values are enough for it.
        let size = format.bytes_per_pixel();
        let pixel = |value: u32, spread: u32| match format {
            Rgb565 => (value % 32) << 11 | value << 5 | (value % 32),
            Xrgb1555 => value * 0x421,
            Xrgb4444 => value * 0x111,
            _ => value | ((value + spread) % 256) << 8 | ((value + 2 * spread) % 256) << 16,
        };
        let pairs = values * values.min(86);
        let (mut video, mut graphics) = (vec![0; pairs * size], vec![0; pairs * size]);
        for x in 0..pairs {
            put(&mut video, size, x, pixel((x / values) as u32, 86));
            put(&mut graphics, size, x, pixel((x % values) as u32, 0));
        }
        for alpha in 0..=255 {
            let mix = BlendMode::from_flags(0x10, 0, alpha).unwrap();
            check_mix(&rows, format, &mix, false, [&video, &video, &graphics]).unwrap();
        }
    }
}

#[test]
fn four_bits_of_alpha_are_exact_for_every_pair_of_pixels() {
    let rows = Rows::default();
    // Blue and red are computed together, so they vary apart.
    let pixel = |bits: u16| (bits & 0xf0) << 4 | ((bits & 0xf) * 0x11);
    let video: Vec<u8> = (0..=u16::MAX)
        .flat_map(|x| pixel(x).to_le_bytes())
        .collect();
    for (alpha, flags) in (0..16).flat_map(|alpha| [(alpha, 0x08), (alpha, 0x20)]) {
        let graphics = (0..=u16::MAX).flat_map(|x| (alpha << 12 | pixel(x >> 8)).to_le_bytes());
        let graphics: Vec<u8> = graphics.collect();
        let mix = BlendMode::from_flags(flags, 0, 0).unwrap();
        check_mix(&rows, Argb4444, &mix, false, [&video, &video, &graphics]).unwrap();
    }
}

#[test]
fn both_alphas_multiply_exactly() {
    let rows = Rows::default();
    // White over black shows the weight itself.
    let graphics: Vec<u8> = (0..=255).flat_map(|alpha| [255, 255, 255, alpha]).collect();
    let video = vec![0; graphics.len()];
    for (flags, global) in (0..=255).flat_map(|global| [(0x18, global), (0x30, global)]) {
        let mix = BlendMode::from_flags(flags, 0, global).unwrap();
        check_mix(&rows, Argb8888, &mix, false, [&video, &video, &graphics]).unwrap();
    }
}

#[test]
fn flags_are_kept_or_refused() {
    for flags in 0..0x100 {
        let clash = flags & 0x44 == 0x44 || flags & 0x28 == 0x28;
        let expected = if clash { Err(EINVAL) } else { Ok(flags & 0x7c) };
        assert_eq!(
            BlendMode::from_flags(flags, 1, 2).map(|mix| mix.flags()),
            expected
        );
    }
    let expected = BlendMode {
        key: Key::Source(1),
        global_alpha: Some(2),
        local_alpha: LocalAlpha::Inverted,
    };
    assert_eq!(BlendMode::from_flags(0x70, 1, 2), Ok(expected));
    assert_eq!(
        BlendMode::from_flags(0x04, 1, 2).unwrap().key,
        Key::Destination(1)
    );
}

#[test]
fn formats_serve_the_methods_that_they_can() {
    let mix = |flags, alpha| BlendMode::from_flags(flags, 0, alpha).unwrap();
    for (_, format) in PixelFormat::FOURCCS {
        assert!(mix(0, 0).suits(format));
        for flag in [0x04, 0x10, 0x40] {
            assert_eq!(mix(flag, 0).suits(format), BLENDABLE.contains(&format));
        }
        let has_alpha = [Argb8888, Argb1555, Argb4444].contains(&format);
        assert_eq!(mix(0x08, 0).suits(format), has_alpha);
    }
    assert!(mix(0, 9).is_opaque() && mix(0x10, 0).is_opaque() && mix(0x18, 0).is_opaque());
    assert!(!mix(0x10, 1).is_opaque() && !mix(0x04, 0).is_opaque() && !mix(0x20, 0).is_opaque());
}
