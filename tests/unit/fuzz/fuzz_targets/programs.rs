// SPDX-License-Identifier: GPL-2.0

//! DMA programs.

#![no_main]

use bt8xx_unit::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_one_of(PROPERTIES, bytes));

const PROPERTIES: &[Property] = &[
    risc::windows_land_where_visible,
    risc::strays_are_refused,
    capture::fields_fill_their_rows,
    vbi::lines_fill_their_rows,
];
