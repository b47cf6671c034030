// SPDX-License-Identifier: GPL-2.0

//! Makes `wl_buffer`s of frames and of graphics, and knows which the compositor still reads.

use super::{Queue, Window, dmabuf::Dmabuf, on_event, require};
use crate::{
    canvas::Pixel,
    desktop::buffer::{self, Buffer},
    failure::{Result, Unexpected},
    geometry::Size,
};
use std::{
    io::Write,
    os::fd::AsFd,
    rc::{Rc, Weak},
};
use wayland_client::{
    delegate_noop,
    globals::GlobalList,
    protocol::{
        wl_buffer::{self, WlBuffer},
        wl_shm::{Format, WlShm},
        wl_shm_pool::WlShmPool,
        wl_surface::WlSurface,
    },
};

/// A buffer that is never written again, and may therefore be destroyed before its release.
pub struct Still(WlBuffer);

impl Still {
    pub fn attach_to(&self, surface: &WlSurface) {
        surface.attach(Some(&self.0), 0, 0);
        surface.damage(0, 0, i32::MAX, i32::MAX);
    }
}

impl Drop for Still {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

/// A frame's buffer as the compositor knows it.
struct Import {
    buffer: Weak<Buffer>,
    handle: WlBuffer,
    /// Keeps the card from the buffer until the compositor releases it.
    lent: Option<Rc<Buffer>>,
}

pub struct Buffers {
    pub shm: WlShm,
    pub dmabuf: Dmabuf,
    imports: Vec<Import>,
    /// The dma-buf on which the compositor has not decided yet.
    offered: Option<Weak<Buffer>>,
}

impl Buffers {
    pub fn new(globals: &GlobalList, queue: &Queue) -> Result<Self> {
        Ok(Self {
            shm: require(globals, queue, 1)?,
            dmabuf: Dmabuf::new(globals, queue),
            imports: Vec::new(),
            offered: None,
        })
    }

    fn share(&self, queue: &Queue, buffer: &Buffer, format: Format) -> WlBuffer {
        let size = buffer.size;
        let (bytes, pitch) = (buffer::bytes(size) as i32, buffer::pitch(size) as i32);
        let pool = self.shm.create_pool(buffer.file.as_fd(), bytes, queue, ());
        let handle = pool.create_buffer(0, size.width, size.height, pitch, format, queue, ());
        pool.destroy();
        handle
    }

    /// A picture of `size` that begins with `pixels`, and is black after them.
    pub fn still(&self, queue: &Queue, size: Size, pixels: &[Pixel], alpha: bool) -> Result<Still> {
        let buffer = Buffer::black(size)?;
        ((&buffer.file).write_all(pixels.as_flattened())).or_report("fill a buffer")?;
        let format = match alpha {
            true => Format::Argb8888,
            false => Format::Xrgb8888,
        };
        Ok(Still(self.share(queue, &buffer, format)))
    }

    fn position(&self, frame: &Rc<Buffer>) -> Option<usize> {
        (self.imports.iter()).position(|import| import.buffer.as_ptr() == Rc::as_ptr(frame))
    }

    fn add(&mut self, buffer: Weak<Buffer>, handle: WlBuffer) {
        self.imports.push(Import {
            buffer,
            handle,
            lent: None,
        });
    }

    /// Returns whether `frame` can be lent now. If not, the window is exposed when it can.
    pub fn import(&mut self, queue: &Queue, frame: &Rc<Buffer>) -> bool {
        self.imports.retain(|import| {
            let is_alive = import.buffer.strong_count() > 0;
            if !is_alive {
                import.handle.destroy();
            }
            is_alive
        });
        if self.position(frame).is_some() {
            return true;
        }
        if self.offered.is_some() {
            return false;
        }
        if self.dmabuf.offer(queue, frame) {
            self.offered = Some(Rc::downgrade(frame));
            return false;
        }
        let handle = self.share(queue, frame, Format::Xrgb8888);
        self.add(Rc::downgrade(frame), handle);
        true
    }

    /// The compositor has taken the dma-buf on offer as `handle`, or else refused it.
    pub fn decide(&mut self, handle: Option<WlBuffer>) {
        if let Some((buffer, handle)) = self.offered.take().zip(handle) {
            self.add(buffer, handle);
        }
    }

    /// The handle of an imported frame that is about to be attached.
    pub fn lend(&mut self, frame: &Rc<Buffer>) -> Option<&WlBuffer> {
        let index = self.position(frame)?;
        let import = &mut self.imports[index];
        import.lent = Some(frame.clone());
        Some(&import.handle)
    }
}

on_event!(WlBuffer, (), |window, handle, event, _, _| {
    let mut imports = window.buffers.imports.iter_mut();
    let import = imports.find(|import| import.handle == *handle);
    if let (Some(import), wl_buffer::Event::Release) = (import, event) {
        import.lent = None;
    }
});

delegate_noop!(Window: ignore WlShm);
delegate_noop!(Window: WlShmPool);
