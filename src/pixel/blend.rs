// SPDX-License-Identifier: GPL-2.0

//! How video and graphics combine: V4L2's chroma keys and kinds of alpha.
//!
//! "Graphics" are what an application has drawn in the framebuffer. A *destination key* is a colour
//! of the graphics through which video shows, and a *source key* is a colour of the video that does
//! not show. Alpha weighs the graphics: *global* alpha is one value, and *local* alpha comes from
//! each pixel of the graphics.

use super::format::PixelFormat;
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

    /// The `V4L2_FBUF_FLAG_*` bits that ask for this mode.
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

/// The rows that one call blends.
pub(crate) struct BlendRows<'a> {
    pub(crate) out: &'a mut [u8],
    pub(crate) video: &'a [u8],
    pub(crate) graphics: &'a [u8],
    /// Whether the video goes over what `out` holds rather than over `graphics`.
    ///
    /// If so, only [`Key::Destination`] looks at `graphics`. Local alpha comes from `out`, where
    /// earlier calls have kept it.
    pub(crate) in_place: bool,
}
