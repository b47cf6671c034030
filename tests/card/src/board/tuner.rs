// SPDX-License-Identifier: GPL-2.0

//! A PAL tuner of the simple kind: a synthesiser with a divider and a control word.

use crate::parts::fm;

/// The picture carriers of the stations on the air, in kHz.
const STATIONS: [u32; 4] = [61_250, 175_250, 503_250, 855_250];
/// The number that the first station's test card shows.
const FIRST_STATION: u8 = 16;

const INTERMEDIATE_KHZ: u32 = 38_900;
const CAPTURE_RANGE_KHZ: u32 = 500;

/// The synthesiser is locked, and the carrier is centred.
const STATUS: u8 = 0x42;

#[derive(Default)]
pub struct Tuner {
    divider: u16,
    first_of_pair: u8,
    /// The control word asks for steps of 50 kHz, and for the FM band.
    is_radio: bool,
}

impl Tuner {
    pub const ADDRESS: u8 = 0x61;

    /// Takes the byte at `index` of a message. Bytes come in pairs, of which those
    /// that start with a 0 bit are the divider.
    pub fn write(&mut self, index: usize, byte: u8) {
        if index % 2 == 0 {
            self.first_of_pair = byte;
        } else if self.first_of_pair < 0x80 {
            self.divider = u16::from_be_bytes([self.first_of_pair, byte]);
        } else {
            self.is_radio = self.first_of_pair & 0x06 == 0 && byte & 0xfe == 0xa4;
        }
    }

    pub fn read(&self) -> u8 {
        self.radio_khz().map_or(STATUS, fm::tuner_status)
    }

    /// The FM frequency that it receives, if it is set for radio.
    pub fn radio_khz(&self) -> Option<u32> {
        let oscillator = u32::from(self.divider) * 50;
        self.is_radio
            .then(|| oscillator.saturating_sub(fm::INTERMEDIATE_KHZ))
    }

    /// The picture carrier that it receives. The divider counts steps of 62.5 kHz.
    pub fn khz(&self) -> u32 {
        (u32::from(self.divider) * 125 / 2).saturating_sub(INTERMEDIATE_KHZ)
    }

    pub fn station(&self) -> Option<u8> {
        let near = |carrier: &u32| carrier.abs_diff(self.khz()) <= CAPTURE_RANGE_KHZ;
        Some(FIRST_STATION + STATIONS.iter().position(near).filter(|_| !self.is_radio)? as u8)
    }
}
