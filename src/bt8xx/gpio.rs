// SPDX-License-Identifier: GPL-2.0

//! The GPIO and I2C pins, through which the chip works the rest of its board (878A 1.2.12, 1.2.14).
//!
//! One register holds all 24 GPIO pins, and a board uses them for unrelated things: a switch for
//! the sound, a switch for more cameras, the reset line of a sound processor. [`Gpio`] keeps what
//! each is set to, and works out the whole register from that.

use super::{
    boards::{
        Board,
        Identity,
        VideoSwitch, //
    },
    crosspoint::{
        Crosspoints,
        Port, //
    },
    regs::*,
    Registers, //
};
use crate::kapi::i2c::{
    Levels,
    Lines, //
};
use kernel::{
    pci,
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    },
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

const SOUND_PROCESSOR_RESET: Delta = Delta::from_micros(2500);
const AUDIO_FUNCTION_RESET: Delta = Delta::from_micros(10);

/// What decides the sound on the board's output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sound {
    pub(crate) from_tuner: bool,
    pub(crate) muted: bool,
    /// Mutes it too while nobody listens or there is no picture.
    pub(crate) auto_mute: bool,
    pub(crate) open_files: u32,
    pub(super) has_picture: bool,
}

impl Sound {
    fn is_silent(self) -> bool {
        self.muted || self.auto_mute && (self.open_files == 0 || !self.has_picture)
    }
}

#[derive(Default)]
struct State {
    input: u32,
    sound: Sound,
}

/// Methods work in any context, unless they say that they sleep.
#[pin_data]
pub(crate) struct Gpio {
    regs: Arc<Registers>,
    board: &'static Board,
    has_audio_function: bool,
    crosspoint: Option<Port>,
    /// Taken after the decoder's lock, and before the crosspoint's.
    #[pin]
    state: SpinLockIrq<State>,
}

impl Gpio {
    /// Makes all pins inputs, as they must be while the board is not known.
    pub(crate) fn release(regs: &Registers) {
        regs.write(GPIO_REG_INP::zeroed());
        regs.write(GPIO_OUT_EN::zeroed());
    }

    /// Sleeps. Nothing is driven before [`Self::restore`].
    pub(crate) fn new(
        pdev: &pci::Device,
        regs: Arc<Registers>,
        identity: &Identity,
        crosspoints: &mut Crosspoints,
    ) -> Result<Arc<Self>> {
        let board = identity.board;
        let crosspoint = match board.video_switch {
            VideoSwitch::Crosspoint { .. } => Some(crosspoints.port(pdev)?),
            _ => None,
        };
        let state = State {
            input: 0,
            sound: Sound {
                muted: true,
                ..Sound::default()
            },
        };
        let pins = pin_init!(Self {
            regs,
            board,
            has_audio_function: identity.revision.is_second_generation(),
            crosspoint,
            state <- new_spinlock_irq!(state),
        });
        Arc::pin_init(pins, GFP_KERNEL)
    }

    /// Resets what the pins control, and drives them as they were last set. Sleeps.
    pub(super) fn restore(&self) {
        let (regs, board) = (&self.regs, self.board);
        regs.write(I2C::zeroed().with_scl(true).with_sda(true));
        regs.write(GPIO_REG_INP::zeroed());
        self.drive(self.levels(&self.state.lock()) & !board.sound_reset);
        regs.write(GPIO_OUT_EN::zeroed().with_pins(low_bits(board.outputs)));
        if board.sound_reset != 0 {
            fsleep(SOUND_PROCESSOR_RESET);
            self.drive(self.levels(&self.state.lock()));
        }

        if self.has_audio_function {
            regs.write(ARESET::zeroed().with_reset(true));
            fsleep(AUDIO_FUNCTION_RESET);
            regs.write(ARESET::zeroed());
        }

        let is_master = board.video_switch == VideoSwitch::Crosspoint { master: true };
        if let Some(port) = self.crosspoint.as_ref().filter(|_| is_master) {
            port.take_charge(regs.clone());
        }
    }

    /// Sets the board's own video switch, if it has one, to one of its inputs.
    pub(super) fn select_input(&self, input: u32) {
        self.change(|state| state.input = input);
        if let Some(port) = &self.crosspoint {
            port.connect(input as u8);
        }
    }

    pub(crate) fn sound(&self) -> Sound {
        self.state.lock().sound
    }

    pub(crate) fn change_sound(&self, change: impl FnOnce(&mut Sound)) {
        self.change(|state| change(&mut state.sound));
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        let old = self.levels(&state);
        change(&mut state);
        let new = self.levels(&state);
        if new != old {
            self.drive(new);
        }
    }

    fn levels(&self, state: &State) -> u32 {
        let video = match self.board.video_switch {
            VideoSwitch::Pins { lowest } => state.input << lowest,
            _ => 0,
        };
        let sound = match self.board.sound_switch {
            None => 0,
            Some(switch) if state.sound.is_silent() => switch.mute,
            Some(switch) if state.sound.from_tuner => switch.tuner,
            Some(switch) => switch.line,
        };
        video | sound | self.board.sound_reset
    }

    fn drive(&self, levels: u32) {
        self.regs
            .write(GPIO_DATA::zeroed().with_pins(low_bits(levels)));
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
