// SPDX-License-Identifier: GPL-2.0

//! FM radio, which takes the tuner and the sound from television until that is asked for again.
//!
//! It does not end with its node's last close, because programs tune it and exit.

use super::{
    tea_pins::TeaPins,
    TunerAudio, //
};
use crate::{
    bt8xx::{
        boards::{
            self,
            Board,
            SoundSource, //
        },
        Gpio, //
    },
    kapi::{
        killable,
        uapi::*,
        v4l2::{
            File,
            Tea575x, //
        }, //
    }, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex,
        MutexGuard, //
    }, //
};

/// 90.5 MHz, in the unit of 62.5 Hz.
const FIRST_FREQUENCY: u32 = 90_500 * 16;

pub(super) struct State {
    /// While the radio is on, the sound that it has replaced.
    replaced: Option<SoundSource>,
    /// What the tuner goes back to.
    pub(super) standard: v4l2_std_id,
    /// The radio chip, on a board whose tuner has no FM.
    chip: Option<Tea575x<TeaPins>>,
    /// The tuner's. The radio chip keeps its own.
    frequency: u32,
}

#[pin_data]
pub(super) struct Radio {
    can_seek: bool,
    /// Held throughout each request of the tuner, for radio or for television.
    #[pin]
    state: Mutex<State>,
}

impl Radio {
    /// `None` unless the board has a radio, and that answers.
    pub(super) fn probe(
        dev: &Device,
        board: &Board,
        gpio: &Arc<Gpio>,
        has_tuner: bool,
    ) -> Result<Option<Pin<KBox<Self>>>> {
        let (chip, answers) = match board.radio {
            boards::Radio::None => return Ok(None),
            boards::Radio::Tuner | boards::Radio::TunerAndMsp => (None, has_tuner),
            boards::Radio::Tea575x => {
                let chip = Tea575x::probe(TeaPins::new(gpio.clone(), board.number))?;
                let answers = chip.is_some();
                (chip, answers)
            }
        };
        if !answers {
            dev_info!(dev, "no radio was found\n");
            return Ok(None);
        }
        let this = pin_init!(Self {
            can_seek: chip.is_some(),
            state <- new_mutex!(State {
                replaced: None,
                standard: V4L2_STD_PAL,
                chip,
                frequency: FIRST_FREQUENCY,
            }),
        });
        KBox::pin_init(this, GFP_KERNEL).map(Some)
    }
}

impl TunerAudio {
    /// The radio node's, or 0 if there is no radio.
    pub(crate) fn radio_capabilities(&self) -> u32 {
        match &self.radio {
            None => 0,
            Some(radio) if radio.can_seek => {
                V4L2_CAP_RADIO | V4L2_CAP_TUNER | V4L2_CAP_HW_FREQ_SEEK
            }
            Some(_) => V4L2_CAP_RADIO | V4L2_CAP_TUNER,
        }
    }

    /// Locks the radio, and leaves it on or off.
    pub(crate) fn radio(&self) -> Result<Receiver<'_>> {
        let state = killable::lock(&self.radio.as_ref().ok_or(ENOTTY)?.state)?;
        Ok(Receiver { card: self, state })
    }

    /// Turns the radio off, and keeps it so while the result lives.
    pub(super) fn television(&self) -> Option<MutexGuard<'_, State>> {
        let mut state = self.radio.as_ref()?.state.lock();
        if let Some(source) = state.replaced.take() {
            if let Some(chip) = &mut state.chip {
                chip.set_muted(true);
            }
            // This is what takes the tuner and the sound chips out of their radio mode.
            self.chips.set_standard(state.standard);
            self.route_sound(source);
        }
        Some(state)
    }

    pub(crate) fn turn_radio_off(&self) {
        self.television();
    }

    /// Sets the radio chip again after a loss of power. It has no driver of its own to do that.
    pub(crate) fn restore_radio(&self) {
        if let Some(radio) = &self.radio {
            radio.state.lock().chip.as_mut().map(Tea575x::restore);
        }
    }
}

/// The locked radio. Frequencies are in the unit of 62.5 Hz.
pub(crate) struct Receiver<'a> {
    card: &'a TunerAudio,
    state: MutexGuard<'a, State>,
}

impl Receiver<'_> {
    pub(crate) fn turn_on(&mut self) {
        if self.state.replaced.is_some() {
            return;
        }
        self.state.replaced = Some(self.card.gpio.sound().source);
        self.card.chips.set_radio();
        match &mut self.state.chip {
            Some(chip) => chip.set_muted(false),
            None => self.set_frequency(self.state.frequency),
        }
        self.card.route_sound(SoundSource::Radio);
    }

    pub(crate) fn frequency(&mut self) -> u32 {
        match &mut self.state.chip {
            Some(chip) => chip.frequency(),
            None => self.state.frequency,
        }
    }

    /// Takes the nearest frequency that there is. The radio must be on.
    pub(crate) fn set_frequency(&mut self, frequency: u32) {
        if let Some(chip) = &mut self.state.chip {
            return chip.set_frequency(frequency);
        }
        let mut request = v4l2_frequency {
            type_: V4L2_TUNER_RADIO,
            // To the kernel's tuner 0 means the last one.
            frequency: frequency.max(1),
            ..Default::default()
        };
        self.card.chips.set_frequency(&request);
        self.card.chips.frequency(&mut request);
        self.state.frequency = request.frequency;
    }

    pub(crate) fn tuner(&mut self, tuner: &mut v4l2_tuner) -> Result {
        if let Some(chip) = &mut self.state.chip {
            return chip.tuner(tuner);
        }
        // The tuner leaves this alone while it receives television.
        tuner.rxsubchans = V4L2_TUNER_SUB_MONO;
        self.card.chips.tuner(tuner);
        set_name(&mut tuner.name, fmt!("Radio"));
        Ok(())
    }

    /// The radio must be on.
    pub(crate) fn set_tuner(&mut self, tuner: &v4l2_tuner) {
        match &mut self.state.chip {
            Some(chip) => chip.set_mono(tuner.audmode == V4L2_TUNER_MODE_MONO),
            None => self.card.chips.set_tuner(tuner),
        }
    }

    pub(crate) fn seek(&mut self, file: &File, request: &v4l2_hw_freq_seek) -> Result {
        self.state.chip.as_mut().ok_or(ENOTTY)?.seek(file, request)
    }
}
