// SPDX-License-Identifier: GPL-2.0

//! Parts that any board can be fitted with: an infrared receiver and a radio chip.
//!
//! Their names follow the board's, as in `pctv+tea5757-miro+remote-hauppauge`.

pub mod fm;
pub mod infrared;
mod tea5757;

use self::infrared::{GpioReceiver, I2cReceiver, Press};
use self::tea5757::Tea5757;
use crate::audio::heard;
use crate::board::Model;
use crate::chip::Chip;
use crate::chip::regs::{GPIO_DMA_CTL, GPIO_OUT_EN, Registers};
use crate::command::number;

/// The parts on the GPIO pins.
#[derive(Default)]
pub struct Parts {
    receiver: Option<GpioReceiver>,
    radio: Option<Tea5757>,
}

/// Parts that have yet to be fitted.
#[derive(Default)]
pub struct Kit(Parts, Option<I2cReceiver>);

impl Kit {
    pub fn fit(self, chip: &mut Chip) {
        (chip.parts, *chip.board.i2c.receiver()) = (self.0, self.1);
    }
}

pub fn board_named(name: &str) -> Result<(&'static Model, Kit), String> {
    let mut names = name.split('+');
    let model = Model::named(names.next().unwrap_or_default())?;
    let mut kit = Kit::default();
    for name in names {
        let is_taken = if let Some(receiver) = GpioReceiver::named(name) {
            kit.0.receiver.replace(receiver).is_some() || kit.1.is_some()
        } else if let Some(receiver) = I2cReceiver::named(name) {
            kit.1.replace(receiver).is_some() || kit.0.receiver.is_some()
        } else if let Some(radio) = Tea5757::named(name) {
            kit.0.radio.replace(radio).is_some()
        } else {
            let names: Vec<_> = infrared::names().chain(tea5757::names()).collect();
            let names = names.join(" ");
            return Err(format!("no part is called {name}; there are: {names}"));
        };
        if is_taken {
            return Err(format!("{name} is the second part of its kind"));
        }
    }
    Ok((model, kit))
}

pub fn become_board(chip: &mut Chip, name: &str, fittings: &[&str]) -> Result<(), String> {
    let (model, kit) = board_named(name)?;
    chip.become_board(model.with(fittings)?);
    kit.fit(chip);
    Ok(())
}

pub fn command(chip: &mut Chip, words: &[&str]) -> Result<String, String> {
    let press = match *words {
        ["heard"] => return Ok(heard::at_output(chip).to_string()),
        ["radio"] => return Ok(fm::frequency(chip).map_or("off".into(), |khz| khz.to_string())),
        ["key", "up"] => None,
        ["key", how @ ("tap" | "down"), code] => Some(Press {
            code: number(code)?,
            is_tap: how == "tap",
        }),
        ["key", "brief", code] => {
            command(chip, &["key", "down", code])?;
            None
        }
        _ => return Err("unknown command, or the wrong arguments".into()),
    };
    match (&mut chip.parts.receiver, chip.board.i2c.receiver()) {
        (Some(receiver), _) => receiver.receive(press)?,
        (_, Some(receiver)) => receiver.receive(press)?,
        _ => return Err("this board has no infrared receiver".into()),
    }
    Ok(String::new())
}

impl Parts {
    /// The levels of the pins, given those that they have without the parts.
    pub fn pins(&self, bare: u32, regs: &Registers) -> u32 {
        let levels = self.receiver.as_ref().map_or(bare, |it| it.drive(bare));
        let levels = self.radio.as_ref().map_or(levels, |it| it.drive(levels));
        levels ^ ((levels ^ bare) & regs.get(GPIO_OUT_EN))
    }

    /// Returns whether that has ended a tap.
    pub fn pins_were_read(&mut self) -> bool {
        self.receiver.as_mut().is_some_and(GpioReceiver::was_read)
    }

    /// Shows the parts the pins, and returns the interrupts that they cause.
    pub fn observe(&mut self, pins: u32, regs: &Registers) -> u32 {
        self.radio.iter_mut().for_each(|radio| radio.observe(pins));
        let receiver = self.receiver.as_mut();
        receiver.map_or(0, |it| it.interrupts(regs.get(GPIO_DMA_CTL)))
    }
}
