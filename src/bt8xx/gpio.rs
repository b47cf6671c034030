// SPDX-License-Identifier: GPL-2.0

//! The GPIO and I2C pins, through which the chip works the rest of its board (878A 1.2.12, 1.2.14).
//!
//! A board uses the GPIO pins for unrelated things: a switch for the sound, a switch for more
//! cameras, the reset line of a sound processor, a radio. [`Gpio`] sets each and leaves the others.

use super::{
    boards::{
        video_switch::VideoSwitch,
        Board,
        Identity,
        SoundSource, //
    },
    crosspoint::{
        Crosspoints,
        Port, //
    },
    i2c_switch::I2cSwitch,
    pins::Pins,
    regs::*,
    Registers, //
};
use crate::kapi::{
    i2c::{
        Levels,
        Lines, //
    },
    v4l2::Subdevices, //
};
use kernel::{
    device::Device,
    pci,
    prelude::*,
    sync::{
        aref::ARef,
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    },
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

const AUDIO_FUNCTION_RESET: Delta = Delta::from_micros(10);

/// What decides the sound on the board's output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sound {
    pub(crate) source: SoundSource,
    pub(crate) muted: bool,
    /// Mutes all but the radio while nobody listens or there is no picture.
    pub(crate) auto_mute: bool,
    pub(crate) open_files: u32,
    pub(super) has_picture: bool,
    /// The `V4L2_TUNER_MODE_*` of a stereo decoder on the pins, if one has been chosen.
    pub(crate) mode: Option<u32>,
    /// Whether the standard is one of M and N.
    pub(crate) standard_mn: bool,
}

impl Sound {
    fn is_silent(self) -> bool {
        let unwanted = self.open_files == 0 || !self.has_picture;
        self.muted || self.auto_mute && unwanted && self.source != SoundSource::Radio
    }

    fn levels(self, board: &Board) -> u32 {
        let heard = Some(self.source).filter(|_| !self.is_silent());
        let mut levels = board.sound_switch.levels(heard);
        let mut replace = |pins: u32, new: u32| levels = levels & !pins | new & pins;

        if let (Some(modes), Some(mode), Some(_)) = (board.sound_modes, self.mode, heard) {
            if let Some(new) = modes.levels(mode) {
                replace(modes.pins, new);
            }
        }
        if self.source == SoundSource::Television {
            replace(board.standard_pin, if self.standard_mn { !0 } else { 0 });
        }
        levels & board.sound_switch.pins
    }
}

struct State {
    pins: Pins,
    sound: Sound,
}

/// Methods work in any context, unless they say that they sleep.
#[pin_data]
pub(crate) struct Gpio {
    dev: ARef<Device>,
    regs: Arc<Registers>,
    chips: Arc<Subdevices>,
    board: Board,
    has_audio_function: bool,
    crosspoint: Option<Port>,
    i2c_switch: Option<I2cSwitch>,
    /// Taken after the decoder's lock.
    #[pin]
    state: SpinLockIrq<State>,
}

impl Gpio {
    /// Sleeps. Nothing is driven before [`Self::restore`].
    pub(crate) fn new(
        pdev: &pci::Device,
        regs: Arc<Registers>,
        chips: Arc<Subdevices>,
        identity: &Identity,
        crosspoints: &mut Crosspoints,
    ) -> Result<Arc<Self>> {
        let crosspoint = match identity.board.video_switch {
            VideoSwitch::Master(_) | VideoSwitch::Slave(_) => {
                Some(crosspoints.port(pdev, identity.position)?)
            }
            _ => None,
        };
        let i2c_switch = match identity.board.video_switch {
            VideoSwitch::Ivc120 => Some(I2cSwitch::new(pdev.as_ref(), chips.clone())?),
            _ => None,
        };
        let state = State {
            pins: Pins::new(regs.clone()),
            sound: Sound {
                muted: true,
                ..Sound::default()
            },
        };
        let this = pin_init!(Self {
            dev: pdev.as_ref().into(),
            regs,
            chips,
            board: identity.board,
            has_audio_function: identity.revision.is_second_generation(),
            crosspoint,
            i2c_switch,
            state <- new_spinlock_irq!(state),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Starts the board up, and sets its sound as it was. The input must be selected next. Sleeps.
    pub(super) fn restore(&self) {
        let (regs, board) = (&self.regs, &self.board);
        regs.write(I2C::zeroed().with_scl(true).with_sda(true));
        let mut pins = Pins::new(regs.clone());
        self.chips
            .with_bus(|bus| pins.start(&self.dev, bus, board.start_up));

        let outputs = board.video_switch.pins() | board.sound_switch.pins;
        {
            let mut state = self.state.lock();
            pins.set(outputs, state.sound.levels(board));
            pins.set_outputs(outputs, outputs);
            core::mem::swap(&mut state.pins, &mut pins);
        }

        if self.has_audio_function {
            regs.write(ARESET::zeroed().with_reset(true));
            fsleep(AUDIO_FUNCTION_RESET);
            regs.write(ARESET::zeroed());
        }

        if let (Some(port), VideoSwitch::Master(kind)) = (&self.crosspoint, board.video_switch) {
            port.take_charge(kind, regs.clone());
        }
    }

    /// Sets the board's own video switch, if it has one, to one of its inputs.
    pub(super) fn select_input(&self, input: u32) {
        let switch = self.board.video_switch;
        switch.select(input, |sequence| {
            self.with_pins(|pins| pins.play(switch.pins(), sequence));
        });
        if let Some(port) = &self.crosspoint {
            port.connect(input as u8);
        }
        if let Some(switch) = &self.i2c_switch {
            switch.select(input);
        }
    }

    /// Lends out the pins, with interrupts off. [`Self::restore`] undoes what is done to them.
    pub(crate) fn with_pins<R>(&self, work: impl FnOnce(&mut Pins) -> R) -> R {
        work(&mut self.state.lock().pins)
    }

    pub(crate) fn sound(&self) -> Sound {
        self.state.lock().sound
    }

    pub(crate) fn change_sound(&self, change: impl FnOnce(&mut Sound)) {
        let State { pins, sound } = &mut *self.state.lock();
        let old = *sound;
        change(sound);
        // A mode that the last station had may silence the next.
        if sound.auto_mute && old.has_picture && !sound.has_picture {
            sound.mode = None;
        }
        // Only the pins that change: some of a board's sound pins may lead to its radio.
        let levels = sound.levels(&self.board);
        pins.set(levels ^ old.levels(&self.board), levels);
    }
}

impl Lines for Registers {
    fn drive(&self, levels: Levels) {
        self.write(I2C::zeroed().with_scl(levels.clock).with_sda(levels.data));
        // The write is posted, and the bus's timing counts from when it arrives.
        self.read(I2C);
    }

    fn sense(&self) -> Levels {
        let lines = self.read(I2C);
        Levels {
            clock: lines.scl(),
            data: lines.sda(),
        }
    }
}
