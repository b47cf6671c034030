// SPDX-License-Identifier: GPL-2.0

//! A chip that is just large enough to run the main loop, written from the datasheet.
//!
//! It executes the loop's instructions from a queue of eight dwords. A field has twelve lines, and
//! a field's program is not a list of instructions but a [`RiscProgram`] that records what it was
//! given.

use super::hardware::{Hardware, Status};
use super::main_loop::WORDS;
use super::program::{RiscProgram, Run};
use crate::bt8xx::scaler::FieldSetup;
use crate::pixel::geometry::Field;
use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::sync::{Arc, Weak};

pub(super) const FIELD_LINES: u64 = 12;
/// The registers are latched on this line, which also stands for all VBI lines.
const VBI_LINE: u64 = 0;
/// The picture runs between these two.
const PICTURE_START: u64 = 1;
const PICTURE_END: u64 = 9;
const SYNC_LINE: u64 = 10;
const FIELD_NS: u64 = 20_000_000;

const LOOP_ADDRESS: u32 = 0x1000;
const PROGRAM_ADDRESS: u32 = 0x10_0000;
const QUEUE_WORDS: usize = 8;
const RELOCK_LINES: u64 = 3 * FIELD_LINES;
const LINE_LOCK_LINES: u64 = 2;

#[derive(Default)]
pub(super) struct Card {
    /// Lines since the beginning.
    pub(super) line: u64,
    pub(super) enabled: bool,
    pub(super) interrupted: bool,
    pub(super) masked: bool,
    pub(super) opcode_error: bool,
    /// It goes on from its start address after a bad instruction, instead of halting.
    pub(super) starts_over: bool,
    /// The one parity of all fields, if they do not alternate.
    pub(super) only_field: Option<Field>,
    /// The field after which they alternate again.
    last_progressive: Option<u64>,
    /// HLOC returns at once after a switch, but the picture is wrong until so many fields have ended.
    pub(super) rolls_for: Option<u64>,
    pub(super) start_address: u32,
    marker: u32,
    /// How many steps the card takes around each of the driver's accesses, over and over.
    pub(super) haste: VecDeque<u8>,
    memory: Vec<u32>,
    programs: Vec<Weak<RiscProgram>>,
    halted: bool,
    counter: u32,
    queue: VecDeque<u32>,
    /// What this line has put in the FIFO and no instruction has taken.
    code: Option<u32>,
    running: Option<Run>,
    /// The closing jump of the running program, as it was fetched.
    exit: u32,
    setups: [Option<FieldSetup>; 2],
    latched: Option<FieldSetup>,
    vbi: [bool; 2],
    input: u32,
    locked_from: u64,
    right_from: u64,
}

impl Card {
    pub(super) fn program(&mut self) -> Arc<RiscProgram> {
        let program = Arc::new(RiscProgram::new(
            PROGRAM_ADDRESS + self.programs.len() as u32,
        ));
        self.programs.push(Arc::downgrade(&program));
        program
    }

    /// Meets a bad instruction.
    pub(super) fn fail(&mut self) {
        self.opcode_error = self.enabled;
        self.halted = !self.starts_over;
        if self.starts_over {
            self.jump(self.start_address);
        }
    }

    pub(super) fn lose_registers(&mut self) {
        (self.enabled, self.marker, self.start_address) = (false, 0, 0);
    }

    /// Executes one instruction, or lets a line pass if that has to wait.
    pub(super) fn step(&mut self) {
        if !self.execute() {
            self.next_line();
        }
    }

    /// Lets a line pass, and executes all that can be.
    pub(super) fn run_line(&mut self) {
        self.execute_all();
        self.next_line();
        self.execute_all();
    }

    fn execute_all(&mut self) {
        assert!((0..100).any(|_| !self.execute()), "a loop with no SYNC");
    }

    fn field(&self) -> u64 {
        self.line / FIELD_LINES
    }

    fn parity(&self) -> Field {
        self.only_field
            .filter(|_| self.last_progressive.is_none_or(|it| self.field() <= it))
            .unwrap_or(Field::ALL[self.field() as usize % 2])
    }

    /// Lets the fields alternate from the next on. A program may still run in either parity.
    pub(super) fn interlace(&mut self) {
        self.last_progressive = Some(self.field());
    }

    fn next_line(&mut self) {
        self.line += 1;
        let parity = self.parity() as usize;
        self.code = match self.line % FIELD_LINES {
            VBI_LINE => {
                self.latched = self.setups[parity];
                self.vbi[parity].then_some(0x6)
            }
            PICTURE_START => Some(0x6),
            SYNC_LINE => Some([0xc, 0x4][parity]),
            _ => None,
        };
    }

    fn execute(&mut self) -> bool {
        if self.halted || !self.enabled {
            return false;
        }
        if self.counter >= PROGRAM_ADDRESS {
            return self.execute_program();
        }

        while self.queue.len() < QUEUE_WORDS {
            let index = (self.counter - LOOP_ADDRESS) as usize / 4 + self.queue.len();
            self.queue.push_back(self.memory[index]);
        }
        let (word, operand) = (self.queue[0], self.queue[1]);
        match word >> 28 {
            0x7 => self.jump(operand),
            0x8 if self.code.take() == Some(word & 0xf) => {
                self.queue.drain(..2);
                self.counter += 8;
            }
            0x8 => return false,
            _ => panic!("instruction {word:#x} at {:#x}", self.counter),
        }
        self.marker = self.marker & !(word >> 20 & 0xf) | word >> 16 & 0xf;
        self.interrupted |= word & 1 << 24 != 0;
        true
    }

    fn execute_program(&mut self) -> bool {
        let program = &self.programs[(self.counter - PROGRAM_ADDRESS) as usize];
        let program = program.upgrade().expect("a program that has been freed");
        assert!(program.is_lent(), "a program that has been given back");

        let (parity, line) = (self.parity(), self.line % FIELD_LINES);
        let [first_line, last_line] = match program.vbi_lines() {
            Some(_) => [VBI_LINE; 2],
            None => [PICTURE_START, PICTURE_END],
        };
        let Some(run) = &mut self.running else {
            self.running = (self.code.take() == Some(0x6)).then(|| Run {
                field: self.field(),
                parity: self.only_field.is_none().then_some(parity),
                setup: self.latched,
                input: (self.line >= self.right_from).then_some(self.input),
            });
            self.exit = program.exit();
            return self.running.is_some();
        };
        assert!(line >= first_line, "VBI lines taken for a picture");
        assert!(line <= last_line, "a picture taken for VBI lines");
        if let Some(lines) = program.vbi_lines() {
            assert_eq!(lines, self.latched.unwrap().scaling.first_line());
        }
        // Whether the registers act at once is not known, so they must hold for the whole field.
        run.setup = run
            .setup
            .filter(|&it| self.setups[parity as usize] == Some(it));
        run.input = run.input.filter(|_| self.line >= self.right_from);
        if line != last_line {
            return false;
        }
        program.record(*run);
        assert_eq!(self.exit, program.exit(), "a running program was changed");
        self.jump(self.exit);
        true
    }

    fn jump(&mut self, address: u32) {
        self.counter = address;
        self.queue.clear();
        self.running = None;
    }
}

/// The card as the driver reaches it.
pub(super) struct Bus(pub(super) RefCell<Card>);

impl Bus {
    pub(super) fn new() -> Self {
        Self(RefCell::new(Card {
            memory: vec![0; WORDS],
            ..Card::default()
        }))
    }

    fn access(&self) -> RefMut<'_, Card> {
        let mut card = self.0.borrow_mut();
        if let Some(steps) = card.haste.pop_front() {
            card.haste.push_back(steps);
            (0..steps).for_each(|_| card.step());
        }
        card
    }
}

impl Hardware for Bus {
    fn loop_address(&self) -> u32 {
        LOOP_ADDRESS
    }

    fn store(&self, index: usize, word: u32) {
        self.access().memory[index] = word;
    }

    fn barrier(&self) {}

    fn take_status(&self) -> Option<Status> {
        let mut card = self.access();
        Some(Status {
            marker: card.marker,
            enabled: card.enabled,
            field: card.parity(),
            interrupted: card.interrupted,
            opcode_error: std::mem::take(&mut card.opcode_error),
            sync_error: false,
            abort: false,
            parity_error: false,
            overrun: false,
            resync: false,
        })
    }

    fn acknowledge(&self) {
        self.access().interrupted = false;
    }

    fn mask_interrupt(&mut self, masked: bool) {
        self.access().masked = masked;
    }

    fn start_address(&self) -> Option<u32> {
        Some(self.access().start_address)
    }

    fn set_start_address(&mut self, address: u32) {
        self.access().start_address = address;
    }

    fn counter(&self) -> u32 {
        self.access().counter
    }

    fn start(&mut self) {
        let card = &mut *self.access();
        assert!(!card.enabled);
        (card.enabled, card.halted, card.code) = (true, false, None);
        card.jump(card.start_address);
    }

    fn stop(&mut self) -> bool {
        let card = &mut *self.access();
        (card.enabled, card.interrupted, card.opcode_error) = (false, false, false);
        card.vbi = [false; 2];
        true
    }

    fn set_field(&mut self, field: Field, setup: &FieldSetup) {
        self.access().setups[field as usize] = Some(*setup);
    }

    fn set_vbi(&mut self, field: Field, on: bool) {
        self.access().vbi[field as usize] = on;
    }

    fn select_input(&mut self, input: u32) -> u64 {
        let mut card = self.access();
        if std::mem::replace(&mut card.input, input) != input {
            let next_end = (card.line + FIELD_LINES - SYNC_LINE) / FIELD_LINES;
            (card.locked_from, card.right_from) = match card.rolls_for {
                None => (card.line + RELOCK_LINES, card.line + RELOCK_LINES),
                Some(fields) => (
                    card.line + LINE_LOCK_LINES,
                    (next_end + fields - 1) * FIELD_LINES + SYNC_LINE,
                ),
            };
        }
        0
    }

    fn is_locked(&self) -> bool {
        let card = self.access();
        card.line >= card.locked_from
    }

    fn sample_signal(&mut self, input: u32) {
        assert_eq!(input, self.access().input);
    }

    fn frame_period_ns(&self) -> u64 {
        2 * FIELD_NS
    }

    fn now_ns(&self) -> u64 {
        self.0.borrow().line * FIELD_NS / FIELD_LINES
    }

    fn debug(&self, _: std::fmt::Arguments<'_>) {}
}
