// SPDX-License-Identifier: GPL-2.0

//! The FIFO's level on a bus that takes time.
//!
//! A line's bytes enter the FIFO evenly. The engine takes them out in bursts, and
//! is busy with the bus for each burst and each fetch. The level is what has entered
//! and has not been taken, so it follows from the time alone. Above the almost-full
//! mark the engine drops the oldest bytes instead of writing them.
//!
//! Times are nanoseconds of video. Planar data is counted in bytes of luma.

use std::ops::Range;

use super::regs::int;
use crate::bus::Speed;

const ALMOST_FULL_PACKED: usize = 128 * 4;
const ALMOST_FULL_LUMA: usize = 64 * 4;
/// The engine looks at the level again after this many bytes.
const BURST: usize = 32 * 4;
/// The FIFO gives up one dword in each clock of the bus.
const SKIP_BYTE_TIME: f64 = 30.0 / 4.0;

/// How a line enters the FIFO.
#[derive(Clone, Copy)]
pub struct Inflow {
    pub start: f64,
    pub duration: f64,
    /// From this line's start to the next one's.
    pub period: f64,
    pub bytes: usize,
    pub planar: bool,
    /// The level at which a write begins.
    pub trigger: usize,
}

impl Inflow {
    fn byte_time(&self) -> f64 {
        self.duration / self.bytes as f64
    }

    fn time_of(&self, byte: usize) -> f64 {
        self.start + byte as f64 * self.byte_time()
    }

    /// The bytes that have entered by `time`, those of the following lines included.
    fn entered(&self, time: f64) -> usize {
        let elapsed = (time - self.start).max(0.0);
        let of_last_line = (elapsed % self.period / self.byte_time()).round() as usize;
        (elapsed / self.period) as usize * self.bytes + of_last_line.min(self.bytes)
    }

    fn almost_full(&self) -> usize {
        if self.planar {
            ALMOST_FULL_LUMA
        } else {
            ALMOST_FULL_PACKED
        }
    }
}

/// What a write lost.
#[derive(Default)]
pub struct Overrun {
    /// In order, and counted from the write's first byte.
    pub gaps: Vec<Range<usize>>,
    /// FBUS, FTRGT or both.
    pub sources: u32,
}

#[derive(Default)]
pub struct Fifo {
    /// When the engine is done with all that it has been given.
    busy_until: f64,
}

impl Fifo {
    /// The engine has had nothing to do before `time`.
    pub fn idle_until(&mut self, time: f64) {
        self.busy_until = self.busy_until.max(time);
    }

    /// However far the engine had fallen behind, it starts each field in step.
    pub fn begin_field(&mut self, time: f64) {
        self.busy_until = time;
    }

    pub fn fetch(&mut self, speed: &Speed) {
        self.busy_until = speed.grant(self.busy_until) + f64::from(speed.fetch);
    }

    pub fn skip(&mut self, inflow: &Inflow, bytes: Range<usize>) {
        self.busy_until += bytes.len() as f64 * SKIP_BYTE_TIME;
        self.idle_until(inflow.time_of(bytes.end));
    }

    /// Writes `bytes` of the line, each of which takes the bus for `byte_time`.
    pub fn write(
        &mut self,
        speed: &Speed,
        inflow: &Inflow,
        bytes: Range<usize>,
        byte_time: f64,
    ) -> Overrun {
        let mut overrun = Overrun::default();
        let mut next = bytes.start;
        while next < bytes.end {
            self.idle_until(inflow.time_of(bytes.end.min(next + inflow.trigger)));
            let granted = speed.grant(self.busy_until);
            let level = inflow.entered(granted).saturating_sub(next);

            let excess = level.saturating_sub(inflow.almost_full());
            if excess > 0 {
                let slow_target = granted == self.busy_until && byte_time > inflow.byte_time();
                overrun.sources |= if slow_target { int::FTRGT } else { int::FBUS };
                let end = bytes.end.min(next + excess.next_multiple_of(4));
                overrun.gaps.push(next - bytes.start..end - bytes.start);
                next = end;
            }

            let burst = (level & !3).clamp(4, BURST).min(bytes.end - next);
            self.busy_until = granted + burst as f64 * byte_time;
            next += burst;
        }
        overrun
    }
}
