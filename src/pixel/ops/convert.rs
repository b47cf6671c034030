// SPDX-License-Identifier: GPL-2.0

//! Conversion between [`PixelFormat::Argb8888`] and the other formats.

use super::{
    load,
    pixels,
    pixels_mut,
    store, //
};
use crate::pixel::{
    arch::{
        vectorised,
        PixelOps, //
    },
    colour::{
        bt601,
        Channel, //
    },
    format::PixelFormat, //
};

const OPAQUE: u32 = 0xff00_0000;

fn from_ycbcr(y: u8, cb: u8, cr: u8) -> u32 {
    use bt601::*;

    let luma = ((i32::from(y) * LUMA) >> 8) + OFFSET;
    let (cb, cr) = (i32::from(cb) - 128, i32::from(cr) - 128);
    let channel = |chroma: i32| ((luma + (chroma >> 8)) >> FRACTION).clamp(0, 255) as u32;
    let green = channel(cb * GREEN_CB + cr * GREEN_CR);
    OPAQUE | channel(cr * RED_CR) << 16 | green << 8 | channel(cb * BLUE_CB)
}

/// A weighted sum of blue, green and red.
fn weighted(pixel: u32, gains: [i32; 3]) -> i32 {
    let [b, g, r, _] = pixel.to_le_bytes().map(i32::from);
    b * gains[0] + g * gains[1] + r * gains[2]
}

fn luma(pixel: u32) -> u8 {
    ((weighted(pixel, bt601::TO_LUMA) + bt601::BLACK) >> 15) as u8
}

/// Cb and Cr of the mean of two pixels.
fn chroma(left: u32, right: u32) -> [u8; 2] {
    [bt601::TO_CB, bt601::TO_CR]
        .map(|gains| ((weighted(left, gains) + weighted(right, gains) + bt601::GREY) >> 16) as u8)
}

fn to_hi240(pixel: u32) -> u32 {
    let [b, g, r, _] = pixel.to_le_bytes().map(u32::from);
    16 + 25 * (g * 9 / 256) + 5 * (r * 5 / 256) + b * 5 / 256
}

fn from_hi240(index: u32) -> u32 {
    let cube = index.clamp(16, 240) - 16;
    OPAQUE | (cube / 5 % 5 * 255 / 4) << 16 | (cube / 25 * 255 / 8) << 8 | (cube % 5 * 255 / 4)
}

/// Maps pixels of `FROM` bytes to pixels of `TO` bytes, from number `first` on.
#[inline(always)]
fn map<const FROM: usize, const TO: usize>(
    out: &mut [u8],
    row: &[u8],
    first: usize,
    convert: impl Fn(u32) -> u32,
) {
    // Vectors mostly leave nothing, and rows are short enough for an empty loop's set-up to show.
    if first.saturating_mul(TO) >= out.len() {
        return;
    }
    for (out, pixel) in pixels_mut(out, TO, first).zip(pixels(row, FROM, first)) {
        store(out, convert(load(pixel)));
    }
}

/// Exchanges the bytes of a 16-bit pixel if `SWAP`.
fn reorder<const SWAP: bool>(pixel: u32) -> u32 {
    if SWAP {
        pixel.swap_bytes() >> 16
    } else {
        pixel
    }
}

/// Exchanges the luma and chroma bytes of a pair of pixels if `UYVY`.
fn as_yuyv<const UYVY: bool>([a, b, c, d]: [u8; 4]) -> [u8; 4] {
    match UYVY {
        true => [b, a, d, c],
        false => [a, b, c, d],
    }
}

impl PixelOps {
    /// Converts a row of [`PixelFormat::Argb8888`] or [`PixelFormat::Xrgb8888`] to `format`.
    ///
    /// RGB channels are truncated, and so is the fourth byte where `format` has alpha. YUYV and
    /// UYVY rows start on the first pixel of a pair.
    pub(crate) fn pack(&self, format: PixelFormat, out: &mut [u8], row: &[u8]) {
        use PixelFormat::*;

        match format {
            Xrgb8888 | Argb8888 => super::copy(out, row, 4),
            Bgrx8888 => self.shuffle::<4, 4, true>(out, row, 0),
            Rgb888 => self.shuffle::<4, 3, false>(out, row, 0),
            Bgr888 => self.shuffle::<4, 3, true>(out, row, 0),
            Rgb565 => self.pack_words::<16, false, false>(out, row),
            Rgb565Be => self.pack_words::<16, false, true>(out, row),
            Xrgb1555 => self.pack_words::<15, false, false>(out, row),
            Xrgb1555Be => self.pack_words::<15, false, true>(out, row),
            Argb1555 => self.pack_words::<15, true, false>(out, row),
            Xrgb4444 => self.pack_words::<12, false, false>(out, row),
            Argb4444 => self.pack_words::<12, true, false>(out, row),
            Hi240 => map::<4, 1>(out, row, 0, to_hi240),
            Grey => map::<4, 1>(out, row, 0, |pixel| luma(pixel).into()),
            Yuyv => self.pack_pairs::<false>(out, row),
            Uyvy => self.pack_pairs::<true>(out, row),
        }
    }

    /// Converts a row in `format` to [`PixelFormat::Argb8888`], opaque unless `format` has alpha.
    ///
    /// YCbCr is BT.601 with limited range. Of a YUYV or UYVY row only whole pairs count, and both
    /// pixels of a pair get its chroma.
    pub(crate) fn unpack(&self, format: PixelFormat, out: &mut [u8], row: &[u8]) {
        use PixelFormat::*;

        match format {
            Argb8888 => super::copy(out, row, 4),
            Xrgb8888 => self.shuffle::<4, 4, false>(out, row, OPAQUE),
            Bgrx8888 => self.shuffle::<4, 4, true>(out, row, OPAQUE),
            Rgb888 => self.shuffle::<3, 4, false>(out, row, OPAQUE),
            Bgr888 => self.shuffle::<3, 4, true>(out, row, OPAQUE),
            Rgb565 => self.unpack_words::<16, false, false>(out, row),
            Rgb565Be => self.unpack_words::<16, false, true>(out, row),
            Xrgb1555 => self.unpack_words::<15, false, false>(out, row),
            Xrgb1555Be => self.unpack_words::<15, false, true>(out, row),
            Argb1555 => self.unpack_words::<15, true, false>(out, row),
            Xrgb4444 => self.unpack_words::<12, false, false>(out, row),
            Argb4444 => self.unpack_words::<12, true, false>(out, row),
            Hi240 => map::<1, 4>(out, row, 0, from_hi240),
            Grey => map::<1, 4>(out, row, 0, |y| from_ycbcr(y as u8, 128, 128)),
            Yuyv => self.unpack_pairs::<false>(out, row),
            Uyvy => self.unpack_pairs::<true>(out, row),
        }
    }

    /// Converts between formats with a byte for each channel, one of them big-endian if `REVERSE`,
    /// and sets the bits of `fill`.
    fn shuffle<const FROM: usize, const TO: usize, const REVERSE: bool>(
        &self,
        out: &mut [u8],
        row: &[u8],
        fill: u32,
    ) {
        let done = vectorised!(convert::bytes::shuffle::<FROM, TO, REVERSE>(
            self, out, row, fill
        ));
        map::<FROM, TO>(out, row, done, |pixel| match REVERSE {
            true => fill | pixel.swap_bytes() >> (32 - 8 * FROM.min(TO)),
            false => fill | pixel,
        });
    }

    /// Converts to 16 bits: `DEPTH` of colour, then alpha if `ALPHA`, and big-endian if `SWAP`.
    fn pack_words<const DEPTH: u32, const ALPHA: bool, const SWAP: bool>(
        &self,
        out: &mut [u8],
        row: &[u8],
    ) {
        let done = vectorised!(convert::words::pack::<DEPTH, ALPHA, SWAP>(self, out, row));
        let [blue, green, red, alpha] = Channel::all(DEPTH);
        map::<4, 2>(out, row, done, |pixel| {
            let [b, g, r, a] = pixel.to_le_bytes();
            let a = if ALPHA { a } else { 0 };
            reorder::<SWAP>(
                blue.narrowed(b) | green.narrowed(g) | red.narrowed(r) | alpha.narrowed(a),
            )
        });
    }

    fn unpack_words<const DEPTH: u32, const ALPHA: bool, const SWAP: bool>(
        &self,
        out: &mut [u8],
        row: &[u8],
    ) {
        let done = vectorised!(convert::words::unpack::<DEPTH, ALPHA, SWAP>(self, out, row));
        let fill = if ALPHA { 0 } else { OPAQUE };
        map::<2, 4>(out, row, done, |pixel| {
            let pixel = reorder::<SWAP>(pixel);
            fill | u32::from_le_bytes(Channel::all(DEPTH).map(|c| c.widened(pixel) as u8))
        });
    }

    fn pack_pairs<const UYVY: bool>(&self, out: &mut [u8], row: &[u8]) {
        let done = vectorised!(convert::ycbcr::pack::<UYVY>(self, out, row));
        let mut outs = pixels_mut(out, 2, done);
        let mut sources = pixels(row, 4, done).map(load);
        while let (Some(first), Some(left)) = (outs.next(), sources.next()) {
            let second = outs.next().zip(sources.next());
            let right = second.as_ref().map_or(left, |&(_, right)| right);
            let [cb, cr] = chroma(left, right);
            let pair = u32::from_le_bytes(as_yuyv::<UYVY>([luma(left), cb, luma(right), cr]));
            store(first, pair);
            if let Some((second, _)) = second {
                store(second, pair >> 16);
            }
        }
    }

    fn unpack_pairs<const UYVY: bool>(&self, out: &mut [u8], row: &[u8]) {
        let done = vectorised!(convert::ycbcr::unpack::<UYVY>(self, out, row));
        let mut outs = pixels_mut(out, 4, done);
        for pair in pixels(row, 4, done / 2) {
            let [left, cb, right, cr] = as_yuyv::<UYVY>(load(pair).to_le_bytes());
            for y in [left, right] {
                let Some(out) = outs.next() else { return };
                store(out, from_ycbcr(y, cb, cr));
            }
        }
    }
}
