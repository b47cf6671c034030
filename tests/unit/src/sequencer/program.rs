// SPDX-License-Identifier: GPL-2.0

//! Stands in for the driver's `RiscProgram`, and remembers the fields that it has moved.

use crate::bt8xx::scaler::FieldSetup;
use std::sync::Mutex;

/// A field that a program has moved from its first line to its last.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// Fields since the beginning. Top fields have even numbers.
    pub(super) field: u64,
    /// This and the next are `None` unless they were steady all the while.
    pub(super) setup: Option<FieldSetup>,
    pub(super) input: Option<u32>,
}

pub(crate) struct RiscProgram {
    start: u32,
    exit: u32,
    /// `None` while the engine has no right to run it.
    runs: Mutex<Option<Vec<Run>>>,
}

impl RiscProgram {
    pub(super) fn new(start: u32, exit: u32) -> Self {
        let runs = Mutex::new(None);
        Self { start, exit, runs }
    }

    pub(super) fn start(&self) -> u32 {
        self.start
    }

    pub(super) fn exit(&self) -> u32 {
        self.exit
    }

    pub(super) fn lend(&self) {
        assert!(self.runs.lock().unwrap().replace(Vec::new()).is_none());
    }

    pub(super) fn is_lent(&self) -> bool {
        self.runs.lock().unwrap().is_some()
    }

    pub(super) fn record(&self, run: Run) {
        self.runs.lock().unwrap().as_mut().unwrap().push(run);
    }

    pub(super) fn take_back(&self) -> Vec<Run> {
        self.runs.lock().unwrap().take().unwrap()
    }
}
