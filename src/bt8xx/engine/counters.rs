// SPDX-License-Identifier: GPL-2.0

//! What the engine has been through.

use crate::bt8xx::regs::INT_STAT;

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
    pub(super) fn count_errors(&mut self, status: INT_STAT) -> bool {
        let parity = status.parity_error() || status.fetch_parity_error();
        let overrun = status.bus_overrun() || status.target_overrun();

        let mut any = false;
        for (counter, happened) in [
            (&mut self.sync_errors, status.sync_error()),
            (&mut self.opcode_errors, status.opcode_error()),
            (&mut self.abort_errors, status.pci_abort()),
            (&mut self.parity_errors, parity),
            (&mut self.fifo_overruns, overrun),
            (&mut self.fifo_resyncs, status.fifo_resync()),
        ] {
            *counter += u64::from(happened);
            any |= happened;
        }
        any
    }
}
