// SPDX-License-Identifier: GPL-2.0

//! Whole pictures, scaled in spans, against arithmetic in real numbers.

use crate::instruction_sets::available;
use crate::pixel::{bilinear::Bilinear, geometry::Size};
use kernel::prelude::EIO;
use proptest::prelude::*;

/// The two source pixels nearest to the centre of target pixel `at`, with their shares.
fn shares(at: u32, from: u32, to: u32) -> [(usize, f64); 2] {
    let centre = (f64::from(at) + 0.5) * f64::from(from) / f64::from(to) - 0.5;
    let centre = centre.clamp(0.0, f64::from(from - 1));
    [
        (centre.floor() as usize, 1.0 - centre.fract()),
        (centre.ceil() as usize, centre.fract()),
    ]
}

fn any_size() -> impl Strategy<Value = Size> {
    (1..70_u32, 1..12_u32).prop_map(|(width, height)| Size::new(width, height))
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    /// Each direction rounds its weight, by up to 1.14 levels, and its result, by half of one.
    #[test]
    fn any_spans_of_successive_frames_are_bilinear(from in any_size(), to in any_size(), seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut scaler = Bilinear::new(from, to).unwrap();
        for (_, ops) in available() {
            let mut source = vec![vec![0; from.width as usize * 4]; from.height as usize];
            source.iter_mut().for_each(|row| random.fill(row));
            scaler.forget();

            let mut span = 0..to.width;
            for y in 0..to.height {
                if random.u8(..4) == 0 {
                    span.start = random.u32(..to.width);
                    span.end = random.u32(span.start..=to.width);
                }
                let (mut out, tap) = (vec![0; span.len() * 4], scaler.tap(y, None));
                let rows = [tap.index, tap.next].map(|y| &source[y][..]);
                scaler.span(&ops, &mut out, span.start, tap, rows).unwrap();

                for (at, &found) in out.iter().enumerate() {
                    let columns = shares(span.start + at as u32 / 4, from.width, to.width);
                    let mut exact = 0.0;
                    for (y, down) in shares(y, from.height, to.height) {
                        for (x, across) in columns {
                            exact += f64::from(source[y][4 * x + at % 4]) * down * across;
                        }
                    }
                    prop_assert!((f64::from(found) - exact).abs() < 3.3, "{found} for {exact}");
                }
            }
        }
    }

    #[test]
    fn a_span_beyond_the_target_is_refused(from in any_size(), to in any_size()) {
        let mut scaler = Bilinear::new(from, to).unwrap();
        let (row, mut out) = (vec![1; from.width as usize * 4], vec![0; to.width as usize * 4]);
        let result = scaler.span(&available()[0].1, &mut out, 1, scaler.tap(0, None), [&row, &row]);
        prop_assert_eq!(result, Err(EIO));
        prop_assert!(out.iter().all(|&byte| byte == 0));
    }
}
