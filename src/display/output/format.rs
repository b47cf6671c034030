// SPDX-License-Identifier: GPL-2.0

//! The frames that applications send to the output.

use crate::pixel::{
    format::{
        fourcc,
        PixelFormat, //
    },
    geometry::Size,
    layout::Layout, //
};

/// Planar 4:2:0, which is what video decoders deliver. It is stored as YUYV.
const PLANAR: u32 = fourcc(b"YU12");
pub(crate) const YUYV: u32 = fourcc(b"YUYV");

/// The format of a frame. Its lines have no padding, since ffmpeg asks for a stale line length
/// and then writes none.
///
/// # Invariants
///
/// The size is from [`Self::LEAST`] to [`Self::GREATEST`], and a multiple of [`Self::step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FrameFormat {
    fourcc: u32,
    stored: Layout,
}

impl FrameFormat {
    pub(crate) const LEAST: Size = Size::new(4, 2);
    pub(crate) const GREATEST: Size = Size::new(2048, 2048);

    /// Every V4L2 code that a frame can have, and the format in which it is stored.
    pub(crate) fn fourccs() -> impl Iterator<Item = (u32, PixelFormat)> {
        let packed = PixelFormat::FOURCCS.into_iter().rev();
        packed
            .filter(|(_, format)| !matches!(format, PixelFormat::Hi240 | PixelFormat::Grey))
            .chain([(PLANAR, PixelFormat::Yuyv)])
    }

    /// The nearest format. An unknown `code` becomes YUYV.
    pub(crate) fn fit(code: u32, size: Size) -> Self {
        let known = Self::fourccs().find(|&(known, _)| known == code);
        let (fourcc, format) = known.unwrap_or((YUYV, PixelFormat::Yuyv));
        let step = step(fourcc, format);
        let size = size.within(Self::LEAST, Self::GREATEST);
        let size = Size::new(
            size.width - size.width % step.width.max(1),
            size.height - size.height % step.height.max(1),
        );
        Self {
            fourcc,
            stored: Layout::tight(size, format),
        }
    }

    pub(crate) fn fourcc(self) -> u32 {
        self.fourcc
    }

    pub(crate) fn size(self) -> Size {
        self.stored.size()
    }

    /// The pixels that share their chroma.
    pub(crate) fn step(self) -> Size {
        step(self.fourcc, self.stored.format())
    }

    /// The length of a line; if planar, of a line of luma.
    pub(crate) fn pitch(self) -> u32 {
        match self.fourcc {
            PLANAR => self.size().width,
            _ => self.stored.bytes_of(self.size().width) as u32,
        }
    }

    pub(crate) fn bytes(self) -> u32 {
        let lines = self.pitch() * self.size().height;
        match self.fourcc {
            PLANAR => lines + lines / 2,
            _ => lines,
        }
    }

    /// How [`Self::store`] lays a frame out.
    pub(crate) fn stored(self) -> Layout {
        self.stored
    }

    /// Copies a frame to `out`, for as long as `read` can fetch its bytes from their offset.
    pub(crate) fn store(
        self,
        out: &mut [u8],
        read: impl Fn(usize, &mut [u8]) -> Option<()>,
    ) -> Option<()> {
        let (pitch, height) = (self.pitch() as usize, self.size().height as usize);
        let rows = (0..height).zip(out.chunks_exact_mut(self.stored.pitch() as usize));

        if self.fourcc != PLANAR {
            for (y, row) in rows {
                read(y * pitch, row.get_mut(..pitch)?)?;
            }
            return Some(());
        }

        const PAIRS: usize = 128;
        let (mut luma, mut cb, mut cr) = ([0; 2 * PAIRS], [0; PAIRS], [0; PAIRS]);
        let plane = pitch * height;
        for (y, row) in rows {
            for (out, pair) in row.chunks_mut(4 * PAIRS).zip((0..).step_by(PAIRS)) {
                let (count, chroma) = (out.len() / 4, plane + y / 2 * (pitch / 2) + pair);
                read(y * pitch + 2 * pair, luma.get_mut(..2 * count)?)?;
                read(chroma, cb.get_mut(..count)?)?;
                read(chroma + plane / 4, cr.get_mut(..count)?)?;
                let pairs = out.chunks_exact_mut(4).zip(luma.chunks_exact(2));
                for ((out, luma), (&cb, &cr)) in pairs.zip(cb.iter().zip(&cr)) {
                    out.copy_from_slice(&[luma[0], cb, luma[1], cr]);
                }
            }
        }
        Some(())
    }
}

fn step(fourcc: u32, stored: PixelFormat) -> Size {
    match (fourcc, stored) {
        (PLANAR, _) => Size::new(2, 2),
        (_, PixelFormat::Yuyv | PixelFormat::Uyvy) => Size::new(2, 1),
        _ => Size::new(1, 1),
    }
}
