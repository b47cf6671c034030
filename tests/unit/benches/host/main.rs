// SPDX-License-Identifier: GPL-2.0

//! The host's rows of `make bench`: the driver's own code beside pixman, libyuv and memcpy.
//!
//! Prints a line of tab-separated cells for each comparison. An argument keeps only the work whose
//! name contains it.

#[path = "../../src/driver.rs"]
mod driver;
use driver::*;

mod clips;
mod image;
#[path = "../../src/instruction_sets.rs"]
mod instruction_sets;
mod libyuv;
mod pixels;
mod pixman;
mod race;

use pixel::geometry::Size;

const PASSES: usize = 12;

fn main() {
    let (set, ops) = instruction_sets::available().pop().unwrap();
    eprintln!("Host rows use the {set:?} kernels.");

    let (pal, hd) = (Size::new(768, 576), Size::new(1920, 1080));
    let mut records = race::Records::default();
    for _ in 0..PASSES {
        for size in [pal, hd] {
            pixels::blend(&mut records, &ops, size);
            pixels::convert(&mut records, &ops, size);
        }
        for (from, to) in [(Size::new(384, 288), pal), (pal, hd), (hd, pal)] {
            pixels::scale(&mut records, &ops, from, to);
        }
        clips::growth(&mut records);
    }
    records.print();
}
