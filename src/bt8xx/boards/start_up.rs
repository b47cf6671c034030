// SPDX-License-Identifier: GPL-2.0

//! What some boards need after power-on, before they deliver a picture or sound.

use self::Step::*;

/// Before the first step all pins are inputs. One that is made an output keeps the level that it
/// had, unless it has been given another. The pins stay as the last step leaves them.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// Makes these pins outputs, and no others.
    Outputs(u32),
    /// The same, but always at the levels that they have.
    Hold(u32),
    /// Sets all pins.
    Levels(u32),
    /// In microseconds.
    Wait(u32),
    /// Logs it if the pins of the mask do not have these levels.
    Expect(u32, u32),
    /// Puts the chip's clock out on GPCLK.
    ClockOut,
    /// Sends two bytes to an I2C address.
    Send(u16, [u8; 2]),
    /// Sends each command to the PXC200's controller, and takes its answer.
    Pxc200Commands(&'static [u8]),
    /// Clocks the PCI-8604PW's CPLD until it lets the chips master the bus.
    Unlock8604,
}

/// Resets a sound processor.
pub(super) const fn reset_pulse(pin: u32) -> [Step; 4] {
    [Levels(0), Outputs(1 << pin), Wait(2500), Levels(1 << pin)]
}

pub(super) const CS16: &[Step] = &[Levels(0xf_7fff), Outputs(0xf_7fff)];

/// Pin 21 turns the sync driver off.
pub(super) const EAGLE: &[Step] = &[Levels(0x20_0020), Outputs(0xff_ff37), Levels(0x20_0024)];

/// Corrects the brightness of the master's inputs.
pub(super) const GV800: &[Step] = &[Send(0x0c, [0x05, 0x90])];

/// Releases the alarm relays.
pub(super) const LMLBT4: &[Step] = &[Levels(0), Outputs(0x6c0)];

/// The select lines of the sound input and its sampling rate.
pub(super) const OSPREY_210: &[Step] = &[Outputs(0x303)];

pub(super) const PCI_8604PW: &[Step] = &[Outputs(0x8_0002), Unlock8604];

pub(super) const PXC200: &[Step] = &pxc200(0x04);
pub(super) const PXC200_F: &[Step] = &pxc200(0x02);
pub(super) const PXC200_AF: &[Step] = &pxc200(0x72);

/// Resets the logic on pin 13, sets the reference voltage, and starts the controller on pin 2.
/// Afterwards the `held` pins are the outputs.
const fn pxc200(held: u32) -> [Step; 12] {
    [
        Levels(0),
        Outputs(1 << 13),
        Wait(3),
        Levels(1 << 13),
        Levels(0),
        Send(0x2f, [0, 0x80]),
        ClockOut,
        Outputs(1 << 2),
        Wait(10),
        Levels(1 << 2),
        Pxc200Commands(&[8, 9, 10, 11, 13, 13, 1, 2, 3, 4, 5, 6, 0]),
        Hold(held),
    ]
}

/// Unlocks the CPLD with two codes, each strobed by pin 4. It answers on pins 19:18.
pub(super) const RTV24: &[Step] = &[
    Outputs(0xc3_feff),
    Levels(0x000e),
    Wait(1000),
    Levels(0x001e),
    Wait(10_000),
    Levels(0x000e),
    Expect(0xc_0000, 0x8_0000),
    Levels(0x440e),
    Wait(10_000),
    Levels(0x441e),
    Wait(1000),
    Levels(0x000e),
    Wait(1000),
    Expect(0xc_0000, 0),
];

/// The pin leads to the board's controller.
pub(super) const RV605: &[Step] = &[Outputs(1 << 8)];
