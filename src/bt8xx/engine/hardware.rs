// SPDX-License-Identifier: GPL-2.0

//! All that the sequencer needs of the chip and the kernel.
//!
//! The sequencer and its main loop touch nothing else, so the host tests can run them against a
//! simulated engine that moves on between any two calls.

use crate::{
    bt8xx::scaler::FieldSetup,
    pixel::geometry::Field, //
};
use core::fmt::Arguments;

/// The engine's part of INT_STAT. The events stay set until they are acknowledged.
#[derive(Clone, Copy, Default)]
pub(crate) struct Status {
    /// RISCS: four bits that instructions set, and that outlast a stop.
    pub(crate) marker: u32,
    /// RISC_EN.
    pub(crate) enabled: bool,
    /// RISCI: an instruction has asked for an interrupt.
    pub(crate) interrupted: bool,
    /// SCERR.
    pub(crate) sync_error: bool,
    /// OCERR.
    pub(crate) opcode_error: bool,
    /// PABORT.
    pub(crate) abort: bool,
    /// PPERR or RIPERR. The second also clears RISC_EN.
    pub(crate) parity_error: bool,
    /// FBUS or FTRGT.
    pub(crate) overrun: bool,
    /// FDSR.
    pub(crate) resync: bool,
    /// The events as the register has them.
    pub(crate) events: u32,
}

pub(crate) trait Hardware {
    /// The bus address of the main loop's memory.
    fn loop_address(&self) -> u32;

    /// Stores a dword of the main loop.
    fn store(&self, index: usize, word: u32);

    /// Makes the chip see earlier stores before later ones, and before any register is read.
    fn barrier(&self);

    /// `None` if the card does not answer.
    fn status(&self) -> Option<Status>;

    /// Clears the events that `status` has.
    fn acknowledge(&self, status: Status);

    /// Starts the stopped engine at the bus address `start`.
    fn start(&mut self, start: u32);

    /// Ends all DMA and clears all events. Tells whether the engine can be started again.
    fn stop(&mut self) -> bool;

    /// Makes the chip leave out so many whole frames a second.
    fn decimate(&mut self, dropped: u32);

    /// Sets up the scaler and the pixel format of the next `field`.
    fn set_field(&mut self, field: Field, setup: &FieldSetup);

    fn select_input(&mut self, input: u32);

    /// Whether the decoder has line lock.
    fn is_locked(&self) -> bool;

    /// Takes note of the decoder's signal as that of `input`, which is the current one.
    fn sample_signal(&mut self, input: u32);

    /// `CLOCK_MONOTONIC`.
    fn now_ns(&self) -> u64;

    /// Logs a decision, in a kernel that is built for debugging.
    fn debug(&self, message: Arguments<'_>);
}
