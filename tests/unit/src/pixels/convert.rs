// SPDX-License-Identifier: GPL-2.0

//! Conversion of formats. RGB is exact; YCbCr is held against BT.601 in floating point.

use super::*;
use crate::format::any_format;
use PixelFormat::*;

const KR: f64 = 0.299;
const KB: f64 = 0.114;

fn to_bgr(y: u8, cb: u8, cr: u8) -> [f64; 3] {
    let y = (f64::from(y) - 16.0) / 219.0;
    let b = y + (f64::from(cb) - 128.0) / 112.0 * (1.0 - KB);
    let r = y + (f64::from(cr) - 128.0) / 112.0 * (1.0 - KR);
    let g = (y - KR * r - KB * b) / (1.0 - KR - KB);
    [b, g, r].map(|value| (value * 255.0).clamp(0.0, 255.0))
}

fn to_ycbcr(pixel: u32) -> [f64; 3] {
    let [b, g, r, _] = pixel.to_le_bytes().map(|value| f64::from(value) / 255.0);
    let y = KR * r + KB * b + (1.0 - KR - KB) * g;
    let chroma = |difference: f64, k: f64| 128.0 + 112.0 * difference / (1.0 - k);
    [16.0 + 219.0 * y, chroma(b - y, KB), chroma(r - y, KR)]
}

fn reorder(pixel: u32, size: usize, big_endian: bool) -> u32 {
    if big_endian {
        pixel.swap_bytes() >> (32 - 8 * size)
    } else {
        pixel
    }
}

/// The bytes that packing `count` pixels of `row` should give, before rounding.
fn packed(format: PixelFormat, row: &[u8], count: usize) -> Vec<f64> {
    let size = format.bytes_per_pixel();
    let pixel = |x: usize| {
        let source = get(row, 4, x);
        let [b, g, r, _] = source.to_le_bytes().map(u32::from);
        let luma = to_ycbcr(source)[0];
        let partner = get(row, 4, (x ^ 1).min(count - 1));
        let chroma = (to_ycbcr(source)[1 + x % 2] + to_ycbcr(partner)[1 + x % 2]) / 2.0;
        let value = match (format, masks(format)) {
            (Grey, _) => return vec![luma],
            (Yuyv, _) => return vec![luma, chroma],
            (Uyvy, _) => return vec![chroma, luma],
            (_, None) => 16 + 25 * (9 * g / 256) + 5 * (5 * r / 256) + 5 * b / 256,
            (_, Some((_, big_endian))) if size == 4 => reorder(source, size, big_endian),
            (_, Some((masks, big_endian))) => {
                let channels = masks.into_iter().zip(source.to_le_bytes());
                let fields = channels
                    .filter(|&(mask, _)| mask != 0)
                    .map(|(mask, value)| {
                        u32::from(value) >> (8 - mask.count_ones()) << mask.trailing_zeros()
                    });
                reorder(fields.sum(), size, big_endian)
            }
        };
        value.to_le_bytes().map(f64::from)[..size].to_vec()
    };
    (0..count).flat_map(pixel).collect()
}

/// Pixel `x` of `row` as blue, green, red and alpha.
fn unpacked(format: PixelFormat, row: &[u8], x: usize) -> [f64; 4] {
    let size = format.bytes_per_pixel();
    if let Some((masks, big_endian)) = masks(format) {
        let pixel = reorder(get(row, size, x), size, big_endian);
        return masks.map(|mask| match mask.count_ones() {
            0 => 255.0,
            bits => {
                let repeated = (0..8).fold(0, |all, _| all << bits | u64::from(field(pixel, mask)));
                (repeated >> (8 * bits - 8)) as f64
            }
        });
    }
    let pair = x / 2 * 4;
    let [b, g, r] = match format {
        Yuyv => to_bgr(row[2 * x], row[pair + 1], row[pair + 3]),
        Uyvy => to_bgr(row[2 * x + 1], row[pair], row[pair + 2]),
        Grey => to_bgr(row[x], 128, 128),
        _ => {
            let cube = u32::from(row[x].clamp(16, 240) - 16);
            [
                cube % 5 * 255 / 4,
                cube / 25 * 255 / 8,
                cube / 5 % 5 * 255 / 4,
            ]
            .map(f64::from)
        }
    };
    [b, g, r, 255.0]
}

/// Checks that the portable code rounds `exact`, all but at the halves, and the others equal it.
fn check_rounded(
    rows: &Rows,
    [out, row]: [&[u8]; 2],
    exact: &[f64],
    convert: impl Fn(&PixelOps, &mut [u8], &[u8]),
) -> TestCaseResult {
    let mut portable = out.to_vec();
    convert(&PixelOps::PORTABLE, &mut portable, row);
    for (at, (&byte, exact)) in portable.iter().zip(exact).enumerate() {
        prop_assert!(
            (f64::from(byte) - exact).abs() < 0.6,
            "byte {}: {} for {}",
            at,
            byte,
            exact
        );
    }
    prop_assert_eq!(&portable[exact.len()..], &out[exact.len()..]);
    rows.check([out, row, &[]], &portable, |ops, out, row, _| {
        convert(ops, out, row)
    })
}

proptest! {
    #![proptest_config(crate::seeded(4000))]

    #[test]
    fn packing_truncates(rows in any_rows(), format in any_format()) {
        let size = format.bytes_per_pixel();
        let (out, row) = (rows.noise(0, size), rows.noise(1, 4));
        let exact = packed(format, &row, (out.len() / size).min(row.len() / 4));
        check_rounded(&rows, [&out, &row], &exact, |k, out, row| k.pack(format, out, row))?;
    }

    #[test]
    fn unpacking_gives_the_nearest_colour(rows in any_rows(), format in any_format()) {
        let size = format.bytes_per_pixel();
        let (out, row) = (rows.noise(0, 4), rows.noise(1, size));
        let whole = match format {
            Yuyv | Uyvy => row.len() / 4 * 2,
            _ => row.len() / size,
        };
        let pixels = 0..whole.min(out.len() / 4);
        let exact: Vec<_> = pixels.flat_map(|x| unpacked(format, &row, x)).collect();
        check_rounded(&rows, [&out, &row], &exact, |k, out, row| k.unpack(format, out, row))?;
    }
}
