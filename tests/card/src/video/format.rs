// SPDX-License-Identifier: GPL-2.0

//! The chip's pixel formats.

use super::Colour;

/// A line as it enters the FIFOs. Packed data has only the first plane.
pub struct Line {
    pub planes: [Vec<u8>; 3],
}

impl Line {
    pub fn packed(bytes: Vec<u8>) -> Self {
        Self {
            planes: [bytes, Vec::new(), Vec::new()],
        }
    }

    /// Moves each byte of a whole dword to its position exclusive-ored with `swap`.
    pub fn swap(&mut self, swap: usize) {
        if swap == 0 {
            return;
        }
        for dword in self
            .planes
            .iter_mut()
            .flat_map(|plane| plane.chunks_exact_mut(4))
        {
            let swapped: [u8; 4] = std::array::from_fn(|lane| dword[lane ^ swap]);
            dword.copy_from_slice(&swapped);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Rgb32,
    Rgb24,
    Rgb16,
    Rgb15,
    Yuy2,
    BtYuv,
    Y8,
    Rgb8,
    Planar422,
    Planar411,
    Raw,
}

impl Format {
    pub fn of_code(code: u32) -> Self {
        match code {
            0 => Self::Rgb32,
            1 => Self::Rgb24,
            2 => Self::Rgb16,
            3 => Self::Rgb15,
            4 => Self::Yuy2,
            5 => Self::BtYuv,
            6 => Self::Y8,
            7 => Self::Rgb8,
            8 => Self::Planar422,
            9 => Self::Planar411,
            // The reserved codes too give something that is no picture.
            _ => Self::Raw,
        }
    }

    pub fn is_planar(self) -> bool {
        matches!(self, Self::Planar422 | Self::Planar411)
    }

    /// `gamma` is the power that the RGB formats are raised to, if any.
    pub fn encode(self, pixels: &[Colour], gamma: Option<f32>) -> Line {
        let rgb = (0..pixels.len()).map(|x| rgb_at(pixels, x, gamma));
        let luma = || pixels.iter().map(|pixel| pixel.y).collect();
        let planar = |step| {
            let sited = pixels.iter().step_by(step);
            let (cb, cr) = sited.map(|pixel| (pixel.cb, pixel.cr)).unzip();
            Line {
                planes: [luma(), cb, cr],
            }
        };
        let pack = |[r, g, b]: [u8; 3], green_bits: u32| {
            let [r, g, b] = [r >> 3, g >> (8 - green_bits), b >> 3].map(u16::from);
            ((r << (5 + green_bits)) | (g << 5) | b).to_le_bytes()
        };
        let level = |value: u8, top: u32| ((u32::from(value) * top + 127) / 255) as u8;

        Line::packed(match self {
            Self::Rgb32 => rgb.flat_map(|[r, g, b]| [b, g, r, 0]).collect(),
            Self::Rgb24 => rgb.flat_map(|[r, g, b]| [b, g, r]).collect(),
            Self::Rgb16 => rgb.flat_map(|pixel| pack(pixel, 6)).collect(),
            Self::Rgb15 => rgb.flat_map(|pixel| pack(pixel, 5)).collect(),
            Self::Rgb8 => rgb
                .map(|[r, g, b]| 16 + 25 * level(g, 8) + 5 * level(r, 4) + level(b, 4))
                .collect(),
            Self::Yuy2 => pixels
                .chunks_exact(2)
                .flat_map(|p| [p[0].y, p[0].cb, p[1].y, p[0].cr])
                .collect(),
            Self::BtYuv => pixels.chunks_exact(8).flat_map(bt_yuv).collect(),
            Self::Y8 | Self::Raw => luma(),
            Self::Planar422 => return planar(2),
            Self::Planar411 => return planar(4),
        })
    }
}

fn bt_yuv(p: &[Colour]) -> [u8; 12] {
    [
        p[0].cb, p[0].y, p[0].cr, p[1].y, p[4].cb, p[2].y, p[4].cr, p[3].y, p[4].y, p[5].y, p[6].y,
        p[7].y,
    ]
}

/// Only even pixels have chroma of their own. The others take the mean of both sides.
fn rgb_at(pixels: &[Colour], x: usize, gamma: Option<f32>) -> [u8; 3] {
    let left = pixels[x & !1];
    let right = pixels.get((x + 1) & !1).unwrap_or(&left);
    let mean = |a: u8, b: u8| (i32::from(a) + i32::from(b)) / 2 - 128;
    let (u, v) = (mean(left.cb, right.cb), mean(left.cr, right.cr));
    let y = 1164 * (i32::from(pixels[x].y) - 16);

    [y + 1596 * v, y - 813 * v - 391 * u, y + 2018 * u].map(|thousandths| {
        let value = ((thousandths + 500) / 1000).clamp(0, 255) as u8;
        gamma.map_or(value, |power| {
            ((f32::from(value) / 255.0).powf(power) * 255.0 + 0.5) as u8
        })
    })
}
