// SPDX-License-Identifier: GPL-2.0

//! A digital camera on the GPIO pins, in place of the decoder.
//!
//! The camera's clock is 27 MHz, and the chip's timing generator makes its syncs from a table.

use super::{
    boards::Crystal,
    pll::Pll,
    regs::*,
    standard::Standard,
    Registers, //
};
use kernel::prelude::*;

const CAMERA_HERTZ: u32 = 27_000_000;

/// CCIR 656 data, with the chroma filters bypassed.
const INTERFACE: u8 = 0x41;

const TIMING_625: &[u8] = &[
    0x36, 0x11, 0x01, 0x00, 0x90, 0x02, 0x05, 0x10, 0x04, 0x16, 0x12, 0x05, 0x11, 0x00, 0x04, 0x12,
    0xc0, 0x00, 0x31, 0x00, 0x06, 0x51, 0x08, 0x03, 0x89, 0x08, 0x07, 0xc0, 0x44, 0x00, 0x81, 0x01,
    0x01, 0xa9, 0x0d, 0x02, 0x02, 0x50, 0x03, 0x37, 0x37, 0x00, 0xaf, 0x21, 0x00,
];
const TIMING_525: &[u8] = &[
    0x0c, 0xc0, 0x00, 0x00, 0x90, 0x02, 0x03, 0x10, 0x03, 0x06, 0x10, 0x04, 0x12, 0x12, 0x05, 0x02,
    0x13, 0x04, 0x19, 0x00, 0x04, 0x39, 0x00, 0x06, 0x59, 0x08, 0x03, 0x83, 0x08, 0x07, 0x03, 0x50,
    0x00, 0xc0, 0x40, 0x00, 0x86, 0x01, 0x01, 0xa6, 0x0d, 0x02, 0x03, 0x11, 0x01, 0x05, 0x37, 0x00,
    0xac, 0x21, 0x00,
];

/// Sleeps until the clock is steady.
pub(super) fn start(regs: &Registers, crystal: Option<Crystal>, standard: &Standard) -> Pll {
    for rewind in [false, true, false] {
        regs.write(TGCTRL::zeroed().with_rewind(rewind));
    }
    let timing = match standard.lines_625() {
        true => TIMING_625,
        false => TIMING_525,
    };
    for &byte in timing {
        regs.write(TGLB::zeroed().with_value(byte));
    }

    let pll = Pll::make(regs, crystal, CAMERA_HERTZ);
    let control = TGCTRL::zeroed().with_clock_from_gpclk(true);
    regs.write(control.with_generate(true));
    regs.write(DVSIF::zeroed().with_value(INTERFACE));
    pll
}

/// Gives the chip back to the decoder, whose clock must be set next.
pub(super) fn stop(regs: &Registers) {
    regs.write(TGCTRL::zeroed());
    regs.write(DVSIF::zeroed());
}
