// SPDX-License-Identifier: GPL-2.0

//! The chip as the threads share it, and the thread that keeps its time.

use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::chip::Chip;

const LEAST_REST: Duration = Duration::from_micros(100);

pub struct Card {
    chip: Mutex<Chip>,
    /// Signalled when the field that the control socket waits for has ended.
    alarm: Condvar,
    /// Signalled when a paused video may have to go on.
    clock: Condvar,
}

impl Card {
    pub fn new(chip: Chip) -> Self {
        Self {
            chip: Mutex::new(chip),
            alarm: Condvar::new(),
            clock: Condvar::new(),
        }
    }

    pub fn chip(&self) -> MutexGuard<'_, Chip> {
        self.chip.lock().expect("a panic ends the process")
    }

    /// Lets the guest at the chip as it is now.
    pub fn access(&self, access: impl FnOnce(&mut Chip)) {
        let mut chip = self.chip();
        chip.catch_up(Instant::now());
        access(&mut chip);
        self.check_alarm(&chip);
    }

    pub fn keep_time(&self) {
        let mut chip = self.chip();
        loop {
            let next = chip.advance(Instant::now());
            self.check_alarm(&chip);
            // However far behind the video is, the other threads get their turn.
            let rest = next
                .saturating_duration_since(Instant::now())
                .max(LEAST_REST);
            let woken = self.clock.wait_timeout(chip, rest);
            chip = woken.expect("a panic ends the process").0;
        }
    }

    pub fn wake_clock(&self) {
        self.clock.notify_one();
    }

    fn check_alarm(&self, chip: &Chip) {
        if chip.alarm_is_due() {
            self.alarm.notify_all();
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
