// SPDX-License-Identifier: GPL-2.0

//! Tests of the model, which reach it only as a guest does: through registers,
//! memory and commands. Numbers are written out as the datasheet has them.

mod boards;
mod bus;
mod control;
mod decoder;
mod engine;
mod faults;
mod parts;
mod pixels;
mod queue;
mod signals;
mod timing;
mod vbi;

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use vmm_sys_util::tempfile::TempFile;

use crate::board::Model;
use crate::chip::Chip;
use crate::chip::regs::*;
use crate::command;

const RAM_SIZE: u32 = 4 << 20;
const PROGRAM: u32 = 0x1000;
const BUFFER: u32 = 0x10_0000;

const WRITE: u32 = 0x1000_0000;
const SKIP: u32 = 0x2000_0000;
const JUMP: u32 = 0x7000_0000;
const SOL: u32 = 1 << 27;
const EOL: u32 = 1 << 26;
const IRQ: u32 = 1 << 24;
const SYNC_FM1: u32 = 0x8000_0006;
const SYNC_FM3: u32 = 0x8000_000e;
const SYNC_VRE: u32 = 0x8000_8004;
const SYNC_VRO: u32 = 0x8000_800c;

const Y8: u32 = 0x66;
/// The size of the picture that [`Bench::pal`] sets up.
const WIDTH: u32 = 320;
const LINES: u32 = 240;
/// A line of it that crosses the colour bars, and the middle of the yellow one.
const BARS_LINE: u32 = 60;
const YELLOW_X: u32 = 72;

/// A chip with RAM at address 0, and a clock that runs as fast as it can.
struct Bench {
    chip: Chip,
    ram: File,
    /// When the chip wants its next turn, and when it had the last.
    now: Instant,
    then: Instant,
}

impl Bench {
    fn new(board: &str) -> Self {
        let now = Instant::now();
        let mut chip = Chip::new(Model::named(board).unwrap(), None);
        let ram = memory(RAM_SIZE);
        let shared = ram.try_clone().unwrap();
        chip.bus.map(0..RAM_SIZE.into(), shared, 0, true).unwrap();
        chip.write_config(0x04, 0x06, u32::MAX);
        let mut bench = Self {
            chip,
            ram,
            now,
            then: now,
        };
        // Whatever the defaults, a test says which timing it is about.
        bench.command("latency 0");
        bench.command("prefetch off");
        bench
    }

    /// Locked to input 0, with both fields set for grey pixels.
    fn pal() -> Self {
        let mut bench = Self::new("pv143");
        bench.start_pll();
        bench.set_all(&[(IFORM, 0x53), (COLOR_FMT, Y8), (COLOR_CTL, 0x10)]);
        bench.set_scalers(&[
            (CROP, 0x21),
            (VDELAY_LO, 0x20),
            (VACTIVE_LO, 0x40),
            (HDELAY_LO, 0x40),
            (HACTIVE_LO, 0x40),
            (HSCALE_HI, 0x1e),
            (HSCALE_LO, 0x35),
            (VSCALE_HI, 0x3f),
            (VSCALE_LO, 0x9a),
        ]);
        bench.run(4);
        bench.take_interrupts();
        bench
    }

    fn start_pll(&mut self) {
        self.set_all(&[(PLL_F_LO, 0xf9), (PLL_F_HI, 0xdc), (PLL_XCI, 0x8e)]);
        self.set(TGCTRL, 0x08);
    }

    fn set(&mut self, offset: u32, value: u32) {
        self.chip.write(offset, value, u32::MAX);
    }

    fn set_all(&mut self, values: &[(u32, u32)]) {
        for &(offset, value) in values {
            self.set(offset, value);
        }
    }

    fn set_scalers(&mut self, values: &[(u32, u32)]) {
        for &(offset, value) in values {
            self.set_all(&[(offset, value), (offset + ODD, value)]);
        }
    }

    fn get(&mut self, offset: u32) -> u32 {
        self.chip.read(offset)
    }

    /// Acknowledges all, and returns those that do not come with every field.
    fn take_interrupts(&mut self) -> u32 {
        let status = self.get(INT_STAT);
        self.set(INT_STAT, status);
        status & int::SOURCES & !(int::VSYNC | int::HSYNC)
    }

    fn command(&mut self, request: &str) -> String {
        command::run(&mut self.chip, request).unwrap()
    }

    fn stat(&mut self, name: &str) -> u32 {
        self.command(&format!("stats {name}")).parse().unwrap()
    }

    fn tick(&mut self) {
        self.then = self.now;
        self.now = self.chip.advance(self.now);
    }

    /// Lines of PAL.
    fn pass_lines(&mut self, lines: u32) {
        self.now = self.then + Duration::from_micros(64) * lines;
        self.tick();
    }

    fn run_to_line(&mut self, line: u32) {
        while self.stat("line") != line {
            self.now = self.then + Duration::from_micros(32);
            self.tick();
        }
    }

    fn run(&mut self, fields: u32) {
        let end = self.stat("fields") + fields;
        while self.stat("fields") < end {
            self.tick();
        }
    }

    fn store(&self, address: u32, dwords: &[u32]) {
        let bytes: Vec<u8> = dwords.iter().flat_map(|it| it.to_le_bytes()).collect();
        self.ram.write_all_at(&bytes, address.into()).unwrap();
    }

    /// The model knows video memory by its file's name.
    fn map_video_memory_at_buffer(&mut self) -> File {
        let file = TempFile::new_with_prefix(std::env::temp_dir().join("vram"));
        let file = file.unwrap().into_file();
        file.set_len(BUFFER.into()).unwrap();
        let (at, shared) = (BUFFER.into()..(2 * BUFFER).into(), file.try_clone());
        self.chip.bus.map(at, shared.unwrap(), 0, true).unwrap();
        file
    }

    fn start(&mut self, program: &[u32]) {
        self.store(PROGRAM, program);
        self.set_all(&[(GPIO_DMA_CTL, 0), (CAP_CTL, 3), (RISC_STRT_ADD, PROGRAM)]);
        self.set(GPIO_DMA_CTL, 3);
    }

    /// Starts a loop that runs `lines` in each odd field, and then interrupts.
    fn start_field(&mut self, sync: u32, lines: &[u32]) {
        let end = [SYNC_VRO, 0, JUMP | IRQ, PROGRAM];
        self.start(&[&[SYNC_VRE, 0, sync, 0], lines, &end].concat());
    }

    /// Captures one field of whole lines.
    fn capture(&mut self, pitch: u32, lines: u32) {
        self.start_field(SYNC_FM1, &whole_lines(pitch, lines));
        self.run(4);
    }

    fn bytes(&self, address: u32, length: u32) -> Vec<u8> {
        let mut bytes = vec![0; length as usize];
        self.ram.read_exact_at(&mut bytes, address.into()).unwrap();
        bytes
    }

    /// The bits of the upper stamp.
    fn stamp(&self) -> u32 {
        let bits = (0..28).map(|cell| u32::from(self.grey_at(25 + 10 * cell, 15) > 128));
        bits.fold(0, |stamp, bit| (stamp << 1) | bit)
    }

    fn grey_at(&self, x: u32, y: u32) -> u8 {
        self.bytes(BUFFER + y * WIDTH + x, 1)[0]
    }
}

fn memory(size: u32) -> File {
    let file = TempFile::new().unwrap().into_file();
    file.set_len(size.into()).unwrap();
    file
}

fn whole_lines(pitch: u32, lines: u32) -> Vec<u32> {
    let line = |y| [WRITE | SOL | EOL | pitch, BUFFER + y * pitch];
    (0..lines).flat_map(line).collect()
}
