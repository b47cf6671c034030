// SPDX-License-Identifier: GPL-2.0

//! What is heard at a board's output. Each source is a tone of its own.

use std::fmt;

use crate::chip::Chip;
use crate::chip::regs::GPIO_DATA;
use crate::parts::fm;
use crate::video::signal::Kind;

const LINE_HZ: u32 = 440;
/// The station whose test card shows 16 sends 1000 Hz, and each further one 100 Hz more.
const TELEVISION_HZ: u32 = 1000;
const FIRST_STATION: u8 = 16;

// Registers of the sound processor's DSP.
const SCART_VOLUME: u16 = 0x07;
const SOURCE: u16 = 0x08;
const SCART_SWITCHES: u16 = 0x13;

#[derive(Clone, Copy, PartialEq)]
pub enum Heard {
    Silence,
    /// A receiver without a station.
    Hiss,
    Tone(u32),
}

impl fmt::Display for Heard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silence => formatter.write_str("silence"),
            Self::Hiss => formatter.write_str("hiss"),
            Self::Tone(hz) => hz.fmt(formatter),
        }
    }
}

pub fn at_output(chip: &Chip) -> Heard {
    let pins = chip.peek(GPIO_DATA);
    let line = Heard::Tone(LINE_HZ);
    match chip.board.model.name {
        "wintv" | "hauppauge848" => match pins & 7 {
            0 => television(chip),
            1 => radio(chip),
            2 => line,
            _ => Heard::Silence,
        },
        "pctv" => match pins & 0x3_000f {
            2 => television(chip),
            0x1_0001 => radio(chip),
            0 => line,
            _ => Heard::Silence,
        },
        "pctv-pro" if pins & 0xe != 0 => Heard::Silence,
        // The other boards have no switch in the model.
        _ => match (chip.board.i2c.sound(), chip.board.i2c.tuner()) {
            (Some(sound), _) if sound.dsp(SCART_VOLUME) >> 8 == 0 => Heard::Silence,
            (Some(sound), _) => match (sound.dsp(SOURCE) >> 8, sound.dsp(SCART_SWITCHES) & 0x320) {
                (2, 0) => line,
                (2, 0x200) => radio(chip),
                (2, _) => Heard::Silence,
                _ => television(chip),
            },
            (None, Some(tuner)) if tuner.radio_khz().is_some() => radio(chip),
            (None, Some(_)) => television(chip),
            (None, None) => line,
        },
    }
}

fn television(chip: &Chip) -> Heard {
    let is_on_air = !matches!(chip.board.signals[0].kind, Kind::Absent | Kind::NoStation);
    let station = chip.board.i2c.tuner().and_then(|tuner| tuner.station());
    station.filter(|_| is_on_air).map_or(Heard::Hiss, |number| {
        Heard::Tone(TELEVISION_HZ + 100 * u32::from(number - FIRST_STATION))
    })
}

fn radio(chip: &Chip) -> Heard {
    match fm::frequency(chip).map(fm::station_at) {
        Some(Some(station)) => Heard::Tone(station.tone_hz),
        Some(None) => Heard::Hiss,
        None => Heard::Silence,
    }
}
