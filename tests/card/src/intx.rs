// SPDX-License-Identifier: GPL-2.0

//! A level-triggered interrupt line, carried over VFIO's signal-and-unmask protocol.
//!
//! QEMU raises the line on a signal, and lowers and unmasks it after the guest's
//! next register access. That access is a handler's first, when the line is
//! still active. Signalling again at once would reach the guest after the
//! handler, as an interrupt that a real card does not give. So a line that
//! merely stays active is signalled again only after a delay.
//!
//! A signal can also reach QEMU after a departing driver's last access. If the guest
//! then clears that pin of its IOAPIC, QEMU's IOAPIC never sees the line fall, and
//! storms the next driver until it falls again. So a storm of interrupts that the
//! card did not cause is answered with one signal.

use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

const REPEAT_DELAY: Duration = Duration::from_millis(20);
/// More reads of the status in a row than a driver makes unless it is stormed.
const STORM_READS: u32 = 200;

#[derive(Default)]
pub struct Intx {
    trigger: Option<File>,
    masked: bool,
    active: bool,
    /// The guest has yet to hear that the line is active.
    news: bool,
    unmasked_at: Option<Instant>,
    foreign: u32,
    idle_reads: u32,
}

impl Intx {
    pub fn connect(&mut self, trigger: Option<File>) {
        self.trigger = trigger;
        self.news = self.active;
        self.set_masked(false);
    }

    pub fn set_masked(&mut self, masked: bool) {
        self.masked = masked;
        self.unmasked_at = Some(Instant::now());
        self.deliver();
    }

    /// Returns whether the line has gone active.
    pub fn drive(&mut self, active: bool) -> bool {
        let rises = active && !self.active;
        self.active = active;
        self.news = active && (self.news || rises);
        self.deliver();
        rises
    }

    /// The driver has dealt with what it saw, so whatever is still active is new.
    pub fn acknowledged(&mut self) {
        self.news = true;
    }

    /// Plays another device on the same line, which interrupts `count` times.
    pub fn share(&mut self, count: u32) {
        self.foreign = count;
        self.deliver();
    }

    /// Counts a register access, which may be a read of the interrupt status.
    pub fn accessed(&mut self, reads_status: bool) {
        let idle = reads_status && !self.active && !self.masked;
        self.idle_reads = if idle { self.idle_reads + 1 } else { 0 };
        if self.idle_reads == STORM_READS {
            self.share(1);
        }
    }

    pub fn repeat_if_ignored(&mut self, now: Instant) {
        if self.active && self.unmasked_at.is_some_and(|at| now >= at + REPEAT_DELAY) {
            self.news |= !self.masked;
            self.deliver();
        }
    }

    fn deliver(&mut self) {
        if self.masked || !(self.news || self.foreign > 0) {
            return;
        }
        if let Some(trigger) = &mut self.trigger {
            self.masked = trigger.write_all(&1u64.to_ne_bytes()).is_ok();
            self.news = false;
            self.foreign = self.foreign.saturating_sub(1);
        }
    }
}
