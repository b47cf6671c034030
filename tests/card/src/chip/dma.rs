// SPDX-License-Identifier: GPL-2.0

//! Starts, stops and feeds the RISC engine, and lets the injected faults get at it.

use super::Chip;
use super::regs::*;
use super::risc::Entry;
use crate::fault::Fault;

impl Chip {
    pub(super) fn dma_enabled(&self, bit: u32) -> bool {
        self.regs.get(GPIO_DMA_CTL) & bit != 0
    }

    pub(super) fn switch_dma(&mut self, old: u32, new: u32) {
        if new & dma_ctl::FIFO_ENABLE == 0 {
            self.stream.empty_fifo();
        }
        if new & dma_ctl::RISC_ENABLE == 0 {
            self.engine.halt();
        } else if old & dma_ctl::RISC_ENABLE == 0 {
            self.stats.starts += 1;
            self.engine.start(self.regs.get(RISC_STRT_ADD));
            self.run_engine(None);
        }
    }

    /// What the engine does not take is lost, as the FIFO holds less than a line.
    pub(super) fn run_engine(&mut self, entry: Option<Entry<'_>>) {
        if self.faults.has(Fault::NoDma) {
            return self.engine.halt();
        }
        let stalled = self.faults.has(Fault::Stall) || self.faults.has(Fault::AllOnes);
        if stalled || !self.config.is_bus_master() {
            // Without the bus, the first line overruns the FIFO, and the field is lost.
            if matches!(entry, Some(Entry::Line(_))) {
                self.raise(int::FBUS);
                self.stream.empty_fifo();
            }
            return;
        }

        self.bus.drops_peer_writes = self.faults.has(Fault::LostPeerWrites);
        let (time, prefetch) = (self.stream.time, self.timing.prefetch);
        let mut raised = self.engine.run(entry, &mut self.bus, time, prefetch);
        if self.faults.has(Fault::LostIrq) {
            raised &= !int::RISCI;
        }
        self.stats.errors += u64::from(raised & (int::SCERR | int::OCERR | int::PABORT) != 0);
        self.stats.resyncs += u64::from(raised & int::FDSR != 0);
        self.raise(raised);
        self.start_over_after(raised);
    }

    pub(super) fn inject_dma_errors(&mut self) {
        if !self.dma_enabled(dma_ctl::RISC_ENABLE) {
            return;
        }
        let errors = [
            (Fault::Overrun, int::FBUS | int::FTRGT),
            (Fault::Scerr, int::SCERR),
            (Fault::Ocerr, int::OCERR),
            (Fault::Pabort, int::PABORT),
            (Fault::Riperr, int::RIPERR),
            (Fault::Pperr, int::PPERR),
        ];
        let injected = errors.into_iter().filter(|it| self.faults.has(it.0));
        let raised = injected.fold(0, |raised, (_, sources)| raised | sources);
        self.raise(raised);

        if raised & int::RIPERR != 0 {
            let control = self.regs.get(GPIO_DMA_CTL);
            self.regs.set(GPIO_DMA_CTL, control & !dma_ctl::RISC_ENABLE);
        }
        if raised & (int::RIPERR | int::OCERR) != 0 {
            self.engine.halt();
        }
        if self.start_over_after(raised) {
            self.run_engine(None);
        }
    }

    /// Logs of real cards suggest that the chip does this, though its datasheet says that it halts.
    fn start_over_after(&mut self, raised: u32) -> bool {
        let starts = raised & (int::SCERR | int::OCERR) != 0
            && self.faults.has(Fault::Restart)
            && self.dma_enabled(dma_ctl::RISC_ENABLE);
        if starts {
            self.engine.start(self.regs.get(RISC_STRT_ADD));
        }
        starts
    }
}
