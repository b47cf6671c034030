// SPDX-License-Identifier: GPL-2.0

//! The video that the output makes itself: an application's frames, or black.
//!
//! Both are new in each frame period, changed or not, since the OSD over them may have changed.

use super::format::FrameFormat;
use crate::{
    bt8xx::standard::Standard,
    display::compositor::{
        redraw::Redraw,
        row_source::{
            Freshness,
            RowSource, //
        }, //
    },
    kapi::{
        frame_timer::FrameTimer,
        invariant::OrWarn,
        task,
        vb2::Payload, //
    },
    pixel::{
        arch::PixelOps,
        format::PixelFormat,
        geometry::Size,
        layout::Layout, //
    }, //
};
use core::mem;
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// A frame, and how far the stream had come with it.
struct OutputFrame {
    bytes: VVec<u8>,
    /// Frames so far.
    number: u64,
    /// Frame periods so far.
    period: u64,
}

impl OutputFrame {
    fn black(layout: Layout) -> Result<Self> {
        let mut bytes = VVec::zeroed(layout.bytes(), GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?;
        let mut black = [0; 4];
        PixelOps::PORTABLE.pack(layout.format(), &mut black, &[0; 8]);
        for dword in bytes.chunks_exact_mut(black.len()) {
            dword.copy_from_slice(&black);
        }
        Ok(Self {
            bytes,
            number: 0,
            period: 0,
        })
    }
}

/// The latest frame of a stream. Views copy it, so that a slow one never holds the stream up.
#[pin_data]
pub(crate) struct OutputStream {
    format: FrameFormat,
    #[pin]
    latest: Mutex<OutputFrame>,
}

impl OutputStream {
    pub(crate) fn new(format: FrameFormat) -> Result<Arc<Self>> {
        let black = OutputFrame::black(format.stored())?;
        let this = pin_init!(Self {
            format,
            latest <- new_mutex!(black),
        });
        Arc::pin_init(this, GFP_KERNEL_ACCOUNT)
    }

    pub(super) fn size(&self) -> Size {
        self.format.size()
    }

    /// Makes `frame` the latest, and returns whether it was long enough for that.
    pub(crate) fn put(&self, frame: &Payload<'_>) -> bool {
        let mut latest = self.latest.lock();
        latest.number += 1;
        let read = |offset, out: &mut [u8]| frame.read(offset, out);
        self.format.store(&mut latest.bytes, read).is_some()
    }

    /// Begins a frame period, in which the compositor will find the latest frame new.
    pub(crate) fn send(&self) {
        self.latest.lock().period += 1;
    }
}

pub(super) fn frames(stream: &Arc<OutputStream>) -> Result<KBox<dyn RowSource>> {
    let reader = StreamReader {
        stream: stream.clone(),
        frame: OutputFrame::black(stream.format.stored())?,
    };
    Ok(KBox::new(reader, GFP_KERNEL_ACCOUNT)?)
}

struct StreamReader {
    stream: Arc<OutputStream>,
    frame: OutputFrame,
}

impl RowSource for StreamReader {
    fn layout(&self) -> Layout {
        self.stream.format.stored()
    }

    fn advance(&mut self) -> Freshness {
        let latest = self.stream.latest.lock();
        if mem::replace(&mut self.frame.number, latest.number) != latest.number {
            self.frame.bytes.copy_from_slice(&latest.bytes);
        }
        move_on(&mut self.frame.period, latest.period)
    }

    fn read(&mut self, _: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let start = self.layout().offset(x, y);
        let pixels = self.frame.bytes.get(start..start + out.len());
        out.copy_from_slice(pixels.or_warn()?);
        Ok(())
    }
}

pub(super) fn black(
    redraw: &Arc<Redraw>,
    standard: &'static Standard,
    size: Size,
) -> Result<KBox<dyn RowSource>> {
    let redraw = redraw.clone();
    let black = Black {
        layout: Layout::tight(size, PixelFormat::Xrgb8888),
        standard,
        period: 0,
        _timer: FrameTimer::start(standard.frame_period_ns(), move |_| redraw.request())?,
    };
    Ok(KBox::new(black, GFP_KERNEL_ACCOUNT)?)
}

struct Black {
    layout: Layout,
    standard: &'static Standard,
    period: u64,
    _timer: FrameTimer,
}

impl RowSource for Black {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn advance(&mut self) -> Freshness {
        let now = task::monotonic_ns() / self.standard.frame_period_ns().max(1);
        move_on(&mut self.period, now)
    }

    fn read(&mut self, _: &PixelOps, _x: u32, _y: u32, out: &mut [u8]) -> Result {
        out.fill(0);
        Ok(())
    }
}

fn move_on(period: &mut u64, now: u64) -> Freshness {
    if mem::replace(period, now) == now {
        Freshness::Same
    } else {
        Freshness::New
    }
}
