// SPDX-License-Identifier: GPL-2.0

//! How each board connects its TEA5757 to the GPIO pins.

use crate::{
    bt8xx::Gpio,
    kapi::v4l2::Tea575xPins, //
};
use kernel::{
    sync::Arc,
    time::{
        delay::udelay,
        Delta, //
    }, //
};

// Terratec's radio is on a card of its own, behind a latch with low-active controls.
const LATCH_WRITE: u32 = 1 << 8;
const LATCH_READ: u32 = 1 << 9;
const LATCH_SELECT: u32 = 1 << 10;
const LATCH_TIME: Delta = Delta::from_micros(5);

/// Each field but the first is a mask of pins.
pub(super) struct TeaPins {
    gpio: Arc<Gpio>,
    write_enable: u32,
    status: u32,
    clock: u32,
    data: u32,
    latch: u32,
}

impl TeaPins {
    /// For the board that has the number `board` in bttv.
    pub(super) fn new(gpio: Arc<Gpio>, board: u8) -> Self {
        let (pins, latch) = match board {
            14 => ([5, 6, 3, 4], 0),
            25 | 28 => ([4, 5, 3, 2], LATCH_WRITE | LATCH_READ | LATCH_SELECT),
            // Those of Miro and Pinnacle.
            _ => ([6, 7, 8, 9], 0),
        };
        let [write_enable, status, clock, data] = pins.map(|pin| 1 << pin);
        Self {
            gpio,
            write_enable,
            status,
            clock,
            data,
            latch,
        }
    }

    /// Reads the pins, which also delivers the posted writes, with a latch opened by `control`.
    fn transfer(&self, control: u32) -> u32 {
        self.gpio.with_pins(|pins| {
            if self.latch != 0 {
                pins.set(control | LATCH_SELECT, 0);
                pins.read();
                udelay(LATCH_TIME);
            }
            let levels = pins.read();
            pins.set(self.latch, self.latch);
            levels
        })
    }
}

impl Tea575xPins for TeaPins {
    fn set_writing(&self, writing: bool) {
        let outputs = self.write_enable | self.clock | self.latch;
        let data = if writing { self.data } else { 0 };
        self.gpio.with_pins(|pins| {
            pins.set(self.latch, self.latch);
            pins.set_outputs(outputs | self.data | self.status, outputs | data);
        });
    }

    fn drive(&self, write_enable: bool, clock: bool, data: bool) {
        let level = |is_high, pin| if is_high { pin } else { 0 };
        let levels = level(write_enable, self.write_enable)
            | level(clock, self.clock)
            | level(data, self.data);
        let mask = self.write_enable | self.clock | self.data;
        self.gpio.with_pins(|pins| pins.set(mask, levels));
        self.transfer(LATCH_WRITE);
    }

    fn sense(&self) -> (bool, bool) {
        let levels = self.transfer(LATCH_READ);
        (levels & self.data != 0, levels & self.status != 0)
    }
}
