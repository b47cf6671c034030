// SPDX-License-Identifier: GPL-2.0

//! How boards wire the chip.
//!
//! The chip cannot tell which connector leads to which of its inputs, what its GPIO pins do or
//! which crystal it has. A [`Board`] says so. `identify.rs` finds a card's board in
//! `boards/table.rs`.

mod identify;
mod table;

pub(crate) use self::identify::Identity;

use super::standard::Clock;
use core::ops::RangeInclusive;

/// A video connector, and the multiplexer's code for it in IFORM.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Composite(u8),
    SVideo(u8),
}

impl Input {
    pub(super) fn mux(self) -> u8 {
        let (Self::Composite(mux) | Self::SVideo(mux)) = self;
        mux
    }

    pub(crate) fn is_s_video(self) -> bool {
        matches!(self, Self::SVideo(_))
    }
}

/// What lies between the connectors and the chip's multiplexer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VideoSwitch {
    None,
    /// The pins from `lowest` up take the input's number.
    Pins {
        lowest: u8,
    },
    /// A [`Crosspoint`](super::crosspoint::Crosspoint), which one of the board's chips drives.
    Crosspoint {
        master: bool,
    },
}

/// The levels of the pins that choose the sound.
#[derive(Clone, Copy)]
pub(super) struct SoundSwitch {
    pub(super) tuner: u32,
    pub(super) line: u32,
    pub(super) mute: u32,
}

/// Where a board says which tuner it has.
#[derive(Clone, Copy)]
enum TunerSource {
    None,
    HauppaugeEeprom,
    PinnacleStraps,
}

pub(crate) struct Board {
    /// What the `board` parameter calls it.
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    /// Vendors and devices.
    subsystems: &'static [(RangeInclusive<u16>, RangeInclusive<u16>)],
    /// A tuner feeds the first.
    pub(crate) inputs: &'static [Input],
    /// The only crystal, or `None` if there is one for each clock.
    pub(super) crystal: Option<Clock>,
    /// The GPIO pins that the chip drives. They are low, unless one of the next three uses them.
    pub(super) outputs: u32,
    pub(super) video_switch: VideoSwitch,
    pub(super) sound_switch: Option<SoundSwitch>,
    /// The pins that reset the sound processor while they are low.
    pub(super) sound_reset: u32,
    tuner: TunerSource,
}

impl Board {
    pub(crate) fn input(&self, index: u32) -> Option<Input> {
        self.inputs.get(index as usize).copied()
    }

    pub(crate) fn has_sound(&self) -> bool {
        self.sound_switch.is_some()
    }
}
