// SPDX-License-Identifier: GPL-2.0

//! Key colours against the bits that the formats' descriptions give to colour.

use crate::pixel::{format::PixelFormat::*, key::KeyColour};
use crate::Dice;

/// Only the colour bits of whole pixels are compared and painted.
pub fn keys_are_found_and_painted(dice: &mut Dice<'_>) {
    let (format, size, colour_bits) = dice.pick(&[
        (Xrgb8888, 4, 24),
        (Argb8888, 4, 24),
        (Rgb888, 3, 24),
        (Rgb565, 2, 16),
        (Xrgb1555, 2, 15),
        (Argb1555, 2, 15),
        (Xrgb4444, 2, 12),
        (Argb4444, 2, 12),
    ]);
    let (key, colours): (u32, u32) = (dice.any(), 1 << colour_bits);
    let pixels = dice.list(20, |dice| {
        let choices = [key, key ^ 1 << dice.roll(0..=31), dice.any()];
        dice.pick(&choices)
    });
    let surplus: Vec<u8> = dice.list(size - 1, Dice::any);
    let row_of = |change: &dyn Fn(u32) -> u32| {
        let bytes = pixels
            .iter()
            .flat_map(|&it| change(it).to_le_bytes().into_iter().take(size));
        bytes.chain(surplus.iter().copied()).collect::<Vec<_>>()
    };

    let (colour, mut row) = (KeyColour::new(format, key), row_of(&|pixel| pixel));
    assert!(colour
        .find(&row)
        .eq(pixels.iter().map(|pixel| pixel % colours == key % colours)));
    colour.paint(&mut row);
    assert_eq!(
        row,
        row_of(&|pixel| pixel - pixel % colours + key % colours)
    );
}

properties! {
    keys_are_found_and_painted: 1000,
}
