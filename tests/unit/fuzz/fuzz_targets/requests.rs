// SPDX-License-Identifier: GPL-2.0

//! Decoding and fitting what programs ask for.

#![no_main]

use bt8xx_unit::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_one_of(PROPERTIES, bytes));

const PROPERTIES: &[Property] = &[
    compat::windows_are_decoded,
    compat::framebuffers_are_decoded,
    compat::clips_are_decoded,
    compat::short_requests_are_padded,
    window::windows_are_fitted,
    window::relative_clips_are_noticed,
    bus_map::maps_end_at_4_gib,
    bus_map::layouts_are_checked,
    scaler::crops_are_fitted,
    scaler::sizes_are_made,
    capture::formats_are_fitted,
];
