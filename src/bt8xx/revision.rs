// SPDX-License-Identifier: GPL-2.0

//! The members of the chip family, and how they differ.

use kernel::pci;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ChipRevision {
    Bt848,
    Bt848A,
    Bt849,
    Bt878,
    Bt879,
}

impl ChipRevision {
    pub(crate) fn of(pdev: &pci::Device) -> Self {
        match (pdev.device_id(), pdev.revision_id()) {
            (0x0350, ..=0x11) => Self::Bt848,
            (0x0350, _) => Self::Bt848A,
            (0x0351, _) => Self::Bt849,
            (0x036e, _) => Self::Bt878,
            _ => Self::Bt879,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bt848 => "Bt848",
            Self::Bt848A => "Bt848A",
            Self::Bt849 => "Bt849",
            Self::Bt878 => "Bt878",
            Self::Bt879 => "Bt879",
        }
    }

    /// The first chip also lacks the fourth input.
    pub(super) fn has_pll(self) -> bool {
        self != Self::Bt848
    }

    /// These have an audio function, and their chipset workarounds in configuration space.
    pub(super) fn is_second_generation(self) -> bool {
        matches!(self, Self::Bt878 | Self::Bt879)
    }
}
