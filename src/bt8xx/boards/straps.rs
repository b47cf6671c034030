// SPDX-License-Identifier: GPL-2.0

//! What boards say of themselves with resistors on the GPIO pins.

use super::{
    board::{
        Board,
        Radio,
        TUNER_ABSENT, //
    },
    sound::LR90, //
};

const TUNER_MT2032: u8 = 33;

fn is_high(pins: u32, pin: u32) -> bool {
    pins >> pin & 1 != 0
}

pub(super) fn flyvideo(board: &mut Board, pins: u32) {
    board.tuner = match pins >> 16 & 0xf {
        _ if !is_high(pins, 15) => Some(TUNER_ABSENT),
        0x0 => Some(2),
        0x2 => Some(39),
        0x4 => Some(5),
        0x6 => Some(37),
        0xc => Some(3),
        _ => board.tuner,
    };
    if is_high(pins, 22) {
        board.radio = Radio::Tuner;
    }
    if !is_high(pins, 14) {
        board.sound_modes.get_or_insert(&LR90);
    }
}

/// The straps of Miro's and Pinnacle's boards.
#[derive(Clone, Copy)]
pub(super) struct Pinnacle(pub(super) u32);

impl Pinnacle {
    fn code(self) -> usize {
        (self.0 >> 10 & 0x3f) as usize
    }

    /// The later boards have a Microtune tuner.
    pub(super) fn is_late(self) -> bool {
        self.code() > 32
    }

    pub(super) fn tuner(self) -> Option<u8> {
        const TYPES: [u8; 32] = [
            0, 6, 2, 3, 4, 5, 6, 0, 3, 0, 4, 5, 5, 2, 16, 1, 14, 2, 17, 1, 4, 1, 4, 3, 1, 2, 16, 1,
            4, 4, 4, 4,
        ];
        let early = TYPES.get(self.code().checked_sub(1)?);
        Some(*early.unwrap_or(&TUNER_MT2032))
    }

    pub(super) fn radio(self) -> Radio {
        match self.code() {
            61 | 62 => Radio::Tuner,
            _ if self.is_late() || is_high(self.0, 5) => Radio::None,
            16..=23 | 30 => Radio::Tuner,
            _ => Radio::Tea575x,
        }
    }

    /// Whether the demodulator takes quasi-split sound and not the intercarrier, if there is one.
    pub(super) fn is_quasi_split(self) -> Option<bool> {
        (self.code() >= 57).then(|| matches!(self.code(), 60..=62))
    }
}
