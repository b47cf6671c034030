// SPDX-License-Identifier: GPL-2.0

//! The counts of errors and recoveries that debugfs shows.

use super::hardware::Status;

/// Errors count once for each interrupt that finds them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counters {
    pub(crate) interrupts: u64,
    /// Frames that passed because the interrupt was handled too late.
    pub(crate) late_frames: u64,
    pub(crate) sync_errors: u64,
    pub(crate) opcode_errors: u64,
    pub(crate) abort_errors: u64,
    pub(crate) parity_errors: u64,
    pub(crate) fifo_overruns: u64,
    /// Lines or fields of another length than the program's.
    pub(crate) fifo_resyncs: u64,
    pub(crate) restarts: u64,
    pub(crate) interrupt_storms: u64,
}

impl Counters {
    /// Counts the errors in `status`, and tells whether there were any.
    pub(super) fn count_errors(&mut self, status: Status) -> bool {
        let mut any = false;
        for (counter, happened) in [
            (&mut self.sync_errors, status.sync_error),
            (&mut self.opcode_errors, status.opcode_error),
            (&mut self.abort_errors, status.abort),
            (&mut self.parity_errors, status.parity_error),
            (&mut self.fifo_overruns, status.overrun),
            (&mut self.fifo_resyncs, status.resync),
        ] {
            *counter += u64::from(happened);
            any |= happened;
        }
        any
    }
}
