// SPDX-License-Identifier: GPL-2.0

//! Frames that the chip writes to RAM for the compositor.
//!
//! The chip and the compositor never work on the same frame, so the screen never shows half of one.
//! A third waits between them, and a fourth is armed for the chip to fill next. At field rate each
//! holds one field, and the chip has four.
//! A frame is made of small DMA allocations, which succeed even when memory is fragmented.

use super::{
    redraw::Redraw,
    row_source::{
        Freshness,
        RowSource, //
    }, //
};
use crate::{
    bt8xx::{
        engine::{
            Consumer,
            Engine,
            FieldJobs,
            Outcome, //
        },
        standard::Standard, //
    },
    display::{
        dma_overlay::{
            self,
            DmaJob, //
        },
        planner::{
            ScalerRequest,
            Scan, //
        }, //
    },
    kapi::invariant::OrWarn,
    memory::{
        bus_map::BusMap,
        ram::SharedRam, //
    },
    pixel::{
        arch::PixelOps,
        geometry::{
            quotient,
            Field,
            Fields,
            Rect, //
        },
        layout::Layout,
        region::Region, //
    }, //
};
use core::num::NonZeroU32;
use kernel::{
    dma::Coherent,
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    }, //
};

/// The most that the chip has: the engine arms the next frame while it fills one, and each field
/// may have its own.
const MOST_FILLING: usize = 4;

/// The most bytes in one allocation.
const CHUNK_LEN: u32 = 16 << 10;

/// A frame, in chunks of whole rows.
struct DmaFrame {
    chunks: KVec<Coherent<[u8]>>,
    field_jobs: FieldJobs,
}

impl DmaFrame {
    fn new(engine: &Engine, job: &DmaJob, rows_per_chunk: NonZeroU32) -> Result<Self> {
        let (layout, rows) = (job.layout, rows_per_chunk.get());
        let len = layout.offset(0, rows);

        let mut chunks = KVec::new();
        let mut map = BusMap::default();
        engine.binding().with(|device| {
            for _ in 0..layout.size().height.div_ceil(rows) {
                let chunk = Coherent::zeroed_slice(device, len, GFP_KERNEL_ACCOUNT)?;
                map.push(chunk.dma_address(), len)?;
                chunks.push(chunk, GFP_KERNEL_ACCOUNT)?;
            }
            Ok(())
        })?;
        Ok(Self {
            chunks,
            field_jobs: job.field_jobs(engine, &map)?,
        })
    }
}

#[derive(Clone, Copy)]
struct Picture {
    index: usize,
    /// See [`RowSource::field`].
    field: Option<Field>,
}

/// The frames that the chip is to fill, the one that waits, and the one that the compositor reads.
#[derive(Default)]
struct Indices {
    /// The older first.
    filling: [Option<usize>; MOST_FILLING],
    whole: Option<Picture>,
    read: Option<Picture>,
}

/// The compositor always gets the latest whole frame. Those that it is too slow for are dropped.
#[pin_data]
pub(crate) struct FrameRing {
    redraw: Arc<Redraw>,
    standard: &'static Standard,
    request: ScalerRequest,
    layout: Layout,
    rows_per_chunk: NonZeroU32,
    frames: KVec<DmaFrame>,
    #[pin]
    indices: SpinLockIrq<Indices>,
}

impl FrameRing {
    pub(crate) fn new(
        engine: &Engine,
        redraw: &Arc<Redraw>,
        standard: &'static Standard,
        request: ScalerRequest,
    ) -> Result<Arc<Self>> {
        let layout = Layout::tight(request.size, request.format);
        let window = Rect::of(request.size);
        let job = DmaJob {
            standard,
            request,
            layout,
            window,
            visible: Arc::new(Region::from_rect(window)?, GFP_KERNEL_ACCOUNT)?,
        };

        let rows_per_chunk = NonZeroU32::new(quotient(CHUNK_LEN, layout.pitch()));
        let rows_per_chunk = rows_per_chunk.unwrap_or(NonZeroU32::MIN);
        let mut frames = KVec::new();
        let filling = match request.scan {
            Scan::Frame => MOST_FILLING / 2,
            _ => MOST_FILLING,
        };
        // One more is for the compositor, and one is whole and waits for it.
        for _ in 0..filling + 2 {
            let frame = DmaFrame::new(engine, &job, rows_per_chunk)?;
            frames.push(frame, GFP_KERNEL_ACCOUNT)?;
        }
        let this = pin_init!(Self {
            redraw: redraw.clone(),
            standard,
            request,
            layout,
            rows_per_chunk,
            frames,
            indices <- new_spinlock_irq!(Indices::default()),
        });
        Arc::pin_init(this, GFP_KERNEL_ACCOUNT)
    }

    pub(crate) fn delivers(&self, standard: &Standard, request: ScalerRequest) -> bool {
        self.standard == standard && self.request == request
    }

    pub(crate) fn program_bytes(&self) -> usize {
        dma_overlay::program_bytes(self.frames.iter().map(|frame| &frame.field_jobs))
    }

    /// A reader of the frames. There is one `read` index, so only the newest reader may be used.
    pub(crate) fn rows(this: &Arc<Self>) -> Result<KBox<dyn RowSource>> {
        let reader = FrameReader {
            frames: this.clone(),
            picture: None,
        };
        Ok(KBox::new(reader, GFP_KERNEL_ACCOUNT)?)
    }
}

impl Consumer for FrameRing {
    fn begin(&self) -> Option<FieldJobs> {
        let mut indices = self.indices.lock();
        dma_overlay::frame_jobs(self.request.scan, || {
            let shown = [indices.whole, indices.read].map(|it| Some(it?.index));
            let is_free = |it| !shown.contains(&it) && !indices.filling.contains(&it);
            let free = (0..self.frames.len()).find(|&index| is_free(Some(index)))?;
            *indices.filling.iter_mut().find(|it| it.is_none())? = Some(free);
            Some(&self.frames.get(free)?.field_jobs)
        })
    }

    fn finish(&self, outcome: Outcome) {
        let mut indices = self.indices.lock();
        let filled = indices.filling[0].take();
        indices.filling.rotate_left(1);
        if outcome.whole {
            let is_offset = self.request.scan == Scan::Field && !outcome.is_progressive;
            let field = is_offset.then_some(outcome.last_field);
            indices.whole = filled.map(|index| Picture { index, field });
            self.redraw.request();
        }
    }

    fn ends_by_field(&self) -> bool {
        self.request.fields != Fields::Both || self.request.scan != Scan::Frame
    }
}

struct FrameReader {
    frames: Arc<FrameRing>,
    picture: Option<Picture>,
}

impl RowSource for FrameReader {
    fn layout(&self) -> Layout {
        self.frames.layout
    }

    fn advance(&mut self) -> Freshness {
        let mut indices = self.frames.indices.lock();
        let new = indices.whole.take();
        indices.read = new.or(indices.read);
        self.picture = indices.read;

        match (new, self.picture) {
            (Some(_), _) => Freshness::New,
            (None, Some(_)) => Freshness::Same,
            (None, None) => Freshness::Missing,
        }
    }

    fn field(&self) -> Option<Field> {
        self.picture?.field
    }

    fn read(&mut self, ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let frame = self.picture.and_then(|it| self.frames.frames.get(it.index));
        let (layout, rows) = (self.frames.layout, self.frames.rows_per_chunk);
        let chunk = frame.and_then(|frame| frame.chunks.get((y / rows) as usize));
        chunk
            .or_warn()?
            .copy_out(ops, layout.offset(x, y % rows), out)
    }
}
