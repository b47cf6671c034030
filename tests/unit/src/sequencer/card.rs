// SPDX-License-Identifier: GPL-2.0

//! A chip that is just large enough to run the main loop, written from the datasheet.
//!
//! It executes the loop's instructions from a queue of eight dwords. A field has twelve lines, and a
//! field's program is not a list of instructions but a [`RiscProgram`] that records what it was given.

use super::hardware::{Hardware, Status};
use super::main_loop::WORDS;
use super::program::{RiscProgram, Run};
use crate::bt8xx::scaler::FieldSetup;
use crate::pixel::geometry::Field;
use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::sync::{Arc, Weak};

pub(super) const FIELD_LINES: u64 = 12;
/// The scaler's registers are latched on line 0. The picture runs between these two.
const PICTURE_START: u64 = 1;
const PICTURE_END: u64 = 9;
const SYNC_LINE: u64 = 10;
const FIELD_NS: u64 = 20_000_000;

const LOOP_ADDRESS: u32 = 0x1000;
const PROGRAM_ADDRESS: u32 = 0x10_0000;
const QUEUE_WORDS: usize = 8;
const RELOCK_LINES: u64 = 3 * FIELD_LINES;

#[derive(Default)]
pub(super) struct Card {
    /// Lines since the beginning.
    pub(super) line: u64,
    pub(super) status: Status,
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
    setups: [Option<FieldSetup>; 2],
    latched: Option<FieldSetup>,
    input: u32,
    locked_from: u64,
}

impl Card {
    pub(super) fn program(&mut self, exit: u32) -> Arc<RiscProgram> {
        let program = Arc::new(RiscProgram::new(
            PROGRAM_ADDRESS + self.programs.len() as u32,
            exit,
        ));
        self.programs.push(Arc::downgrade(&program));
        program
    }

    /// Meets a bad instruction.
    pub(super) fn fail(&mut self) {
        self.status.opcode_error = self.status.enabled;
        self.halted = true;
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

    fn next_line(&mut self) {
        self.line += 1;
        let parity = (self.field() % 2) as usize;
        self.code = match self.line % FIELD_LINES {
            0 => {
                self.latched = self.setups[parity];
                None
            }
            PICTURE_START => Some(0x6),
            SYNC_LINE => Some([0xc, 0x4][parity]),
            _ => None,
        };
    }

    fn execute(&mut self) -> bool {
        if self.halted || !self.status.enabled {
            return false;
        }
        if self.counter >= PROGRAM_ADDRESS {
            return self.execute_program();
        }

        while self.queue.len() < QUEUE_WORDS {
            let index = (self.counter - LOOP_ADDRESS) as usize / 4 + self.queue.len();
            self.queue
                .push_back(self.memory.get(index).copied().unwrap_or(0));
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
        self.status.marker = self.status.marker & !(word >> 20 & 0xf) | word >> 16 & 0xf;
        self.status.interrupted |= word & 1 << 24 != 0;
        true
    }

    fn execute_program(&mut self) -> bool {
        let program = &self.programs[(self.counter - PROGRAM_ADDRESS) as usize];
        let program = program.upgrade().expect("a program that has been freed");
        assert!(program.is_lent(), "a program that has been given back");

        let Some(run) = &mut self.running else {
            self.running = (self.code.take() == Some(0x6)).then(|| Run {
                field: self.field(),
                setup: self.latched,
                input: (self.line >= self.locked_from).then_some(self.input),
            });
            return self.running.is_some();
        };
        // Whether the registers act at once is not known, so they must hold for the whole field.
        run.setup = run
            .setup
            .filter(|&it| self.setups[(run.field % 2) as usize] == Some(it));
        run.input = run.input.filter(|_| self.line >= self.locked_from);
        if self.line % FIELD_LINES != PICTURE_END {
            return false;
        }
        program.record(*run);
        self.jump(program.exit());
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

    fn status(&self) -> Option<Status> {
        Some(self.access().status)
    }

    fn acknowledge(&self, seen: Status) {
        let status = &mut self.access().status;
        status.interrupted &= !seen.interrupted;
        status.opcode_error &= !seen.opcode_error;
    }

    fn start(&mut self, start: u32) {
        let mut card = self.access();
        assert!(!card.status.enabled);
        (card.status.enabled, card.halted, card.code) = (true, false, None);
        card.jump(start);
    }

    fn stop(&mut self) -> bool {
        let status = &mut self.access().status;
        *status = Status {
            marker: status.marker,
            ..Status::default()
        };
        true
    }

    fn decimate(&mut self, _: u32) {
        unreachable!("no test lowers the rate");
    }

    fn set_field(&mut self, field: Field, setup: &FieldSetup) {
        self.access().setups[field as usize] = Some(*setup);
    }

    fn select_input(&mut self, input: u32) {
        let mut card = self.access();
        if std::mem::replace(&mut card.input, input) != input {
            card.locked_from = card.line + RELOCK_LINES;
        }
    }

    fn is_locked(&self) -> bool {
        let card = self.access();
        card.line >= card.locked_from
    }

    fn sample_signal(&mut self, input: u32) {
        assert_eq!(input, self.access().input);
    }

    fn now_ns(&self) -> u64 {
        self.0.borrow().line * FIELD_NS / FIELD_LINES
    }

    fn debug(&self, _: std::fmt::Arguments<'_>) {}
}
