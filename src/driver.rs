// SPDX-License-Identifier: GPL-2.0

//! The module and its PCI driver.

use crate::{
    bt8xx::Crosspoints,
    card::Card,
    kapi::{
        global::Global,
        pci::{
            Adapter,
            BusMaster, //
        },
        task::OwnedQueue, //
    }, //
};
use kernel::{
    debugfs,
    device::Core,
    dma::DmaMask,
    driver,
    pci,
    prelude::*,
    sync::Arc,
    InPlaceModule, //
};

const NAME: &CStr = c"bt8xx_overlay";

/// What all cards have in common.
pub(crate) struct Shared {
    pub(crate) debugfs: debugfs::Dir,
    pub(crate) crosspoints: Crosspoints,
    /// For work that may outlive its card.
    pub(crate) queue: Arc<OwnedQueue>,
}

static SHARED: Global<Option<Shared>> = Global::new(None);

impl Shared {
    pub(crate) fn with<T>(work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        SHARED.with(|shared| work(shared.as_mut().ok_or(ENODEV)?))
    }
}

/// Fills [`SHARED`] for as long as it lives.
struct SharedOwner;

impl SharedOwner {
    fn new() -> Result<Self> {
        let new = Shared {
            debugfs: debugfs::Dir::new(NAME),
            crosspoints: Crosspoints::default(),
            queue: Arc::new(OwnedQueue::new()?, GFP_KERNEL)?,
        };
        SHARED.with(|shared| *shared = Some(new));
        Ok(Self)
    }
}

impl Drop for SharedOwner {
    fn drop(&mut self) {
        // Outside the lock, since it waits for the queue.
        drop(SHARED.with(Option::take));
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
        try_pin_init!(Self {
            _shared: SharedOwner::new()?,
            _driver <- driver::Registration::new(NAME, module),
        })
    }
}

struct Driver;

kernel::pci_device_table!(
    PCI_TABLE,
    <Driver as pci::Driver>::IdInfo,
    [
        (pci::DeviceId::from_id(pci::Vendor::BROOKTREE, 0x0350), ()),
        (pci::DeviceId::from_id(pci::Vendor::BROOKTREE, 0x0351), ()),
        (pci::DeviceId::from_id(pci::Vendor::BROOKTREE, 0x036c), ()),
        (pci::DeviceId::from_id(pci::Vendor::BROOKTREE, 0x036e), ()),
        (pci::DeviceId::from_id(pci::Vendor::BROOKTREE, 0x036f), ()),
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
        Card::new(pdev)
    }
}

impl BusMaster for Driver {
    const DMA_MASK: DmaMask = DmaMask::new::<32>();
    /// Programs cut a segment of any length into lines.
    const MAX_SEGMENT_BYTES: u32 = u32::MAX;

    fn suspend(card: Pin<&Card<'_>>) {
        card.suspend();
    }

    fn resume(card: Pin<&Card<'_>>) {
        card.resume();
    }
}
