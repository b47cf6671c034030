// SPDX-License-Identifier: GPL-2.0

//! Regions, and the clip lists and bitmaps that become them.

#![no_main]

use bt8xx_unit::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_one_of(PROPERTIES, bytes));

const PROPERTIES: &[Property] = &[
    region::rectangles_unite,
    region::regions_combine,
    region::aligning_only_shrinks,
    region::pixels_come_back,
    window::clips_move_with_the_window,
    window::bitmaps_hide_their_clear_bits,
    osd::rectangles_are_fitted,
    osd::covers_its_target,
    key::keys_are_found_and_painted,
];
