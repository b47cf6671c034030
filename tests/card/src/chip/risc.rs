// SPDX-License-Identifier: GPL-2.0

//! The RISC engine, which moves the FIFO's contents where its program says.

use std::ops::Range;

use super::fifo::{Fifo, Inflow, Overrun};
use super::instruction::{Action, Code, Instruction, Part, Target};
use super::queue::Queue;
use super::regs::int;
use crate::bus::{Abort, Bus};
use crate::video::format::Line;

/// More than any field's program has, so it only ends a loop that takes no data.
const INSTRUCTIONS_PER_FIELD: u32 = 400_000;

#[derive(Clone, Copy)]
pub struct Pixels<'a> {
    pub line: &'a Line,
    pub inflow: Inflow,
    /// They never reach memory, though the program stays in step.
    pub lost: bool,
}

/// What is at the head of the FIFO.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Code(Code),
    Line(Pixels<'a>),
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
    queue: Queue,
    fifo: Fifo,
    /// The queue's first instruction, while it waits for the FIFO.
    waiting: Option<Instruction>,
    abandon: Option<Abandon>,
    /// The bytes already taken from each plane of the line at the FIFO's head.
    taken: [usize; 3],
    write_address: u32,
    status: u32,
    raised: u32,
    /// The instructions that have run in this field.
    executed: u32,
}

impl Engine {
    pub fn start(&mut self, address: u32) {
        *self = Self {
            running: true,
            status: self.status,
            ..Self::default()
        };
        self.queue.jump(address);
    }

    pub fn halt(&mut self) {
        self.running = false;
    }

    /// The RISCS bits.
    pub fn status(&self) -> u32 {
        self.status
    }

    pub fn counter(&self) -> u32 {
        self.queue.counter()
    }

    pub fn begin_field(&mut self, time: u64) {
        self.executed = 0;
        self.fifo.begin_field(time as f64);
    }

    /// Runs from `time` until an instruction has to wait for more than `head`,
    /// and returns the interrupts raised on the way.
    pub fn run(
        &mut self,
        mut head: Option<Entry<'_>>,
        bus: &mut Bus,
        time: u64,
        prefetch: bool,
    ) -> u32 {
        self.fifo.idle_until(time as f64);
        while self.running && self.executed < INSTRUCTIONS_PER_FIELD {
            let Some(instruction) = self.waiting.take().or_else(|| self.fetch(bus, prefetch))
            else {
                self.raised |= int::OCERR;
                self.halt();
                break;
            };
            let done = match instruction.action {
                Action::Jump(_) => true,
                Action::Sync(code) => self.sync(&instruction, code, &mut head),
                Action::Move(parts) => self.transfer(&instruction, &parts, &mut head, bus),
            };
            if !done {
                self.waiting = Some(instruction);
                break;
            }
            self.complete(&instruction);
        }
        if self.queue.take_abort() {
            self.raised |= int::PABORT;
        }
        self.taken = [0; 3];
        std::mem::take(&mut self.raised)
    }

    fn fetch(&mut self, bus: &mut Bus, prefetch: bool) -> Option<Instruction> {
        if let Some(speed) = &bus.speed {
            self.fifo.fetch(speed);
        }
        if prefetch {
            self.queue.prefetch(bus);
        }
        let instruction = Instruction::decode(|index| self.queue.dword(bus, index).ok())?;
        bus.traffic.fetched += 4 * instruction.dwords as u64;
        Some(instruction)
    }

    fn complete(&mut self, instruction: &Instruction) {
        match instruction.action {
            Action::Jump(target) => self.queue.jump(target),
            _ => self.queue.advance(instruction.dwords),
        }
        self.executed += 1;
        self.status = instruction.update_status(self.status);
        if instruction.interrupts() {
            self.raised |= int::RISCI;
        }
    }

    fn sync(&mut self, instruction: &Instruction, code: Code, head: &mut Option<Entry>) -> bool {
        if matches!(self.abandon, Some(Abandon::UntilSync(arrived)) if arrived != code) {
            return true;
        }
        self.abandon = None;
        self.taken = [0; 3];
        match head.take() {
            Some(Entry::Code(found)) if found == code => return true,
            None => {}
            Some(_) if instruction.resyncs() => {}
            Some(Entry::Code(_)) => self.raised |= int::SCERR,
            Some(Entry::Line(_)) => self.raised |= int::FDSR,
        }
        false
    }

    fn transfer(
        &mut self,
        instruction: &Instruction,
        parts: &[Part; 3],
        head: &mut Option<Entry>,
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
            self.next_line(head);
        }
        let pixels = match head {
            None => return false,
            Some(Entry::Line(pixels)) => pixels,
            Some(Entry::Code(code)) => {
                self.raised |= int::FDSR;
                self.abandon = Some(match code.ends_field() {
                    true => Abandon::UntilSync(*code),
                    false => Abandon::UntilAnySync,
                });
                return true;
            }
        };

        let overrun = self.occupy_bus(parts, pixels, bus);
        self.raised |= overrun.sources;
        let (mut short, mut surplus) = (false, false);
        for (plane, part) in parts.iter().enumerate() {
            let left = &pixels.line.planes[plane][self.taken[plane]..];
            let data = &left[..part.count.min(left.len())];
            short |= part.count > left.len();
            surplus |= part.count < left.len();
            self.taken[plane] += data.len();

            let address = self.address_of(part);
            if plane == 0 {
                let start = address.unwrap_or(self.write_address);
                self.write_address = start.wrapping_add(part.count as u32);
            }
            if (address.unwrap_or(0) as usize | part.count) % 4 != 0 {
                bus.traffic.unaligned += 1;
            }
            let Some(address) = address else { continue };
            if pixels.lost {
                bus.traffic.lost_bytes += data.len() as u64;
                continue;
            }
            // All planes lose the same pixels.
            let scale = |byte: usize| (byte * part.count / parts[0].count).min(data.len());
            let gaps = (overrun.gaps.iter()).map(|gap| scale(gap.start)..scale(gap.end));
            if write_around(bus, address, data, gaps, instruction.suppressed_lanes()).is_err() {
                self.raised |= int::PABORT;
            }
        }

        if short || (surplus && instruction.ends_line()) {
            self.raised |= int::FDSR;
        }
        if short && !instruction.ends_line() {
            self.abandon = Some(Abandon::ThroughEndOfLine);
        }
        if short || instruction.ends_line() {
            self.next_line(head);
        }
        true
    }

    fn address_of(&self, part: &Part) -> Option<u32> {
        match part.target {
            Target::Address(address) => Some(address),
            Target::Onward => Some(self.write_address),
            Target::Nowhere => None,
        }
    }

    /// Spends the time that an instruction takes. On the ideal bus there is nothing to work out.
    fn occupy_bus(&mut self, parts: &[Part; 3], pixels: &Pixels, bus: &Bus) -> Overrun {
        let inflow = &pixels.inflow;
        let bytes = self.taken[0]..inflow.bytes.min(self.taken[0] + parts[0].count);
        let Some(speed) = bus.speed.as_ref().filter(|_| !bytes.is_empty()) else {
            return Overrun::default();
        };
        let Some(address) = self.address_of(&parts[0]) else {
            self.fifo.skip(inflow, bytes);
            return Overrun::default();
        };
        let written = parts.iter().filter(|part| self.address_of(part).is_some());
        let with_chroma = written.map(|part| part.count as f64).sum::<f64>();
        let byte_time = speed.byte_time(bus.is_video(address)) * with_chroma;
        (self.fifo).write(speed, inflow, bytes, byte_time / parts[0].count as f64)
    }

    fn next_line(&mut self, head: &mut Option<Entry>) {
        *head = None;
        self.taken = [0; 3];
    }
}

/// Writes all of `data` but its `gaps`, where memory keeps what it had.
fn write_around(
    bus: &mut Bus,
    address: u32,
    data: &[u8],
    gaps: impl Iterator<Item = Range<usize>>,
    suppressed_lanes: u32,
) -> Result<(), Abort> {
    let mut start = 0;
    for gap in gaps.chain(std::iter::once(data.len()..data.len())) {
        let at = address.wrapping_add(start as u32);
        write(bus, at, &data[start..gap.start], suppressed_lanes)?;
        bus.traffic.lost_bytes += gap.len() as u64;
        start = gap.end;
    }
    Ok(())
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
