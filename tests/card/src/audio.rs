// SPDX-License-Identifier: GPL-2.0

//! Function 1 of a Bt878, which records sound. It shares only the bus and INTA with function 0.
//!
//! Its RISC engine has the video engine's instructions. Samples come in lines and
//! fields, whose lengths the driver sets. As the video does, the sound stands still
//! while an interrupt waits for its handler.

pub mod heard;

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use self::heard::Heard;
use crate::bus::Bus;
use crate::chip::instruction::{Action, Instruction, Target};
use crate::chip::regs::*;
use crate::chip::{Chip, config};
use crate::intx::Intx;
use crate::vfio::Function;

const PACKET_LEN: u32 = 0x110;

// Bits of GPIO_DMA_CTL.
const CAPTURING: u32 = dma_ctl::FIFO_ENABLE | dma_ctl::RISC_ENABLE | (1 << 4);
const DIGITAL: u32 = 1 << 6;
const EIGHT_BITS: u32 = 1 << 14;
const ANALOGUE_INPUT: u32 = 3 << 24;
const POWER_DOWN: u32 = 1 << 26;

/// The converter's rate, before the decimation that the driver chooses.
const ANALOGUE_HZ: u32 = 1_792_000;
/// The rate at which a sound processor sends.
const DIGITAL_HZ: u32 = 32_000;
const AMPLITUDE: f64 = 16384.0;

/// How long the sound waits for a handler, and the most time that it makes up.
const PATIENCE: Duration = Duration::from_millis(250);
/// Ends a turn of a program that loops without moving any samples.
const MOST_INSTRUCTIONS: usize = 1024;

/// What function 1 takes from the rest of the card.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// Function 0's dwords with its IDs, its revision and its subsystem IDs.
    ids: [u32; 3],
    exists: bool,
    has_sound_processor: bool,
    heard: Heard,
}

impl Surroundings {
    pub fn of(chip: &Chip) -> Self {
        Self {
            ids: [0x00, 0x08, 0x2c].map(|offset| chip.config.read(offset)),
            exists: chip.board.model.silicon.is_878(),
            has_sound_processor: chip.board.i2c.sound().is_some(),
            heard: heard::at_output(chip),
        }
    }
}

/// Where the engine is, since it was enabled.
#[derive(Default)]
struct Progress {
    counter: u32,
    status: u32,
    /// Where the last write ended.
    address: u32,
    halted: bool,
    /// The bytes of sound that have been taken, and those that have come.
    taken: u64,
    arrived: f64,
}

pub struct Audio {
    pub surroundings: Surroundings,
    config: [u32; config::SIZE / 4],
    regs: [u32; BAR_SIZE as usize / 4],
    bus: Bus,
    intx: Intx,
    progress: Progress,
    then: Instant,
    interrupted_at: Instant,
}

impl Audio {
    pub fn new(surroundings: Surroundings) -> Self {
        Self {
            surroundings,
            config: [0; config::SIZE / 4],
            regs: [0; BAR_SIZE as usize / 4],
            bus: Bus::default(),
            intx: Intx::default(),
            progress: Progress::default(),
            then: Instant::now(),
            interrupted_at: Instant::now(),
        }
    }

    fn get(&self, offset: u32) -> u32 {
        self.regs[offset as usize / 4]
    }

    fn pending(&self) -> bool {
        self.get(INT_STAT) & self.get(INT_MASK) & int::SOURCES != 0
    }

    pub fn is_capturing(&self) -> bool {
        let is_bus_master = self.config[1] & 4 != 0;
        self.get(GPIO_DMA_CTL) & CAPTURING == CAPTURING && is_bus_master && !self.progress.halted
    }

    /// Samples in a second, and the bytes of each with all its channels.
    fn format(&self) -> (f64, u64) {
        let control = self.get(GPIO_DMA_CTL);
        if control & DIGITAL != 0 {
            // The sender gives the clock, so without one nothing comes.
            let is_clocked = self.surroundings.has_sound_processor;
            return (if is_clocked { DIGITAL_HZ.into() } else { 0.0 }, 4);
        }
        let decimation = ((control >> 8) & 0xf).max(1);
        let bytes = if control & EIGHT_BITS != 0 { 1 } else { 2 };
        (f64::from(ANALOGUE_HZ) / f64::from(decimation), bytes)
    }

    /// The board's output is wired to the converter's first input, and to no other.
    fn input(&self) -> Heard {
        let control = self.get(GPIO_DMA_CTL);
        match control & DIGITAL != 0 || control & (ANALOGUE_INPUT | POWER_DOWN) == 0 {
            true => self.surroundings.heard,
            false => Heard::Silence,
        }
    }

    /// The next `count` bytes of sound.
    fn samples(&self, count: usize) -> Vec<u8> {
        let ((rate, width), input) = (self.format(), self.input());
        let byte = |position: u64| {
            let index = position / width;
            let value = match input {
                Heard::Silence => 0,
                Heard::Hiss => (scramble(index) as i16) / 4,
                Heard::Tone(hz) => {
                    (AMPLITUDE * (TAU * f64::from(hz) * index as f64 / rate).sin()) as i16
                }
            };
            value.to_le_bytes()[if width == 1 { 1 } else { position as usize % 2 }]
        };
        (self.progress.taken..).take(count).map(byte).collect()
    }

    /// Records the sound that has come by `now`.
    pub fn advance(&mut self, now: Instant) {
        let elapsed = now.saturating_duration_since(std::mem::replace(&mut self.then, now));
        self.intx.repeat_if_ignored(now);
        if !self.is_capturing() {
            return;
        }
        let (rate, width) = self.format();
        let bytes_in = |time: Duration| time.as_secs_f64() * rate * width as f64;
        let most = (self.progress.taken + 0x1000) as f64 + bytes_in(PATIENCE);
        self.progress.arrived = (self.progress.arrived + bytes_in(elapsed)).min(most);

        for _ in 0..MOST_INSTRUCTIONS {
            if !self.pending() {
                self.interrupted_at = now;
            }
            match self.execute(self.pending() && now < self.interrupted_at + PATIENCE) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    self.regs[INT_STAT as usize / 4] |= error;
                    self.progress.halted = true;
                    break;
                }
            }
        }
        self.settle();
    }

    /// Returns whether the next instruction is done, or else the error that halts the engine.
    ///
    /// Its status bits show as soon as it begins to wait for samples.
    fn execute(&mut self, stands_still: bool) -> Result<bool, u32> {
        let counter = self.progress.counter;
        self.bus.fetch(counter).map_err(|_| int::PABORT)?;
        let dword = |index| self.bus.fetch(counter.wrapping_add(4 * index as u32)).ok();
        let instruction = Instruction::decode(dword).ok_or(int::OCERR)?;
        let mut next = counter.wrapping_add(4 * instruction.dwords as u32);
        self.progress.status = instruction.update_status(self.progress.status);

        let (count, target) = match instruction.action {
            Action::Move([part, ..]) => (part.count as u64, part.target),
            Action::Jump(address) => {
                next = address;
                (0, Target::Nowhere)
            }
            Action::Sync(_) => {
                let lengths = u64::from(self.get(PACKET_LEN));
                let field = ((lengths & 0xfff) * ((lengths >> 16) & 0xff)).max(1);
                let taken = self.progress.taken;
                (taken.next_multiple_of(field) - taken, Target::Nowhere)
            }
        };
        let is_early = (self.progress.taken + count) as f64 > self.progress.arrived;
        if matches!(instruction.action, Action::Move(_)) && (is_early || stands_still) {
            return Ok(false);
        }
        let address = match target {
            Target::Address(address) => Some(address),
            Target::Onward => Some(self.progress.address),
            Target::Nowhere => None,
        };
        if let Some(address) = address {
            let samples = self.samples(count as usize);
            self.bus.write(address, &samples).map_err(|_| int::PABORT)?;
            self.progress.address = address.wrapping_add(count as u32);
        }
        self.progress.taken += count;
        self.progress.counter = next;
        if instruction.interrupts() {
            self.regs[INT_STAT as usize / 4] |= int::RISCI;
        }
        Ok(true)
    }
}

fn scramble(index: u64) -> u64 {
    let mixed = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}

impl Function for Audio {
    fn read_config(&self, offset: u32) -> u32 {
        let [ids, revision, subsystem] = self.surroundings.ids;
        self.config[offset as usize / 4]
            | match offset {
                _ if !self.surroundings.exists => u32::MAX,
                // The device 036e becomes 0878, and 036f becomes 0879.
                0x00 => ids + 0x050a_0000,
                0x04 => 0x0280_0000,
                0x08 => 0x0480_0000 | (revision & 0xff),
                0x10 => 0x8,
                0x2c => subsystem,
                0x3c => 0xff04_0100,
                _ => 0,
            }
    }

    fn write_config(&mut self, offset: u32, value: u32, lanes: u32) {
        let writable = match offset {
            0x04 => 0x146,
            0x0c => 0xff00,
            0x10 => !(BAR_SIZE - 1),
            0x3c => 0xff,
            _ => 0,
        };
        let dword = &mut self.config[offset as usize / 4];
        *dword ^= (*dword ^ value) & writable & lanes;
    }

    fn read(&mut self, offset: u32) -> u32 {
        match offset {
            INT_STAT => {
                let enabled = self.get(GPIO_DMA_CTL) & dma_ctl::RISC_ENABLE != 0;
                let running = if enabled { int::RISC_EN } else { 0 };
                self.get(INT_STAT) | running | (self.progress.status << int::RISCS_SHIFT)
            }
            RISC_COUNT => self.progress.counter,
            _ => self.get(offset),
        }
    }

    fn write(&mut self, offset: u32, value: u32, lanes: u32) {
        let old = self.get(offset);
        let new = match offset {
            INT_STAT => old & !(value & lanes),
            INT_MASK | GPIO_DMA_CTL | PACKET_LEN | RISC_STRT_ADD => old ^ ((old ^ value) & lanes),
            _ => return,
        };
        self.regs[offset as usize / 4] = new;
        if offset == INT_STAT {
            self.intx.acknowledged();
        } else if offset == GPIO_DMA_CTL && new & !old & dma_ctl::RISC_ENABLE != 0 {
            self.then = Instant::now();
            self.progress = Progress {
                counter: self.get(RISC_STRT_ADD),
                ..Progress::default()
            };
        }
        self.settle();
    }

    fn reset(&mut self) {
        self.regs.fill(0);
        self.settle();
    }

    fn settle(&mut self) {
        self.intx.drive(self.pending());
    }

    fn bus(&mut self) -> &mut Bus {
        &mut self.bus
    }

    fn intx(&mut self) -> &mut Intx {
        &mut self.intx
    }
}
