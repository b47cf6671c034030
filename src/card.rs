// SPDX-License-Identifier: GPL-2.0

//! One chip and all that the driver makes of it, from probe to unbind.

use crate::{
    bt8xx::{
        boards::Identity,
        engine,
        irq,
        regs,
        signal::SignalChanges,
        Chipset,
        Decoder,
        Gpio,
        Registers, //
    },
    debugfs::Status,
    display::{
        self,
        Display, //
    },
    driver::Shared,
    kapi::{
        fbdev,
        i2c,
        pci::Enabled,
        v4l2, //
    },
    v4l2::{
        capture::InputNode,
        output::{
            Framebuffer,
            OutputNode, //
        },
        source::SourceWatcher,
        tuner_audio::TunerAudio, //
    }, //
};
use kernel::{
    debugfs,
    device::{
        Bound,
        Core, //
    },
    pci,
    prelude::*,
    sync::Arc, //
};

/// Fields are dropped in their order: first what programs can reach, last the device itself.
pub(crate) struct Card<'bound> {
    _status: Pin<KBox<debugfs::Scope<Status>>>,
    _output: v4l2::Registration<OutputNode>,
    _osd: fbdev::Registration<Framebuffer>,
    _node: v4l2::Registration<InputNode>,
    _subdevices: v4l2::SubdevicesOwner,
    display: display::Opened,
    engine: engine::Registration<'bound>,
    irq: irq::Registration<'bound>,
    decoder: Arc<Decoder>,
    chipset: Chipset,
    pdev: &'bound pci::Device<Bound>,
    _enabled: Enabled<'bound>,
}

impl<'bound> Card<'bound> {
    pub(crate) fn new(pdev: &'bound pci::Device<Core<'_>>) -> Result<Self> {
        let dev = pdev.as_ref();
        let enabled = Enabled::new(pdev)?;
        let regs = Registers::map(pdev)?;
        regs.write(regs::INT_MASK::zeroed());
        regs.write(regs::GPIO_DMA_CTL::zeroed());
        // Only now: an engine that could not be stopped at unbind still runs a freed program.
        pdev.set_master();
        Gpio::release(&regs);

        let v4l2 = v4l2::Device::new(dev)?;
        let bus = i2c::Adapter::new(dev, regs.clone())?;
        let identity = Identity::find(pdev, &regs, &bus)?;
        let subdevices = v4l2::SubdevicesOwner::new(&v4l2, bus)?;
        let chipset = Chipset::new(identity.revision);
        chipset.apply(pdev);

        let gpio =
            Shared::with(|it| Gpio::new(pdev, regs.clone(), &identity, &mut it.crosspoints))?;
        let decoder = Decoder::new(regs.clone(), gpio.clone(), &identity)?;
        let tuner_audio = TunerAudio::probe(dev, &identity, subdevices.share(), gpio)?;

        let events = v4l2::Events::new()?;
        let watcher = SourceWatcher::new(events.clone(), decoder.clone())?;
        let triton = chipset.interrupt_mask_needs_triton();
        let interrupts = irq::Interrupts::new(dev, regs.clone(), triton)?;
        let engine = engine::Registration::new(pdev, regs, &interrupts, &decoder, watcher)?;
        let signal = SignalChanges {
            interrupts: interrupts.clone(),
            engine: engine.clone(),
        };
        let clients: [Arc<dyn irq::Client>; 2] = [
            Arc::new(engine.clone(), GFP_KERNEL)?,
            Arc::new(signal, GFP_KERNEL)?,
        ];
        let irq = irq::Registration::new(pdev, interrupts, &clients)?;
        engine.resume();
        let queue = Shared::with(|it| Ok(it.queue.clone()))?;
        let display = display::Opened::new(engine.clone(), decoder.clone(), events.clone(), queue)?;

        let status = Status {
            identity,
            chipset,
            decoder: decoder.clone(),
            display: Display::clone(&display),
        };
        let status = Shared::with(|it| status.publish(&it.debugfs, dev.name()))?;

        let node = InputNode::new(decoder.clone(), &display, chipset, tuner_audio)?;
        let node = v4l2::Registration::new(&v4l2, node.info(), events, node)?;
        let osd = Framebuffer::register(dev, &display)?;
        let output = OutputNode::new(&display, &osd)?;
        let info = OutputNode::info(&node.info());
        let output = v4l2::Registration::new(&v4l2, info, v4l2::Events::new()?, output)?;
        dev_info!(
            dev,
            "{} with {} is video{}; its output is video{} and its OSD fb{}\n",
            identity.board.title,
            identity.revision.name(),
            node.number(),
            output.number(),
            osd.device().number()
        );

        Ok(Self {
            _status: status,
            _output: output,
            _osd: osd,
            _node: node,
            _subdevices: subdevices,
            display,
            engine,
            irq,
            decoder,
            chipset,
            pdev,
            _enabled: enabled,
        })
    }

    /// Stops all DMA and interrupts.
    pub(crate) fn suspend(&self) {
        self.display.set_suspended(true);
        self.engine.suspend();
        self.irq.set_suspended(true);
    }

    /// The drivers of the tuner and the sound chips restore those afterwards.
    pub(crate) fn resume(&self) {
        self.chipset.apply(self.pdev);
        self.decoder.restore();
        self.irq.set_suspended(false);
        self.engine.resume();
        self.display.set_suspended(false);
    }
}

impl Drop for Card<'_> {
    fn drop(&mut self) {
        // A program that finds its node gone may redraw the screen at once.
        self.display.close();
    }
}
