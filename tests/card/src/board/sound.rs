// SPDX-License-Identifier: GPL-2.0

//! The registers of an MSP3410G sound processor. Every station is in FM stereo.

use std::collections::BTreeMap;

// The first byte of a message chooses one of these. One more than a unit's number reads it.
const CONTROL: u8 = 0x00;
const DEMODULATOR: u8 = 0x10;
const DSP: u8 = 0x12;

const RESET: u8 = 0x80;

/// What each read-only register says.
const READINGS: [((u8, u16), u16); 4] = [
    // Hardware version B and revision G, then product 10 and its ROM
    ((DSP, 0x1e), 0x0207),
    ((DSP, 0x1f), 0x0a48),
    // The standard that was detected, B/G with two FM carriers, and the status
    ((DEMODULATOR, 0x7e), 0x0003),
    ((DEMODULATOR, 0x200), 0x0040),
];

#[derive(Default)]
pub struct SoundProcessor {
    message: [u8; 5],
    dsp: BTreeMap<u16, u16>,
    reading: u16,
}

impl SoundProcessor {
    pub const ADDRESS: u8 = 0x40;

    /// Takes the byte at `index` of a message: the unit, a register and its value.
    pub fn write(&mut self, index: usize, byte: u8) {
        if let Some(slot) = self.message.get_mut(index) {
            *slot = byte;
        }
        let [unit, first, second, high, low] = self.message;
        let register = u16::from_be_bytes([first, second]);
        match (unit, index) {
            (CONTROL, 2) if first & RESET != 0 => self.dsp.clear(),
            (DSP, 4) => drop(self.dsp.insert(register, u16::from_be_bytes([high, low]))),
            (_, 2) if unit % 2 == 1 => {
                let found = READINGS.iter().find(|it| it.0 == (unit - 1, register));
                self.reading = found.map_or(0, |it| it.1);
            }
            _ => {}
        }
    }

    pub fn read(&mut self) -> u8 {
        self.reading = self.reading.swap_bytes();
        self.reading as u8
    }

    /// What was last written to a register of the DSP.
    pub fn dsp(&self, register: u16) -> u16 {
        self.dsp.get(&register).copied().unwrap_or(0)
    }
}
