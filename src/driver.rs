// SPDX-License-Identifier: GPL-2.0

//! The PCI driver.

use crate::{
    card::Card,
    kapi::pci::PowerManaged, //
};
use kernel::{
    device::Core,
    pci,
    prelude::*, //
};

pub(crate) struct Driver;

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

impl PowerManaged for Driver {
    fn suspend(card: Pin<&Card<'_>>) {
        card.suspend();
    }

    fn resume(card: Pin<&Card<'_>>) -> Result {
        card.resume()
    }
}
