// SPDX-License-Identifier: GPL-2.0

//! The program that the engine never leaves, and from which it calls each field's.
//!
//! It is a ring of three equal parts, the *gates*, which frames use in turn: one for the frame that
//! runs, one for the frame after it, and one that is closed. A *latch* is a `JUMP` that the driver
//! redirects with a single store. The engine waits at a closed latch, however long that takes.
//!
//! ```text
//!                                                           marker     interrupt
//! TOP_SYNC      SYNC to the end of a bottom field
//!               JUMP on                                     none
//! TOP_LATCH     JUMP to TOP_CALL, or on
//!               JUMP on                                     TopLate    yes
//!               SYNC to the end of a top field, JUMP to TOP_SYNC
//! TOP_CALL      JUMP to the top field's program, or on      Top
//! MIDDLE        JUMP on                                     Bottom     if asked for
//! BOTTOM_SYNC   SYNC to the end of a top field
//!               JUMP on                                     Bottom
//! BOTTOM_LATCH  JUMP to the bottom field's program, or on
//!               JUMP on                                     BottomLate yes
//!               SYNC to the end of a bottom field, JUMP to BOTTOM_SYNC
//! FORK          JUMP on                                     none
//!               JUMP to END, or on
//!               JUMP to TOP_SYNC                            Waiting    yes
//! END           JUMP to the next gate, or into SKIPS        Waiting    if asked for
//! PASS_VBI      for each field: SYNC to a mode code, JUMP to the field's program
//! SKIPS         29 times: SYNC, SYNC, JUMP on or to the next gate
//! ```
//!
//! A program's closing jump is set when it is called, so a field can run a chain of them: a VBI
//! program that ends at the start of the video's. The VBI lines have a mode code like a picture's,
//! so if they flow and nobody takes them, PASS_VBI comes first in the chain.
//!
//! The chip keeps eight dwords of instructions fetched, and empties that queue at each `JUMP`.
//! Every instruction that the driver changes while the engine runs is therefore the target of a
//! `JUMP`.
//!
//! The *marker* is the four RISCS bits, by which instructions tell the driver where the engine is.
//! It is cleared just before a latch that may be closed or redirected late. If the driver stores to
//! the latch and then still reads a marker from before it, the engine is sure to see the store.

use super::hardware::Hardware;
use crate::{
    bt8xx::risc::op,
    pixel::geometry::Field, //
};

// Every instruction here has two dwords. These are their numbers within a gate.
const TOP_SYNC: usize = 0;
const TOP_LATCH: usize = 2;
const TOP_CALL: usize = 6;
const MIDDLE: usize = 7;
const BOTTOM_SYNC: usize = 8;
const BOTTOM_LATCH: usize = 10;
const FORK: usize = 14;
const END: usize = 17;
const PASS_VBI: usize = 18;
const SKIPS: usize = 22;

/// The most frames that can be skipped after one: all but one of NTSC's 30 a second.
const MAX_SKIPS: usize = 29;
const SKIP_LEN: usize = 3;
const GATE_LEN: usize = SKIPS + MAX_SKIPS * SKIP_LEN;

/// Four instructions that wait for the next frame, and then jump to where work is to resume.
const RESUME: usize = Gate::COUNT * GATE_LEN;

/// The size of the main loop.
pub(super) const WORDS: usize = 2 * (RESUME + 4) + op::PREFETCH_WORDS;

/// One of the three gates.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Gate(usize);

impl Gate {
    pub(super) const COUNT: usize = 3;

    /// The gate that is so many `frames` later.
    pub(super) fn after(self, frames: usize) -> Self {
        Self((self.0 + frames) % Self::COUNT)
    }

    fn previous(self) -> Self {
        self.after(Self::COUNT - 1)
    }

    /// Whether `marker` says that the top field of the frame before this gate's is still going on,
    /// if that frame has no program for the bottom one.
    pub(super) fn follows_top_field(self, marker: u32) -> bool {
        Self::of(marker) == Some((self.previous(), Phase::Bottom))
    }

    /// A gate to start at for which `marker`, left from before the stop, does not look like
    /// progress.
    pub(super) fn untouched_by(marker: u32) -> Self {
        Self::of(marker).map_or(Self(0), |(gate, phase)| {
            gate.after(phase.has_begun().into())
        })
    }

    /// Where `marker` says that the engine is, counted from this gate's frame.
    pub(super) fn locate(self, marker: u32) -> Option<Position> {
        let (gate, phase) = Self::of(marker)?;
        Some(match (gate.0 + Self::COUNT - self.0) % Self::COUNT {
            // The third gate is closed, so this is the rest of the frame that used it last.
            2 if phase.has_begun() => Position::default(),
            frame => Position { frame, phase },
        })
    }

    fn of(marker: u32) -> Option<(Self, Phase)> {
        let code = marker.checked_sub(1)? as usize;
        let phase = Phase::ALL.get(code % Phase::ALL.len())?;
        Some((Self(code / Phase::ALL.len()), *phase))
    }

    /// A `JUMP` that sets the marker to `phase` of this gate's frame.
    fn jump(self, phase: Phase, interrupt: bool) -> u32 {
        let marker = 1 + self.0 * Phase::ALL.len() + phase as usize;
        op::JUMP | op::status(marker as u32) | if interrupt { op::IRQ } else { 0 }
    }

    fn at(self, instruction: usize) -> usize {
        self.0 * GATE_LEN + instruction
    }
}

/// How far the engine is with a frame.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    /// The frame before has ended.
    #[default]
    Waiting,
    /// A frame has begun while the top field's latch was closed.
    TopLate,
    Top,
    /// The top field's program has ended.
    Bottom,
    /// A bottom field has begun while its latch was closed.
    BottomLate,
}

impl Phase {
    const ALL: [Self; 5] = [
        Self::Waiting,
        Self::TopLate,
        Self::Top,
        Self::Bottom,
        Self::BottomLate,
    ];

    pub(super) fn has_begun(self) -> bool {
        !matches!(self, Self::Waiting | Self::TopLate)
    }

    pub(super) fn is_late(self) -> bool {
        matches!(self, Self::TopLate | Self::BottomLate)
    }
}

/// The engine has ended `frame` frames, and is in `phase` of the next.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    pub(super) frame: usize,
    pub(super) phase: Phase,
}

impl Position {
    /// How many frames the engine has begun.
    pub(super) fn begun(self) -> usize {
        self.frame + usize::from(self.phase.has_begun())
    }
}

/// Edits the main loop in the memory of `H`.
pub(super) struct MainLoop<'a, H>(pub(super) &'a H);

impl<H: Hardware> MainLoop<'_, H> {
    /// Writes the whole loop, with all latches closed. The engine must be stopped.
    ///
    /// With `only_field`, every two fields of that parity make a frame.
    pub(super) fn init(&self, only_field: Option<Field>) {
        let [top_ends, bottom_ends] = Field::ALL.map(|field| match only_field.unwrap_or(field) {
            Field::Top => op::SYNC_END_OF_TOP,
            Field::Bottom => op::SYNC_END_OF_BOTTOM,
        });
        let unmark = op::JUMP | op::status(0);

        for gate in (0..Gate::COUNT).map(Gate) {
            let bottom = gate.jump(Phase::Bottom, false);
            for (first, [sync, other_sync], spacer, late) in [
                (TOP_SYNC, [bottom_ends, top_ends], unmark, Phase::TopLate),
                (
                    BOTTOM_SYNC,
                    [top_ends, bottom_ends],
                    bottom,
                    Phase::BottomLate,
                ),
            ] {
                // After a short field the chip passes over all instructions up to a SYNC for the
                // code that ended it (878A datasheet, 2.12.7). A loop must have both, or it spins.
                let late = gate.jump(late, true);
                self.write(gate.at(first), &[sync, spacer, op::JUMP, late, other_sync]);
                self.jump(gate.at(first + 5), op::JUMP, gate.at(first));
            }
            self.write(gate.at(TOP_CALL), &[gate.jump(Phase::Top, false), bottom]);
            self.write(gate.at(FORK), &[unmark, op::JUMP]);
            let again = gate.jump(Phase::Waiting, true);
            self.jump(gate.at(FORK + 2), again, gate.at(TOP_SYNC));
            for skip in (SKIPS..GATE_LEN).step_by(SKIP_LEN) {
                self.write(gate.at(skip), &[bottom_ends, top_ends, op::JUMP]);
            }
        }
        self.write(RESUME, &[op::JUMP | op::IRQ, bottom_ends, unmark, op::JUMP]);
    }

    /// Where to start the engine so that it waits at `gate`.
    pub(super) fn start_address(&self, gate: Gate) -> u32 {
        self.address(gate.at(TOP_SYNC))
    }

    /// Where a chip that starts over by itself after an error is to begin.
    pub(super) fn resume_address(&self) -> u32 {
        self.address(RESUME)
    }

    /// Whether such a chip is waiting there for the next frame.
    pub(super) fn is_resuming(&self) -> bool {
        (self.address(RESUME)..self.address(WORDS / 2)).contains(&self.0.counter())
    }

    /// Makes such a chip go on with `field` of the frame at `gate`.
    pub(super) fn resume_at(&self, gate: Gate, field: Field) {
        self.redirect(RESUME + 3, gate.at([TOP_LATCH, MIDDLE][field as usize]));
        self.0.barrier();
    }

    /// Prepares the closed `gate` for a frame after which `skips` frames pass unused.
    ///
    /// The frame interrupts at the end of its `last` field. With `repeat` it runs again and again.
    pub(super) fn prepare(&self, gate: Gate, last: Field, repeat: bool, skips: u32) {
        self.close(gate, Field::Bottom);
        self.close(gate.after(1), Field::Top);
        let middle = gate.jump(Phase::Bottom, last == Field::Top);
        self.write(gate.at(MIDDLE), &[middle]);
        self.set_repeat(gate, repeat);

        let mut next = gate.after(1).at(TOP_SYNC);
        for skip in (SKIPS..GATE_LEN).step_by(SKIP_LEN).take(skips as usize) {
            self.redirect(gate.at(skip + 2), next);
            next = gate.at(skip);
        }
        let end = gate.after(1).jump(Phase::Waiting, last == Field::Bottom);
        self.jump(gate.at(END), end, next);
    }

    /// Where the program of `field` must jump when it ends.
    pub(super) fn exit(&self, gate: Gate, field: Field) -> u32 {
        self.address(gate.at([MIDDLE, FORK][field as usize]))
    }

    /// Returns a program that lets the VBI lines of `field` go by, and then jumps to `exit`.
    pub(super) fn pass_vbi(&self, gate: Gate, field: Field, exit: u32) -> u32 {
        let first = gate.at(PASS_VBI + 2 * field as usize);
        for (index, word) in (2 * first..).zip([op::SYNC_PACKED, 0, op::JUMP, exit]) {
            self.0.store(index, word);
        }
        self.address(first)
    }

    /// Lets the engine into `field`, to go on at the bus address `entry`: a program, or the exit.
    pub(super) fn open(&self, gate: Gate, field: Field, entry: u32) {
        let call = gate.at([TOP_CALL, BOTTOM_LATCH][field as usize]);
        self.0.barrier();
        self.0.store(2 * call + 1, entry);
        if field == Field::Top {
            self.0.barrier();
            self.redirect(gate.at(TOP_LATCH), call);
        }
        self.0.barrier();
    }

    pub(super) fn close(&self, gate: Gate, field: Field) {
        let latch = gate.at([TOP_LATCH, BOTTOM_LATCH][field as usize]);
        self.redirect(latch, latch + 1);
        self.0.barrier();
    }

    pub(super) fn set_repeat(&self, gate: Gate, repeat: bool) {
        let next = if repeat { FORK + 2 } else { END };
        self.redirect(gate.at(FORK + 1), gate.at(next));
        self.0.barrier();
    }

    /// Gives the frame at `gate` the bottom field of the empty frame before it, if that field has not
    /// begun. Otherwise this does nothing, and the frame runs in its turn.
    pub(super) fn bring_forward(&self, gate: Gate) {
        self.redirect(gate.previous().at(END), gate.at(BOTTOM_SYNC + 1));
        self.0.barrier();
    }

    /// Makes the frame at `gate` interrupt at the end of its top field too.
    pub(super) fn report_top(&self, gate: Gate) {
        self.write(gate.at(MIDDLE), &[gate.jump(Phase::Bottom, true)]);
        self.0.barrier();
    }

    /// Ends every run of skipped frames within two frames.
    pub(super) fn cut_skips(&self) {
        for gate in (0..Gate::COUNT).map(Gate) {
            for skip in (SKIPS..GATE_LEN).step_by(SKIP_LEN) {
                self.redirect(gate.at(skip + 2), gate.after(1).at(TOP_SYNC));
            }
        }
    }

    /// Writes instructions from `first` on. Each `JUMP` among them leads to the next.
    fn write(&self, first: usize, opcodes: &[u32]) {
        for (at, &opcode) in (first..).zip(opcodes) {
            let is_jump = opcode >> 28 == op::JUMP >> 28;
            self.0.store(2 * at, opcode);
            let operand = if is_jump { self.address(at + 1) } else { 0 };
            self.0.store(2 * at + 1, operand);
        }
    }

    fn jump(&self, instruction: usize, opcode: u32, target: usize) {
        self.0.store(2 * instruction, opcode);
        self.redirect(instruction, target);
    }

    fn redirect(&self, jump: usize, target: usize) {
        self.0.store(2 * jump + 1, self.address(target));
    }

    fn address(&self, instruction: usize) -> u32 {
        self.0.loop_address() + 8 * instruction as u32
    }
}
