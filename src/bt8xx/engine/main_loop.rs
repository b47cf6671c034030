// SPDX-License-Identifier: GPL-2.0

//! The program that the engine never leaves, and from which it calls each field's.
//!
//! ```text
//! ENTRY     JUMP on: the place of the top field's VBI     status: running
//!           JUMP to the top field's program, or on
//! MIDDLE    SYNC to the end of the top field
//!           JUMP on: the place of the bottom field's VBI
//!           JUMP to the bottom field's program, or on
//! END       JUMP to the frame's gate, with an interrupt   status: done
//!
//! GATE      SYNC to the end of the bottom field
//!           JUMP to ENTRY if the gate is open, or on
//!           JUMP to GATE, with an interrupt               status: idle
//! ```
//!
//! There are two gates, which frames use in turn. A frame ends at its own gate, which is closed, so
//! the engine waits there while the next one is set up, however long that takes. One store then
//! opens the gate. The engine thus runs each frame whole and exactly once, and the status bits,
//! which name the gate, say without doubt where it is.

use super::hardware::Hardware;
use crate::{
    bt8xx::risc::op,
    pixel::geometry::Field, //
};

// Every instruction here has two dwords. These are their numbers.
const ENTRY: usize = 0;
const TOP_CALL: usize = 1;
const MIDDLE: usize = 2;
const BOTTOM_VBI: usize = 3;
const BOTTOM_CALL: usize = 4;
const END: usize = 5;
/// Two instructions that wait for a top field and drop it.
const SKIP_TOP: usize = 6;
const GATES: usize = 8;

/// The size of the main loop.
pub(super) const WORDS: usize = 2 * (GATES + 2 * GATE_LEN);

// The same within a gate. The spacer keeps the latch out of the chip's instruction queue while
// the engine waits.
const SPACER: usize = 1;
const LATCH: usize = 2;
const IDLE: usize = 3;
const GATE_LEN: usize = 4;

/// One of the two gates.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Gate(bool);

impl Gate {
    const STATUS_BIT: u32 = 4;

    /// The gate that the engine's status bits name.
    pub(super) fn of(status: u32) -> Self {
        Self(status & Self::STATUS_BIT != 0)
    }

    pub(super) fn other(self) -> Self {
        Self(!self.0)
    }

    fn first(self) -> usize {
        GATES + usize::from(self.0) * GATE_LEN
    }

    /// A `JUMP` that reports `phase` of this gate's frame.
    fn jump(self, phase: Phase, interrupt: bool) -> u32 {
        let status = op::status((u32::from(self.0) * Self::STATUS_BIT) | phase as u32);
        op::JUMP | status | if interrupt { op::IRQ } else { 0 }
    }
}

/// How far the engine is with a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Running = 1,
    /// It has run the frame, and the next has not begun.
    Done = 2,
    /// It has run the frame, and has let a later one pass at the closed gate.
    Idle = 3,
}

impl Phase {
    pub(super) fn of(status: u32) -> Self {
        match status & 3 {
            2 => Self::Done,
            3 => Self::Idle,
            _ => Self::Running,
        }
    }
}

/// What the engine does with a field.
#[derive(Clone, Copy)]
pub(super) enum Call {
    Nothing,
    /// Runs the program at this bus address.
    RiscProgram(u32),
    /// Waits for pixels and drops them. For the top field only.
    Skip {
        planar: bool,
    },
}

/// Edits the main loop in the memory of `H`.
pub(super) struct MainLoop<'a, H>(pub(super) &'a H);

impl<H: Hardware> MainLoop<'_, H> {
    /// Writes the instructions that never change, and closes the gates.
    pub(super) fn init(&self) {
        self.set(MIDDLE, op::SYNC_END_OF_TOP, 0);
        self.set(BOTTOM_VBI, op::JUMP, self.address(BOTTOM_CALL));
        self.set(SKIP_TOP + 1, op::JUMP, self.address(MIDDLE));
        for gate in [Gate(false), Gate(true)] {
            let first = gate.first();
            self.set(first, op::SYNC_END_OF_BOTTOM, 0);
            self.set(first + SPACER, op::JUMP, self.address(first + LATCH));
            self.set(first + LATCH, op::JUMP, self.address(first + IDLE));
            let idle = gate.jump(Phase::Idle, true);
            self.set(first + IDLE, idle, self.address(first));
        }
    }

    /// Where the programs of each field must jump when they end.
    pub(super) fn exit(&self, field: Field) -> u32 {
        self.address(match field {
            Field::Top => MIDDLE,
            Field::Bottom => END,
        })
    }

    /// Where to start the engine so that it waits at `gate`.
    pub(super) fn start(&self, gate: Gate) -> u32 {
        self.address(gate.first())
    }

    /// Sets up a frame that ends at `gate`, and lets the engine, which waits at the other, run it.
    ///
    /// With `repeat` it runs the frame again and again, and raises no interrupt.
    pub(super) fn arm(&self, gate: Gate, [top, bottom]: [Call; 2], repeat: bool) {
        let top = match top {
            Call::Nothing => self.address(MIDDLE),
            Call::RiscProgram(start) => start,
            Call::Skip { planar } => {
                let sync = [op::SYNC_PACKED, op::SYNC_PLANAR][usize::from(planar)];
                self.set(SKIP_TOP, sync, 0);
                self.address(SKIP_TOP)
            }
        };
        let bottom = match bottom {
            Call::RiscProgram(start) => start,
            _ => self.address(END),
        };

        self.set(
            ENTRY,
            gate.jump(Phase::Running, false),
            self.address(TOP_CALL),
        );
        self.set(TOP_CALL, op::JUMP, top);
        self.set(BOTTOM_CALL, op::JUMP, bottom);
        self.set(END, gate.jump(Phase::Done, !repeat), self.start(gate));
        self.set_latch(gate, repeat);
        self.0.barrier();
        self.set_latch(gate.other(), true);
    }

    /// Makes the repeating frame of `gate` interrupt when it begins and when it ends.
    pub(super) fn interrupt_repeats(&self, gate: Gate) {
        self.0.store(2 * ENTRY, gate.jump(Phase::Running, true));
        self.0.store(2 * END, gate.jump(Phase::Done, true));
        self.0.barrier();
    }

    /// Closes `gate`, before any register that is read afterwards.
    pub(super) fn close(&self, gate: Gate) {
        self.set_latch(gate, false);
        self.0.barrier();
    }

    fn set_latch(&self, gate: Gate, open: bool) {
        let next = if open { ENTRY } else { gate.first() + IDLE };
        self.0
            .store(2 * (gate.first() + LATCH) + 1, self.address(next));
    }

    fn address(&self, instruction: usize) -> u32 {
        self.0.loop_address() + 8 * instruction as u32
    }

    fn set(&self, instruction: usize, opcode: u32, operand: u32) {
        self.0.store(2 * instruction, opcode);
        self.0.store(2 * instruction + 1, operand);
    }
}
