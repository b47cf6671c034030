// SPDX-License-Identifier: GPL-2.0

//! VBI windows, and their programs as [`engine`] runs them.

use crate::bt8xx::{risc::RiscBuilder, standard::Standard, vbi::Window};
use crate::bus_map::Buffer;
use crate::engine::{self, Sample};
use crate::pixel::geometry::Field;
use crate::Dice;

/// The ITU-R number of the first line after vertical sync, in each field.
fn first_lines(standard: &Standard) -> [i32; 2] {
    [[10, 273], [7, 320]][usize::from(standard.lines_625())]
}

/// Whatever is asked for, the window lies in the field and begins above the picture. Asking for
/// that window then gives it unchanged.
pub fn any_window_is_fitted(dice: &mut Dice<'_>) {
    let (standard, _) = dice.source();
    let mut number = || match dice.one_in(3) {
        true => dice.extreme(),
        false => dice.roll(0..=640),
    };
    let (starts, counts) = ([number() as i32, number() as i32], [number(), number()]);
    let picture = dice.any::<bool>().then(|| dice.roll(1..=300));
    let window = Window::fit(standard, starts, counts, picture);

    let (got_starts, got_counts) = (window.starts(standard), window.counts());
    for field in 0..2 {
        let first = u32::try_from(got_starts[field] - first_lines(standard)[field]).unwrap();
        assert!(picture.is_none_or(|picture| first < picture));
        assert!(first + got_counts[field] <= if standard.lines_625() { 305 } else { 253 });
        assert_eq!(
            got_counts[field] == 0,
            counts[field] == 0 && counts != [0; 2]
        );
    }
    assert_eq!(
        Window::fit(standard, got_starts, got_counts, picture),
        window
    );
}

/// A program puts each wanted line above the picture in its row, and writes no other byte.
pub fn lines_fill_their_rows(dice: &mut Dice<'_>) {
    let (standard, _) = dice.source();
    let most = dice.pick(&[8, 8, 8, 240]);
    let (skipped, counts) = (dice.roll(0..=8), [dice.roll(0..=most), dice.roll(1..=most)]);
    let starts = first_lines(standard).map(|it| it + skipped as i32);
    let window = Window::fit(standard, starts, counts.map(|it| it as u32), None);
    let buffer = Buffer::new(dice, 2048 * (counts[0] + counts[1]), 4);
    let (field, picture) = (dice.pick(&Field::ALL), dice.roll(1..=most + 10));
    let mut program = RiscBuilder::default();
    (window.assemble(&mut program, &buffer.map, field, standard)).unwrap();

    let samples = standard.vbi_samples().into();
    let mut expected = vec![None; buffer.len];
    let rows = expected
        .chunks_mut(2048)
        .skip([0, counts[0]][field as usize]);
    for (line, row) in (skipped..picture).zip(rows.take(counts[field as usize])) {
        for (byte, sample) in row[..samples].iter_mut().enumerate() {
            *sample = Some(Sample::new(line, 0, byte));
        }
    }
    let found = engine::run(program, &buffer, picture, [samples, 0, 0]);
    engine::assert_same(&found, &expected);
}

properties! {
    any_window_is_fitted: 3000,
    lines_fill_their_rows: 200,
}
