// SPDX-License-Identifier: GPL-2.0

//! Windows, clip lists and bitmaps against Documentation/interface.rst.

use crate::display::window::{self, BitmapStride};
use crate::pixel::{
    geometry::{Rect, Size},
    region::Region,
};
use crate::region::{any_covers, assert_region, covers};
use crate::Dice;
use kernel::prelude::*;

const SCREEN: Size = Size::new(100, 30);

/// A window keeps the whole dwords of what was asked for, within the limits.
pub fn windows_are_fitted(dice: &mut Dice<'_>) {
    let (wanted, format) = (dice.wild_rect(SCREEN), dice.format());
    let fitted = window::fit(wanted, format);
    let on_dword = |x: &i64| x * format.bytes_per_pixel() as i64 % 4 == 0;

    let start = i64::from(wanted.left.clamp(-16384, 16384));
    let left = (start..).find(on_dword).unwrap();
    let right = (i64::MIN..=start + i64::from(wanted.width.min(4096)))
        .rfind(on_dword)
        .unwrap();
    let top = wanted.top.clamp(-16384, 16384);
    let expected = Rect::new(
        left as i32,
        top,
        (right - left).max(4) as u32,
        wanted.height.clamp(2, 4096),
    );
    assert_eq!(fitted, expected, "{wanted:?} in {format:?}");
    assert_eq!(window::fit(fitted, format), fitted);
}

/// Clips that are measured from the window hide the same pixels once moved to the screen.
pub fn clips_move_with_the_window(dice: &mut Dice<'_>) {
    let window = window::fit(dice.wild_rect(SCREEN), dice.format());
    let clips = dice.list(4, |dice| dice.wild_rect(SCREEN));
    let mut moved = clips.clone();
    window::move_to_screen(&mut moved, window);

    let shifted = clips.iter().map(|it| Rect {
        left: it.left.saturating_add(window.left),
        top: it.top.saturating_add(window.top),
        ..*it
    });
    let shapes: Vec<_> = shifted.chain(moved.iter().copied()).collect();
    assert_region(&Region::from_rects(&moved).unwrap(), &shapes, |x, y| {
        any_covers(
            &clips,
            x - i64::from(window.left),
            y - i64::from(window.top),
        )
    });
}

/// The hint comes when a clip touches the window only if it is measured from its corner.
pub fn relative_clips_are_noticed(dice: &mut Dice<'_>) {
    let window = window::fit(dice.rect_near(SCREEN), dice.format());
    let clips = dice.list(2, |dice| dice.rect_near(SCREEN));
    let touches = |clip: Rect, left: i32, top: i32| {
        let (columns, rows) = (0..window.width as i32, 0..window.height as i32);
        let mut pixels = rows.flat_map(|y| columns.clone().map(move |x| (left + x, top + y)));
        pixels.any(|(x, y)| covers(clip, x.into(), y.into()))
    };
    let telling = |&clip: &Rect| touches(clip, 0, 0) && !touches(clip, window.left, window.top);
    assert_eq!(
        window::looks_window_relative(&clips, window),
        clips.iter().any(telling)
    );
}

/// A clear bit hides its pixel. No byte after the last pixel's is read, and a fault comes back.
pub fn bitmaps_hide_their_clear_bits(dice: &mut Dice<'_>) {
    let place = dice.wild_rect(SCREEN);
    let (width, height) = (dice.roll(1..=200_usize), dice.roll(1..=12_usize));
    let window = Rect::new(place.left, place.top, width as u32, height as u32);
    let (stride, pitch) = dice.pick(&[
        (BitmapStride::Packed, width.div_ceil(8)),
        (BitmapStride::Width, width),
    ]);
    let mut bitmap = Vec::new();
    while bitmap.len() < (height - 1) * pitch + width.div_ceil(8) {
        let bytes = [0, 0xff, dice.any()];
        bitmap.extend([dice.pick(&bytes)].repeat(dice.pick(&[1, 1, 3, 20])));
    }
    bitmap.truncate((height - 1) * pitch + width.div_ceil(8));

    let decode = |bitmap: &[u8]| {
        window::hidden_by_bitmap(window, stride, |offset, row| {
            row.copy_from_slice(bitmap.get(offset..offset + row.len()).ok_or(EFAULT)?);
            Ok(())
        })
    };
    let corner = |x: usize, y: usize| Rect {
        width: x as u32,
        height: y as u32,
        ..window
    };
    let grid: Vec<_> = (0..=width.max(height))
        .map(|at| corner(at, at.min(height)))
        .collect();
    assert_region(&decode(&bitmap).unwrap(), &grid, |x, y| {
        covers(window, x, y) && {
            let (x, y) = (x - i64::from(window.left), y - i64::from(window.top));
            bitmap[y as usize * pitch + x as usize / 8] & 1 << (x % 8) == 0
        }
    });
    assert_eq!(decode(&bitmap[..bitmap.len() - 1]).err(), Some(EFAULT));
}

properties! {
    windows_are_fitted: 10000,
    clips_move_with_the_window: 1000,
    relative_clips_are_noticed: 1000,
    bitmaps_hide_their_clear_bits: 500,
}

#[test]
fn an_oversized_bitmap_is_refused_unread() {
    for (width, height) in [(4097, 1), (1, 4097), (u32::MAX, u32::MAX)] {
        let window = Rect::new(0, 0, width, height);
        let result = window::hidden_by_bitmap(window, BitmapStride::Packed, |_, _| Err(EFAULT));
        assert_eq!(result.err(), Some(EINVAL));
    }
}
