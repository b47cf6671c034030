// SPDX-License-Identifier: GPL-2.0

//! Where the OSD falls in a picture of any size, and its mixing with that picture's rows.

use super::Osd;
use crate::{
    kapi::invariant::OrWarn,
    pixel::{
        arch::PixelOps,
        blend::{
            BlendMode,
            Key, //
        },
        format::PixelFormat,
        geometry::{
            quotient,
            Rect,
            Size, //
        },
        region::{
            Builder,
            Region, //
        }, //
    }, //
};
use kernel::prelude::*;

const COLOUR: u32 = PixelFormat::Argb8888.colour_mask();

/// When `from` pixels are scaled to `to`: the one under the centre of pixel `at`.
pub(crate) fn nearest(at: u32, from: u32, to: u32) -> u32 {
    quotient((2 * at + 1) * from, 2 * to)
}

/// The reverse of [`nearest`]: the first pixel whose centre is not before `edge`.
fn scale_edge(edge: u32, from: u32, to: u32) -> u32 {
    quotient(2 * edge * to + from - 1, 2 * from)
}

/// Where `part` of `from` goes when that is scaled to `to`. Neither `from` nor `part` is empty.
fn project(part: Rect, from: Rect, to: Rect) -> Rect {
    let axis = |offset: i32, len: u32, from: u32, to: u32| {
        let [start, end] = [0, len].map(|it| scale_edge(offset as u32 + it, from, to));
        (start as i32, end - start)
    };
    let (left, width) = axis(part.left - from.left, part.width, from.width, to.width);
    let (top, height) = axis(part.top - from.top, part.height, from.height, to.height);
    Rect::new(to.left + left, to.top + top, width, height)
}

/// The pixels of `area` whose nearest one in `source` is in `shown`.
fn project_region(shown: &Region, source: Rect, area: Rect) -> Result<Region> {
    let column = |x: u32| {
        i64::from(area.left)
            + i64::from(scale_edge(x - source.left as u32, source.width, area.width))
    };
    let mut builder = Builder::default();
    for (row, y) in (0..area.height).zip(i64::from(area.top)..) {
        for span in shown.row(source.top as u32 + nearest(row, source.height, area.height)) {
            builder.span(column(span.start()), column(span.end()))?;
        }
        builder.end_rows(y, y + 1)?;
    }
    Ok(builder.finish())
}

/// Mixes the OSD into rows of 32-bit video.
pub(crate) struct Blender {
    source: Rect,
    area: Rect,
    /// Within `area`.
    visible: Region,
    /// With its key in 32 bits.
    mode: BlendMode,
    /// The bits of the video that are compared with a key.
    key_bits: u32,
    graphics: KVVec<u8>,
    video: KVVec<u8>,
}

impl Blender {
    /// For a picture of the whole signal at `size`. `None` if nothing of the OSD shows there.
    ///
    /// `hidden` counts from the corner of the framebuffer.
    pub(crate) fn new(osd: &Osd, hidden: &Region, size: Size) -> Result<Option<Self>> {
        let all = Rect::of(osd.layout.size());
        let Some(source) = osd.source.intersection(all) else {
            return Ok(None);
        };
        let area = project(source, osd.source, project(osd.target, all, Rect::of(size)));
        let visible = project_region(&Region::from_rect(source)?.without(hidden)?, source, area)?;
        if visible.is_empty() {
            return Ok(None);
        }

        let format = osd.layout.format();
        let mut key = [0; 4];
        PixelOps::PORTABLE.unpack(format, &mut key, &osd.key.to_le_bytes());
        let mode = match osd.blend_mode().flags() {
            0 => BlendMode {
                global_alpha: Some(u8::MAX),
                ..BlendMode::default()
            },
            flags => BlendMode::from_flags(flags, u32::from_le_bytes(key), osd.global_alpha)?,
        };

        let row = || KVVec::from_elem(0, 4 * area.width as usize, GFP_KERNEL_ACCOUNT);
        Ok(Some(Self {
            source,
            area,
            visible,
            mode,
            key_bits: match format {
                PixelFormat::Rgb565 => 0x00f8_fcf8,
                PixelFormat::Argb1555 => 0x00f8_f8f8,
                _ => COLOUR,
            },
            graphics: row()?,
            video: row()?,
        }))
    }

    /// The part of the framebuffer that is shown.
    pub(crate) fn source(&self) -> Rect {
        self.source
    }

    /// The size to which that must be scaled.
    pub(crate) fn scaled_size(&self) -> Size {
        self.area.size()
    }

    /// Whether scaling must not make up colours, because they are compared with a key.
    pub(crate) fn needs_exact_colours(&self) -> bool {
        matches!(self.mode.key, Key::Destination(_))
    }

    /// Mixes the OSD into `row`, which is row `y` of the video from column `x` on.
    ///
    /// `read` fills a buffer with ARGB pixels of the scaled source, from a column and a row on.
    pub(crate) fn blend(
        &mut self,
        ops: &PixelOps,
        (x, y): (u32, u32),
        row: &mut [u8],
        read: impl FnOnce(u32, u32, &mut [u8]) -> Result,
    ) -> Result {
        let end = x + (row.len() / 4) as u32;
        let spans = self.visible.row(y).iter();
        let spans = spans.map(|span| span.start().max(x)..span.end().min(end));
        let spans = spans.filter(|span| !span.is_empty());
        let (Some(first), Some(last)) = (spans.clone().next(), spans.clone().next_back()) else {
            return Ok(());
        };

        let len = |from: u32, to: u32| 4 * (to - from) as usize;
        let graphics = self.graphics.get_mut(..len(first.start, last.end));
        let graphics = graphics.or_warn()?;
        let (left, top) = (self.area.left as u32, self.area.top as u32);
        read(first.start - left, y - top, graphics)?;

        for span in spans {
            let out = row.get_mut(len(x, span.start)..len(x, span.end));
            let out = out.or_warn()?;
            let video = self.video.get_mut(..out.len()).or_warn()?;
            let graphics = graphics.get(len(first.start, span.start)..);

            video.copy_from_slice(out);
            match self.mode.key {
                Key::Source(key) if self.key_bits != COLOUR => snap(video, key, self.key_bits),
                _ => {}
            }
            let graphics = graphics.or_warn()?;
            ops.blend(PixelFormat::Argb8888, &self.mode, out, video, graphics);
        }
        Ok(())
    }
}

/// Sets each pixel that equals `key` in `bits` to `key`.
fn snap(video: &mut [u8], key: u32, bits: u32) {
    let pixels = video.chunks_exact_mut(4);
    for pixel in pixels.filter_map(<[u8]>::first_chunk_mut) {
        if (u32::from_le_bytes(*pixel) ^ key) & bits == 0 {
            *pixel = key.to_le_bytes();
        }
    }
}
