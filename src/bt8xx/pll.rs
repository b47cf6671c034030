// SPDX-License-Identifier: GPL-2.0

//! The PLL, which makes the sampling clock that a board has no crystal for.
//!
//! The decoder samples at eight times the colour subcarrier, which is 28.6 MHz for NTSC and 35.5
//! MHz for PAL. Most boards have only the first crystal (878A page 1-7).

use super::{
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pll {
    Off,
    Locked,
    Unlocked,
}

impl Pll {
    /// Lets the chip run from its crystal.
    pub(super) fn stop(regs: &Registers) -> Self {
        regs.write(TGCTRL::zeroed());
        regs.write(PLL_XCI::zeroed());
        Self::Off
    }

    /// Makes `clock` from the crystal of the other one.
    pub(super) fn start(regs: &Registers, clock: Clock) -> Self {
        // Twelve times the ratio of the two clocks, with a 16-bit fraction.
        let [low, high, integer, _] = match clock {
            Clock::Xt0 => 0x09_b039u32,
            Clock::Xt1 => 0x0e_dcf9,
        }
        .to_le_bytes();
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
