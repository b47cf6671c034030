// SPDX-License-Identifier: GPL-2.0

//! The RISC engine, which moves the FIFO's contents where its program says.

use std::collections::VecDeque;
use std::sync::Arc;

use super::instruction::{Action, Code, Instruction, Part, Refusal, Target};
use super::regs::int;
use crate::bus::{Abort, Bus};
use crate::video::format::Line;

/// More than any field's program has, so it only ends a loop that takes no data.
const INSTRUCTIONS_PER_RUN: u32 = 400_000;

pub enum Entry {
    Code(Code),
    Line(Arc<Line>),
    /// A line that never reaches memory, though the program stays in step.
    Lost(Arc<Line>),
}

/// How far the engine passes over instructions to get back in step with the stream.
#[derive(Clone, Copy)]
enum Abandon {
    ThroughEndOfLine,
    UntilAnySync,
    UntilSync(Code),
}

#[derive(Default)]
pub struct Engine {
    running: bool,
    address: u32,
    /// Fetched from `address`, and waiting for the FIFO.
    waiting: Option<Instruction>,
    abandon: Option<Abandon>,
    /// The bytes already taken from each plane of the line at the FIFO's head.
    taken: [usize; 3],
    write_address: u32,
    status: u32,
    raised: u32,
}

impl Engine {
    pub fn start(&mut self, address: u32) {
        *self = Self {
            running: true,
            address: address & !3,
            status: self.status,
            ..Self::default()
        };
    }

    pub fn halt(&mut self) {
        self.running = false;
    }

    /// The RISCS bits.
    pub fn status(&self) -> u32 {
        self.status
    }

    pub fn counter(&self) -> u32 {
        let ahead = if self.waiting.is_some() { 4 } else { 0 };
        self.address.wrapping_add(ahead)
    }

    /// Runs until an instruction has to wait for more than `fifo` holds, and
    /// returns the interrupts raised on the way.
    pub fn run(&mut self, mut fifo: VecDeque<Entry>, bus: &mut Bus) -> u32 {
        for _ in 0..INSTRUCTIONS_PER_RUN {
            let Some(instruction) = self.next(bus) else {
                break;
            };
            let done = match instruction.action {
                Action::Jump(_) => true,
                Action::Sync(code) => self.sync(&instruction, code, &mut fifo),
                Action::Move(parts) => self.transfer(&instruction, parts, &mut fifo, bus),
            };
            if !done {
                self.waiting = Some(instruction);
                break;
            }
            self.complete(&instruction);
        }
        self.taken = [0; 3];
        std::mem::take(&mut self.raised)
    }

    fn next(&mut self, bus: &mut Bus) -> Option<Instruction> {
        if !self.running {
            return None;
        }
        let fetch = || Instruction::fetch(bus, self.address);
        self.raised |= match self.waiting.take().map_or_else(fetch, Ok) {
            Ok(instruction) => return Some(instruction),
            Err(Refusal::Illegal) => int::OCERR,
            Err(Refusal::Unreadable) => int::OCERR | int::PABORT,
        };
        self.halt();
        None
    }

    fn complete(&mut self, instruction: &Instruction) {
        self.address = match instruction.action {
            Action::Jump(target) => target & !3,
            _ => self.address.wrapping_add(instruction.bytes),
        };
        self.status = instruction.update_status(self.status);
        if instruction.interrupts() {
            self.raised |= int::RISCI;
        }
    }

    fn sync(&mut self, instruction: &Instruction, code: Code, fifo: &mut VecDeque<Entry>) -> bool {
        if matches!(self.abandon, Some(Abandon::UntilSync(arrived)) if arrived != code) {
            return true;
        }
        self.abandon = None;
        self.taken = [0; 3];
        while let Some(entry) = fifo.pop_front() {
            match entry {
                Entry::Code(found) if found == code => return true,
                _ if instruction.resyncs() => {}
                Entry::Code(_) => self.raised |= int::SCERR,
                Entry::Line(_) | Entry::Lost(_) => self.raised |= int::FDSR,
            }
        }
        false
    }

    fn transfer(
        &mut self,
        instruction: &Instruction,
        parts: [Part; 3],
        fifo: &mut VecDeque<Entry>,
        bus: &mut Bus,
    ) -> bool {
        if let Some(abandon) = self.abandon {
            if matches!(abandon, Abandon::ThroughEndOfLine) && instruction.ends_line() {
                self.abandon = None;
            }
            return true;
        }
        if instruction.starts_line() && self.taken != [0; 3] {
            self.raised |= int::FDSR;
            self.next_line(fifo);
        }
        let (line, lost) = match fifo.front() {
            None => return false,
            Some(Entry::Line(line)) => (line, false),
            Some(Entry::Lost(line)) => (line, true),
            Some(&Entry::Code(code)) => {
                self.raised |= int::FDSR;
                self.abandon = Some(match code.ends_field() {
                    true => Abandon::UntilSync(code),
                    false => Abandon::UntilAnySync,
                });
                return true;
            }
        };

        let (mut short, mut surplus) = (false, false);
        for (plane, part) in parts.iter().enumerate() {
            let left = &line.planes[plane][self.taken[plane]..];
            let data = &left[..part.count.min(left.len())];
            short |= part.count > left.len();
            surplus |= part.count < left.len();
            self.taken[plane] += data.len();

            let address = match part.target {
                Target::Address(address) => Some(address),
                Target::Onward => Some(self.write_address),
                Target::Nowhere => None,
            };
            if plane == 0 {
                let start = address.unwrap_or(self.write_address);
                self.write_address = start.wrapping_add(part.count as u32);
            }
            if (address.unwrap_or(0) as usize | part.count) % 4 != 0 {
                bus.traffic.unaligned += 1;
            }
            if let Some(address) = address.filter(|_| !lost) {
                if write(bus, address, data, instruction.suppressed_lanes()).is_err() {
                    self.raised |= int::PABORT;
                }
            }
        }

        if short || (surplus && instruction.ends_line()) {
            self.raised |= int::FDSR;
        }
        if short && !instruction.ends_line() {
            self.abandon = Some(Abandon::ThroughEndOfLine);
        }
        if short || instruction.ends_line() {
            self.next_line(fifo);
        }
        true
    }

    fn next_line(&mut self, fifo: &mut VecDeque<Entry>) {
        fifo.pop_front();
        self.taken = [0; 3];
    }
}

fn write(bus: &mut Bus, address: u32, data: &[u8], suppressed_lanes: u32) -> Result<(), Abort> {
    if suppressed_lanes == 0 {
        return bus.write(address, data);
    }
    let mut offset = 0;
    let enabled = |offset: u32| suppressed_lanes & (1 << (address.wrapping_add(offset) % 4)) == 0;
    while (offset as usize) < data.len() {
        let end = (offset..data.len() as u32).find(|&at| !enabled(at));
        let end = end.unwrap_or(data.len() as u32);
        bus.write(
            address.wrapping_add(offset),
            &data[offset as usize..end as usize],
        )?;
        offset = end + 1;
    }
    Ok(())
}
