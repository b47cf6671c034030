// SPDX-License-Identifier: GPL-2.0

//! The chip as the threads share it, and the threads that keep its time.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use crate::audio::{Audio, Surroundings};
use crate::bus::Bus;
use crate::chip::Chip;
use crate::intx::Intx;
use crate::vfio::{Function, Shared};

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

impl Shared for Card {
    type Function = Chip;

    fn lock(&self) -> MutexGuard<'_, Chip> {
        self.chip()
    }

    fn access(&self, access: impl FnOnce(&mut Chip)) {
        let mut chip = self.chip();
        chip.catch_up(Instant::now());
        access(&mut chip);
        self.check_alarm(&chip);
    }
}

impl Function for Chip {
    fn read_config(&self, offset: u32) -> u32 {
        self.config.read(offset)
    }

    fn write_config(&mut self, offset: u32, value: u32, lanes: u32) {
        Chip::write_config(self, offset, value, lanes);
    }

    fn read(&mut self, offset: u32) -> u32 {
        Chip::read(self, offset)
    }

    fn write(&mut self, offset: u32, value: u32, lanes: u32) {
        Chip::write(self, offset, value, lanes);
    }

    fn reset(&mut self) {
        self.reset_registers();
    }

    fn settle(&mut self) {
        Chip::settle(self);
    }

    fn bus(&mut self) -> &mut Bus {
        &mut self.bus
    }

    fn intx(&mut self) -> &mut Intx {
        &mut self.intx
    }
}

/// The audio function of a card. Its lock and the chip's are never held together.
pub struct SoundCard {
    card: Arc<Card>,
    audio: Mutex<Audio>,
}

impl SoundCard {
    pub fn new(card: Arc<Card>) -> Self {
        let audio = Mutex::new(Audio::new(Surroundings::of(&card.chip())));
        Self { card, audio }
    }

    pub fn keep_time(&self) {
        loop {
            let mut rest = Duration::from_millis(20);
            self.access(|audio| {
                audio.advance(Instant::now());
                if audio.is_capturing() {
                    rest = Duration::from_millis(4);
                }
            });
            thread::sleep(rest);
        }
    }
}

impl Shared for SoundCard {
    type Function = Audio;

    fn lock(&self) -> MutexGuard<'_, Audio> {
        self.audio.lock().expect("a panic ends the process")
    }

    fn access(&self, access: impl FnOnce(&mut Audio)) {
        let surroundings = Surroundings::of(&self.card.chip());
        let mut audio = self.lock();
        audio.surroundings = surroundings;
        access(&mut audio);
    }
}
