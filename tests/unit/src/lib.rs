// SPDX-License-Identifier: GPL-2.0

//! Tests of the driver's pure logic, compiled from its own sources.

#![cfg(test)]

// The module's build is the one that knows which items are dead.
#[allow(dead_code, unused_imports)]
#[path = "../../../src"]
mod driver {
    pub(crate) mod picture;
}
use driver::picture;

mod format;
mod instruction_sets;
mod pixels;

/// Settings under which a property meets the same `cases` inputs on every run.
///
/// `PROPTEST_RNG_SEED` and `PROPTEST_CASES` in the environment override them.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0x878),
        failure_persistence: None,
        ..Default::default()
    }
}
