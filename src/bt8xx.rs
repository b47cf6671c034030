// SPDX-License-Identifier: GPL-2.0

//! The chip, and the board around it.
//!
//! ```text
//! inputs -> multiplexer -> decoder -> scaler -> pixel converter -> FIFO -> DMA engine -> bus
//!           `------------------- decoder.rs --------------------'          engine.rs
//! ```
//!
//! The scaler and the pixel converter have one set of registers for each field. The DMA engine runs
//! *RISC programs*, which the driver builds in RAM: lists of instructions that write or skip the
//! bytes of each line. Everything else on a board hangs on the GPIO pins and the I2C bus.
//!
//! "878A" with a section number cites Conexant's Fusion 878A datasheet, 100600B. "848" with a page
//! cites Brooktree's Bt848/848A/849A datasheet, L848A_A. A rule that cites neither is what bttv
//! does.

pub(crate) mod boards;
pub(crate) mod capture_format;
mod chipset;
mod crosspoint;
mod decoder;
mod digital_input;
pub(crate) mod engine;
pub(crate) mod field_scheduler;
mod gpio;
mod i2c_switch;
pub(crate) mod irq;
pub(crate) mod picture_controls;
pub(crate) mod pins;
mod pll;
pub(crate) mod regs;
mod remote;
mod revision;
pub(crate) mod risc;
pub(crate) mod scaler;
pub(crate) mod standard;
pub(crate) mod vbi;

pub(crate) use self::{
    chipset::Chipset,
    crosspoint::Crosspoints,
    decoder::{
        Decoder,
        Signal, //
    },
    gpio::Gpio,
    remote::Remote,
    revision::ChipRevision, //
};

use crate::pixel::geometry::Field;
use kernel::{
    device::Bound,
    io::{
        register::{
            FixedRegister,
            RegisterArray,
            RegisterArrayLoc, //
        },
        Io,
        IoLoc,
        Region, //
    },
    pci,
    prelude::*,
    sync::Arc, //
};

/// The chip's registers, usable from any context.
///
/// After unbind they behave as those of a card that has been pulled: reads give all ones, and
/// writes are lost.
pub(crate) struct Registers(pci::DevresBar<{ regs::SIZE }>);

impl Registers {
    pub(crate) fn map(pdev: &pci::Device<Bound>) -> Result<Arc<Self>> {
        let bar = pdev.iomap_region_sized(0, c"bt8xx_overlay")?;
        Ok(Arc::new(Self(bar.into_devres()?), GFP_KERNEL)?)
    }

    #[inline(always)]
    pub(crate) fn read<T, L>(&self, location: L) -> T
    where
        T: From<u32>,
        L: IoLoc<Region<{ regs::SIZE }>, T, IoType = u32>,
    {
        match self.0.try_access() {
            Some(bar) => bar.read(location),
            None => u32::MAX.into(),
        }
    }

    #[inline(always)]
    pub(crate) fn write<T: FixedRegister<Storage = u32>>(&self, value: T)
    where
        u32: From<T>,
    {
        if let Some(bar) = self.0.try_access() {
            bar.write((), value);
        }
    }

    /// Writes one field's copy of a register.
    #[inline(always)]
    fn write_for<T: RegisterArray<Storage = u32>>(&self, field: Field, value: T)
    where
        u32: From<T>,
    {
        if let Some(bar) = self.0.try_access() {
            match field {
                Field::Bottom => bar.write(RegisterArrayLoc::new(0), value),
                Field::Top => bar.write(RegisterArrayLoc::new(1), value),
            }
        }
    }
}
