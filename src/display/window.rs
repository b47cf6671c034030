// SPDX-License-Identifier: GPL-2.0

//! Windows as applications ask for them: their limits, clip lists and clip bitmaps.

use crate::pixel::{
    format::PixelFormat,
    geometry::{
        Rect,
        Size, //
    },
    region::{
        Builder,
        Region,
        MAX_SCREEN, //
    }, //
};
use kernel::prelude::*;

/// The smallest window: whole dwords in every format, and a line for each field.
const MIN_SIZE: Size = Size::new(4, 2);
const MAX_SIZE: Size = Size::new(4096, 4096);

/// The longest clip list.
pub(crate) const MAX_CLIPS: usize = 2048;

/// The window nearest to `wanted` that can be shown in `format`.
///
/// The chip cannot shift bytes within a dword, so the left and right edges move inward to one.
pub(crate) fn fit(wanted: Rect, format: PixelFormat) -> Rect {
    let reach = MAX_SCREEN.width as i32;
    let unit = format.alignment() as i32;
    let size = wanted.size().within(Size::default(), MAX_SIZE);

    let left = wanted.left.clamp(-reach, reach);
    let right = (left + size.width as i32).div_euclid(unit) * unit;
    let left = (left + unit - 1).div_euclid(unit) * unit;

    Rect {
        left,
        top: wanted.top.clamp(-reach, reach),
        width: (right - left).max(MIN_SIZE.width as i32) as u32,
        height: size.height.max(MIN_SIZE.height),
    }
}

/// Turns clips that are measured from the corner of `window` into screen coordinates.
pub(crate) fn move_to_screen(clips: &mut [Rect], window: Rect) {
    // An edge that leaves the plane is cut off there, so that the other edge stays in place.
    let shift = |start: i32, len: u32, by: i32| {
        let start = i64::from(start) + i64::from(by);
        let [start, end] =
            [start, start + i64::from(len)].map(|it| it.clamp(0, MAX_SCREEN.right()));
        (start as i32, (end - start) as u32)
    };

    for clip in clips {
        (clip.left, clip.width) = shift(clip.left, clip.width, window.left);
        (clip.top, clip.height) = shift(clip.top, clip.height, window.top);
    }
}

/// Whether a clip misses `window` that would hit it if measured from its corner.
pub(crate) fn looks_window_relative(clips: &[Rect], window: Rect) -> bool {
    let inside = Rect::of(window.size());
    clips
        .iter()
        .any(|clip| clip.intersection(window).is_none() && clip.intersection(inside).is_some())
}

/// The length of a row in a clip bitmap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BitmapStride {
    /// As many bytes as hold the row's bits.
    #[default]
    Packed,
    /// A byte for each pixel, of which the first eighth is used.
    Width,
}

/// Passes each row of a clip bitmap for `window` to `visit`, with its place on the screen.
///
/// `read` fills a buffer with the bitmap's bytes from an offset.
pub(crate) fn read_bitmap(
    window: Rect,
    stride: BitmapStride,
    mut read: impl FnMut(usize, &mut [u8]) -> Result,
    mut visit: impl FnMut(i64, &[u8]) -> Result,
) -> Result {
    if window.width > MAX_SIZE.width || window.height > MAX_SIZE.height {
        return Err(EINVAL);
    }

    let mut row = KVec::from_elem(0, window.width.div_ceil(8) as usize, GFP_KERNEL_ACCOUNT)?;
    let stride = match stride {
        BitmapStride::Packed => row.len(),
        BitmapStride::Width => window.width as usize,
    };
    for (index, y) in (window.top.into()..window.bottom()).enumerate() {
        read(index * stride, &mut row)?;
        visit(y, &row)?;
    }
    Ok(())
}

/// The pixels of `window` whose bit is clear in the bitmap that [`read_bitmap`] reads.
pub(crate) fn hidden_by_bitmap(
    window: Rect,
    stride: BitmapStride,
    read: impl FnMut(usize, &mut [u8]) -> Result,
) -> Result<Region> {
    let mut builder = Builder::default();
    read_bitmap(window, stride, read, |y, row| {
        let clear = |byte: &u8| core::array::from_fn::<_, 8, _>(|bit| byte >> bit & 1 == 0);
        let pixels = row.iter().flat_map(clear).take(window.width as usize);
        builder.pixels(window.left.into(), pixels)?;
        builder.end_rows(y, y + 1)
    })?;
    Ok(builder.finish())
}
