// SPDX-License-Identifier: GPL-2.0

//! The registers that start and stop the engine, and those of its interrupts.

use crate::{
    bt8xx::{
        regs::*,
        Registers, //
    },
    kapi, //
};
use kernel::{
    pci,
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    }, //
};

/// The bits of [`INT_STAT`] that latch.
const LATCHED: u32 = 0xf_ffff;

/// The interrupts that are asked for. Other errors are found when the frame ends.
fn wanted() -> u32 {
    INT_STAT::zeroed()
        .with_risc(true)
        .with_opcode_error(true)
        .with_fetch_parity_error(true)
        .with_sync_error(true)
        .with_format_change(true)
        .with_presence_change(true)
        .into()
}

pub(super) struct Dma {
    pdev: ARef<pci::Device>,
    regs: Arc<Registers>,
    triton: bool,
    unmasked: bool,
    /// Bus mastering is off, because the engine could not be stopped.
    cut_off: bool,
    dropped_per_second: u32,
}

impl Dma {
    pub(super) fn new(pdev: &pci::Device, regs: Arc<Registers>, triton: bool) -> Self {
        Self {
            pdev: pdev.into(),
            regs,
            triton,
            unmasked: false,
            cut_off: false,
            dropped_per_second: 0,
        }
    }

    /// `None` if the card does not answer.
    pub(super) fn status(&self) -> Option<INT_STAT> {
        Some(self.regs.read(INT_STAT)).filter(|&status| u32::from(status) != u32::MAX)
    }

    /// Whether the chip raises its interrupt line for `status`.
    pub(super) fn interrupts(&self, status: INT_STAT) -> bool {
        self.unmasked && u32::from(status) & wanted() != 0
    }

    pub(super) fn acknowledge(&self, status: INT_STAT) {
        self.regs.write(INT_STAT::from(u32::from(status) & LATCHED));
    }

    pub(super) fn is_unmasked(&self) -> bool {
        self.unmasked
    }

    pub(super) fn unmask(&mut self, unmasked: bool) {
        self.unmasked = unmasked;
        let enabled = if unmasked { wanted() } else { 0 };
        let mask = INT_MASK::zeroed().with_triton(self.triton);
        self.regs.write(mask.with_enabled(low_bits(enabled)));
    }

    /// Starts the stopped engine at the bus address `start`.
    pub(super) fn start(&mut self, start: u32) {
        // Changes of the signal stay pending.
        let old = INT_STAT::from(LATCHED)
            .with_format_change(false)
            .with_presence_change(false);
        self.regs.write(old);

        // A field that is switched off may lack its closing sync code, so both always flow.
        let fields = CAP_CTL::zeroed().with_odd(true).with_even(true);
        self.regs.write(fields);
        self.regs.write(RISC_STRT_ADD::from(start));
        let running = Self::stopped().with_risc_enable(true);
        self.regs.write(running.with_fifo_enable(true));
    }

    /// Ends all DMA before it returns. Tells whether the engine can be started again.
    pub(super) fn stop(&mut self) -> bool {
        self.regs.write(CAP_CTL::zeroed());
        self.regs.write(Self::stopped());
        self.regs.write(TDEC::zeroed());
        self.dropped_per_second = 0;

        // A card that missed those writes would later go on with a program that has been freed.
        // One that misses this write too has been reset or removed.
        let stopped = self.status().is_some_and(|status| !status.risc_enabled());
        if self.cut_off == stopped {
            self.cut_off = !stopped;
            kapi::pci::set_bus_master(&self.pdev, stopped);
        }
        stopped
    }

    pub(super) fn dropped_per_second(&self) -> u32 {
        self.dropped_per_second
    }

    /// Makes the chip leave whole frames out.
    pub(super) fn decimate(&mut self, dropped_per_second: u32) {
        if core::mem::replace(&mut self.dropped_per_second, dropped_per_second)
            != dropped_per_second
        {
            self.regs.write(TDEC::zeroed());
            // The chip counts over two seconds' frames.
            let dropped = low_bits(dropped_per_second.saturating_mul(2));
            self.regs.write(TDEC::zeroed().with_dropped(dropped));
        }
    }

    fn stopped() -> GPIO_DMA_CTL {
        GPIO_DMA_CTL::zeroed()
            .with_const_packed_threshold::<3>()
            .with_const_luma_threshold::<2>()
            .with_const_chroma_threshold::<2>()
    }
}
