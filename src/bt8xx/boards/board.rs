// SPDX-License-Identifier: GPL-2.0

//! What is known of a board, and the words in which the table says it.

use super::{
    sound::{
        SoundModes,
        SoundSwitch, //
    },
    start_up::Step,
    video_switch::VideoSwitch, //
};

/// The type that the kernel's list of tuners has for none.
pub(super) const TUNER_ABSENT: u8 = 4;

/// A video connector.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    mux: u8,
    s_video: bool,
}

impl Input {
    /// The multiplexer's code for it in IFORM.
    pub(crate) fn mux(self) -> u8 {
        self.mux
    }

    pub(crate) fn is_s_video(self) -> bool {
        self.s_video
    }
}

/// The crystal of a board that has only one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Crystal {
    Mhz14,
    Mhz28,
    Mhz35,
}

/// What receives FM radio.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Radio {
    None,
    /// A tuner on the I2C bus, which delivers sound.
    Tuner,
    /// A tuner on the I2C bus, whose signal the MSP34xx has to demodulate.
    TunerAndMsp,
    /// A TEA575x on the GPIO pins, if one answers there.
    Tea575x,
}

/// Where a board says more about itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detect {
    Nothing,
    AverMediaEeprom,
    HauppaugeEeprom,
    ModtecEeprom,
    OspreyEeprom,
    FlyVideoStraps,
    PinnacleStraps,
    Pci8604Slot,
    Pxc200Controller,
    VoodooTv100Id,
}

/// Why a board is left to bttv.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unserved {
    Dvb,
    Firmware,
}

impl Unserved {
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Dvb => "it receives DVB",
            Self::Firmware => "it needs firmware",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Board {
    /// What the `card` parameter calls it, as in bttv.
    pub(crate) number: u8,
    /// What the `board` parameter calls it.
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    /// Subsystem IDs, with the vendor in the upper half.
    pub(super) ids: &'static [u32],
    /// The bits of an ID that only tell the board's chips apart.
    pub(super) chip_bits: u32,
    pub(super) unserved: Option<Unserved>,
    pub(super) detect: Detect,

    /// The multiplexer's code for each input. A tuner feeds the first.
    pub(crate) inputs: &'static [u8],
    pub(super) s_video: Option<u8>,
    /// Whether the last input is a digital camera on the GPIO pins.
    pub(super) digital: bool,
    /// `None` if there is one for each clock.
    pub(crate) crystal: Option<Crystal>,
    pub(crate) start_up: &'static [Step],
    pub(crate) video_switch: VideoSwitch,

    /// Its type in the kernel's list, if that is known.
    pub(crate) tuner: Option<u8>,
    /// Its I2C address, if the kernel would take it for another chip.
    pub(super) tuner_address: Option<u16>,
    pub(crate) radio: Radio,
    /// Whether the receiver of a remote control is on the GPIO pins.
    pub(crate) remote: bool,

    pub(crate) sound_switch: SoundSwitch,
    pub(crate) sound_modes: Option<&'static SoundModes>,
    /// The pin that sets the tuner's demodulator to the standards M and N, as a mask.
    pub(crate) standard_pin: u32,
    /// Whether these sound chips may be looked for. Some boards have others at their addresses.
    pub(crate) may_have_msp: bool,
    pub(crate) may_have_tda7432: bool,
    /// Whether the tuner feeds the MSP34xx's second input.
    pub(crate) msp_input_2: bool,
}

impl Board {
    pub(crate) fn input(&self, index: u32) -> Option<Input> {
        Some(Input {
            mux: *self.inputs.get(index as usize)?,
            s_video: self.s_video.map(u32::from) == Some(index),
        })
    }

    pub(crate) fn is_digital(&self, index: u32) -> bool {
        self.digital && self.inputs.len().checked_sub(1) == Some(index as usize)
    }

    pub(super) fn has_id(&self, id: u32) -> bool {
        self.ids.contains(&(id & !self.chip_bits))
    }
}

/// A board with a 28 MHz crystal, and nothing but composite `inputs`.
pub(super) const fn board(
    number: u8,
    name: &'static str,
    title: &'static str,
    inputs: &'static [u8],
) -> Board {
    Board {
        number,
        name,
        title,
        ids: &[],
        chip_bits: 0,
        unserved: None,
        detect: Detect::Nothing,
        inputs,
        s_video: None,
        digital: false,
        crystal: Some(Crystal::Mhz28),
        start_up: &[],
        video_switch: VideoSwitch::None,
        tuner: None,
        tuner_address: None,
        radio: Radio::None,
        remote: false,
        sound_switch: SoundSwitch::new(0, [0; 4]),
        sound_modes: None,
        standard_pin: 0,
        may_have_msp: true,
        may_have_tda7432: true,
        msp_input_2: false,
    }
}

pub(super) const fn unserved(
    number: u8,
    name: &'static str,
    title: &'static str,
    why: Unserved,
) -> Board {
    Board {
        unserved: Some(why),
        ..board(number, name, title, &[])
    }
}

/// Makes methods that each change one field.
macro_rules! words {
    ($($word:ident($($argument:ident: $type:ty),*) => $field:ident: $value:expr;)*) => {
        impl Board {
            $(pub(super) const fn $word(self, $($argument: $type),*) -> Self {
                Self { $field: $value, ..self }
            })*
        }
    };
}

words! {
    ids(ids: &'static [u32]) => ids: ids;
    chip_bits(bits: u32) => chip_bits: bits;
    detect(place: Detect) => detect: place;
    s_video(input: u8) => s_video: Some(input);
    digital() => digital: true;
    crystal(crystal: Crystal) => crystal: Some(crystal);
    no_pll() => crystal: None;
    start_up(steps: &'static [Step]) => start_up: steps;
    switch(switch: VideoSwitch) => video_switch: switch;
    tuner(number: u8) => tuner: Some(number);
    tuner_at(address: u16) => tuner_address: Some(address);
    radio() => radio: Radio::Tuner;
    tea575x() => radio: Radio::Tea575x;
    remote() => remote: true;
    sound(pins: u32, levels: [u32; 4]) => sound_switch: SoundSwitch::new(pins, levels);
    held_low(pins: u32) => sound_switch: SoundSwitch::new(pins, [0; 4]);
    modes(modes: &'static SoundModes) => sound_modes: Some(modes);
    standard_pin(pin: u32) => standard_pin: 1 << pin;
    no_msp() => may_have_msp: false;
    no_tda7432() => may_have_tda7432: false;
    msp_input_2() => msp_input_2: true;
}
