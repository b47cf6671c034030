// SPDX-License-Identifier: GPL-2.0

//! The order of the cards, and the numbers of their output nodes.
//!
//! Capture nodes get the numbers that bttv gives them. Cards are probed one by one, so an output
//! node has to leave room for the capture nodes that are still to come.

use crate::{
    kapi::pci::for_each_device,
    parameters, //
};
use kernel::{
    device::Device,
    pci,
    prelude::*,
    str::CString, //
};

/// The device IDs of the chips' video functions.
pub(crate) const CHIPS: [u16; 5] = [0x0350, 0x0351, 0x036c, 0x036e, 0x036f];

const NODES: u16 = 256;

/// The cards in the order in which they were first seen, which is that of bttv's lists.
///
/// Unlike in bttv, a card keeps its place when it is bound again.
#[derive(Default)]
pub(super) struct Positions(KVec<CString>);

impl Positions {
    fn known(&self, dev: &Device) -> Option<usize> {
        self.0.iter().position(|name| **name == *dev.name())
    }

    pub(super) fn of(&mut self, dev: &Device) -> Result<usize> {
        if let Some(known) = self.known(dev) {
            return Ok(known);
        }
        self.0.push(CString::try_from(dev.name())?, GFP_KERNEL)?;
        Ok(self.0.len() - 1)
    }

    /// The first free number after `capture` and those of all other cards' capture nodes.
    pub(super) fn output_number(
        &mut self,
        capture: u16,
        is_taken: impl Fn(u16) -> bool,
    ) -> Result<Option<u16>> {
        let mut foreseen = KVec::new();
        foreseen.push(capture, GFP_KERNEL)?;

        for_each_device(pci::Vendor::BROOKTREE, |pdev, is_bound| {
            let dev = pdev.as_ref();
            if !CHIPS.contains(&pdev.device_id()) || is_bound && self.known(dev).is_none() {
                return Ok(());
            }
            let wanted = parameters::video_nr(dev, self.of(dev)?)?;
            let is_free = |number: &u16| !foreseen.contains(number) && !is_taken(*number);
            let number = match is_bound {
                true => wanted,
                false => (wanted.unwrap_or(0)..NODES).find(is_free),
            };
            Ok(number.map_or(Ok(()), |it| foreseen.push(it, GFP_KERNEL))?)
        })?;

        let highest = foreseen.iter().copied().fold(capture, u16::max);
        Ok((highest + 1..NODES).find(|&number| !is_taken(number)))
    }
}
