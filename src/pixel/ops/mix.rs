// SPDX-License-Identifier: GPL-2.0

//! Chroma keys, alpha blending, and finding the graphics that were drawn over the result.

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
    blend::{
        BlendMode,
        BlendRows,
        Key,
        LocalAlpha,
        Weight, //
    },
    colour::Channel,
    format::PixelFormat, //
};

impl BlendRows<'_> {
    /// Blends pixels of `SIZE` bytes with `DEPTH` bits of colour.
    fn blend<const SIZE: usize, const DEPTH: u32>(&mut self, ops: &PixelOps, mode: &BlendMode) {
        let done = vectorised!(mix::mix::<SIZE, DEPTH>(ops, mode, self));
        if done * SIZE != self.out.len() {
            self.blend_from::<SIZE, DEPTH>(done, mode);
        }
    }

    /// The portable code, for the pixels from number `done` on.
    #[inline(never)]
    fn blend_from<const SIZE: usize, const DEPTH: u32>(&mut self, done: usize, mode: &BlendMode) {
        let [colours @ .., alpha] = Channel::all(DEPTH);
        let colour_mask = (1 << DEPTH) - 1;
        let weight = mode.weight();

        let sources = pixels(self.video, SIZE, done).zip(pixels(self.graphics, SIZE, done));
        for (out, (video, graphics)) in pixels_mut(self.out, SIZE, done).zip(sources) {
            let (video, graphics) = (load(video), load(graphics));
            let behind = if self.in_place { load(out) } else { graphics };
            let a = match (mode.key, weight) {
                (Key::Destination(key), _) if (graphics ^ key) & colour_mask != 0 => 255,
                (Key::Source(key), _) if (video ^ key) & colour_mask == 0 => 255,
                (_, Weight::Zero) => 0,
                (_, Weight::Global(global)) => global.into(),
                (_, Weight::Local { invert, global }) => {
                    (alpha.widened(behind) ^ u32::from(invert)) * u32::from(global) / 255
                }
            };
            let blend =
                |c: Channel| ((c.of(behind) * a + c.of(video) * (255 - a)) / 255) << c.shift;
            let colour = match a {
                0 => video & colour_mask,
                255 => behind & colour_mask,
                _ => colours.into_iter().fold(0, |sum, c| sum | blend(c)),
            };
            store(out, behind & !colour_mask | colour);
        }
    }
}

impl PixelOps {
    /// Sets `out` to `graphics` blended with `video`.
    ///
    /// A mode that does not suit the format counts as opaque.
    #[inline(always)]
    pub(crate) fn blend(
        &self,
        format: PixelFormat,
        mode: &BlendMode,
        out: &mut [u8],
        video: &[u8],
        graphics: &[u8],
    ) {
        let rows = &mut BlendRows {
            out,
            video,
            graphics,
            in_place: false,
        };
        self.blend_rows(format, mode, rows);
    }

    /// Like [`Self::blend`], but `rows` tell what lies behind the video.
    #[inline(never)]
    pub(crate) fn blend_rows(
        &self,
        format: PixelFormat,
        mode: &BlendMode,
        rows: &mut BlendRows<'_>,
    ) {
        const OPAQUE: BlendMode = BlendMode {
            key: Key::None,
            global_alpha: None,
            local_alpha: LocalAlpha::None,
        };
        let mode = if mode.suits(format) { mode } else { &OPAQUE };
        match format {
            PixelFormat::Xrgb8888 | PixelFormat::Argb8888 => rows.blend::<4, 24>(self, mode),
            PixelFormat::Rgb888 => rows.blend::<3, 24>(self, mode),
            PixelFormat::Rgb565 => rows.blend::<2, 16>(self, mode),
            PixelFormat::Xrgb1555 | PixelFormat::Argb1555 => rows.blend::<2, 15>(self, mode),
            PixelFormat::Xrgb4444 | PixelFormat::Argb4444 => rows.blend::<2, 12>(self, mode),
            _ => super::copy(rows.out, rows.video, format.bytes_per_pixel()),
        }
    }

    /// Copies into `graphics` each pixel of `screen` that differs, in any bit, from `written`.
    pub(crate) fn track(
        &self,
        format: PixelFormat,
        screen: &[u8],
        written: &[u8],
        graphics: &mut [u8],
    ) {
        match format.bytes_per_pixel() {
            1 => self.track_pixels::<1>(screen, written, graphics),
            2 => self.track_pixels::<2>(screen, written, graphics),
            3 => self.track_pixels::<3>(screen, written, graphics),
            _ => self.track_pixels::<4>(screen, written, graphics),
        }
    }

    fn track_pixels<const SIZE: usize>(&self, screen: &[u8], written: &[u8], graphics: &mut [u8]) {
        let done = vectorised!(mix::track::<SIZE>(self, screen, written, graphics));
        let sources = pixels(screen, SIZE, done).zip(pixels(written, SIZE, done));
        for (graphics, (screen, written)) in pixels_mut(graphics, SIZE, done).zip(sources) {
            if load(screen) != load(written) {
                store(graphics, load(screen));
            }
        }
    }
}
