// SPDX-License-Identifier: GPL-2.0

//! The OSD's framebuffer as a picture, and video with that blended on.

use crate::{
    display::{
        compositor::row_source::{
            converted,
            Freshness,
            RowSource, //
        },
        osd::{
            nearest,
            Blender, //
        }, //
    },
    kapi::{
        fbdev::Memory,
        invariant::OrWarn, //
    },
    memory::ram::SharedRam,
    pixel::{
        arch::PixelOps,
        format::PixelFormat,
        geometry::{
            Rect,
            Size, //
        },
        layout::Layout, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// `video` at `size`, under the framebuffer that `memory` holds in `layout`.
pub(super) fn blended(
    video: KBox<dyn RowSource>,
    size: Size,
    blender: Blender,
    memory: &Arc<Memory>,
    layout: Layout,
) -> Result<KBox<dyn RowSource>> {
    let source = blender.source();
    let part = Part {
        memory: memory.clone(),
        whole: layout,
        rect: source,
        start: 0,
        packed: KVVec::zeroed(layout.bytes_of(source.width), GFP_KERNEL_ACCOUNT)?,
    };

    let scaled = blender.scaled_size();
    let graphics = if blender.needs_exact_colours() && scaled != source.size() {
        let nearest = Nearest {
            size: scaled,
            row: KVVec::zeroed(part.layout().bytes_of(source.width), GFP_KERNEL_ACCOUNT)?,
            part,
        };
        KBox::new(nearest, GFP_KERNEL_ACCOUNT)?
    } else {
        let part = KBox::new(part, GFP_KERNEL_ACCOUNT)?;
        converted(part, scaled, PixelFormat::Argb8888)?
    };

    let blended = Blended {
        video: converted(video, size, PixelFormat::Xrgb8888)?,
        graphics,
        blender,
    };
    Ok(KBox::new(blended, GFP_KERNEL_ACCOUNT)?)
}

struct Blended {
    video: KBox<dyn RowSource>,
    graphics: KBox<dyn RowSource>,
    blender: Blender,
}

impl RowSource for Blended {
    fn layout(&self) -> Layout {
        self.video.layout()
    }

    fn advance(&mut self) -> Freshness {
        self.graphics.advance();
        self.video.advance()
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        self.video.read(ops, x, y, out)?;
        let graphics = |x, y, row: &mut [u8]| self.graphics.read(ops, x, y, row);
        self.blender.blend(ops, (x, y), out, graphics)
    }
}

/// A rectangle of the framebuffer's visible page, in ARGB.
struct Part {
    memory: Arc<Memory>,
    whole: Layout,
    rect: Rect,
    /// The offset of the rectangle's first pixel. Panning moves it only between frames.
    start: usize,
    packed: KVVec<u8>,
}

impl Part {
    /// A mode is set before its panning, so for a frame the two may reach past the memory. Such a
    /// row keeps its old pixels.
    fn fetch(memory: &Memory, ops: &PixelOps, offset: usize, out: &mut [u8]) -> Result {
        match offset + out.len() <= memory.len() {
            true => memory.copy_out(ops, offset, out),
            false => Ok(()),
        }
    }
}

impl RowSource for Part {
    fn layout(&self) -> Layout {
        Layout::tight(self.rect.size(), PixelFormat::Argb8888)
    }

    fn advance(&mut self) -> Freshness {
        let (x, y) = self.memory.corner();
        let (left, top) = (self.rect.left as u32, self.rect.top as u32);
        self.start = self.whole.offset(x + left, y + top);
        Freshness::New
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let offset = self.start + self.whole.offset(x, y);
        if self.whole.format() == PixelFormat::Argb8888 {
            return Self::fetch(&self.memory, ops, offset, out);
        }
        let len = self.whole.bytes_of((out.len() / 4) as u32);
        let packed = self.packed.get_mut(..len).or_warn()?;
        Self::fetch(&self.memory, ops, offset, packed)?;
        ops.unpack(self.whole.format(), out, packed);
        Ok(())
    }
}

/// A part that is scaled by repeating and dropping pixels.
struct Nearest {
    part: Part,
    size: Size,
    row: KVVec<u8>,
}

impl RowSource for Nearest {
    fn layout(&self) -> Layout {
        Layout::tight(self.size, PixelFormat::Argb8888)
    }

    fn advance(&mut self) -> Freshness {
        self.part.advance()
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let (from, to) = (self.part.rect.size(), self.size);
        let y = nearest(y, from.height, to.height);
        self.part.read(ops, 0, y, &mut self.row)?;

        for (pixel, x) in out.chunks_exact_mut(4).zip(x..) {
            let start = 4 * nearest(x, from.width, to.width) as usize;
            pixel.copy_from_slice(self.row.get(start..start + 4).or_warn()?);
        }
        Ok(())
    }
}
