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

/// The engine's part of INT_STAT.
#[derive(Clone, Copy)]
pub(crate) struct Status {
    /// RISCS: four bits that instructions set, and that outlast a stop.
    pub(crate) marker: u32,
    /// RISC_EN.
    pub(crate) enabled: bool,
    /// FIELD: the parity of the field that the decoder is receiving.
    pub(crate) field: Field,
    /// RISCI: an instruction has asked for an interrupt, which has not been acknowledged.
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
}

pub(crate) trait Hardware {
    /// The bus address of the main loop's memory.
    fn loop_address(&self) -> u32;

    /// Stores a dword of the main loop.
    fn store(&self, index: usize, word: u32);

    /// Makes the chip see earlier stores before later ones, and before any register is read.
    fn barrier(&self);

    /// Reads the status and clears the errors in it. `None` if the card does not answer.
    fn take_status(&self) -> Option<Status>;

    /// Clears RISCI.
    fn acknowledge(&self);

    /// Keeps RISCI off the interrupt line, or lets it on again. It is set all the same.
    fn mask_interrupt(&mut self, masked: bool);

    /// RISC_STRT_ADD. `None` if the card does not answer.
    fn start_address(&self) -> Option<u32>;

    fn set_start_address(&mut self, address: u32);

    /// RISC_COUNT: the address of the waiting instruction, or up to seven dwords more.
    fn counter(&self) -> u32;

    /// Starts the stopped engine at the start address.
    fn start(&mut self);

    /// Ends all DMA and clears RISCI and the errors. Tells whether the engine can be started again.
    fn stop(&mut self) -> bool;

    /// Sets up the scaler and the pixel format of the next `field`.
    fn set_field(&mut self, field: Field, setup: &FieldSetup);

    /// Makes the next `field` begin with its VBI lines, or not. A stop switches them off.
    fn set_vbi(&mut self, field: Field, on: bool);

    /// Returns the nanoseconds that the board's switch takes to follow.
    fn select_input(&mut self, input: u32) -> u64;

    /// Whether the decoder has line lock.
    fn is_locked(&self) -> bool;

    /// Takes note of the decoder's signal as that of `input`, which is the current one.
    fn sample_signal(&mut self, input: u32);

    /// That of the standard that is set.
    fn frame_period_ns(&self) -> u64;

    /// `CLOCK_MONOTONIC`.
    fn now_ns(&self) -> u64;

    /// Logs a decision, in a kernel that is built for debugging.
    fn debug(&self, message: Arguments<'_>);
}
