// SPDX-License-Identifier: GPL-2.0

//! The GPIO pins that choose a board's sound.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SoundSource {
    Television,
    Radio,
    #[default]
    Line,
}

#[derive(Clone, Copy)]
pub(crate) struct SoundSwitch {
    pub(crate) pins: u32,
    television: u32,
    radio: u32,
    line: u32,
    pub(super) mute: u32,
}

impl SoundSwitch {
    pub(super) const fn new(pins: u32, [television, radio, line, mute]: [u32; 4]) -> Self {
        Self {
            pins,
            television,
            radio,
            line,
            mute,
        }
    }

    /// The levels of the pins for `source`, or for silence.
    pub(crate) fn levels(&self, source: Option<SoundSource>) -> u32 {
        let levels = match source {
            Some(SoundSource::Television) => self.television,
            Some(SoundSource::Radio) => self.radio,
            Some(SoundSource::Line) => self.line,
            None => self.mute,
        };
        levels & self.pins
    }

    /// A board for cameras may have pins that are always low.
    pub(crate) fn carries_sound(&self) -> bool {
        (self.television | self.radio | self.line | self.mute) & self.pins != 0
    }
}

/// A stereo decoder that is worked by pins, which it mostly shares with the [`SoundSwitch`].
pub(crate) struct SoundModes {
    pub(crate) pins: u32,
    /// In the order of `V4L2_TUNER_MODE_*`: mono, stereo, the second language, the first, both.
    /// `None` if the decoder lacks the mode.
    levels: [Option<u32>; 5],
    /// Whether pins 6:4 say what the station sends.
    pub(crate) has_status: bool,
}

impl SoundModes {
    const fn new(pins: u32, levels: [Option<u32>; 5]) -> Self {
        Self {
            pins,
            levels,
            has_status: false,
        }
    }

    /// One that has its pins low for all other modes.
    const fn plain(pins: u32, stereo: u32, second: u32) -> Self {
        Self::new(
            pins,
            [Some(0), Some(stereo), Some(second), Some(0), Some(0)],
        )
    }

    /// One that is bypassed for mono, and takes its other orders over I2C.
    const fn bypassed(pins: u32, mono: u32, decoded: u32) -> Self {
        let decoded = Some(decoded);
        Self::new(pins, [Some(mono), decoded, decoded, decoded, None])
    }

    pub(crate) fn levels(&self, mode: u32) -> Option<u32> {
        *self.levels.get(mode as usize)?
    }
}

pub(super) static BCTV3: SoundModes = SoundModes::plain(0x300, 0x200, 0x300);
pub(super) static LR90: SoundModes = SoundModes::plain(0x880, 0x880, 0x80);
pub(super) static TERRATV: SoundModes = SoundModes::plain(0x18_0000, 0x18_0000, 0x8_0000);
pub(super) static TVCAPTURE: SoundModes = SoundModes::plain(3, 2, 1);

pub(super) static FLYVIDEO_2000S: SoundModes = SoundModes::bypassed(0x1800, 0, 0x1000);
pub(super) static PIXELVIEW: SoundModes = SoundModes::bypassed(3, 1, 2);

pub(super) static BCTV5: SoundModes = SoundModes {
    has_status: true,
    ..SoundModes::new(0x300, [Some(0), Some(0), Some(0x300), Some(0), Some(0x100)])
};
pub(super) static TVK503: SoundModes = SoundModes::new(
    0x1e_0000,
    [Some(0x6_0000), Some(0), Some(0x18_0000), Some(0), None],
);
pub(super) static TVPHONE: SoundModes = SoundModes::new(3, [None, Some(1), Some(2), None, None]);
pub(super) static WINDVR: SoundModes = SoundModes::new(
    0x14_0000,
    [Some(0x4_0000), None, Some(0x10_0000), None, None],
);
pub(super) static WINFAST: SoundModes = SoundModes::new(
    0x43_0000,
    [
        Some(0x42_0000),
        Some(0x2_0000),
        Some(0x41_0000),
        Some(0x42_0000),
        None,
    ],
);
