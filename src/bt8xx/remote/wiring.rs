// SPDX-License-Identifier: GPL-2.0

//! How each board's infrared receiver shows a key.
//!
//! A chip on the board decodes the signal, and keeps the number of the last key on some GPIO pins.

/// What a receiver shows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) key: u32,
    pub(super) is_held: bool,
}

/// How it shows that the key is still held.
#[derive(Clone, Copy)]
pub(super) enum Held {
    High(u32),
    /// All of these pins are low.
    Low(u32),
    /// It does not, so each interrupt is a whole keystroke.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) enum Connection {
    /// The pins of `key` have the key's number, from its lowest bit up.
    Pins { key: u32, held: Held },
    /// The receiver sends one byte: the key's number, or `idle`.
    I2c { address: u16, idle: u8 },
}

#[derive(Clone, Copy)]
pub(super) struct Wiring {
    pub(super) connection: Connection,
    /// The time between readings. Without one, the receiver raises GPINT.
    pub(super) period_ms: Option<u32>,
    /// It may show a short press for less than a period, so a new number counts as a keystroke.
    pub(super) is_brief: bool,
    pub(super) keymap: &'static core::ffi::CStr,
}

impl Wiring {
    /// The receiver of the board that has this number in bttv.
    pub(super) fn of(board: u8) -> Option<Self> {
        use Held::*;

        let polled = |key, held, keymap| Self {
            connection: Connection::Pins { key, held },
            period_ms: Some(50),
            is_brief: false,
            keymap,
        };
        let interrupting = |key, held| Self {
            period_ms: None,
            ..polled(key, held, c"rc-winfast")
        };
        Some(match board {
            6 | 13 | 41 => polled(0xf8_8000, High(0x01_0000), c"rc-avermedia"),
            24 | 38 => interrupting(0x08_e000, High(0x20_0000)),
            34 => interrupting(0x01f8, Unknown),
            42 => Self {
                connection: Connection::I2c {
                    address: 0x4b,
                    idle: 0xaa,
                },
                period_ms: Some(100),
                is_brief: false,
                keymap: c"rc-pv951",
            },
            50 => polled(0x3e00, Low(0x01_0000), c"rc-pixelview"),
            59 | 120 | 137 | 165 => polled(0x1f00, Low(0x6000), c"rc-pixelview"),
            70 | 72 | 139 => polled(0x1f00, Low(0x8000), c"rc-pixelview"),
            127 => polled(0x1f00, Low(0x8000), c"rc-apac-viewcomp"),
            144 => polled(0x1f00, Low(0x4000), c"rc-apac-viewcomp"),
            151 => polled(0x1f00, Low(0x6000), c"rc-pctv-sedna"),
            152 => Self {
                period_ms: Some(1),
                is_brief: true,
                ..polled(0xfd00, Low(0x80), c"rc-encore-enltv2")
            },
            _ => return None,
        })
    }
}

impl Reading {
    pub(super) fn of_pins(levels: u32, key: u32, held: Held) -> Self {
        let pins = (0..u32::BITS).rev().filter(|pin| key >> pin & 1 != 0);
        Self {
            key: pins.fold(0, |number, pin| number << 1 | levels >> pin & 1),
            is_held: match held {
                Held::High(pins) => levels & pins != 0,
                Held::Low(pins) => levels & pins == 0,
                Held::Unknown => false,
            },
        }
    }
}
