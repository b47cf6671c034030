// SPDX-License-Identifier: GPL-2.0

//! Overlay programs, run by [`engine`] and held against the screen pixel by pixel.

use crate::bt8xx::risc::RiscBuilder;
use crate::bus_map::Buffer;
use crate::display::window;
use crate::engine::{self, Sample};
use crate::pixel::{
    format::PixelFormat,
    geometry::{Field, Fields, Rect, Size},
    layout::Layout,
    region::Region,
};
use crate::region::{any_covers, covers};
use crate::Dice;
use kernel::prelude::*;

/// The line of `field` that row `y` of a picture shows.
fn line_of(y: usize, fields: Fields, field: Field) -> Option<usize> {
    match fields {
        Fields::Both => ((y % 2 == 0) == (field == Field::Top)).then_some(y / 2),
        _ => Some(y),
    }
}

/// A program writes each visible pixel in its place, and no other byte.
pub fn windows_land_where_visible(dice: &mut Dice<'_>) {
    let format = dice.format();
    let (depth, unit) = (format.bytes_per_pixel(), format.alignment() as i64);
    let size = match dice.one_in(8) {
        true => Size::new(dice.roll(1..=4400), dice.roll(1..=6)),
        false => Size::new(dice.roll(1..=100), dice.roll(1..=300)),
    };
    let pitch = (size.width as usize * depth).next_multiple_of(4) + dice.pick(&[0, 4, 64]);
    let layout = Layout::new(size, format, pitch as u32).unwrap();
    let buffer = Buffer::new(dice, pitch * size.height as usize, 4);
    let wanted = [Rect::of(size), dice.rect_near(size), dice.wild_rect(size)];
    let window = window::fit(dice.pick(&wanted), format);
    let clips = dice.list(20, |dice| dice.rect_near(size));
    let (fields, field) = dice.pick(&[
        (Fields::Both, Field::Top),
        (Fields::Both, Field::Bottom),
        (Fields::Top, Field::Top),
        (Fields::Bottom, Field::Bottom),
    ]);

    let on_screen = window.intersection(Rect::of(size)).unwrap_or_default();
    let hidden = Region::from_rects(&clips).unwrap();
    let visible = Region::from_rect(on_screen)
        .unwrap()
        .without(&hidden)
        .unwrap();
    let visible = visible.aligned(unit as u32).unwrap();
    let mut program = RiscBuilder::default();
    program
        .window(&buffer.map, layout, window, &visible, fields, field)
        .unwrap();

    let shows = |x, y| x < size.width.into() && covers(window, x, y) && !any_covers(&clips, x, y);
    let colour_bytes = if format == PixelFormat::Argb8888 {
        3
    } else {
        depth
    };
    let mut expected = vec![None; buffer.len];
    for (y, row) in (0..).zip(expected.chunks_mut(pitch)) {
        for (x, pixel) in (0..).zip(row.chunks_exact_mut(depth)) {
            if !(x - x % unit..).take(unit as usize).all(|x| shows(x, y)) {
                continue;
            }
            let line = line_of((y - i64::from(window.top)) as usize, fields, field);
            let first = (x - i64::from(window.left)) as usize * depth;
            for (byte, sample) in (first..).zip(&mut pixel[..colour_bytes]) {
                *sample = line.map(|line| Sample::new(line, 0, byte));
            }
        }
    }

    let lines = (0..window.height as usize).filter_map(|y| line_of(y, fields, field));
    let line_len = [window.width as usize * depth, 0, 0];
    engine::assert_same(
        &engine::run(program, &buffer, lines.count(), line_len),
        &expected,
    );
}

/// A region that leaves the window, the layout or the memory gets no program.
pub fn strays_are_refused(dice: &mut Dice<'_>) {
    let size = Size::new(40, 30);
    let layout = Layout::new(size, PixelFormat::Xrgb8888, 256).unwrap();
    let rows_mapped = dice.pick(&[30, 20, 60]);
    let buffer = Buffer::new(dice, 256 * rows_mapped, 4);
    let window = window::fit(
        Rect::new(dice.roll(-8..=8), dice.roll(-8..=8), 44, 34),
        layout.format(),
    );
    let shown = dice.rect_near(size);
    let visible = Region::from_rect(shown).unwrap();

    let allowed =
        |x, y| covers(window, x, y) && covers(Rect::of(size), x, y) && y < rows_mapped as i64;
    let strays = (0..80).any(|x| (0..60).any(|y| covers(shown, x, y) && !allowed(x, y)));
    let result = RiscBuilder::default().window(
        &buffer.map,
        layout,
        window,
        &visible,
        Fields::Top,
        Field::Top,
    );
    assert_eq!(
        result.err(),
        strays.then_some(EIO),
        "{shown:?} in {window:?}"
    );
}

properties! {
    windows_land_where_visible: 2000,
    strays_are_refused: 2000,
}
