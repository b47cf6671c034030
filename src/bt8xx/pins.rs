// SPDX-License-Identifier: GPL-2.0

//! The levels and directions of the 24 GPIO pins (878A 1.2.12), and a board's start-up on them.

use super::{
    boards::start_up::Step,
    regs::*,
    Registers, //
};
use crate::kapi::i2c;
use kernel::{
    device::Device,
    prelude::*,
    sync::Arc,
    time::{
        delay::{
            fsleep,
            udelay, //
        },
        Delta, //
    }, //
};

const ALL: u32 = 0xff_ffff;

/// How long a pin that is let go takes to reach the level of its resistor.
const SETTLING: Delta = Delta::from_micros(10);
/// How long each level of a sequence lasts.
const PULSE: Delta = Delta::from_micros(2);

/// GPCLKMODE, within the GPIO field of GPIO_DMA_CTL.
const CLOCK_OUT: u32 = 1 << 2;

const PXC200_CONTROLLER: u16 = 0x0f;

/// Makes all pins inputs, as they must be while the board is not known.
pub(crate) fn release(regs: &Registers) {
    regs.write(GPIO_REG_INP::zeroed());
    regs.write(GPIO_OUT_EN::zeroed());
    // The writes are posted.
    regs.read(GPIO_OUT_EN);
    udelay(SETTLING);
}

pub(super) fn read(regs: &Registers) -> u32 {
    *regs.read(GPIO_DATA).pins()
}

/// Sets all pins at once.
pub(super) fn write(regs: &Registers, levels: u32) {
    regs.write(GPIO_DATA::zeroed().with_pins(low_bits(levels)));
}

/// What has been written to the pins. The chip cannot tell, as it reads an input's real level.
pub(crate) struct Pins {
    regs: Arc<Registers>,
    outputs: u32,
    levels: u32,
}

impl Pins {
    /// Makes all pins inputs. Each will keep its present level when it becomes an output.
    pub(super) fn new(regs: Arc<Registers>) -> Self {
        release(&regs);
        let levels = read(&regs);
        write(&regs, levels);
        Self {
            regs,
            outputs: 0,
            levels,
        }
    }

    pub(crate) fn read(&self) -> u32 {
        read(&self.regs)
    }

    /// Gives the pins of `mask` the `levels`.
    pub(crate) fn set(&mut self, mask: u32, levels: u32) {
        let new = self.levels & !mask | levels & mask;
        if core::mem::replace(&mut self.levels, new) != new {
            write(&self.regs, new);
        }
    }

    /// Of the pins of `mask`, makes those of `outputs` outputs, and the others inputs.
    pub(crate) fn set_outputs(&mut self, mask: u32, outputs: u32) {
        self.outputs = self.outputs & !mask | outputs & mask;
        self.regs
            .write(GPIO_OUT_EN::zeroed().with_pins(low_bits(self.outputs)));
    }

    /// Takes the pins of `mask` through a `sequence` of levels.
    pub(super) fn play(&mut self, mask: u32, sequence: &[u32]) {
        for (index, &levels) in sequence.iter().enumerate() {
            if index > 0 {
                // The last write is posted, and its level lasts from when it arrives.
                self.read();
                udelay(PULSE);
            }
            self.set(mask, levels);
        }
    }

    /// Takes a board's first `steps`. A failure is logged, since the board may work anyway. Sleeps.
    pub(super) fn start(&mut self, dev: &Device, bus: &i2c::Adapter, steps: &[Step]) {
        for (index, &step) in steps.iter().enumerate() {
            if self.take(step, bus).is_err() {
                dev_warn!(dev, "the board fails step {} of its start-up\n", index + 1);
            }
        }
    }

    fn take(&mut self, step: Step, bus: &i2c::Adapter) -> Result {
        match step {
            Step::Outputs(pins) => self.set_outputs(ALL, pins),
            Step::Hold(pins) => {
                self.set(ALL, self.read());
                self.set_outputs(ALL, pins);
            }
            Step::Levels(levels) => self.set(ALL, levels),
            Step::Wait(microseconds) => self.hold(microseconds),
            Step::Expect(mask, levels) if self.read() & mask != levels => return Err(EIO),
            Step::Expect(..) => {}
            Step::ClockOut => {
                let control = self.regs.read(GPIO_DMA_CTL);
                let modes = *control.gpio() | CLOCK_OUT;
                self.regs.write(control.with_gpio(low_bits(modes)));
            }
            Step::Send(address, bytes) => bus.send(address, &bytes)?,
            Step::Pxc200Commands(commands) => {
                // The controller of one model may refuse a command that another needs.
                let answered = |&&command: &&u8| ask_pxc200(bus, command).is_ok();
                if commands.iter().filter(answered).count() == 0 {
                    return Err(ENXIO);
                }
            }
            Step::Unlock8604 => self.unlock_8604()?,
        }
        Ok(())
    }

    fn hold(&self, microseconds: u32) {
        // The last write is posted.
        self.read();
        fsleep(Delta::from_micros(microseconds.into()));
    }

    /// Each pulse takes the CPLD to its next state. One too many locks it until the next reset.
    fn unlock_8604(&mut self) -> Result {
        const LOCKED: [u32; 4] = [1, 5, 6, 4];
        const UNLOCKED: u32 = 7;
        const CLOCK: u32 = 1 << 19;

        let state = |pins: &Self| pins.read() >> 21;
        let first = state(self);
        for expected in LOCKED.into_iter().skip_while(|&locked| locked != first) {
            if state(self) != expected {
                return Err(EIO);
            }
            for levels in [CLOCK, 0] {
                self.set(ALL, levels);
                self.hold(1000);
            }
        }
        (state(self) == UNLOCKED).then_some(()).ok_or(EIO)
    }
}

pub(super) fn ask_pxc200(bus: &i2c::Adapter, command: u8) -> Result<u8> {
    let mut answer = [0];
    bus.send(PXC200_CONTROLLER, &[0, command])?;
    bus.query(PXC200_CONTROLLER, &[], &mut answer)?;
    Ok(answer[0])
}
