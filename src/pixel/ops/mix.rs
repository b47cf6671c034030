// SPDX-License-Identifier: GPL-2.0

//! Chroma keys, alpha blending, and finding the graphics that were drawn over the result.

use super::{
    load,
    pixels,
    pixels_mut,
    store,
    Channel,
    PixelOps, //
};
use crate::pixel::format::PixelFormat;
use kernel::prelude::*;

const FLAG_CHROMAKEY: u32 = 0x04;
const FLAG_LOCAL_ALPHA: u32 = 0x08;
const FLAG_GLOBAL_ALPHA: u32 = 0x10;
const FLAG_LOCAL_INV_ALPHA: u32 = 0x20;
const FLAG_SRC_CHROMAKEY: u32 = 0x40;

/// A colour that decides where video shows. Its padding and alpha bits do not count.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Key {
    #[default]
    None,
    /// Video shows only where the graphics have this colour.
    Destination(u32),
    /// Video shows except where it has this colour.
    Source(u32),
}

/// What the alpha channel of the graphics means.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum LocalAlpha {
    #[default]
    None,
    /// The weight of the graphics.
    Straight,
    /// The weight of the video.
    Inverted,
}

/// How video and graphics combine. The default is opaque video.
///
/// The key decides first. Where video shows, each channel becomes
/// `(graphics * a + video * (255 - a)) / 255`, rounded down, where `a` is the global alpha, the
/// local one, or their product divided by 255. Bits that carry no colour stay the graphics'.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) struct BlendMode {
    pub(crate) key: Key,
    pub(crate) global_alpha: Option<u8>,
    pub(crate) local_alpha: LocalAlpha,
}

impl BlendMode {
    /// Reads the key and alpha bits among `V4L2_FBUF_FLAG_*`, and ignores the others.
    ///
    /// Fails with [`EINVAL`] if both keys or both kinds of local alpha are asked for.
    pub(crate) fn from_flags(flags: u32, key: u32, global_alpha: u8) -> Result<Self> {
        Ok(Self {
            key: match flags & (FLAG_CHROMAKEY | FLAG_SRC_CHROMAKEY) {
                0 => Key::None,
                FLAG_CHROMAKEY => Key::Destination(key),
                FLAG_SRC_CHROMAKEY => Key::Source(key),
                _ => return Err(EINVAL),
            },
            global_alpha: (flags & FLAG_GLOBAL_ALPHA != 0).then_some(global_alpha),
            local_alpha: match flags & (FLAG_LOCAL_ALPHA | FLAG_LOCAL_INV_ALPHA) {
                0 => LocalAlpha::None,
                FLAG_LOCAL_ALPHA => LocalAlpha::Straight,
                FLAG_LOCAL_INV_ALPHA => LocalAlpha::Inverted,
                _ => return Err(EINVAL),
            },
        })
    }

    /// The `V4L2_FBUF_FLAG_*` bits that ask for this mix.
    pub(crate) fn flags(&self) -> u32 {
        let key = match self.key {
            Key::None => 0,
            Key::Destination(_) => FLAG_CHROMAKEY,
            Key::Source(_) => FLAG_SRC_CHROMAKEY,
        };
        let local = match self.local_alpha {
            LocalAlpha::None => 0,
            LocalAlpha::Straight => FLAG_LOCAL_ALPHA,
            LocalAlpha::Inverted => FLAG_LOCAL_INV_ALPHA,
        };
        key | local | self.global_alpha.map_or(0, |_| FLAG_GLOBAL_ALPHA)
    }

    /// Whether every colour is the video's, whatever the graphics hold.
    pub(crate) fn is_opaque(&self) -> bool {
        self.key == Key::None && self.weight() == Weight::Zero
    }

    /// Whether pictures in `format` can serve all that [`Self::flags`] asks for.
    pub(crate) fn suits(&self, format: PixelFormat) -> bool {
        match self.local_alpha {
            LocalAlpha::None => self.flags() == 0 || format.can_blend(),
            _ => format.has_alpha(),
        }
    }

    pub(super) fn weight(&self) -> Weight {
        let invert = match self.local_alpha {
            LocalAlpha::None => None,
            LocalAlpha::Straight => Some(0),
            LocalAlpha::Inverted => Some(255),
        };
        match (self.global_alpha, invert) {
            (Some(0), _) | (None, None) => Weight::Zero,
            (Some(global), None) => Weight::Global(global),
            (global, Some(invert)) => Weight::Local {
                invert,
                global: global.unwrap_or(255),
            },
        }
    }
}

/// The weight of the graphics, in the form that is cheapest to compute.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Weight {
    Zero,
    Global(u8),
    /// `(alpha ^ invert) * global / 255`.
    Local {
        invert: u8,
        global: u8,
    },
}

/// The rows of one mix.
pub(super) struct BlendRows<'a> {
    pub(super) out: &'a mut [u8],
    pub(super) video: &'a [u8],
    pub(super) graphics: &'a [u8],
    /// Whether the video goes over what `out` holds rather than over `graphics`.
    pub(super) in_place: bool,
}

impl BlendRows<'_> {
    /// Mixes pixels of `SIZE` bytes with `DEPTH` bits of colour.
    fn mix<const SIZE: usize, const DEPTH: u32>(&mut self, ops: &PixelOps, mix: &BlendMode) {
        let done = vectorised!(mix::mix::<SIZE, DEPTH>(ops, mix, self));
        if done * SIZE != self.out.len() {
            self.mix_from::<SIZE, DEPTH>(done, mix);
        }
    }

    /// The portable code, for the pixels from number `done` on.
    #[inline(never)]
    fn mix_from<const SIZE: usize, const DEPTH: u32>(&mut self, done: usize, mix: &BlendMode) {
        let [colours @ .., alpha] = Channel::all(DEPTH);
        let colour_mask = (1 << DEPTH) - 1;
        let weight = mix.weight();

        let sources = pixels(self.video, SIZE, done).zip(pixels(self.graphics, SIZE, done));
        for (out, (video, graphics)) in pixels_mut(self.out, SIZE, done).zip(sources) {
            let (video, graphics) = (load(video), load(graphics));
            let behind = if self.in_place { load(out) } else { graphics };
            let a = match (mix.key, weight) {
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
    /// Sets `out` to `graphics` mixed with `video`.
    ///
    /// A mix that does not suit the format counts as opaque.
    #[inline(always)]
    pub(crate) fn mix(
        &self,
        format: PixelFormat,
        mix: &BlendMode,
        out: &mut [u8],
        video: &[u8],
        graphics: &[u8],
    ) {
        let layers = &mut BlendRows {
            out,
            video,
            graphics,
            in_place: false,
        };
        self.mix_layers(format, mix, layers);
    }

    /// Like [`Self::mix`], where `out` already holds what lies behind the video.
    ///
    /// Only [`Key::Destination`] looks at `graphics`. Local alpha comes from `out`, where earlier
    /// mixes have kept it.
    #[inline(always)]
    pub(crate) fn mix_over(
        &self,
        format: PixelFormat,
        mix: &BlendMode,
        out: &mut [u8],
        video: &[u8],
        graphics: &[u8],
    ) {
        let layers = &mut BlendRows {
            out,
            video,
            graphics,
            in_place: true,
        };
        self.mix_layers(format, mix, layers);
    }

    #[inline(never)]
    fn mix_layers(&self, format: PixelFormat, mix: &BlendMode, layers: &mut BlendRows<'_>) {
        const OPAQUE: BlendMode = BlendMode {
            key: Key::None,
            global_alpha: None,
            local_alpha: LocalAlpha::None,
        };
        let mix = if mix.suits(format) { mix } else { &OPAQUE };
        match format {
            PixelFormat::Xrgb8888 | PixelFormat::Argb8888 => layers.mix::<4, 24>(self, mix),
            PixelFormat::Rgb888 => layers.mix::<3, 24>(self, mix),
            PixelFormat::Rgb565 => layers.mix::<2, 16>(self, mix),
            PixelFormat::Xrgb1555 | PixelFormat::Argb1555 => layers.mix::<2, 15>(self, mix),
            PixelFormat::Xrgb4444 | PixelFormat::Argb4444 => layers.mix::<2, 12>(self, mix),
            _ => super::copy(layers.out, layers.video, format.bytes_per_pixel()),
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
