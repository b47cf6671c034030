// SPDX-License-Identifier: GPL-2.0

//! Capture formats and programs against the V4L2 descriptions of the formats.

use crate::engine::{self, Sample};
use crate::memory::Buffer;
use crate::picture::{
    capture::{Encoding, Format, Sizes, Weave},
    geometry::{Field, Size},
    program::Assembler,
};
use crate::{scaler, Dice};

const WEAVES: [Weave; 5] = [
    Weave::Top,
    Weave::Bottom,
    Weave::Alternate,
    Weave::Interlaced,
    Weave::Sequential,
];

/// The bits a pixel has in the first plane. For planar formats also the columns and rows that
/// share a chroma sample, and the FIFOs of the second and third plane.
fn shape(encoding: Encoding) -> (usize, Option<(usize, usize, [usize; 2])>) {
    match &encoding.fourcc.to_le_bytes() {
        b"GREY" | b"HI24" => (8, None),
        b"Y41P" => (12, None),
        b"RGBO" | b"RGBQ" | b"RGBP" | b"RGBR" | b"YUYV" | b"UYVY" => (16, None),
        b"BGR3" => (24, None),
        b"BGR4" | b"RGB4" => (32, None),
        b"422P" => (8, Some((2, 1, [1, 2]))),
        b"YU12" => (8, Some((2, 2, [1, 2]))),
        b"YV12" => (8, Some((2, 2, [2, 1]))),
        b"411P" => (8, Some((4, 1, [1, 2]))),
        b"YUV9" => (8, Some((4, 4, [1, 2]))),
        b"YVU9" => (8, Some((4, 4, [2, 1]))),
        _ => panic!("{encoding:?} has no reference"),
    }
}

fn has_two_fields(weave: Weave) -> bool {
    matches!(weave, Weave::Interlaced | Weave::Sequential)
}

/// The line of `field` that row `y` of a plane of `height` rows holds.
fn line_of(y: usize, height: usize, weave: Weave, field: Field) -> Option<usize> {
    let (in_top, line) = match weave {
        Weave::Interlaced => (y % 2 == 0, y / 2),
        Weave::Sequential => (y < height / 2, y % (height / 2)),
        _ => return Some(y),
    };
    (in_top == (field == Field::Top)).then_some(line)
}

/// Any request becomes a format that the chip can make, and that asking again leaves alone.
pub fn formats_are_fitted(dice: &mut Dice<'_>) {
    let (standard, crop) = dice.source();
    let (encoding, weave) = (dice.pick(&Encoding::ALL), dice.pick(&WEAVES));
    let wanted = dice.wild_rect(Size::new(1100, 700)).size();
    let format = Format::fit(encoding, dice.any::<bool>().then_some(weave), wanted, crop);
    let size = format.size();
    assert_eq!(format.refit(crop), format);

    let Sizes {
        least,
        greatest,
        step,
    } = Sizes::new(encoding, format.weave(), crop);
    for pick in [|it: Size| it.width, |it: Size| it.height] {
        let offered = (pick(least)..=pick(greatest)).step_by(pick(step) as usize);
        let distance = |len: u32| len.abs_diff(pick(wanted));
        assert!(
            offered.clone().any(|len| len == pick(size)),
            "{format:?} of {crop:?}"
        );
        assert_eq!(offered.map(distance).min(), Some(distance(pick(size))));
    }

    let scaling = format.setup(standard, crop).scaling;
    scaler::assert_makes(
        scaling,
        standard,
        crop,
        size,
        has_two_fields(format.weave()),
    );
}

/// A field's program fills its rows of every plane, and no other byte.
pub fn fields_fill_their_rows(dice: &mut Dice<'_>) {
    let (_, crop) = dice.source();
    let wanted = match dice.one_in(20) {
        true => Size::new(dice.roll(0..=1100), dice.roll(0..=600)),
        false => Size::new(dice.roll(0..=200), dice.roll(0..=80)),
    };
    let format = Format::fit(
        dice.pick(&Encoding::ALL),
        Some(dice.pick(&WEAVES)),
        wanted,
        crop,
    );
    let (weave, field, omitted) = (
        format.weave(),
        dice.pick(&Field::ALL),
        dice.pick(&[0, 0, 1, 2]),
    );
    let (width, height) = (format.size().width as usize, format.size().height as usize);
    let (bits, chroma) = shape(format.encoding());
    let lines = if has_two_fields(weave) {
        height / 2
    } else {
        height
    } - omitted;

    let buffer = Buffer::new(
        dice,
        format.bytes() as usize,
        format.encoding().alignment() as usize,
    );
    let mut program = Assembler::default();
    format
        .assemble(&mut program, &buffer.map, field, omitted)
        .unwrap();

    let mut expected = Vec::new();
    let mut add_plane = |fifo: usize, pitch: usize, lines_per_row: usize| {
        // The bottom field of an interlaced frame gives the chroma from the middle of each block.
        let lower = weave == Weave::Interlaced && field == Field::Bottom;
        let first = if lower { lines_per_row / 2 } else { 0 };
        for y in 0..height / lines_per_row {
            let line = line_of(y, height / lines_per_row, weave, field);
            let line = line
                .map(|it| it * lines_per_row + first)
                .filter(|&it| it < lines);
            expected.extend((0..pitch).map(|byte| line.map(|it| Sample::new(it, fifo, byte))));
        }
    };
    let mut line_len = [width * bits / 8, 0, 0];
    add_plane(0, line_len[0], 1);
    if let Some((columns, rows, fifos)) = chroma {
        for fifo in fifos {
            line_len[fifo] = width / columns;
            add_plane(fifo, width / columns, rows);
        }
    }

    assert_eq!(format.pitch() as usize, line_len[0]);
    engine::assert_same(&engine::run(program, &buffer, lines, line_len), &expected);
}

properties! {
    formats_are_fitted: 20000,
    fields_fill_their_rows: 1000,
}
