// SPDX-License-Identifier: GPL-2.0

//! From bits to the codes of the ADC. Times are in seconds from the leading edge of line sync.

use std::f64::consts::PI;

use crate::video::standard::Standard;

/// What the ADC reads between sync and picture. The tip of sync is 0.
const BLANKING_LEVEL: u8 = 0x38;

/// Which samples of a line the chip takes.
#[derive(Clone, Copy)]
pub struct Sampling {
    /// In Hz.
    pub rate: u64,
    /// The samples from the leading edge of sync to the first.
    pub offset: usize,
    pub count: usize,
}

/// A run of elements that are high or low, with sine-squared edges.
pub struct Pulses {
    /// The middle of the first element's leading edge.
    start: f64,
    rate: f64,
    /// The length of an edge, in elements.
    edge: f64,
    /// From blanking, as a share of white.
    high: f64,
    elements: Vec<bool>,
}

impl Pulses {
    pub fn new(start: f64, rate: f64, high: f64, elements: impl IntoIterator<Item = bool>) -> Self {
        Self {
            start,
            rate,
            edge: 1.0,
            high,
            elements: elements.into_iter().collect(),
        }
    }

    pub fn with_edge(self, seconds: f64) -> Self {
        Self {
            edge: seconds * self.rate,
            ..self
        }
    }

    fn level(&self, time: f64) -> f64 {
        let position = (time - self.start) * self.rate;
        if position < -0.5 {
            return 0.0;
        }
        let next = (position + 0.5) as usize;
        let [before, after] = [next.wrapping_sub(1), next]
            .map(|index| self.high * f64::from(self.elements.get(index) == Some(&true)));
        if before == after {
            return after;
        }
        let phase = ((position - next as f64) / self.edge).clamp(-0.5, 0.5);
        before + (after - before) * (1.0 + (PI * phase).sin()) / 2.0
    }
}

/// Samples that hold no signal.
pub fn blank(count: usize) -> Vec<u8> {
    vec![BLANKING_LEVEL; count]
}

/// A line that carries `pulses`. Its last samples may reach into the next line's sync.
pub fn sample(standard: &Standard, pulses: &[Pulses], sampling: Sampling) -> Vec<u8> {
    let white = if standard.has_625_lines() { 0xbb } else { 0xc4 };
    let (blanking, range) = (f64::from(BLANKING_LEVEL), f64::from(white - BLANKING_LEVEL));
    let period = standard.line_period().as_secs_f64();
    let next_sync = Pulses::new(period, 1.0 / 4.7e-6, -blanking / range, [true]).with_edge(250e-9);

    let code = |index: usize| {
        let time = (sampling.offset + index) as f64 / sampling.rate as f64;
        let level: f64 = pulses.iter().map(|it| it.level(time)).sum();
        (blanking + range * (level + next_sync.level(time)) + 0.5) as u8
    };
    (0..sampling.count).map(code).collect()
}

pub fn low_bit_first(value: u64, bits: u32) -> impl Iterator<Item = bool> {
    (0..bits).map(move |bit| (value >> bit) & 1 != 0)
}

pub fn high_bit_first(value: u64, bits: u32) -> impl Iterator<Item = bool> {
    (0..bits).rev().map(move |bit| (value >> bit) & 1 != 0)
}

/// A seven-bit character as it is sent.
pub fn with_odd_parity(character: u8) -> u8 {
    character | (u8::from(character.count_ones() % 2 == 0) << 7)
}
