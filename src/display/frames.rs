// SPDX-License-Identifier: GPL-2.0

//! Frames that the chip writes to RAM for the compositor.

use super::{
    direct::{
        self,
        Delivery, //
    },
    picture::{
        Freshness,
        Picture, //
    },
    Display, //
};
use crate::{
    chip::engine::{
        Consumer,
        Engine,
        Outcome,
        Passes, //
    },
    kapi::coherent,
    picture::{
        bus_map::BusMap,
        geometry::{
            quotient,
            Rect, //
        },
        layout::Layout,
        pixels::Kernels,
        planner::Take,
        region::Region,
        standard::Standard, //
    },
};
use core::num::NonZeroU32;
use kernel::{
    dma::Coherent,
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    },
};

/// One for the chip, one for the compositor, and one that is whole and waits between them.
const FRAMES: usize = 3;

/// The most bytes in one allocation.
const CHUNK_LEN: u32 = 16 << 10;

/// A frame, in chunks of whole rows.
struct Frame {
    chunks: KVec<Coherent<[u8]>>,
    passes: Passes,
}

impl Frame {
    fn new(engine: &Engine, delivery: &Delivery, rows_per_chunk: NonZeroU32) -> Result<Self> {
        let (layout, rows) = (delivery.layout, rows_per_chunk.get());
        let len = layout.offset(0, rows);

        let mut chunks = KVec::new();
        let mut map = BusMap::default();
        engine.binding().with(|device| {
            for _ in 0..layout.size().height.div_ceil(rows) {
                let chunk = Coherent::zeroed_slice(device, len, GFP_KERNEL)?;
                map.push(chunk.dma_address(), len)?;
                chunks.push(chunk, GFP_KERNEL)?;
            }
            Ok(())
        })?;
        Ok(Self {
            chunks,
            passes: delivery.passes(engine, &map)?,
        })
    }
}

/// Which frame is in whose hands.
#[derive(Default)]
struct Roles {
    filling: Option<usize>,
    whole: Option<usize>,
    read: Option<usize>,
}

/// The compositor always gets the latest whole frame. Those that it is too slow for are dropped.
#[pin_data]
pub(super) struct Frames {
    display: Display,
    standard: &'static Standard,
    take: Take,
    layout: Layout,
    rows_per_chunk: NonZeroU32,
    frames: KVec<Frame>,
    #[pin]
    roles: SpinLockIrq<Roles>,
}

impl Frames {
    pub(super) fn new(
        display: &Display,
        standard: &'static Standard,
        take: Take,
    ) -> Result<Arc<Self>> {
        let layout = Layout::new(take.size, take.format, 0).map_err(|_| EINVAL)?;
        let window = Rect::of(take.size);
        let delivery = Delivery {
            standard,
            take,
            layout,
            window,
            visible: Arc::new(Region::from_rect(window)?, GFP_KERNEL)?,
        };

        let rows_per_chunk = NonZeroU32::new(quotient(CHUNK_LEN, layout.pitch()));
        let rows_per_chunk = rows_per_chunk.unwrap_or(NonZeroU32::MIN);
        let mut frames = KVec::new();
        for _ in 0..FRAMES {
            let frame = Frame::new(display.engine(), &delivery, rows_per_chunk)?;
            frames.push(frame, GFP_KERNEL)?;
        }
        let this = pin_init!(Self {
            display: display.clone(),
            standard,
            take,
            layout,
            rows_per_chunk,
            frames,
            roles <- new_spinlock_irq!(Roles::default()),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    pub(super) fn delivers(&self, standard: &Standard, take: Take) -> bool {
        self.standard == standard && self.take == take
    }

    pub(super) fn program_bytes(&self) -> usize {
        direct::program_bytes(self.frames.iter().map(|frame| &frame.passes))
    }

    /// Only the latest picture that was made of `this` may be used.
    pub(super) fn picture(this: &Arc<Self>) -> Result<KBox<dyn Picture>> {
        let reader = Reader {
            frames: this.clone(),
            index: None,
        };
        Ok(KBox::new(reader, GFP_KERNEL)?)
    }
}

impl Consumer for Frames {
    fn begin(&self) -> Option<Passes> {
        let mut roles = self.roles.lock();
        let taken = [roles.whole, roles.read];
        roles.filling = (0..FRAMES).find(|&index| !taken.contains(&Some(index)));
        Some(self.frames.get(roles.filling?)?.passes.clone())
    }

    fn finish(&self, outcome: Outcome) {
        if outcome.whole {
            let mut roles = self.roles.lock();
            roles.whole = roles.filling.take();
            self.display.redraw();
        }
    }
}

struct Reader {
    frames: Arc<Frames>,
    index: Option<usize>,
}

impl Picture for Reader {
    fn layout(&self) -> Layout {
        self.frames.layout
    }

    fn advance(&mut self) -> Freshness {
        let mut roles = self.frames.roles.lock();
        let new = roles.whole.take();
        roles.read = new.or(roles.read);
        self.index = roles.read;

        match (new, self.index) {
            (Some(_), _) => Freshness::New,
            (None, Some(_)) => Freshness::Same,
            (None, None) => Freshness::Missing,
        }
    }

    fn read(&mut self, kernels: &Kernels, x: u32, y: u32, out: &mut [u8]) -> Result {
        let frame = self.index.and_then(|index| self.frames.frames.get(index));
        let (layout, rows) = (self.frames.layout, self.frames.rows_per_chunk);
        let chunk = frame.and_then(|frame| frame.chunks.get((y / rows) as usize));
        coherent::read(
            kernels,
            chunk.ok_or(EINVAL)?,
            layout.offset(x, y % rows),
            out,
        )
    }
}
