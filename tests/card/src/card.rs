// SPDX-License-Identifier: GPL-2.0

//! The chip as the threads share it, and the thread that keeps its time.

use std::sync::{Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::Instant;

use crate::chip::Chip;

pub struct Card {
    chip: Mutex<Chip>,
    /// Signalled when the field that the control socket waits for has ended.
    alarm: Condvar,
}

impl Card {
    pub fn new(chip: Chip) -> Self {
        Self {
            chip: Mutex::new(chip),
            alarm: Condvar::new(),
        }
    }

    pub fn chip(&self) -> MutexGuard<'_, Chip> {
        self.chip.lock().expect("a panic ends the process")
    }

    pub fn keep_time(&self) {
        loop {
            let mut chip = self.chip();
            let next = chip.advance(Instant::now());
            if chip.alarm_is_due() {
                self.alarm.notify_all();
            }
            drop(chip);
            thread::sleep(next.saturating_duration_since(Instant::now()));
        }
    }

    /// Sleeps until the chip's alarm is due, or has been cancelled.
    pub fn await_alarm(&self) {
        let chip = self.alarm.wait_while(self.chip(), |chip| {
            chip.alarm.is_some() && !chip.alarm_is_due()
        });
        chip.expect("a panic ends the process").alarm = None;
    }

    pub fn cancel_alarm(&self) {
        self.chip().alarm = None;
        self.alarm.notify_all();
    }
}
