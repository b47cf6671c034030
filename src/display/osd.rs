// SPDX-License-Identifier: GPL-2.0

//! The on-screen display: which part of its framebuffer goes where, and how it mixes with video.

use crate::pixel::{
    blend::{
        BlendMode,
        LocalAlpha, //
    },
    format::PixelFormat,
    geometry::{
        Rect,
        Size, //
    },
    layout::Layout, //
};
use kernel::prelude::*;

mod blender;

pub(crate) use self::blender::{
    nearest,
    Blender, //
};

const FLAG_OVERLAY: u32 = 0x02;

/// The settings of an OSD.
///
/// # Invariants
///
/// The framebuffer has the size of the outgoing signal. `target` lies within that. `source` is no
/// larger and overlaps it, and lies within it if `restricted`. Neither is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Osd {
    layout: Layout,
    source: Rect,
    target: Rect,
    restricted: bool,
    /// Those that select keys and alpha. Local alpha stays set through a mode that lacks it.
    blend_flags: u32,
    pub(crate) key: u32,
    pub(crate) global_alpha: u8,
    pub(crate) blanked: bool,
}

/// The rectangle nearest to `wanted` that is no larger than `bounds` and has `overlap` in it.
fn fit(wanted: Rect, bounds: Size, overlap: Size) -> Rect {
    let size = wanted.size().within(Size::new(1, 1), bounds);
    let start = |wanted: i32, len: u32, limit: u32, overlap: u32| {
        let overlap = overlap.min(len) as i32;
        wanted.min(limit as i32 - overlap).max(overlap - len as i32)
    };
    Rect::new(
        start(wanted.left, size.width, bounds.width, overlap.width),
        start(wanted.top, size.height, bounds.height, overlap.height),
        size.width,
        size.height,
    )
}

impl Osd {
    /// All of a framebuffer over all of the video, by its alpha channel.
    pub(crate) fn new(size: Size) -> Self {
        let layout = Layout::tight(size, PixelFormat::Argb8888);
        let by_alpha = BlendMode {
            local_alpha: LocalAlpha::Straight,
            ..BlendMode::default()
        };
        Self {
            layout,
            source: Rect::of(layout.size()),
            target: Rect::of(layout.size()),
            restricted: true,
            blend_flags: by_alpha.flags(),
            key: 0,
            global_alpha: u8::MAX,
            blanked: false,
        }
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    /// Changes the framebuffer. A new size resets both rectangles.
    pub(crate) fn set_layout(&mut self, layout: Layout) {
        if layout.size() != self.layout.size() {
            self.source = Rect::of(layout.size());
            self.target = self.source;
        }
        self.layout = layout;
    }

    pub(crate) fn source(&self) -> Rect {
        self.source
    }

    /// Sets the source rectangle nearest to `wanted`.
    pub(crate) fn set_source(&mut self, wanted: Rect) {
        let size = self.layout.size();
        let overlap = if self.restricted {
            size
        } else {
            Size::new(1, 1)
        };
        self.source = fit(wanted, size, overlap);
    }

    pub(crate) fn target(&self) -> Rect {
        self.target
    }

    /// Sets the target rectangle nearest to `wanted`.
    pub(crate) fn set_target(&mut self, wanted: Rect) {
        self.target = fit(wanted, self.layout.size(), self.layout.size());
    }

    /// The `V4L2_FBUF_FLAG_*` that are in effect.
    pub(crate) fn flags(&self) -> u32 {
        self.blend_mode().flags() | if self.restricted { FLAG_OVERLAY } else { 0 }
    }

    /// Fails with [`EINVAL`] unless the flags are known, and suit each other and the format.
    pub(crate) fn set_flags(&mut self, flags: u32) -> Result {
        let blend = BlendMode::from_flags(flags, 0, 0)?;
        if flags & !FLAG_OVERLAY != blend.flags() || !blend.suits(self.layout.format()) {
            return Err(EINVAL);
        }
        self.blend_flags = blend.flags();
        self.restricted = flags & FLAG_OVERLAY != 0;
        self.set_source(self.source);
        Ok(())
    }

    fn blend_mode(&self) -> BlendMode {
        let blend = BlendMode::from_flags(self.blend_flags, self.key, self.global_alpha);
        let mut blend = blend.unwrap_or_default();
        if !self.layout.format().has_alpha() {
            blend.local_alpha = LocalAlpha::None;
        }
        blend
    }
}
