// SPDX-License-Identifier: GPL-2.0

//! Stands in for the driver's `RiscProgram`, and remembers the fields that it has moved.

use crate::bt8xx::scaler::FieldSetup;
use crate::pixel::geometry::Field;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::Mutex;

/// A field that a program has moved from its first line to its last.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// Fields since the beginning.
    pub(super) field: u64,
    /// `None` for a source whose fields are all alike.
    pub(super) parity: Option<Field>,
    /// This and the next are `None` unless they were steady all the while.
    pub(super) setup: Option<FieldSetup>,
    pub(super) input: Option<u32>,
}

#[derive(Default)]
pub(crate) struct RiscProgram {
    start: u32,
    exit: AtomicU32,
    /// For a VBI program, the lines after which it ends.
    vbi_lines: Mutex<Option<u32>>,
    /// For how many frames the engine has the right to run it.
    loans: AtomicU32,
    runs: Mutex<Vec<Run>>,
}

impl RiscProgram {
    pub(super) fn new(start: u32) -> Self {
        Self {
            start,
            ..Self::default()
        }
    }

    pub(super) fn start(&self) -> u32 {
        self.start
    }

    pub(super) fn exit(&self) -> u32 {
        self.exit.load(Relaxed)
    }

    pub(super) fn set_exit(&self, exit: u32) {
        self.exit.store(exit, Relaxed);
    }

    pub(super) fn set_exit_after(&self, lines: u32, exit: u32) {
        *self.vbi_lines.lock().unwrap() = Some(lines);
        self.set_exit(exit);
    }

    pub(super) fn vbi_lines(&self) -> Option<u32> {
        *self.vbi_lines.lock().unwrap()
    }

    pub(super) fn lend(&self) {
        assert!(self.loans.fetch_add(1, Relaxed) < 2);
    }

    pub(super) fn is_lent(&self) -> bool {
        self.loans.load(Relaxed) > 0
    }

    pub(super) fn record(&self, run: Run) {
        self.runs.lock().unwrap().push(run);
    }

    /// Ends a loan, and returns the runs since the last one ended.
    pub(super) fn take_back(&self) -> Vec<Run> {
        assert!(self.loans.fetch_sub(1, Relaxed) > 0);
        std::mem::take(&mut self.runs.lock().unwrap())
    }
}
