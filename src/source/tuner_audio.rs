// SPDX-License-Identifier: GPL-2.0

//! The tuner and the sound of a television card.
//!
//! Sound never passes through the video function of the chip. A switch on the board, which GPIO
//! pins set, and perhaps a sound processor on the I2C bus choose what reaches the card's output
//! jack. The tuner and those processors are run by the kernel's own drivers, as V4L2 subdevices.

mod radio;
mod tea_pins;

pub(crate) use self::radio::Receiver;

use crate::{
    bt8xx::{
        boards::{
            Board,
            Identity,
            Radio,
            SoundSource, //
        },
        Gpio, //
    },
    kapi::{
        uapi::*,
        v4l2::{
            routing,
            Control,
            Subdevices, //
        }, //
    },
    parameters::AudioDevice, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::Arc, //
};

/// The control has the number that bttv gave it.
const AUTO_MUTE: u32 = V4L2_CID_USER_BTTV_BASE + 1;

// The I2C addresses at which each kind of chip may answer.
const MSP3400: &[u16] = &[0x40];
const MSP3400_ANY: &[u16] = &[0x40, 0x44];
const TVAUDIO: &[u16] = &[0x40, 0x41, 0x42, 0x4b, 0x4c, 0x58, 0x5a, 0x5b];
const TDA7432: &[u16] = &[0x45];
const RADIO_TUNER: &[u16] = &[0x10, 0x60];
const DEMODULATOR: &[u16] = &[0x42, 0x43, 0x4a, 0x4b];
const TUNER: &[u16] = &[0x60, 0x61, 0x62, 0x63, 0x64];

/// 61.25 MHz, in the unit of 62.5 kHz.
const FIRST_FREQUENCY: u32 = 980;

const AUDIO_INPUTS: [&str; 2] = ["Television", "Line In"];
const AUDIO_TUNER: u32 = 0;
const AUDIO_LINE: u32 = 1;

/// The controls that are offered if a sound chip has them.
const TONE_CONTROLS: [u32; 5] = [
    V4L2_CID_AUDIO_VOLUME,
    V4L2_CID_AUDIO_BALANCE,
    V4L2_CID_AUDIO_BASS,
    V4L2_CID_AUDIO_TREBLE,
    V4L2_CID_AUDIO_LOUDNESS,
];

pub(crate) struct TunerAudio {
    chips: Arc<Subdevices>,
    gpio: Arc<Gpio>,
    board: Board,
    has_tuner: bool,
    has_msp: bool,
    radio: Option<Pin<KBox<radio::Radio>>>,
}

impl TunerAudio {
    /// Finds the chips of a card, if it is a television card.
    pub(crate) fn probe(
        dev: &Device,
        identity: &Identity,
        chips: Arc<Subdevices>,
        gpio: Arc<Gpio>,
    ) -> Result<Option<Self>> {
        let board = identity.board;
        let has_sound = board.sound_switch.carries_sound() || board.radio != Radio::None;
        if identity.tuner.is_none() && !has_sound {
            return Ok(None);
        }

        let has_msp = attach_sound_chips(dev, identity, &chips)?;
        let mut has_tuner = false;
        if let Some(tuner) = identity.tuner {
            // A tuner for television may have the address of one for radio.
            has_tuner = tuner.has_radio && chips.attach(c"tuner", RADIO_TUNER)?;
            chips.attach(c"tuner", DEMODULATOR)?;
            has_tuner |= chips.attach(c"tuner", TUNER)?;
            chips.set_tuner_type(tuner);
        }
        match (identity.tuner, has_tuner) {
            (None, _) if board.tuner.is_none() => {
                dev_info!(dev, "unknown tuner; choose one with tuner=NUMBER\n")
            }
            (Some(_), false) => dev_warn!(dev, "the tuner does not answer\n"),
            _ => {}
        }

        let this = Self {
            radio: radio::Radio::probe(dev, &board, &gpio, has_tuner)?,
            chips,
            gpio,
            board,
            has_tuner,
            has_msp,
        };
        this.set_standard(V4L2_STD_PAL);
        this.chips.set_frequency(&v4l2_frequency {
            type_: V4L2_TUNER_ANALOG_TV,
            frequency: FIRST_FREQUENCY,
            ..Default::default()
        });
        this.follow_input(0);
        Ok(Some(this))
    }

    pub(crate) fn capabilities(&self) -> u32 {
        V4L2_CAP_AUDIO | if self.has_tuner { V4L2_CAP_TUNER } else { 0 }
    }

    /// Whether the tuner feeds the video `input`.
    pub(crate) fn is_on(&self, input: u32) -> bool {
        self.has_tuner && input == 0
    }

    /// The audio inputs that go with any video input, as a mask.
    pub(crate) fn audio_set(&self) -> u32 {
        1 << AUDIO_TUNER | 1 << AUDIO_LINE
    }

    /// Chooses the sound that belongs to a video input.
    pub(crate) fn follow_input(&self, input: u32) {
        let _television = self.television();
        self.route_sound(match self.is_on(input) {
            true => SoundSource::Television,
            false => SoundSource::Line,
        });
    }

    pub(crate) fn set_standard(&self, id: v4l2_std_id) {
        let mut television = self.television();
        television.iter_mut().for_each(|it| it.standard = id);
        self.gpio
            .change_sound(|sound| sound.standard_mn = id & V4L2_STD_MN != 0);
        self.chips.set_standard(id);
    }

    pub(crate) fn log_status(&self) {
        self.chips.log_status();
    }

    pub(crate) fn controls(&self) -> impl Iterator<Item = Control> + '_ {
        let switches = [
            Control::standard(V4L2_CID_AUDIO_MUTE, 1, 1, 0),
            Control::boolean(AUTO_MUTE, c"Auto Mute", true),
        ];
        let tone = TONE_CONTROLS.iter().filter_map(|&id| {
            let (max, default) = self.chips.control_range(id)?;
            // The chips' own steps of 655 reach neither their maximum nor their default.
            Some(Control::standard(id, max, 1, default))
        });
        Iterator::chain(switches.into_iter(), tone)
    }

    pub(crate) fn set_control(&self, id: u32, value: i32) -> Result {
        self.gpio.change_sound(|sound| match id {
            V4L2_CID_AUDIO_MUTE => (sound.muted, sound.mode) = (value != 0, None),
            AUTO_MUTE => sound.auto_mute = value != 0,
            _ => {}
        });
        self.chips.set_control(id, value)
    }

    pub(crate) fn opened(&self) {
        self.gpio.change_sound(|sound| sound.open_files += 1);
    }

    pub(crate) fn closed(&self) {
        self.gpio.change_sound(|sound| sound.open_files -= 1);
    }

    /// `locked` says that the decoder has locked to the tuner's picture.
    pub(crate) fn tuner(&self, tuner: &mut v4l2_tuner, locked: bool) -> Result {
        check_tuner(tuner.index, tuner.type_)?;
        tuner.capability = V4L2_TUNER_CAP_NORM;
        tuner.rxsubchans = V4L2_TUNER_SUB_MONO;
        self.chips.tuner(tuner);
        self.report_modes(tuner);
        set_name(&mut tuner.name, fmt!("Television"));
        // Most tuners cannot measure a television signal.
        if locked {
            tuner.signal = u16::MAX.into();
        }
        Ok(())
    }

    pub(crate) fn set_tuner(&self, tuner: &v4l2_tuner) -> Result {
        check_tuner(tuner.index, tuner.type_)?;
        let _television = self.television();
        self.chips.set_tuner(tuner);
        let modes = self.board.sound_modes;
        if modes.is_some_and(|modes| modes.levels(tuner.audmode).is_some()) {
            self.gpio.change_sound(|sound| {
                sound.mode = (sound.source != SoundSource::Radio).then_some(tuner.audmode);
            });
        }
        Ok(())
    }

    /// Adds what a stereo decoder on the GPIO pins can do, and what it receives.
    fn report_modes(&self, tuner: &mut v4l2_tuner) {
        const BILINGUAL: u32 = V4L2_TUNER_SUB_LANG1 | V4L2_TUNER_SUB_LANG2;

        let Some(modes) = self.board.sound_modes else {
            return;
        };
        tuner.capability |= V4L2_TUNER_CAP_STEREO | V4L2_TUNER_CAP_LANG1 | V4L2_TUNER_CAP_LANG2;
        tuner.audmode = self.gpio.sound().mode.unwrap_or(V4L2_TUNER_MODE_LANG1);
        let status = || self.gpio.with_pins(|pins| pins.read() >> 4 & 7);
        tuner.rxsubchans = match modes.has_status.then(status) {
            Some(1) => BILINGUAL,
            Some(3) => V4L2_TUNER_SUB_LANG2,
            Some(5) => V4L2_TUNER_SUB_LANG1,
            Some(6) => V4L2_TUNER_SUB_STEREO,
            Some(7) => V4L2_TUNER_SUB_MONO,
            _ => V4L2_TUNER_SUB_MONO | V4L2_TUNER_SUB_STEREO | BILINGUAL,
        };
    }

    pub(crate) fn frequency(&self, frequency: &mut v4l2_frequency) -> Result {
        check_tuner(frequency.tuner, frequency.type_)?;
        self.chips.frequency(frequency);
        Ok(())
    }

    pub(crate) fn set_frequency(&self, frequency: &v4l2_frequency) -> Result {
        check_tuner(frequency.tuner, frequency.type_)?;
        let _television = self.television();
        self.chips.set_frequency(frequency);
        Ok(())
    }

    pub(crate) fn enum_audio(&self, audio: &mut v4l2_audio) -> Result {
        let name = AUDIO_INPUTS.get(audio.index as usize).ok_or(EINVAL)?;
        set_name(&mut audio.name, fmt!("{}", *name));
        if self.has_msp || self.board.sound_modes.is_some() || audio.index == AUDIO_LINE {
            audio.capability = V4L2_AUDCAP_STEREO;
        }
        Ok(())
    }

    pub(crate) fn audio(&self, audio: &mut v4l2_audio) -> Result {
        audio.index = match self.gpio.sound().source {
            SoundSource::Television | SoundSource::Radio => AUDIO_TUNER,
            SoundSource::Line => AUDIO_LINE,
        };
        self.enum_audio(audio)
    }

    pub(crate) fn set_audio(&self, audio: &v4l2_audio) -> Result {
        AUDIO_INPUTS.get(audio.index as usize).ok_or(EINVAL)?;
        let _television = self.television();
        self.route_sound(match audio.index {
            AUDIO_TUNER => SoundSource::Television,
            _ => SoundSource::Line,
        });
        Ok(())
    }

    /// Sets the board's switch and its sound chips to `source`.
    fn route_sound(&self, source: SoundSource) {
        self.gpio
            .change_sound(|sound| (sound.source, sound.mode) = (source, None));
        if !self.has_msp {
            let input = match source {
                SoundSource::Television => routing::TVAUDIO_INPUT_TUNER,
                SoundSource::Radio => routing::TVAUDIO_INPUT_RADIO,
                SoundSource::Line => routing::TVAUDIO_INPUT_EXTERN,
            };
            return self.chips.route(input, 0);
        }
        let input = match source {
            SoundSource::Television if self.board.msp_input_2 => routing::MSP_INPUT_TUNER2,
            SoundSource::Radio if self.board.radio != Radio::TunerAndMsp => {
                routing::MSP_INPUT_RADIO
            }
            SoundSource::Television | SoundSource::Radio => routing::MSP_INPUT_DEFAULT,
            SoundSource::Line => routing::MSP_INPUT_LINE,
        };
        self.chips.route(input, routing::MSP_OUTPUT_DEFAULT);
    }
}

/// Returns whether there is an MSP34xx.
fn attach_sound_chips(dev: &Device, identity: &Identity, chips: &Subdevices) -> Result<bool> {
    let (driver, addresses) = match identity.sound_chip {
        AudioDevice::None => return Ok(false),
        AudioDevice::Detect => return detect_sound_chips(&identity.board, chips),
        AudioDevice::Msp3400 => (c"msp3400", MSP3400_ANY),
        AudioDevice::Tda7432 => (c"tda7432", TDA7432),
        AudioDevice::TvAudio => (c"tvaudio", TVAUDIO),
    };
    let found = chips.attach(driver, addresses)?;
    if !found {
        dev_warn!(dev, "audiodev asks for {}, which finds no chip\n", driver);
    }
    Ok(found && identity.sound_chip == AudioDevice::Msp3400)
}

fn detect_sound_chips(board: &Board, chips: &Subdevices) -> Result<bool> {
    if board.may_have_msp && chips.attach(c"msp3400", MSP3400)? {
        return Ok(true);
    }
    // A board may have two of these.
    if chips.attach(c"tvaudio", TVAUDIO)? {
        chips.attach(c"tvaudio", TVAUDIO)?;
    }
    if board.may_have_tda7432 {
        chips.attach(c"tda7432", TDA7432)?;
    }
    Ok(false)
}

fn check_tuner(index: u32, kind: u32) -> Result {
    (index == 0 && kind == V4L2_TUNER_ANALOG_TV)
        .then_some(())
        .ok_or(EINVAL)
}
