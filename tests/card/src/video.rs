// SPDX-License-Identifier: GPL-2.0

//! From a source's picture to the bytes in the FIFO.

pub mod film;
pub mod format;
pub mod painter;
pub mod scaler;
pub mod signal;
pub mod standard;
pub mod testcard;
pub mod tone;
pub mod vbi;

/// The size of every source's picture, whatever its standard.
pub const WIDTH: i32 = 768;
pub const HEIGHT: i32 = 576;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub y: u8,
    pub cb: u8,
    pub cr: u8,
}

impl Colour {
    pub const fn new(y: u8, cb: u8, cr: u8) -> Self {
        Self { y, cb, cr }
    }

    pub const fn grey(y: u8) -> Self {
        Self::new(y, 128, 128)
    }
}
