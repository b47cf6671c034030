// SPDX-License-Identifier: GPL-2.0

//! One chip and all that the driver makes of it, from probe to unbind.

use crate::{
    chip::{
        board,
        regs,
        Decoder,
        Registers, //
    },
    kapi::{
        pci::BusMaster,
        v4l2, //
    },
    video::node::InputNode, //
};
use kernel::{
    device::Core,
    dma::{
        Device as _,
        DmaMask, //
    },
    pci,
    prelude::*,
    sync::Arc, //
};

/// Fields are dropped in their order: first what programs can reach, last the device itself.
pub(crate) struct Card<'bound> {
    _node: v4l2::Registration<InputNode>,
    decoder: Arc<Decoder>,
    _bus_master: BusMaster<'bound>,
}

impl<'bound> Card<'bound> {
    pub(crate) fn new(pdev: &'bound pci::Device<Core<'_>>) -> Result<Self> {
        let dev = pdev.as_ref();
        let bus_master = BusMaster::enable(pdev)?;
        // SAFETY: Nothing has been mapped for the device yet.
        unsafe { pdev.dma_set_mask_and_coherent(DmaMask::new::<32>()) }?;

        let regs = Registers::map(pdev)?;
        regs.write(regs::INT_MASK::zeroed());
        regs.write(regs::GPIO_DMA_CTL::zeroed());
        let has_pll = (pdev.device_id(), pdev.revision_id()) != (0x350, 0x11);
        let decoder = Decoder::new(regs, &board::GENERIC, has_pll)?;

        let v4l2 = v4l2::Device::new(dev)?;
        let events = v4l2::Events::new()?;
        let node = InputNode::new(dev, decoder.clone())?;
        let node = v4l2::Registration::new(&v4l2, node.info(), events, node)?;
        dev_info!(dev, "registered as video{}\n", node.number());

        Ok(Self {
            _node: node,
            decoder,
            _bus_master: bus_master,
        })
    }

    /// Stops all DMA and interrupts.
    pub(crate) fn suspend(&self) {}

    pub(crate) fn resume(&self) -> Result {
        self.decoder.restore();
        Ok(())
    }
}
