// SPDX-License-Identifier: GPL-2.0

//! The engine's instruction queue, which fetches dwords in order and does not decode them.

use std::collections::VecDeque;

use crate::bus::{Abort, Bus};

const DEPTH: usize = 8;

#[derive(Default)]
pub struct Queue {
    /// Of the current instruction, whose dwords come first.
    address: u32,
    /// `None` where nothing answered.
    dwords: VecDeque<Option<u32>>,
    aborted: bool,
}

impl Queue {
    /// Empties the queue, even if it holds the target already.
    pub fn jump(&mut self, target: u32) {
        self.address = target & !3;
        self.dwords.clear();
    }

    pub fn advance(&mut self, dwords: usize) {
        self.address = self.address.wrapping_add(4 * dwords as u32);
        self.dwords.drain(..dwords);
    }

    pub fn prefetch(&mut self, bus: &mut Bus) {
        self.fill(bus, DEPTH);
    }

    /// A dword of the current instruction, which is fetched now if it has not been yet.
    pub fn dword(&mut self, bus: &mut Bus, index: usize) -> Result<u32, Abort> {
        self.fill(bus, index + 1);
        self.dwords[index].ok_or(Abort)
    }

    /// The address of the last dword that was fetched.
    pub fn counter(&self) -> u32 {
        let ahead = self.dwords.len().saturating_sub(1);
        self.address.wrapping_add(4 * ahead as u32)
    }

    /// Whether a fetch has failed since the last call.
    pub fn take_abort(&mut self) -> bool {
        std::mem::take(&mut self.aborted)
    }

    fn fill(&mut self, bus: &mut Bus, length: usize) {
        for index in self.dwords.len()..length {
            let dword = bus.fetch(self.address.wrapping_add(4 * index as u32)).ok();
            bus.traffic.bad_fetches += u64::from(dword.is_none());
            self.aborted |= dword.is_none();
            self.dwords.push_back(dword);
        }
    }
}
