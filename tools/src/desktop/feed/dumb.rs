// SPDX-License-Identifier: GPL-2.0

//! Dumb buffers of a display that a compositor owns.

use crate::{
    desktop::buffer::{Buffer, Origin},
    geometry::Size,
};
use drm::{
    Device as _,
    buffer::{Buffer as _, DrmFourcc},
    control::Device as _,
};
use std::{
    fs::File,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
    rc::Rc,
};

struct Device(File);

impl AsFd for Device {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Device {}
impl drm::control::Device for Device {}

/// The buffers outlive the device's handle. Only their memory counts, not the pitch it suggests.
pub fn allocate(node: &Path, size: Size, count: usize) -> io::Result<Vec<Rc<Buffer>>> {
    let device = Device(File::options().read(true).write(true).open(node)?);
    // Opening a display without a master makes one, and the compositor may want it back.
    let _ = device.release_master_lock();
    let make = |_| {
        let sides = (size.width as u32, size.height as u32);
        let memory = device.create_dumb_buffer(sides, DrmFourcc::Xrgb8888, 32)?;
        let fd = device.buffer_to_prime_fd(memory.handle(), drm::CLOEXEC | drm::RDWR)?;
        Ok(Buffer::new(fd.into(), size, Origin::Display))
    };
    (0..count).map(make).collect()
}
