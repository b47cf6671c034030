// SPDX-License-Identifier: GPL-2.0

//! The planner and the field scheduler.

#![no_main]

use bt8xx_unit::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_one_of(PROPERTIES, bytes));

const PROPERTIES: &[Property] = &[
    planner::layers_are_placed,
    planner::fields_are_shared,
    field_scheduler::clients_are_packed,
    field_scheduler::pictures_never_stray,
    field_scheduler::nobody_starves,
];
