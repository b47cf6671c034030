// SPDX-License-Identifier: GPL-2.0

//! Workarounds for the host bridges that the PCI core knows to be faulty.
//!
//! Some bridges of the 1990s hang or lose data under the chip's long bursts. The chip has two
//! compatibility modes for them, and on others a short latency timer helps.

use super::ChipRevision;
use crate::{
    kapi::pci::Problems,
    parameters::Parameters, //
};
use kernel::{
    device::Bound,
    io::{
        register,
        Io, //
    },
    pci,
    prelude::*, //
};

/// The longest burst, in clocks, that the ALi MAGiK bridges survive.
const SHORT_LATENCY: u8 = 10;

register! {
    LATENCY_TIMER(u8) @ 0x0d {
        7:0 clocks;
    }

    DEVICE_CONTROL(u8) @ 0x40 {
        2:2 vsfx => bool;
        1:1 triton => bool;
    }
}

/// What a chip has to do about the machine's host bridge.
#[derive(Clone, Copy)]
pub(crate) struct Chipset {
    problems: Problems,
    /// What the latency timer is set to.
    latency: Option<u8>,
    revision: ChipRevision,
}

impl Chipset {
    /// The `parameters` can add workarounds, but take none away.
    pub(crate) fn new(revision: ChipRevision, parameters: &Parameters) -> Self {
        let mut problems = Problems::of_machine();
        problems.triton |= parameters.triton1;
        problems.vsfx |= parameters.vsfx;
        let short = problems.long_bursts.then_some(SHORT_LATENCY);
        Self {
            problems,
            latency: short.or(parameters.latency),
            revision,
        }
    }

    /// Writes the configuration space, which forgets this in a suspend.
    pub(crate) fn apply(self, pdev: &pci::Device<Bound>) {
        let config = pdev.config_space();
        if self.revision.is_second_generation() {
            let old = config.read(DEVICE_CONTROL);
            let new = old
                .with_triton(old.triton() || self.problems.triton)
                .with_vsfx(old.vsfx() || self.problems.vsfx);
            config.write((), new);
        }
        if let Some(clocks) = self.latency {
            config.write((), LATENCY_TIMER::zeroed().with_clocks(clocks));
        }
    }

    /// Whether the workaround for the Triton is a bit of the interrupt mask, and is needed.
    pub(crate) fn interrupt_mask_needs_triton(self) -> bool {
        self.problems.triton && !self.revision.is_second_generation()
    }

    pub(crate) fn forbids_peer_dma(self) -> bool {
        self.problems.peer_dma
    }

    /// The names of the workarounds in force.
    pub(crate) fn workarounds(self) -> impl Iterator<Item = &'static str> {
        let all = [
            (self.problems.triton, "triton"),
            (self.problems.vsfx, "vsfx"),
            (self.problems.long_bursts, "short-latency"),
            (self.problems.peer_dma, "no-peer-dma"),
        ];
        all.into_iter().filter_map(|(on, name)| on.then_some(name))
    }
}
