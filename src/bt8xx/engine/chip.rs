// SPDX-License-Identifier: GPL-2.0

//! The sequencer's [`Hardware`] on a real card.

use super::{
    hardware::{
        Hardware,
        Status, //
    },
    main_loop, //
};
use crate::{
    bt8xx::{
        irq::Interrupts,
        regs::*,
        scaler::FieldSetup,
        Decoder,
        Registers,
        Signal, //
    },
    kapi::{
        self,
        invariant::OrWarn,
        task, //
    },
    pixel::geometry::Field, //
};
use core::fmt::Arguments;
use kernel::{
    device::Bound,
    dma::Coherent,
    io::io_write,
    pci,
    prelude::*,
    sync::{
        aref::ARef,
        barrier::{
            dma_mb,
            Full, //
        },
        Arc, //
    }, //
};

/// Hears of changes of the signal, with interrupts off.
pub(crate) trait Listener: Send + Sync {
    /// The signal on the current `input` has come, gone, or changed its number of lines.
    fn source_changed(&self, input: u32);
}

/// The bits of INT_STAT that are the engine's events: RISCI, and the errors from FBUS to SCERR.
const EVENTS: u32 = 0xf_f800;

pub(super) struct Chip {
    pdev: ARef<pci::Device>,
    regs: Arc<Registers>,
    interrupts: Arc<Interrupts>,
    decoder: Arc<Decoder>,
    listener: Arc<dyn Listener>,
    main_loop: Coherent<[u32]>,
    loop_address: u32,
    /// Bus mastering is off, because the engine could not be stopped.
    cut_off: bool,
    /// The latest that was seen of the current input.
    pub(super) signal: Signal,
}

impl Chip {
    pub(super) fn new(
        pdev: &pci::Device<Bound>,
        regs: Arc<Registers>,
        interrupts: Arc<Interrupts>,
        decoder: Arc<Decoder>,
        listener: Arc<dyn Listener>,
    ) -> Result<Self> {
        let main_loop = Coherent::zeroed_slice(pdev.as_ref(), main_loop::WORDS, GFP_KERNEL)?;
        Ok(Self {
            pdev: pdev.into(),
            regs,
            interrupts,
            signal: decoder.signal(),
            decoder,
            listener,
            loop_address: main_loop.dma_address().try_into()?,
            main_loop,
            cut_off: false,
        })
    }

    /// Turns the FIFO and the engine on or off. The register's GPIO half, with GPINT's trigger,
    /// stays.
    fn enable(&self, on: bool) {
        let control = GPIO_DMA_CTL::zeroed()
            .with_gpio(self.regs.read(GPIO_DMA_CTL).gpio())
            .with_const_packed_threshold::<3>()
            .with_const_luma_threshold::<2>()
            .with_const_chroma_threshold::<2>();
        self.regs
            .write(control.with_risc_enable(on).with_fifo_enable(on));
    }
}

impl Hardware for Chip {
    fn loop_address(&self) -> u32 {
        self.loop_address
    }

    fn store(&self, index: usize, word: u32) {
        let store = || -> Result {
            io_write!(&self.main_loop, [try: index], word);
            Ok(())
        };
        // Every index is made of the main loop's constants, and so is in range.
        let _ = store().ok().or_warn();
    }

    fn barrier(&self) {
        dma_mb(Full);
    }

    fn status(&self) -> Option<Status> {
        let status = self.interrupts.status()?;
        Some(Status {
            marker: status.risc_status().get(),
            enabled: status.risc_enabled(),
            interrupted: status.risc(),
            sync_error: status.sync_error(),
            opcode_error: status.opcode_error(),
            abort: status.pci_abort(),
            parity_error: status.parity_error() || status.fetch_parity_error(),
            overrun: status.bus_overrun() || status.target_overrun(),
            resync: status.fifo_resync(),
            events: u32::from(status) & EVENTS,
        })
    }

    fn acknowledge(&self, status: Status) {
        self.interrupts.acknowledge(status.events.into());
    }

    fn start(&mut self, start: u32) {
        // A field that is switched off may lack its closing sync code, so both always flow.
        let fields = CAP_CTL::zeroed().with_odd(true).with_even(true);
        self.regs.write(fields);
        self.regs.write(RISC_STRT_ADD::from(start));
        self.enable(true);
    }

    fn stop(&mut self) -> bool {
        self.regs.write(CAP_CTL::zeroed());
        self.enable(false);
        self.regs.write(TDEC::zeroed());
        self.interrupts.acknowledge(EVENTS.into());

        // A card that missed those writes would later go on with a program that has been freed.
        // One that misses this write too has been reset or removed.
        let stopped = self.status().is_some_and(|status| !status.enabled);
        if self.cut_off == stopped {
            self.cut_off = !stopped;
            kapi::pci::set_bus_master(&self.pdev, stopped);
        }
        stopped
    }

    fn decimate(&mut self, dropped: u32) {
        self.regs.write(TDEC::zeroed());
        // The chip counts over two seconds' frames.
        let dropped = low_bits(dropped.saturating_mul(2));
        self.regs.write(TDEC::zeroed().with_dropped(dropped));
    }

    fn set_field(&mut self, field: Field, setup: &FieldSetup) {
        self.decoder.set_field(field, setup);
    }

    fn select_input(&mut self, input: u32) {
        self.decoder.select_input(input);
    }

    fn is_locked(&self) -> bool {
        self.decoder.signal().locked
    }

    fn sample_signal(&mut self, input: u32) {
        let source = |signal: Signal| signal.present.then_some(signal.lines_625);
        let old = core::mem::replace(&mut self.signal, self.decoder.signal());
        if source(old) != source(self.signal) {
            self.listener.source_changed(input);
        }
    }

    fn now_ns(&self) -> u64 {
        task::monotonic_ns()
    }

    fn debug(&self, message: Arguments<'_>) {
        dev_dbg!(self.pdev.as_ref(), "{message}\n");
    }
}
