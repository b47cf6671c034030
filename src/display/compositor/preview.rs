// SPDX-License-Identifier: GPL-2.0

//! Views that are drawn from captured pictures.
//!
//! The chip delivers each field only once. If capture and a view want the same one, capture gets it,
//! and leaves a copy of each buffer in a [`Preview`] before the application sees that. The view still
//! has its own frames in RAM, which the chip fills while the application has no buffer queued.

use super::{
    redraw::Redraw,
    row_source::{
        Freshness,
        RowSource, //
    }, //
};
use crate::{
    bt8xx::capture_format::Format,
    kapi::invariant::OrWarn,
    pixel::{
        arch::PixelOps,
        format::PixelFormat,
        geometry::{
            Field,
            Fields,
            Size, //
        },
        layout::Layout, //
    }, //
};
use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

#[derive(Default)]
struct Latest {
    /// Empty until there is a reader.
    bytes: KVVec<u8>,
    input: u32,
    /// Counts the pictures, from 1.
    number: u64,
}

/// The latest picture of one capture stream.
#[pin_data]
pub(crate) struct Preview {
    format: Format,
    /// What rows are read as. Planar pictures are packed on the way.
    pixels: PixelFormat,
    redraw: Arc<Redraw>,
    readers: Atomic<i32>,
    #[pin]
    latest: Mutex<Latest>,
}

impl Preview {
    /// `None` if the compositor cannot read `format`.
    pub(crate) fn new(format: Format, redraw: &Arc<Redraw>) -> Result<Option<Arc<Self>>> {
        let pixels = match format.info() {
            info if info.is_planar() => Some(PixelFormat::Yuyv),
            info => PixelFormat::from_fourcc(info.fourcc),
        };
        let new = |pixels| {
            let this = pin_init!(Self {
                format,
                pixels,
                redraw: redraw.clone(),
                readers: Atomic::new(0),
                latest <- new_mutex!(Latest::default()),
            });
            Arc::pin_init(this, GFP_KERNEL_ACCOUNT)
        };
        pixels.map(new).transpose()
    }

    /// Whether any view wants pictures. It works in any context.
    pub(crate) fn is_wanted(&self) -> bool {
        self.readers.load(Relaxed) > 0
    }

    /// Lets `copy` store a picture of `input`. The recording never waits for the compositor, so
    /// the picture is dropped if that is reading the last.
    pub(crate) fn store(&self, input: u32, copy: impl FnOnce(&mut [u8]) -> Option<()>) {
        if let Some(mut latest) = self.latest.try_lock() {
            if !latest.bytes.is_empty() && copy(&mut latest.bytes).is_some() {
                latest.input = input;
                latest.number += 1;
                self.redraw.request();
            }
        }
    }

    /// A reader of the pictures of `input`, which takes only `fields` from a frame.
    pub(crate) fn rows(
        this: &Arc<Self>,
        input: u32,
        fields: Fields,
    ) -> Result<KBox<dyn RowSource>> {
        let picture = || KVVec::zeroed(this.format.bytes() as usize, GFP_KERNEL_ACCOUNT);
        if this.latest.lock().bytes.is_empty() {
            this.latest.lock().bytes = picture()?;
        }

        let Size { width, height } = this.format.size();
        let has_both = this.format.field_order().fields_per_buffer() == 2;
        let (field, height) = match fields {
            Fields::Both if has_both => (None, height),
            Fields::Bottom if has_both => (Some(Field::Bottom), height / 2),
            _ => (Some(Field::Top), if has_both { height / 2 } else { height }),
        };
        let bytes = picture()?;
        this.readers.add(1, Relaxed);
        let reader = Reader {
            preview: this.clone(),
            input,
            field,
            layout: Layout::tight(Size::new(width, height), this.pixels),
            bytes,
            number: 0,
        };
        Ok(KBox::new(reader, GFP_KERNEL_ACCOUNT)?)
    }
}

struct Reader {
    preview: Arc<Preview>,
    input: u32,
    /// The field whose lines are the rows. `None` takes both in turn.
    field: Option<Field>,
    layout: Layout,
    /// A copy of the picture with this `number`.
    bytes: KVVec<u8>,
    number: u64,
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.preview.readers.add(-1, Relaxed);
    }
}

impl RowSource for Reader {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn advance(&mut self) -> Freshness {
        let latest = self.preview.latest.lock();
        if latest.number != self.number && latest.input == self.input {
            super::save_under::copy(&mut self.bytes, &latest.bytes).ok();
            self.number = latest.number;
            return Freshness::New;
        }
        match self.number {
            0 => Freshness::Missing,
            _ => Freshness::Same,
        }
    }

    fn read(&mut self, _ops: &PixelOps, x: u32, y: u32, out: &mut [u8]) -> Result {
        let (first, chroma) = match self.field {
            Some(field) => self.preview.format.line(field, y as usize),
            None => (self.preview.format).line(Field::ALL[y as usize % 2], y as usize / 2),
        };
        let from = |offset: usize| self.bytes.get(offset..).or_warn();
        let Some((ratio, cb, cr)) = chroma else {
            let row = from(first + self.layout.bytes_of(x))?.get(..out.len());
            return super::save_under::copy(out, row.or_warn()?);
        };

        // A chroma sample serves one pair of pixels, or two.
        let (x, shift) = (x as usize, ratio / 4);
        let (luma, cb, cr) = (from(first + x)?, from(cb)?, from(cr)?);
        let pairs = out.chunks_exact_mut(4).zip(luma.chunks_exact(2));
        for (pair, (out, luma)) in (x / 2..).zip(pairs) {
            let (&cb, &cr) = cb.get(pair >> shift).zip(cr.get(pair >> shift)).or_warn()?;
            out.copy_from_slice(&[luma[0], cb, luma[1], cr]);
        }
        Ok(())
    }
}
