// SPDX-License-Identifier: GPL-2.0

//! Recognises the chip's colour bars.
//!
//! Their colours and widths are not documented, so this asks only for what any colour bars have:
//! several upright stripes, each of one colour from top to bottom.

use crate::pixel::Colour;

const MIN_BARS: usize = 5;
const MIN_BAR_WIDTH: usize = 8;
/// Allows for dithering at five bits a channel.
const TOLERANCE: u8 = 24;

fn alike(a: &Colour, b: &Colour) -> bool {
    (a.0.iter().zip(b.0)).all(|(a, b)| a.abs_diff(b) <= TOLERANCE)
}

/// Returns the number of bars, or what is wrong with the picture.
pub fn count(picture: &[Colour], width: usize) -> Result<usize, String> {
    let mut rows = picture.chunks_exact(width);
    let top = rows.next().unwrap_or_default();
    for (y, row) in (1..).zip(rows) {
        if let Some(x) = top.iter().zip(row).position(|(a, b)| !alike(a, b)) {
            return Err(format!("pixel {x} of line {y} differs from line 0"));
        }
    }

    let mut colours: Vec<&Colour> = Vec::new();
    for stripe in top.chunk_by(alike).filter(|s| s.len() >= MIN_BAR_WIDTH) {
        let middle = &stripe[stripe.len() / 2];
        if !colours.iter().any(|known| alike(known, middle)) {
            colours.push(middle);
        }
    }
    match colours.len() {
        found if found < MIN_BARS => Err(format!("too few colours in a line: {found}")),
        found => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bars() -> Vec<Colour> {
        let colour =
            |n: usize| Colour([1, 2, 4].map(|bit| u8::from((n % 80 / 10) & bit != 0) * 191));
        (0..80 * 4).map(colour).collect()
    }

    #[test]
    fn bars_are_counted_through_dither() {
        let mut picture = bars();
        picture[85].0[1] += 8;
        assert_eq!(count(&picture, 80), Ok(8));
    }

    #[test]
    fn one_lost_pixel_is_found() {
        let mut picture = bars();
        picture[3 * 80 + 15] = Colour([0; 3]);
        let fault = count(&picture, 80).unwrap_err();
        assert_eq!(fault, "pixel 15 of line 3 differs from line 0");
    }

    #[test]
    fn a_flat_or_empty_picture_is_no_bars() {
        assert!(count(&[Colour([0, 0, 255]); 320], 80).is_err());
        assert!(count(&[], 80).is_err());
    }
}
