// SPDX-License-Identifier: GPL-2.0

//! PCI configuration space.

use super::regs::BAR_SIZE;
use crate::board::Model;

pub const SIZE: usize = 256;

const IDENTITY: u32 = 0x00;
const COMMAND: u32 = 0x04;
const CLASS: u32 = 0x08;
const LATENCY: u32 = 0x0c;
const BAR0: u32 = 0x10;
const SUBSYSTEM: u32 = 0x2c;
const CAPABILITIES: u32 = 0x34;
const INTERRUPT: u32 = 0x3c;
const DEVICE_CONTROL: u32 = 0x40;
const VPD: u32 = 0x44;
const POWER: u32 = 0x4c;
const POWER_STATE: u32 = 0x50;

const BUS_MASTER: u32 = 1 << 2;
const HAS_CAPABILITIES: u32 = 1 << 20;
const VPD_FLAG: u32 = 1 << 31;
const D3: u32 = 3;

pub struct Config {
    dwords: [u32; SIZE / 4],
    model: &'static Model,
}

impl Config {
    pub fn new(model: &'static Model) -> Self {
        let mut config = Self {
            dwords: [0; SIZE / 4],
            model,
        };
        let (vendor, device) = model.subsystem;
        config.set(IDENTITY, (u32::from(model.silicon.device) << 16) | 0x109e);
        config.set(COMMAND, 0x0280_0000);
        config.set(CLASS, 0x0400_0000 | u32::from(model.silicon.revision));
        config.set(BAR0, 0x8);
        config.set(SUBSYSTEM, (u32::from(device) << 16) | u32::from(vendor));
        config.set(INTERRUPT, 0x2810_0100);
        if model.silicon.has_capabilities() {
            config.set(COMMAND, config.read(COMMAND) | HAS_CAPABILITIES);
            config.set(CAPABILITIES, VPD);
            config.set(VPD, (POWER << 8) | 0x03);
            config.set(POWER, 0x0022_0001);
        }
        config
    }

    fn set(&mut self, offset: u32, value: u32) {
        self.dwords[offset as usize / 4] = value;
    }

    pub fn read(&self, offset: u32) -> u32 {
        self.dwords[offset as usize / 4]
    }

    pub fn write(&mut self, offset: u32, value: u32, lanes: u32) {
        let silicon = self.model.silicon;
        let (value, writable) = match offset {
            COMMAND => (value, 0x146),
            LATENCY => (value, 0xff00),
            BAR0 => (value, !(BAR_SIZE - 1)),
            INTERRUPT => (value, 0xff),
            DEVICE_CONTROL if silicon.is_878() => (value, 0x07),
            // A transfer ends at once, and finds no data.
            VPD if silicon.has_capabilities() => (value ^ VPD_FLAG, 0xffff_0000),
            POWER_STATE if silicon.has_capabilities() => (value, D3),
            _ => return,
        };
        let changed = writable & lanes;
        self.set(offset, (self.read(offset) & !changed) | (value & changed));
    }

    pub fn is_bus_master(&self) -> bool {
        self.read(COMMAND) & BUS_MASTER != 0
    }

    pub fn is_asleep(&self) -> bool {
        self.read(POWER_STATE) == D3
    }
}
