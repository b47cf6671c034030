// SPDX-License-Identifier: GPL-2.0

//! Bilinear scaling.

use super::*;
use crate::pixel::axis::Axis;

fn mean(a: u8, b: u8, weight: u8) -> u8 {
    let weight = f64::from(weight) / 128.0;
    (f64::from(a) * (1.0 - weight) + f64::from(b) * weight).round() as u8
}

/// `out` after stretching `row` into it, pixel by pixel.
fn stretched(out: &[u8], row: &[u8], axis: &Axis, span: std::ops::Range<u32>) -> Vec<u8> {
    let mut out = out.to_vec();
    let taps = span
        .map(|x| axis.tap(x))
        .take_while(|tap| tap.next < row.len() / 4);
    for (pixel, tap) in out.chunks_exact_mut(4).zip(taps) {
        for (c, byte) in pixel.iter_mut().enumerate() {
            *byte = mean(row[4 * tap.index + c], row[4 * tap.next + c], tap.weight);
        }
    }
    out
}

fn any_length() -> impl Strategy<Value = u32> {
    prop_oneof![0..300_u32, any::<u32>(), Just(u32::MAX)]
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn taps_align_the_centres_of_pixels(source in 1..=8192_u32, target in 1..=8192_u32, x: u32) {
        let x = x % target;
        let centre = (f64::from(x) + 0.5) * f64::from(source) / f64::from(target) - 0.5;
        let tap = Axis::new(source, target).tap(x);
        let found = tap.index as f64 + f64::from(tap.weight) / 128.0;
        prop_assert!((found - centre.clamp(0.0, f64::from(source - 1))).abs() < 0.57 / 128.0);
        prop_assert_eq!(tap.next, found.ceil() as usize);
    }

    #[test]
    fn rows_are_interpolated_to_the_nearest(rows in any_rows(), weight in 0..=128_u8) {
        let [out, a, b] = [0, 1, 2].map(|number| rows.noise(number, 4));
        let mut expected = out.clone();
        for at in 0..out.len().min(a.len()).min(b.len()) / 4 * 4 {
            expected[at] = mean(a[at], b[at], weight);
        }
        rows.check([&out, &a, &b], &expected, |ops, out, a, b| {
            ops.interpolate_rows(out, a, b, weight)
        })?;
    }

    #[test]
    fn a_span_is_a_piece_of_the_scaled_row(
        rows in any_rows(),
        target in prop_oneof![1..100_u32, 1..700_u32],
        span: (u32, u32),
        weight in 0..128_u8,
    ) {
        let rows = Rows { pixels: rows.pixels + 1, ..rows };
        let axis = Axis::new(rows.pixels as u32, target);
        let [upper, lower] = [1, 2].map(|number| rows.noise(number, 4));
        let between: Vec<_> = upper.iter().zip(&lower).map(|(&a, &b)| mean(a, b, weight)).collect();
        let first_x = (span.0 % (2 * target)).saturating_sub(target - 1);
        let out = Rows { pixels: (span.1 % (target + 9)) as usize, ..rows.clone() }.noise(0, 4);

        let expected = stretched(&out, &between, &axis, first_x..target);
        rows.check([&out, &upper, &lower], &expected, |ops, out, upper, lower| {
            let mut scratch = Guarded::new(&vec![0; rows.pixels * 4], 0);
            ops.scale_row(out, &mut scratch, [upper, lower], weight, &axis, first_x);
        })?;
    }

    #[test]
    fn stretching_stays_within_rows_of_any_length(
        rows in any_rows(),
        source in any_length(),
        target in any_length(),
        first_x in prop_oneof![Just(0), any_length()],
    ) {
        let axis = Axis::new(source, target);
        let [out, row] = [0, 1].map(|number| rows.noise(number, 4));
        let expected = stretched(&out, &row, &axis, first_x..target.max(1));
        rows.check([&out, &row, &[]], &expected, |ops, out, row, _| {
            ops.stretch(out, row, &axis, first_x)
        })?;
    }

    #[test]
    fn equal_sizes_copy(rows in any_rows()) {
        let rows = Rows { surplus: [0; 3], ..rows };
        let axis = Axis::new(rows.pixels as u32, rows.pixels as u32);
        let [out, row] = [0, 1].map(|number| rows.noise(number, 4));
        rows.check([&out, &row, &[]], &row, |ops, out, row, _| {
            ops.stretch(out, row, &axis, 0)
        })?;
    }
}
