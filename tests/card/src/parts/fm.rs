// SPDX-License-Identifier: GPL-2.0

//! The FM stations on the air.

use crate::chip::Chip;

pub const INTERMEDIATE_KHZ: u32 = 10_700;
const CAPTURE_RANGE_KHZ: u32 = 50;

pub struct Station {
    pub khz: u32,
    pub is_stereo: bool,
    pub tone_hz: u32,
}

const fn station(khz: u32, is_stereo: bool, tone_hz: u32) -> Station {
    Station {
        khz,
        is_stereo,
        tone_hz,
    }
}

pub static STATIONS: [Station; 3] = [
    station(90_500, true, 2000),
    station(98_400, false, 2100),
    station(104_300, true, 2200),
];

pub fn station_at(khz: u32) -> Option<&'static Station> {
    let near = |it: &&Station| it.khz.abs_diff(khz) <= CAPTURE_RANGE_KHZ;
    STATIONS.iter().find(near)
}

/// A television tuner's status byte in its FM mode: the lock, stereo, and the signal's strength.
pub fn tuner_status(khz: u32) -> u8 {
    match station_at(khz) {
        Some(station) if station.is_stereo => 0x57,
        Some(_) => 0x47,
        None => 0x40,
    }
}

/// What the board's radio is playing: its radio chip if it has one, or else its tuner.
pub fn frequency(chip: &Chip) -> Option<u32> {
    match &chip.parts.radio {
        Some(radio) => radio.playing(),
        None => chip.board.i2c.tuner()?.radio_khz(),
    }
}
