// SPDX-License-Identifier: GPL-2.0

//! The PLL, which makes the sampling clock that a board has no crystal for.
//!
//! The decoder samples at eight times the colour subcarrier, which is 28.6 MHz for NTSC and 35.5
//! MHz for PAL. Most boards have only the first crystal (878A page 1-7).

use super::{
    boards::Crystal,
    regs::*,
    standard::Clock,
    Registers, //
};
use kernel::{
    io::poll::read_poll_timeout,
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

/// How long a lock must have held to count.
const STEADY: Delta = Delta::from_millis(10);
const TIMEOUT: Delta = Delta::from_millis(500);

const XT0_HERTZ: u32 = 28_636_363;
const XT1_HERTZ: u32 = 35_468_950;

/// Twelve times `output / input` with a 16-bit fraction, by long division within 32 bits.
fn multiplier(input: u32, output: u32) -> u32 {
    let (divisor, mut rest, mut quotient) = (input / 4, output / 4 * 12, 0);
    for _ in 0..3 {
        quotient = (quotient << 8) | (rest / divisor);
        rest = (rest % divisor) << 8;
    }
    quotient
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pll {
    Off,
    Locked,
    Unlocked,
}

impl Pll {
    /// Gives the decoder its `clock`, on a board with only this `crystal` or with both. Sleeps.
    pub(super) fn supply(regs: &Registers, crystal: Option<Crystal>, clock: Clock) -> Self {
        let hertz = match clock {
            Clock::Xt0 => XT0_HERTZ,
            Clock::Xt1 => XT1_HERTZ,
        };
        Self::make(regs, crystal, hertz)
    }

    /// Runs the PLL, if the `crystal` is not at `hertz` already. Sleeps.
    pub(super) fn make(regs: &Registers, crystal: Option<Crystal>, hertz: u32) -> Self {
        let input = match crystal {
            None => return Self::Off,
            Some(Crystal::Mhz14) => XT0_HERTZ / 2,
            Some(Crystal::Mhz28) => XT0_HERTZ,
            Some(Crystal::Mhz35) => XT1_HERTZ,
        };
        if input == hertz {
            regs.write(TGCTRL::zeroed());
            regs.write(PLL_XCI::zeroed());
            return Self::Off;
        }

        let [low, high, integer, _] = multiplier(input, hertz).to_le_bytes();
        regs.write(PLL_F_LO::zeroed().with_fraction(low));
        regs.write(PLL_F_HI::zeroed().with_fraction(high));
        regs.write(PLL_XCI::from_raw(integer.into()).with_halve_input(true));

        let held = || {
            regs.write(DSTATUS::zeroed());
            fsleep(STEADY);
            Ok(!regs.read(DSTATUS).pll_unlocked())
        };
        if read_poll_timeout(held, |&held| held, Delta::ZERO, TIMEOUT).is_err() {
            return Self::Unlocked;
        }
        regs.write(TGCTRL::zeroed().with_clock_from_pll(true));
        Self::Locked
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Locked => "locked",
            Self::Unlocked => "unlocked",
        }
    }
}
