// SPDX-License-Identifier: GPL-2.0

//! The OSD's rectangles against Documentation/osd.rst.

use crate::display::osd::{Blender, Osd};
use crate::pixel::{
    arch::PixelOps,
    geometry::{Rect, Size},
    region::Region,
};
use crate::region::{any_covers, covers};
use crate::Dice;

const SIGNAL: Size = Size::new(60, 20);
const RESTRICTED: u32 = 0x02;

/// Whatever is asked for, the target lies in the signal and the source at least touches it.
pub fn rectangles_are_fitted(dice: &mut Dice<'_>) {
    let (wanted, restricted) = (dice.wild_rect(SIGNAL), dice.any());
    let mut osd = Osd::new(SIGNAL);
    osd.set_flags(if restricted { RESTRICTED } else { 0 })
        .unwrap();
    osd.set_source(wanted);
    osd.set_target(wanted);

    let inside = |rect: Rect| rect.intersection(Rect::of(SIGNAL));
    let size = Size::new(wanted.width.clamp(1, 60), wanted.height.clamp(1, 20));
    assert_eq!([osd.source().size(), osd.target().size()], [size; 2]);
    assert_eq!(inside(osd.target()), Some(osd.target()));
    assert!(inside(osd.source()).is_some());
    if restricted {
        assert_eq!(osd.source(), osd.target());
    } else if size == wanted.size() && inside(wanted).is_some() {
        assert_eq!(osd.source(), wanted);
    }
}

/// Those of `count` pixels whose centres lie in a part of the `whole` that they span.
fn centred_in(start: i32, len: u32, whole: u32, count: u32) -> Vec<u32> {
    let part = start as u32 * 2 * count..(start as u32 + len) * 2 * count;
    (0..count)
        .filter(|at| part.contains(&((2 * at + 1) * whole)))
        .collect()
}

/// The source pixel under the centre of `at`, if that is one of `pixels`.
fn under(at: u32, pixels: &[u32], start: i32, len: u32) -> Option<i64> {
    let index = pixels.iter().position(|&it| it == at)?;
    Some(i64::from(start) + ((2 * index + 1) * len as usize / (2 * pixels.len())) as i64)
}

/// In a view of any size, an opaque OSD covers the target but for its clips, and nothing else.
pub fn covers_its_target(dice: &mut Dice<'_>) {
    let mut osd = Osd::new(SIGNAL);
    osd.set_flags(RESTRICTED).unwrap();
    osd.set_source(dice.wild_rect(SIGNAL));
    osd.set_target(dice.wild_rect(SIGNAL));
    let clips = dice.list(3, |dice| dice.rect_near(SIGNAL));
    let view = Size::new(dice.roll(1..=150), dice.roll(1..=50));
    let first = dice.roll(0..=view.width - 1);
    let end = dice.roll(first..=view.width);

    let (source, target) = (osd.source(), osd.target());
    let columns = centred_in(target.left, target.width, SIGNAL.width, view.width);
    let rows = centred_in(target.top, target.height, SIGNAL.height, view.height);
    let hidden = Region::from_rects(&clips).unwrap();
    let mut blender = Blender::new(&osd, &hidden, view).unwrap();

    for y in 0..view.height {
        let mut row = vec![0; 4 * (end - first) as usize];
        if let Some(blender) = &mut blender {
            let scaled = Rect::of(blender.scaled_size());
            let white = |x: u32, y: u32, out: &mut [u8]| {
                assert!(covers(
                    scaled,
                    i64::from(x) + out.len() as i64 / 4 - 1,
                    y.into()
                ));
                out.fill(0xff);
                Ok(())
            };
            blender
                .blend(&PixelOps::PORTABLE, (first, y), &mut row, white)
                .unwrap();
        }
        for (x, pixel) in (first..).zip(row.chunks(4)) {
            let from = under(x, &columns, source.left, source.width);
            let from = from.zip(under(y, &rows, source.top, source.height));
            let shown = from.is_some_and(|(x, y)| !any_covers(&clips, x, y));
            assert_eq!(pixel[0] == 0xff, shown, "{x},{y} of {view:?} with {osd:?}");
        }
    }
}

properties! {
    rectangles_are_fitted: 5000,
    covers_its_target: 500,
}
