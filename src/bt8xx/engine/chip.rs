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
        boards::video_switch::VideoSwitch,
        i2c_switch,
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
    },
    time::{
        delay::fsleep,
        Delta, //
    },
};

/// The bits of INT_STAT from FBUS to SCERR.
const ERRORS: u32 = 0xf_f000;

fn risc_interrupt() -> INT_STAT {
    INT_STAT::zeroed().with_risc(true)
}

fn field_of(status: INT_STAT) -> Field {
    Field::ALL[usize::from(status.even_field())]
}

/// Watches a few fields go by, and returns their parity if they all have the same. Sleeps.
pub(super) fn find_only_field(interrupts: &Interrupts) -> Option<Field> {
    const FIELDS: usize = 4;
    const LOOKS: usize = 32;

    let vsync = INT_STAT::zeroed().with_vsync(true);
    let field = field_of(interrupts.status()?);
    let mut seen = 0;
    for _ in 0..LOOKS {
        interrupts.acknowledge(vsync);
        fsleep(Delta::from_millis(4));
        let status = interrupts.status().filter(|&it| field_of(it) == field)?;
        seen += usize::from(status.vsync());
        if seen == FIELDS {
            return Some(field);
        }
    }
    None
}

pub(super) struct Chip {
    pdev: ARef<pci::Device>,
    regs: Arc<Registers>,
    interrupts: Arc<Interrupts>,
    decoder: Arc<Decoder>,
    main_loop: Coherent<[u32]>,
    loop_address: u32,
    /// Bus mastering is off, because the engine could not be stopped.
    cut_off: bool,
    masked: bool,
    /// Whether the top and the bottom field have their VBI lines.
    vbi: [bool; 2],
    /// The latest that was seen of the current input.
    pub(super) signal: Signal,
}

impl Chip {
    pub(super) fn new(
        pdev: &pci::Device<Bound>,
        regs: Arc<Registers>,
        interrupts: Arc<Interrupts>,
        decoder: Arc<Decoder>,
    ) -> Result<Self> {
        let main_loop = Coherent::zeroed_slice(pdev.as_ref(), main_loop::WORDS, GFP_KERNEL)?;
        Ok(Self {
            pdev: pdev.into(),
            regs,
            interrupts,
            signal: decoder.signal(),
            decoder,
            loop_address: main_loop.dma_address().try_into()?,
            main_loop,
            cut_off: false,
            masked: false,
            vbi: [false; 2],
        })
    }

    fn write_fields(&self) {
        // A field that is switched off may lack its closing sync code, so both always flow.
        let pictures = CAP_CTL::zeroed().with_odd(true).with_even(true);
        let [odd, even] = self.vbi;
        self.regs
            .write(pictures.with_vbi_odd(odd).with_vbi_even(even));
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

    fn take_status(&self) -> Option<Status> {
        let status = self.interrupts.status()?;
        let errors = u32::from(status) & ERRORS;
        if errors != 0 {
            self.interrupts.acknowledge(errors.into());
        }
        Some(Status {
            marker: status.risc_status().get(),
            enabled: status.risc_enabled(),
            field: field_of(status),
            interrupted: status.risc(),
            sync_error: status.sync_error(),
            opcode_error: status.opcode_error(),
            abort: status.pci_abort(),
            parity_error: status.parity_error() || status.fetch_parity_error(),
            overrun: status.bus_overrun() || status.target_overrun(),
            resync: status.fifo_resync(),
        })
    }

    fn acknowledge(&self) {
        self.interrupts.acknowledge(risc_interrupt());
    }

    fn mask_interrupt(&mut self, masked: bool) {
        if core::mem::replace(&mut self.masked, masked) != masked {
            self.interrupts.set_enabled(risc_interrupt(), !masked);
        }
    }

    fn start_address(&self) -> Option<u32> {
        Some(self.regs.read(RISC_STRT_ADD).into()).filter(|&address| address != u32::MAX)
    }

    fn set_start_address(&mut self, address: u32) {
        self.regs.write(RISC_STRT_ADD::from(address));
    }

    fn counter(&self) -> u32 {
        self.regs.read(RISC_COUNT).into()
    }

    fn start(&mut self) {
        self.write_fields();
        self.enable(true);
    }

    fn stop(&mut self) -> bool {
        self.vbi = [false; 2];
        self.regs.write(CAP_CTL::zeroed());
        self.enable(false);
        // Another driver may have left decimation on.
        self.regs.write(TDEC::zeroed());
        self.interrupts
            .acknowledge(INT_STAT::from(ERRORS).with_risc(true));

        // A card that missed those writes would later go on with a program that has been freed.
        // One that misses this write too has been reset or removed.
        let status = self.interrupts.status();
        let stopped = status.is_some_and(|it| !it.risc_enabled());
        if self.cut_off == stopped {
            self.cut_off = !stopped;
            kapi::pci::set_bus_master(&self.pdev, stopped);
        }
        stopped
    }

    fn set_field(&mut self, field: Field, setup: &FieldSetup) {
        self.decoder.set_field(field, setup);
    }

    fn set_vbi(&mut self, field: Field, on: bool) {
        if core::mem::replace(&mut self.vbi[field as usize], on) != on {
            self.write_fields();
        }
    }

    fn select_input(&mut self, input: u32) -> u64 {
        self.decoder.select_input(input);
        match self.decoder.board().video_switch {
            VideoSwitch::Ivc120 => i2c_switch::DELAY_NS,
            _ => 0,
        }
    }

    fn is_locked(&self) -> bool {
        self.decoder.signal().locked
    }

    fn sample_signal(&mut self, _input: u32) {
        self.signal = self.decoder.signal();
    }

    fn frame_period_ns(&self) -> u64 {
        self.decoder.source().1.frame_period_ns()
    }

    fn now_ns(&self) -> u64 {
        task::monotonic_ns()
    }

    fn debug(&self, message: Arguments<'_>) {
        dev_dbg!(self.pdev.as_ref(), "{message}\n");
    }
}
