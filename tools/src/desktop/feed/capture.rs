// SPDX-License-Identifier: GPL-2.0

//! Frames by capture, into buffers that the server reads as they are.
//!
//! The driver allocates them where the card can reach them on every machine, and exports them.

use super::{Feed, dumb};
use crate::{
    card::Card,
    desktop::{
        buffer::{self, Buffer, Origin},
        server::Server,
    },
    failure::Result,
    geometry::Size,
    pixel::Format,
    sys::{self, streaming, uapi::*},
};
use std::{io, mem, os::fd::AsFd, path::Path, rc::Rc};

/// Two for the card, one that waits, and three for a server that shows them on a plane.
const BUFFERS: usize = 6;
/// At field rate the card has two more.
const FIELD_BUFFERS: usize = 8;
const CAPTURE: v4l2_buf_type = V4L2_BUF_TYPE_VIDEO_CAPTURE;

struct Slot {
    buffer: Rc<Buffer>,
    queued: bool,
}

pub struct Capture<'a> {
    card: &'a Card,
    found: v4l2_pix_format,
    slots: Vec<Slot>,
    /// The buffers are the display's, not the driver's.
    imported: bool,
    last_was_damaged: bool,
}

impl<'a> Capture<'a> {
    /// Returns `None` if neither the chip nor the server can scale to `wanted`.
    pub fn start(
        card: &'a Card,
        server: &dyn Server,
        wanted: Size,
        field_rate: bool,
    ) -> io::Result<Option<Self>> {
        let found = sys::capture_format(&card.file, None)?;
        let set_format = |field| {
            let format = v4l2_pix_format {
                width: wanted.width as u32,
                height: wanted.height as u32,
                pixelformat: Format::BGR32.fourcc,
                field,
                ..Default::default()
            };
            sys::capture_format(&card.file, Some(format))
        };
        let mut format = set_format(if field_rate {
            V4L2_FIELD_ALTERNATE
        } else {
            V4L2_FIELD_ANY
        })?;
        if format.field == V4L2_FIELD_BOTTOM {
            // Views take the top field, and the picture should not jump when they take over.
            format = set_format(V4L2_FIELD_TOP)?;
        }
        let mut this = Self {
            card,
            found,
            slots: Vec::new(),
            imported: false,
            last_was_damaged: false,
        };
        let size = Size::new(format.width as i32, format.height as i32);
        if size != wanted && !server.can_scale() {
            return Ok(None);
        }

        let count = if field_rate { FIELD_BUFFERS } else { BUFFERS };
        if (server.allocator()).is_none_or(|node| this.import(node, size, count).is_err()) {
            this.export(size, count)?;
        }
        sys::ioctl(&card.file, streaming::STREAMON, CAPTURE)?;
        Ok(Some(this))
    }

    /// Frees the queue's buffers, and makes `count` places for imported ones.
    fn request_buffers(&self, count: usize) -> io::Result<()> {
        let request = v4l2_requestbuffers {
            count: count as u32,
            type_: CAPTURE,
            memory: V4L2_MEMORY_DMABUF,
            ..Default::default()
        };
        sys::ioctl(&self.card.file, sys::REQBUFS, request).map(drop)
    }

    fn import(&mut self, node: &Path, size: Size, count: usize) -> io::Result<()> {
        let buffers = dumb::allocate(node, size, count)?;
        self.request_buffers(count)?;
        self.adopt(buffers, true)
    }

    fn export(&mut self, size: Size, count: usize) -> io::Result<()> {
        // An import that failed may have left its places behind.
        self.request_buffers(0)?;
        let create = |_| {
            let file = sys::buffers::from_queue(&self.card.file, CAPTURE, buffer::bytes(size))?;
            Ok(Buffer::new(file, size, Origin::Card))
        };
        let buffers = (0..count).map(create).collect::<io::Result<_>>()?;
        self.adopt(buffers, false)
    }

    fn adopt(&mut self, buffers: Vec<Rc<Buffer>>, imported: bool) -> io::Result<()> {
        let slot = |buffer| Slot {
            buffer,
            queued: false,
        };
        self.slots = buffers.into_iter().map(slot).collect();
        self.imported = imported;
        self.queue_unused()
    }

    fn queue_unused(&mut self) -> io::Result<()> {
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if !slot.queued && slot.buffer.is_unused() {
                let import = self.imported.then(|| slot.buffer.file.as_fd());
                streaming::queue_buffer(&self.card.file, index, import)?;
                slot.queued = true;
            }
        }
        Ok(())
    }
}

impl Feed for Capture<'_> {
    fn poll_event(&self) -> i16 {
        libc::POLLIN
    }

    fn next_frame(&mut self) -> Result<Option<Rc<Buffer>>> {
        let mut newest = None;
        loop {
            let (index, whole) = match streaming::dequeue_buffer(&self.card.file, self.imported) {
                Ok(filled) => filled,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(newest),
                Err(error) => return Err(self.card.failure("go on showing video", &error)),
            };
            let slot = &mut self.slots[index];
            slot.queued = false;
            // One damaged frame is better left out. If they go on, a poor picture beats none.
            if mem::replace(&mut self.last_was_damaged, !whole) || whole {
                newest = Some(slot.buffer.clone());
            }
        }
    }

    fn recycle(&mut self) -> Result {
        self.queue_unused()
            .map_err(|error| self.card.failure("go on showing video", &error))
    }
}

impl Drop for Capture<'_> {
    fn drop(&mut self) {
        // These fail only on a card that has gone, or that another program has begun to use.
        let file = &self.card.file;
        let _ = sys::ioctl(file, streaming::STREAMOFF, CAPTURE);
        let _ = self.request_buffers(0);
        let _ = sys::capture_format(file, Some(self.found));
    }
}
