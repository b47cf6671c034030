// SPDX-License-Identifier: GPL-2.0

//! The chip on its board, as the guest's register accesses see it.

mod capture;
pub mod config;
mod decoder;
mod dma;
mod fifo;
pub mod instruction;
mod pace;
mod queue;
pub mod regs;
mod risc;
mod stream;

use std::collections::VecDeque;

use self::config::Config;
use self::decoder::Decoder;
use self::pace::Pace;
use self::regs::*;
use self::risc::Engine;
use self::stream::Stream;
use crate::board::{Board, Model};
use crate::bus::Bus;
use crate::fault::{Fault, Faults};
use crate::intx::Intx;
use crate::parts::Parts;
use crate::stats::{self, Stats};
use crate::timing::Timing;
use crate::video::film::Film;
use crate::video::painter::Painter;
use crate::video::vbi::Services;

const WRITE_LOG_LENGTH: usize = 4096;

/// The sources that latch again at once during an interrupt storm.
const STORM: u32 = int::RISCI | int::VSYNC | int::HLOCK | int::VPRES | int::FMTCHG;

pub struct Chip {
    pub config: Config,
    pub bus: Bus,
    pub intx: Intx,
    pub board: Board,
    pub parts: Parts,
    pub decoder: Decoder,
    pub faults: Faults,
    pub timing: Timing,
    /// Which defaults [`Self::timing`] goes back to.
    lenient: bool,
    pub still: Option<u16>,
    pub services: Services,
    /// The number of the field that the control socket waits for.
    pub alarm: Option<u64>,
    pub writes: VecDeque<(u32, u32)>,
    /// A test demands [`Self::is_quiet`] when the machine goes off.
    pub must_end_quiet: bool,
    regs: Registers,
    engine: Engine,
    stream: Stream,
    pace: Pace,
    painter: Painter,
    stats: Stats,
}

impl Chip {
    pub fn new(model: &'static Model, film: Option<Film>) -> Self {
        let mut chip = Self {
            config: Config::new(model),
            bus: Bus::default(),
            intx: Intx::default(),
            board: Board::new(model),
            parts: Parts::default(),
            decoder: Decoder::new(),
            faults: Faults::default(),
            timing: Timing::default(),
            lenient: false,
            still: None,
            services: Services::default(),
            alarm: None,
            writes: VecDeque::new(),
            must_end_quiet: false,
            regs: Registers::new(),
            engine: Engine::default(),
            stream: Stream::default(),
            pace: Pace::new(),
            painter: Painter::new(film),
            stats: Stats::default(),
        };
        chip.reset_registers();
        chip
    }

    pub fn reset_registers(&mut self) {
        self.regs = Registers::new();
        self.engine = Engine::default();
        self.stream.empty_fifo();
        self.board.i2c.release();
        self.decoder.observe(&self.regs, &mut self.board);
        self.settle();
    }

    pub fn become_board(&mut self, model: &'static Model) {
        self.config = Config::new(model);
        self.board = Board::new(model);
        self.reset_registers();
    }

    pub fn clear_records(&mut self) {
        self.stats = Stats::default();
        self.bus.traffic = Default::default();
        self.writes.clear();
    }

    pub fn set_lenient(&mut self, lenient: bool) {
        self.lenient = lenient;
        self.timing.latency = Timing::new(lenient).latency;
    }

    /// Undoes whatever a test has set up around the chip.
    pub fn reset_surroundings(&mut self) {
        self.board.signals = Default::default();
        self.decoder.relock_fields = decoder::RELOCK_FIELDS;
        self.faults = Faults::default();
        self.bus.guard = Default::default();
        self.bus.speed = None;
        self.timing = Timing::new(self.lenient);
        self.still = None;
        self.services = Services::default();
        self.resume();
        self.clear_records();
    }

    pub fn statistics(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let state = [
            ("frame", self.frame().into()),
            ("running", self.dma_enabled(dma_ctl::RISC_ENABLE).into()),
            ("line", self.stream.line.max(0) as u64),
        ];
        let counts = stats::list(&self.stats, &self.bus.traffic);
        counts.into_iter().chain(state)
    }

    /// Whether both DMA and interrupts are off.
    pub fn is_quiet(&self) -> bool {
        !self.dma_enabled(dma_ctl::RISC_ENABLE) && self.regs.get(INT_MASK) & int::SOURCES == 0
    }

    /// A register's value, without the effects of reading it.
    pub fn peek(&self, offset: u32) -> u32 {
        let flag = |bit, set| if set { bit } else { 0 };
        let even = self.stream.even;
        match Registers::unmirror(offset) {
            DSTATUS => self.regs.get(DSTATUS) | self.decoder.status() | flag(dstatus::FIELD, even),
            INT_STAT => {
                self.regs.get(INT_STAT)
                    | flag(int::FIELD, even)
                    | flag(int::RACK, self.board.i2c.acknowledged())
                    | flag(int::RISC_EN, self.dma_enabled(dma_ctl::RISC_ENABLE))
                    | (self.engine.status() << int::RISCS_SHIFT)
            }
            I2C => self.board.i2c.read_register(),
            RISC_COUNT => self.engine.counter(),
            GPIO_DATA => self.parts.pins(self.board.pins(&self.regs), &self.regs),
            offset => self.regs.get(offset),
        }
    }

    pub fn read(&mut self, offset: u32) -> u32 {
        self.stats.accesses += 1;
        self.intx.accessed(offset == INT_STAT);
        if self.faults.has(Fault::AllOnes) {
            return u32::MAX;
        }
        let value = self.peek(offset);
        if offset == INT_STAT {
            self.status_was_read();
        } else if offset == GPIO_DATA && self.parts.pins_were_read() {
            self.settle();
        }
        value
    }

    /// Writes the bits of `value` that `lanes` selects.
    pub fn write(&mut self, offset: u32, value: u32, lanes: u32) {
        self.stats.accesses += 1;
        self.intx.accessed(false);
        if self.faults.has(Fault::AllOnes) {
            return;
        }
        let offset = Registers::unmirror(offset);
        let old = self.regs.get(offset);
        let new = (old & !lanes) | (value & lanes);
        if offset != INT_STAT && offset != I2C {
            if self.writes.len() == WRITE_LOG_LENGTH {
                self.writes.pop_front();
            }
            self.writes.push_back((offset, new));
        }

        let stored = match offset {
            DSTATUS => old & new,
            INT_STAT => old & !(value & lanes),
            FCNTR | SRESET => 0,
            _ => new,
        };
        self.regs.set(offset, stored);
        match offset {
            INT_STAT => {
                // An acknowledgement lowers the line, if only for an instant.
                self.intx.acknowledged();
                self.drive_line();
            }
            TDEC if new != old => self.stream.restart_decimation(),
            SRESET => self.regs.reset_decoder(),
            PLL_F_LO | PLL_F_HI | PLL_XCI if new != old => self.regs.set(DSTATUS, dstatus::PLOCK),
            GPIO_DMA_CTL => self.switch_dma(old, new),
            I2C if self.board.write_i2c(new) => self.raise(int::I2CDONE),
            _ => {}
        }
        self.settle();
    }

    pub fn write_config(&mut self, offset: u32, value: u32, lanes: u32) {
        let cut_off = !self.config.is_bus_master() && self.dma_enabled(dma_ctl::RISC_ENABLE);
        self.config.write(offset, value, lanes);
        self.stats.stale_starts += u64::from(cut_off && self.config.is_bus_master());
        if self.config.is_asleep() {
            self.reset_registers();
        }
    }

    fn raise(&mut self, sources: u32) {
        self.stream.overran |= sources & (int::FBUS | int::FTRGT) != 0;
        self.regs.set(INT_STAT, self.regs.get(INT_STAT) | sources);
    }

    fn pending(&self) -> u32 {
        self.regs.get(INT_STAT) & self.regs.get(INT_MASK) & int::SOURCES
    }

    /// Brings the decoder's status and the interrupt line up to date.
    pub fn settle(&mut self) {
        let changes = self.decoder.observe(&self.regs, &mut self.board);
        self.stats.presence_changes += u64::from(changes & int::VPRES != 0);
        let pins = self.board.pins(&self.regs);
        let from_pins = self.parts.observe(pins, &self.regs);
        self.raise(changes | from_pins);
        if self.faults.has(Fault::IrqStorm) {
            self.raise(STORM);
        }
        self.drive_line();
    }
}
