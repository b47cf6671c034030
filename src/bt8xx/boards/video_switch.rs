// SPDX-License-Identifier: GPL-2.0

//! What lies between a board's connectors and the chip's multiplexer.

/// A board whose four chips share one crosspoint switch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SharedSwitch {
    GeoVision,
    Kodicom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum VideoSwitch {
    None,
    /// Of the `pins`, those from `lowest` up hold the input's code.
    Coded {
        pins: u32,
        lowest: u8,
        codes: &'static [u8],
    },
    /// A crosspoint switch for this chip alone.
    Rv605,
    /// Two multiplexers of eight inputs behind a latch.
    Td3116,
    /// Switches on the I2C bus.
    Ivc120,
    /// This chip drives the switch.
    Master(SharedSwitch),
    /// Another chip does.
    Slave(SharedSwitch),
}

const fn coded(pins: u32, lowest: u8, codes: &'static [u8]) -> VideoSwitch {
    VideoSwitch::Coded {
        pins,
        lowest,
        codes,
    }
}

/// A switch that takes the input's number.
pub(super) const fn counted(pins: u32, lowest: u8) -> VideoSwitch {
    const NUMBERS: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    coded(pins, lowest, &NUMBERS)
}

pub(super) const GVC1100: VideoSwitch = coded(0x3f, 0, &[0x30, 0x01, 0x12, 0x23]);
pub(super) const PXC200_F: VideoSwitch = coded(0x302, 8, &[0, 1, 2, 3, 0]);
pub(super) const PXC200_AF: VideoSwitch = coded(0x2f2, 7, &[0, 1, 4, 5, 0]);
pub(super) const SIGMA_SQ: VideoSwitch =
    coded(0xf, 0, &[0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7]);
pub(super) const VD009: VideoSwitch = coded(3, 0, &[0, 1, 2, 3, 0, 1, 2, 3, 0, 0]);
pub(super) const X_GUARD: VideoSwitch = coded(
    0xff,
    0,
    &[
        0x02, 0x22, 0x12, 0x32, 0x01, 0x21, 0x11, 0x31, 0x08, 0x88, 0x48, 0xc8, 0x04, 0x84, 0x44,
        0xc4,
    ],
);

impl VideoSwitch {
    /// The pins of this chip that lead to the switch.
    pub(crate) fn pins(self) -> u32 {
        match self {
            Self::None | Self::Ivc120 | Self::Slave(_) => 0,
            Self::Coded { pins, .. } => pins,
            Self::Rv605 => 0x6ff,
            Self::Td3116 => 0xc_00ff,
            Self::Master(SharedSwitch::GeoVision) => 0xf_107f,
            Self::Master(SharedSwitch::Kodicom) => 0x3ff,
        }
    }

    /// Gives `drive` the levels that the pins must take, one after the other, for `input`.
    ///
    /// A [`SharedSwitch`] gets none, as they depend on the other chips.
    pub(crate) fn select(self, input: u32, drive: impl FnOnce(&[u32])) {
        match self {
            Self::None | Self::Ivc120 | Self::Master(_) | Self::Slave(_) => {}
            Self::Coded { lowest, codes, .. } => {
                if let Some(&code) = codes.get(input as usize) {
                    drive(&[u32::from(code) << lowest]);
                }
            }
            Self::Rv605 => drive(&rv605(input)),
            Self::Td3116 => drive(&td3116(input)),
        }
    }
}

/// Opens all contacts, and closes one.
fn rv605(input: u32) -> [u32; 5] {
    const CONTACTS: [u32; 16] = [3, 1, 2, 4, 15, 7, 14, 0, 13, 11, 12, 6, 9, 5, 8, 10];
    const CLOSE: u32 = 1 << 7;
    const RESET: u32 = 1 << 9;
    const STROBE: u32 = 1 << 10;

    [0, RESET, 0, STROBE, 0].map(|pulse| CONTACTS[input as usize % 16] | CLOSE | pulse)
}

/// Each multiplexer has four bits of the latch: one that turns it off, and its address. Both are
/// off while that changes.
fn td3116(input: u32) -> [u32; 7] {
    const BOTH_OFF: u32 = 0x11;
    const LOAD: u32 = 1 << 18;

    let shift = if input < 8 { 0 } else { 4 };
    let off = BOTH_OFF | (input % 8) << (shift + 1);
    let on = off & !(1 << shift);
    [off, off | LOAD, off, on, on | LOAD, on, 0]
}
