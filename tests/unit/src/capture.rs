// SPDX-License-Identifier: GPL-2.0

//! Capture formats and programs against the V4L2 descriptions of the formats.

use crate::bt8xx::{
    capture_format::{FieldOrder, Format, FormatInfo, Sizes},
    risc::RiscBuilder,
};
use crate::bus_map::Buffer;
use crate::engine::{self, Sample};
use crate::pixel::geometry::{Field, Size};
use crate::{scaler, Dice};

const FIELD_ORDERS: [FieldOrder; 5] = [
    FieldOrder::Top,
    FieldOrder::Bottom,
    FieldOrder::Alternate,
    FieldOrder::Interlaced,
    FieldOrder::Sequential,
];

/// The bits a pixel has in the first plane. For planar formats also the columns and rows that
/// share a chroma sample, and the FIFOs of the second and third plane.
fn shape(info: FormatInfo) -> (usize, Option<(usize, usize, [usize; 2])>) {
    match &info.fourcc.to_le_bytes() {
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
        _ => panic!("{info:?} has no reference"),
    }
}

fn has_two_fields(field_order: FieldOrder) -> bool {
    matches!(field_order, FieldOrder::Interlaced | FieldOrder::Sequential)
}

/// The line of `field` that row `y` of a plane of `height` rows holds.
fn line_of(y: usize, height: usize, field_order: FieldOrder, field: Field) -> Option<usize> {
    let (in_top, line) = match field_order {
        FieldOrder::Interlaced => (y % 2 == 0, y / 2),
        FieldOrder::Sequential => (y < height / 2, y % (height / 2)),
        _ => return Some(y),
    };
    (in_top == (field == Field::Top)).then_some(line)
}

/// Any request becomes a format that the chip can make, and that asking again leaves alone.
pub fn formats_are_fitted(dice: &mut Dice<'_>) {
    let (standard, crop) = dice.source();
    let (info, field_order) = (dice.pick(&FormatInfo::ALL), dice.pick(&FIELD_ORDERS));
    let wanted = dice.wild_rect(Size::new(1100, 700)).size();
    let format = Format::fit(
        info,
        dice.any::<bool>().then_some(field_order),
        wanted,
        crop,
    );
    let size = format.size();
    assert_eq!(format.refit(crop), format);

    let Sizes {
        least,
        greatest,
        step,
    } = Sizes::new(info, format.field_order(), crop);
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
        has_two_fields(format.field_order()),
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
        dice.pick(&FormatInfo::ALL),
        Some(dice.pick(&FIELD_ORDERS)),
        wanted,
        crop,
    );
    let (field_order, field, omitted) = (
        format.field_order(),
        dice.pick(&Field::ALL),
        dice.pick(&[0, 0, 1, 2]),
    );
    let (width, height) = (format.size().width as usize, format.size().height as usize);
    let (bits, chroma) = shape(format.info());
    let lines = if has_two_fields(field_order) {
        height / 2
    } else {
        height
    } - omitted;

    let buffer = Buffer::new(
        dice,
        format.bytes() as usize,
        format.info().alignment() as usize,
    );
    let mut program = RiscBuilder::default();
    format
        .assemble(&mut program, &buffer.map, field, omitted)
        .unwrap();

    let mut expected = Vec::new();
    let mut add_plane = |fifo: usize, pitch: usize, lines_per_row: usize| {
        // The bottom field of an interlaced frame gives the chroma from the middle of each block.
        let lower = field_order == FieldOrder::Interlaced && field == Field::Bottom;
        let first = if lower { lines_per_row / 2 } else { 0 };
        for y in 0..height / lines_per_row {
            let line = line_of(y, height / lines_per_row, field_order, field);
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
