// SPDX-License-Identifier: GPL-2.0

//! Tests of the driver's pure logic, compiled from its own sources.
//!
//! The public functions are properties. Each draws a case from [`Dice`] and panics unless the
//! driver agrees with a plain reference. The tests feed them seeded bytes, and the fuzzers theirs.

mod driver;
use driver::*;

/// Makes a test of each property, with the given number of seeded cases.
macro_rules! properties {
    ($($property:ident: $cases:literal),+ $(,)?) => {
        #[cfg(test)]
        mod holds {
            $(#[test]
            fn $property() {
                crate::dice::check($cases, super::$property);
            })+
        }
    };
}

#[cfg(test)]
mod bilinear;
#[cfg(test)]
mod boards;
pub mod bus_map;
pub mod capture;
pub mod compat;
#[cfg(test)]
mod debounce;
mod dice;
mod engine;
pub mod field_scheduler;
#[cfg(test)]
mod format;
#[cfg(test)]
mod instruction_sets;
pub mod key;
pub mod osd;
#[cfg(test)]
mod parameter_lists;
#[cfg(test)]
mod pixels;
pub mod planner;
pub mod region;
pub mod risc;
pub mod scaler;
pub mod sequencer;
#[cfg(test)]
mod storm;
pub mod vbi;
pub mod window;

pub use dice::{check_one_of, Dice, Property};

/// Settings under which a property meets the same `cases` inputs on every run.
///
/// `PROPTEST_RNG_SEED` and `PROPTEST_CASES` in the environment override them.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0x878),
        failure_persistence: None,
        ..Default::default()
    }
}
