// SPDX-License-Identifier: GPL-2.0

//! Turns bytes into test cases.

use crate::bt8xx::standard::{self, Standard};
use crate::pixel::{
    format::PixelFormat,
    geometry::{Rect, Size},
};
use arbitrary::{unstructured::Int, Arbitrary, Unstructured};
use std::ops::RangeInclusive;

/// A source of choices. Once its bytes run out, each choice is the first on offer.
pub struct Dice<'a>(Unstructured<'a>);

impl<'a> Dice<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(Unstructured::new(bytes))
    }

    pub(crate) fn any<T: Arbitrary<'a>>(&mut self) -> T {
        self.0.arbitrary().unwrap()
    }

    pub(crate) fn roll<T: Int>(&mut self, range: RangeInclusive<T>) -> T {
        self.0.int_in_range(range).unwrap()
    }

    pub(crate) fn one_in(&mut self, odds: u8) -> bool {
        self.roll(1..=odds) == odds
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.0.choose(choices).unwrap()
    }

    pub(crate) fn list<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.roll(0..=most)).map(|_| item(self)).collect()
    }

    /// Any number, but often one at which arithmetic or a limit turns over.
    pub(crate) fn extreme(&mut self) -> u32 {
        let edge: i32 = match self.one_in(4) {
            true => self.any(),
            false => self.pick(&[0, 4096, 16384, -16384, 65536, i32::MAX]),
        };
        edge.wrapping_add(self.roll(-4..=4)) as u32
    }

    /// A rectangle in or near one of `size` at the origin.
    pub(crate) fn rect_near(&mut self, size: Size) -> Rect {
        let [(left, width), (top, height)] = [size.width, size.height].map(|len| {
            let start = self.roll(-(len as i32) / 4..=len as i32);
            let longest = self.pick(&[len, len / 4, 2]);
            (start, self.roll(0..=longest))
        });
        Rect::new(left, top, width, height)
    }

    /// Like [`Self::rect_near`], but some values are extreme.
    pub(crate) fn wild_rect(&mut self, size: Size) -> Rect {
        let tame = self.rect_near(size);
        let values = [tame.left as u32, tame.top as u32, tame.width, tame.height];
        let [left, top, width, height] = values.map(|value| {
            if self.one_in(6) {
                self.extreme()
            } else {
                value
            }
        });
        Rect::new(left as i32, top as i32, width, height)
    }

    pub(crate) fn format(&mut self) -> PixelFormat {
        self.pick(&PixelFormat::FOURCCS).1
    }

    /// A standard, and a crop that it has accepted.
    pub(crate) fn source(&mut self) -> (&'static Standard, Rect) {
        use standard::*;

        let standard = self.pick(&[
            &PAL, &NTSC, &SECAM, &PAL_NC, &PAL_M, &PAL_N, &NTSC_JP, &PAL_60,
        ]);
        let wanted = match self.any() {
            true => self.wild_rect(Size::new(1200, 700)),
            false => standard.default_crop(),
        };
        (standard, standard.fit_crop(wanted))
    }
}

/// A function that draws a case, and panics if the driver gets it wrong.
pub type Property = fn(&mut Dice<'_>);

/// Lets a fuzzer's `bytes` choose one of `properties` and its case.
pub fn check_one_of(properties: &[Property], bytes: &[u8]) {
    let mut dice = Dice::new(bytes);
    dice.pick(properties)(&mut dice);
}

/// Runs `property` on seeded bytes.
#[cfg(test)]
pub(crate) fn check(cases: u32, property: Property) {
    use proptest::prelude::*;

    // A smaller seed is no simpler case.
    proptest!(crate::seeded(cases), |(seed in any::<u64>().no_shrink())| {
        let mut bytes = [0; 4096];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        property(&mut Dice::new(&bytes));
    });
}
