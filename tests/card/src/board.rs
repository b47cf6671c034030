// SPDX-License-Identifier: GPL-2.0

//! What surrounds the chip: the inputs and their switches, GPIO and I2C.

mod eeprom;
mod fittings;
mod i2c;
mod listeners;
mod models;
mod sound;
mod tuner;

pub use self::models::Model;

use self::eeprom::Eeprom;
use self::i2c::I2c;
use self::models::Wiring;
use self::sound::SoundProcessor;
use self::tuner::Tuner;
use crate::chip::regs::*;
use crate::video::signal::{Kind, Signal};

const INPUTS: usize = 16;

const CROSSPOINT_STROBE: u32 = 1 << 8;
const CROSSPOINT_RESET: u32 = 1 << 9;

pub struct Board {
    pub model: &'static Model,
    pub signals: [Signal; INPUTS],
    pub i2c: I2c,
    /// The cameras that a crosspoint switch has connected to this chip.
    crosspoints: u16,
}

impl Board {
    pub fn new(model: &'static Model) -> Self {
        let mut board = Self {
            model,
            signals: Default::default(),
            i2c: I2c::new(
                Eeprom::of(model),
                model.has_tuner.then(Tuner::default),
                model.has_msp.then(SoundProcessor::default),
            ),
            crosspoints: 0,
        };
        board.i2c.listeners().addresses = model.listeners;
        board
    }

    pub fn pins(&self, regs: &Registers) -> u32 {
        let driven = regs.get(GPIO_OUT_EN);
        (regs.get(GPIO_DATA) & driven) | (self.model.straps & !driven)
    }

    pub fn tuner_khz(&self) -> Option<u32> {
        self.i2c.tuner().map(Tuner::khz)
    }

    /// Returns whether that was a transfer by the chip's own controller.
    pub fn write_i2c(&mut self, value: u32) -> bool {
        let controller = if self.model.silicon.is_878() {
            0x80
        } else {
            0xf0
        };
        if value & controller == 0 {
            self.i2c.drive(value);
            return false;
        }
        // Where the 878 has flags, the 848 has a clock divider.
        let flags = if self.model.silicon.is_878() {
            u32::MAX
        } else {
            !0xf0
        };
        self.i2c.transfer(value & flags);
        true
    }

    /// The number and the signal of the source that reaches the decoder.
    pub fn route(&mut self, regs: &Registers) -> Option<(u8, Signal)> {
        let input = self.selected_input(regs)?;
        let signal = self.signals[input];
        let number = match self.i2c.tuner() {
            Some(tuner) if input == 0 && signal.kind != Kind::NoStation => tuner.station()?,
            _ => input as u8,
        };
        Some((number, signal))
    }

    fn selected_input(&mut self, regs: &Registers) -> Option<usize> {
        let mux = regs.bits(IFORM, 5, 2);
        let pins = self.pins(regs);
        match self.model.wiring {
            Wiring::Direct(muxes) => {
                // S-Video may share its pin with a composite input.
                let inputs = (0..muxes.len()).filter(|&input| muxes[input] == mux);
                inputs.max_by_key(|&input| (input == self.model.s_video) == regs.bit(CONTROL, 6))
            }
            Wiring::Switched => (mux == 2).then_some((pins as usize >> 20) & 3),
            Wiring::Crosspoint => {
                self.follow_crosspoint(pins & regs.get(GPIO_OUT_EN));
                let alone = self.crosspoints.is_power_of_two();
                (mux == 3 && alone).then_some(self.crosspoints.trailing_zeros() as usize)
            }
        }
    }

    /// The chip that drives the switch is fed by its channel 0.
    fn follow_crosspoint(&mut self, pins: u32) {
        let (camera, channel, closed) = (pins & 0xf, (pins >> 4) & 3, (pins >> 7) & 1);
        if pins & CROSSPOINT_RESET != 0 {
            self.crosspoints = 0;
        } else if pins & CROSSPOINT_STROBE != 0 && channel == 0 {
            self.crosspoints = (self.crosspoints & !(1 << camera)) | ((closed as u16) << camera);
        }
    }
}
