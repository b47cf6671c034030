// SPDX-License-Identifier: GPL-2.0

//! How boards wire the chip.
//!
//! The chip cannot tell which connector leads to which of its inputs, what its GPIO pins do or
//! which crystal it has. A [`Board`] says so. `boards/table.rs` has one for each of bttv's card
//! numbers, and `identify.rs` finds that of a card. Only that file touches the hardware.

mod board;
mod eeprom;
mod identify;
mod names;
pub(super) mod sound;
pub(super) mod start_up;
mod straps;
mod table;
pub(super) mod video_switch;

pub(crate) use self::{
    board::{
        Board,
        Crystal,
        Radio, //
    },
    identify::{
        Choice,
        Identity, //
    },
    sound::SoundSource, //
};
