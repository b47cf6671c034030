// SPDX-License-Identifier: GPL-2.0

//! One chip and all that the driver makes of it, from probe to unbind.

mod numbering;

pub(crate) use self::numbering::CHIPS;

use self::numbering::Positions;
use crate::{
    bt8xx::{
        boards::{
            Choice,
            Identity, //
        },
        engine,
        irq,
        pins,
        regs,
        Chipset,
        Crosspoints,
        Decoder,
        Gpio,
        Registers,
        Remote, //
    },
    debugfs::Status,
    display,
    kapi::{
        fbdev,
        i2c,
        pci::Enabled,
        task::OwnedQueue,
        v4l2,
        MODULE_NAME, //
    },
    memory::aperture::Leases,
    parameters::Parameters,
    source::{
        monitor::Monitor,
        Source,
        TunerAudio, //
    },
    v4l2::{
        capture::CaptureNode,
        output::{
            Framebuffer,
            OutputNode, //
        },
        radio::RadioNode,
        vbi::VbiNode, //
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
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// What all cards have in common.
#[pin_data]
pub(crate) struct Shared {
    debugfs: debugfs::Dir,
    #[pin]
    crosspoints: Mutex<Crosspoints>,
    #[pin]
    positions: Mutex<Positions>,
    leases: Arc<Leases>,
    /// For work that may outlive its card.
    queue: Arc<OwnedQueue>,
}

impl Shared {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let this = try_pin_init!(Self {
            debugfs: debugfs::Dir::new(MODULE_NAME),
            crosspoints <- new_mutex!(Crosspoints::default()),
            positions <- new_mutex!(Positions::default()),
            leases: Leases::new()?,
            queue: Arc::new(OwnedQueue::new()?, GFP_KERNEL)?,
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// The number that the output node beside `capture` asks for.
    fn output_number(
        &self,
        capture: &v4l2::Registration<'_, CaptureNode>,
        parameters: &Parameters,
    ) -> Result<Option<u16>> {
        if parameters.paired_nodes {
            return Ok(None);
        }
        let is_taken = |number| capture.video_node_exists(number);
        self.positions
            .lock()
            .output_number(capture.number(), is_taken)
    }
}

/// Fields are dropped in their order: first what applications can reach, last the device itself.
pub(crate) struct Card<'bound> {
    _status: Pin<KBox<debugfs::Scope<Status>>>,
    _radio: Option<v4l2::Registration<'bound, RadioNode>>,
    _vbi: v4l2::Registration<'bound, VbiNode>,
    _output: Option<v4l2::Registration<'bound, OutputNode>>,
    _osd: Option<fbdev::Registration<'bound, Framebuffer>>,
    _node: v4l2::Registration<'bound, CaptureNode>,
    _subdevices: v4l2::SubdevicesOwner<'bound>,
    views: display::Registration<'bound>,
    monitor: Monitor<'bound>,
    engine: engine::Registration<'bound>,
    irq: irq::Registration<'bound>,
    remote: Option<Remote<'bound>>,
    decoder: Arc<Decoder>,
    chipset: Chipset,
    pdev: &'bound pci::Device<Bound>,
    _enabled: Enabled<'bound>,
}

impl<'bound> Card<'bound> {
    pub(crate) fn new(pdev: &'bound pci::Device<Core<'_>>, shared: &Shared) -> Result<Self> {
        let dev = pdev.as_ref();
        let position = shared.positions.lock().of(dev)?;
        let parameters = Parameters::read(dev, position)?;
        let choice = Choice::new(pdev, &parameters, position)?;
        let enabled = Enabled::new(pdev)?;
        let regs = Registers::map(pdev)?;
        regs.write(regs::INT_MASK::zeroed());
        regs.write(regs::GPIO_DMA_CTL::zeroed());
        // Only now: an engine that could not be stopped at unbind still runs a freed program.
        pdev.set_master();
        pins::release(&regs);

        let v4l2 = v4l2::BoundDevice::new(dev)?;
        let bus = i2c::Adapter::new(dev, regs.clone())?;
        let identity = Identity::find(pdev, &regs, &bus, choice, &parameters);
        let subdevices = v4l2::SubdevicesOwner::new(&v4l2, bus)?;
        let chipset = Chipset::new(identity.revision, &parameters);
        chipset.apply(pdev);

        let gpio = Gpio::new(
            pdev,
            regs.clone(),
            subdevices.share(),
            &identity,
            &mut shared.crosspoints.lock(),
        )?;
        let decoder = Decoder::new(regs.clone(), gpio.clone(), &identity)?;
        let tuner_audio = TunerAudio::probe(dev, &identity, subdevices.share(), gpio)?;

        let events = v4l2::Events::new()?;
        let triton = chipset.interrupt_mask_needs_triton();
        let interrupts = irq::Interrupts::new(dev, regs.clone(), triton)?;
        let remote = match parameters.disable_ir {
            true => None,
            false => Remote::probe(
                pdev,
                &identity.board,
                &regs,
                subdevices.share(),
                &interrupts,
            )?,
        };
        let engine = engine::Registration::new(pdev, regs, &interrupts, &decoder)?;
        let source = Source::new(decoder.clone(), engine.clone(), tuner_audio)?;
        let monitor = Monitor::new(dev, source.clone(), interrupts.clone(), events.clone())?;
        let clients: [Arc<dyn irq::Client>; 2] =
            [Arc::new(engine.clone(), GFP_KERNEL)?, monitor.irq_client()?];
        let clients = Iterator::chain(clients.into_iter(), remote.iter().map(Remote::irq_client));
        let irq = irq::Registration::new(pdev, interrupts, clients)?;
        engine.resume();
        let (leases, queue) = (&shared.leases, &shared.queue);
        let views = display::Registration::new(dev, source, events.clone(), leases, queue)?;
        let display = &views.display;

        let status = Status {
            identity,
            chipset,
            display: display.clone(),
        };
        let status = status.publish(&shared.debugfs, dev.name())?;

        let node = CaptureNode::new(display, chipset, &shared.leases, &parameters)?;
        let (info, number) = (node.info(), parameters.video_nr);
        let node = v4l2::Registration::numbered(&v4l2, info, number, events, node)?;
        let (board, chip) = (identity.board.title, identity.revision.name());
        let (osd, output) = if parameters.output_nodes {
            let osd = Framebuffer::register(dev, display)?;
            let output = OutputNode::new(display, &osd)?;
            let (info, events) = (OutputNode::info(&info), v4l2::Events::new()?);
            let number = shared.output_number(&node, &parameters)?;
            let output = v4l2::Registration::numbered(&v4l2, info, number, events, output)?;
            dev_info!(
                dev,
                "{board} with {chip} is video{}; its output is video{} and its OSD fb{}\n",
                node.number(),
                output.number(),
                osd.device().number()
            );
            (Some(osd), Some(output))
        } else {
            dev_info!(dev, "{board} with {chip} is video{}\n", node.number());
            (None, None)
        };

        // After the video nodes, whose places among the card's nodes make their by-path names.
        let vbi = VbiNode::new(display.source().clone(), node.sibling(), parameters.vbibufs)?;
        let (info, events) = (vbi.info(), v4l2::Events::new()?);
        let vbi = v4l2::Registration::numbered(&v4l2, info, parameters.vbi_nr, events, vbi)?;
        dev_info!(dev, "its VBI is vbi{}\n", vbi.number());

        let radio = RadioNode::new(display.source(), node.sibling());
        let radio = radio.map(|(radio, info)| {
            let events = v4l2::Events::new()?;
            v4l2::Registration::numbered(&v4l2, info, parameters.radio_nr, events, radio)
                .inspect(|radio| dev_info!(dev, "its radio is radio{}\n", radio.number()))
        });

        Ok(Self {
            _status: status,
            _radio: radio.transpose()?,
            _vbi: vbi,
            _output: output,
            _osd: osd,
            _node: node,
            _subdevices: subdevices,
            views,
            monitor,
            engine,
            irq,
            remote,
            decoder,
            chipset,
            pdev,
            _enabled: enabled,
        })
    }

    /// Stops all DMA and interrupts.
    pub(crate) fn suspend(&self) {
        self.views.display.set_suspended(true);
        self.monitor.suspend();
        self.engine.suspend();
        self.irq.set_suspended(true);
        self.remote.iter().for_each(Remote::suspend);
    }

    /// The drivers of the tuner and the sound chips restore those afterwards.
    pub(crate) fn resume(&self) {
        self.chipset.apply(self.pdev);
        self.decoder.restore();
        let tuner_audio = &self.views.display.source().tuner_audio;
        tuner_audio.iter().for_each(TunerAudio::restore_radio);
        self.remote.iter().for_each(Remote::resume);
        self.irq.set_suspended(false);
        self.engine.resume();
        self.monitor.resume();
        self.views.display.set_suspended(false);
    }
}

impl Drop for Card<'_> {
    fn drop(&mut self) {
        // An application that finds its node gone may redraw the screen at once.
        self.views.close();
    }
}
