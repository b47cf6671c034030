// SPDX-License-Identifier: GPL-2.0

//! Pictures in memory that a display server can be given.

use crate::{
    failure::{Result, Unexpected},
    geometry::Size,
    pixel::Format,
    sys::buffers::Mapping,
};
use rustix::fs::{MemfdFlags, memfd_create};
use std::{fs::File, io, rc::Rc};

/// Who allocated a buffer.
#[derive(Clone, Copy)]
pub enum Origin {
    /// A dma-buf of the driver.
    Card,
    /// A dma-buf of the server's DRM device.
    Display,
    /// No dma-buf.
    Memory,
}

/// Pixels of four bytes, in lines without padding.
///
/// Whoever reads a buffer, or lets a server read it, holds a clone of its `Rc`. It is filled again
/// only once its feed has the last one, which is why no frame is ever torn.
pub struct Buffer {
    pub file: File,
    pub size: Size,
    pub origin: Origin,
}

pub fn pitch(size: Size) -> usize {
    size.width as usize * Format::XRGB8888.bytes
}

pub fn bytes(size: Size) -> usize {
    pitch(size) * size.height as usize
}

impl Buffer {
    pub fn new(file: File, size: Size, origin: Origin) -> Rc<Self> {
        Rc::new(Self { file, size, origin })
    }

    /// A black picture in ordinary memory.
    pub fn black(size: Size) -> Result<Rc<Self>> {
        let make = || -> io::Result<File> {
            let file = File::from(memfd_create("bt8xx-overlay", MemfdFlags::CLOEXEC)?);
            file.set_len(bytes(size) as u64)?;
            Ok(file)
        };
        let file = make().or_report("make a buffer")?;
        Ok(Self::new(file, size, Origin::Memory))
    }

    pub fn is_unused(self: &Rc<Self>) -> bool {
        Rc::strong_count(self) == 1
    }

    /// Captured frames on their way to a local server are never mapped.
    pub fn map(&self) -> Result<Mapping> {
        Mapping::new(&self.file, 0, bytes(self.size)).or_report("map a buffer")
    }
}
