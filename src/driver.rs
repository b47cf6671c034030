// SPDX-License-Identifier: GPL-2.0

//! The module and its PCI driver.

use crate::{
    card::{
        Card,
        Shared,
        CHIPS, //
    },
    kapi::{
        invariant::OrWarn,
        pci::{
            Adapter,
            BusMaster, //
        },
        MODULE_NAME, //
    },
    parameters, //
};
use kernel::{
    device::Core,
    dma::DmaMask,
    driver,
    pci,
    prelude::*,
    sync::{
        global_lock,
        Arc, //
    },
    InPlaceModule, //
};

global_lock! {
    // SAFETY: `Module::init` initialises it before it registers the driver.
    unsafe(uninit) static SHARED: Mutex<Option<Arc<Shared>>> = None;
}

/// Fills [`SHARED`], through which `probe` finds what the cards have in common, while it lives.
struct SharedOwner;

impl Drop for SharedOwner {
    fn drop(&mut self) {
        // Dropping it waits for its workqueue, so that comes after the lock is free.
        let _shared = SHARED.lock().take();
    }
}

/// The driver is registered last and goes first.
#[pin_data]
pub(crate) struct Module {
    #[pin]
    _driver: driver::Registration<Adapter<Driver>>,
    _shared: SharedOwner,
}

impl InPlaceModule for Module {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        #[expect(unsafe_code, reason = "a global lock has no safe initialiser")]
        // SAFETY: A module is initialised once, and nothing has used the lock yet.
        unsafe {
            SHARED.init()
        };
        try_pin_init!(Self {
            _shared: {
                parameters::report_unused()?;
                *SHARED.lock() = Some(Shared::new()?);
                SharedOwner
            },
            _driver <- driver::Registration::new(MODULE_NAME, module),
        })
    }
}

struct Driver;

const fn chip(index: usize) -> pci::DeviceId {
    pci::DeviceId::from_id(pci::Vendor::BROOKTREE, CHIPS[index] as u32)
}

kernel::pci_device_table!(
    PCI_TABLE,
    (),
    [
        (chip(0), ()),
        (chip(1), ()),
        (chip(2), ()),
        (chip(3), ()),
        (chip(4), ())
    ]
);

impl pci::Driver for Driver {
    type IdInfo = ();
    type Data<'bound> = Card<'bound>;

    const ID_TABLE: pci::IdTable<Self::IdInfo> = &PCI_TABLE;

    fn probe<'bound>(
        pdev: &'bound pci::Device<Core<'_>>,
        _info: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound {
        let shared = SHARED.lock().clone();
        shared.or_warn().and_then(|shared| Card::new(pdev, &shared))
    }
}

impl BusMaster for Driver {
    const DMA_MASK: DmaMask = DmaMask::new::<32>();
    /// RISC programs cut a segment of any length into lines.
    const MAX_SEGMENT_BYTES: u32 = u32::MAX;

    fn suspend(card: Pin<&Card<'_>>) {
        card.suspend();
    }

    fn resume(card: Pin<&Card<'_>>) {
        card.resume();
    }
}
