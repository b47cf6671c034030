// SPDX-License-Identifier: GPL-2.0

//! A TEA5757 radio chip: a register of 25 bits on a three-wire bus, and a pin for its status.

use super::fm;

const BITS: u32 = 25;
const SEARCH: u32 = 1 << 24;
const UPWARD: u32 = 1 << 23;
const MONO: u32 = 1 << 22;
/// The oscillator's frequency, in steps of 12.5 kHz.
const DIVIDER: u32 = 0x7fff;

// The low-active controls of Terratec's latch.
const LATCH_WRITE: u32 = (1 << 8) | (1 << 10);
const LATCH_READ: u32 = (1 << 9) | (1 << 10);

/// The numbers of the GPIO pins.
#[derive(Clone, Copy)]
struct Wiring {
    write_enable: u32,
    status: u32,
    clock: u32,
    data: u32,
    has_latch: bool,
    /// The pins that the board ties low to say that it has a radio.
    straps: u32,
}

const fn wiring(
    [write_enable, status, clock, data]: [u32; 4],
    has_latch: bool,
    straps: u32,
) -> Wiring {
    Wiring {
        write_enable,
        status,
        clock,
        data,
        has_latch,
        straps,
    }
}

const WIRINGS: [(&str, Wiring); 3] = [
    ("tea5757-miro", wiring([6, 7, 8, 9], false, 1 << 5)),
    ("tea5757-vhx", wiring([5, 6, 3, 4], false, 0)),
    ("tea5757-terratec", wiring([4, 5, 3, 2], true, 0)),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    WIRINGS.iter().map(|it| it.0)
}

pub struct Tea5757 {
    wiring: Wiring,
    /// The pins as they reach the chip, and as they are before the latch.
    inputs: u32,
    pins: u32,
    register: u32,
    /// The clock's pulses since write-enable last changed.
    pulses: u32,
    khz: u32,
}

impl Tea5757 {
    pub fn named(name: &str) -> Option<Self> {
        Some(Self {
            wiring: WIRINGS.iter().find(|it| it.0 == name)?.1,
            inputs: u32::MAX,
            pins: u32::MAX,
            register: 0,
            pulses: 0,
            khz: 0,
        })
    }

    fn is_high(&self, pin: u32) -> bool {
        (self.inputs >> pin) & 1 != 0
    }

    /// Its frequency, unless write-enable mutes it.
    pub fn playing(&self) -> Option<u32> {
        (!self.is_high(self.wiring.write_enable)).then_some(self.khz)
    }

    pub fn observe(&mut self, pins: u32) {
        let wiring = self.wiring;
        self.pins = pins;
        if wiring.has_latch && pins & LATCH_WRITE != 0 {
            return;
        }
        let changed = std::mem::replace(&mut self.inputs, pins) ^ pins;
        if (changed >> wiring.write_enable) & 1 != 0 {
            self.pulses = 0;
            if !self.is_high(wiring.write_enable) {
                self.tune();
            }
        }
        if ((changed & pins) >> wiring.clock) & 1 == 0 {
            return;
        }
        self.pulses += 1;
        if self.is_high(wiring.write_enable) {
            let bit = u32::from(self.is_high(wiring.data));
            self.register = ((self.register << 1) | bit) & ((1 << BITS) - 1);
            // A search waits for the end of the write, since the word may yet be shifted on.
            if self.pulses % BITS == 0 && self.register & SEARCH == 0 {
                self.tune();
            }
        }
    }

    /// A search that finds nothing leaves the divider 0.
    fn tune(&mut self) {
        if self.register & SEARCH == 0 {
            self.khz = ((self.register & DIVIDER) * 25 / 2).saturating_sub(fm::INTERMEDIATE_KHZ);
            return;
        }
        let mut stations = fm::STATIONS.iter().map(|station| station.khz);
        let found = match self.register & UPWARD != 0 {
            true => stations.find(|&khz| khz > self.khz),
            false => stations.rfind(|&khz| khz < self.khz),
        };
        self.register &= !DIVIDER;
        if let Some(khz) = found {
            self.khz = khz;
            self.register = self.register & !SEARCH | ((khz + fm::INTERMEDIATE_KHZ) * 2 / 25);
        }
    }

    /// The levels of the pins, given those that they have without the chip.
    pub fn drive(&self, levels: u32) -> u32 {
        let wiring = self.wiring;
        let levels = levels & !wiring.straps;
        if self.is_high(wiring.write_enable) || wiring.has_latch && self.pins & LATCH_READ != 0 {
            return levels;
        }
        // The first bit is there before the first pulse, and the other 24 come round again.
        let bit = match self.pulses {
            0 => BITS - 1,
            pulses => BITS - 2 - (pulses - 1) % (BITS - 1),
        };
        // The status pin is low for a station while the clock is high, and otherwise for stereo.
        let is_low = fm::station_at(self.khz).is_some_and(|station| {
            self.is_high(wiring.clock) || station.is_stereo && self.register & MONO == 0
        });
        let low =
            (((!self.register >> bit) & 1) << wiring.data) | (u32::from(is_low) << wiring.status);
        levels & !low
    }
}
