// SPDX-License-Identifier: GPL-2.0

//! The video that the output makes itself: a program's frames, or black.
//!
//! Both are new in each frame period, changed or not, since the OSD over them may have changed.

use crate::{
    display::{
        picture::{
            Freshness,
            Picture, //
        },
        Display, //
    },
    kapi::{
        metronome::Metronome,
        task,
        vb2::Payload, //
    },
    picture::{
        format::PixelFormat,
        frames::FrameFormat,
        geometry::Size,
        layout::Layout,
        pixels::Kernels,
        standard::Standard, //
    },
};
use core::mem;
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
};

/// A frame, and how far the stream had come with it.
struct Frame {
    bytes: VVec<u8>,
    /// Frames so far.
    number: u64,
    /// Frame periods so far.
    period: u64,
}

impl Frame {
    fn black(layout: Layout) -> Result<Self> {
        let mut bytes = VVec::zeroed(layout.bytes(), GFP_KERNEL | __GFP_NOWARN)?;
        let mut black = [0; 4];
        Kernels::PORTABLE.pack(layout.format(), &mut black, &[0; 8]);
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
pub(crate) struct Stream {
    format: FrameFormat,
    #[pin]
    latest: Mutex<Frame>,
}

impl Stream {
    pub(crate) fn new(format: FrameFormat) -> Result<Arc<Self>> {
        let black = Frame::black(format.stored())?;
        let this = pin_init!(Self {
            format,
            latest <- new_mutex!(black),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    pub(super) fn size(&self) -> Size {
        self.format.size()
    }

    /// Makes `frame` the latest, and returns whether it was long enough for that.
    pub(crate) fn put(&self, frame: &Payload) -> bool {
        let mut latest = self.latest.lock();
        latest.number += 1;
        let read = |offset, out: &mut [u8]| frame.read(offset, out);
        self.format.store(&mut latest.bytes, read).is_some()
    }

    /// Sends the latest frame out, for the first time or again.
    pub(crate) fn send(&self, display: &Display) {
        self.latest.lock().period += 1;
        display.redraw();
    }
}

pub(super) fn frames(stream: &Arc<Stream>) -> Result<KBox<dyn Picture>> {
    let reader = Reader {
        stream: stream.clone(),
        frame: Frame::black(stream.format.stored())?,
    };
    Ok(KBox::new(reader, GFP_KERNEL)?)
}

struct Reader {
    stream: Arc<Stream>,
    frame: Frame,
}

impl Picture for Reader {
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

    fn read(&mut self, _: &Kernels, x: u32, y: u32, out: &mut [u8]) -> Result {
        let start = self.layout().offset(x, y);
        let pixels = self.frame.bytes.get(start..start + out.len());
        out.copy_from_slice(pixels.ok_or(EINVAL)?);
        Ok(())
    }
}

pub(super) fn black(
    display: &Display,
    standard: &'static Standard,
    size: Size,
) -> Result<KBox<dyn Picture>> {
    let display = display.clone();
    let black = Black {
        layout: Layout::tight(size, PixelFormat::Xrgb8888),
        standard,
        period: 0,
        _metronome: Metronome::start(standard.frame_period_ns(), move |_| display.redraw())?,
    };
    Ok(KBox::new(black, GFP_KERNEL)?)
}

struct Black {
    layout: Layout,
    standard: &'static Standard,
    period: u64,
    _metronome: Metronome,
}

impl Picture for Black {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn advance(&mut self) -> Freshness {
        let now = task::monotonic_ns() / self.standard.frame_period_ns().max(1);
        move_on(&mut self.period, now)
    }

    fn read(&mut self, _: &Kernels, _x: u32, _y: u32, out: &mut [u8]) -> Result {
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
