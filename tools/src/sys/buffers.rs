// SPDX-License-Identifier: GPL-2.0

//! Making dma-bufs, and mapping memory that a device shares.

use super::{CREATE_BUFS, EXPBUF, check, format_of, ioctl, uapi::*};
use std::{
    fs::File,
    io,
    ops::{Deref, DerefMut},
    os::fd::{AsFd, AsRawFd, FromRawFd},
    ptr, slice,
};

/// A shared, writable mapping.
///
/// A device may write it at any time. That can tear a picture and no more: the bytes are only
/// ever copied, and any value is valid.
pub struct Mapping {
    start: *mut u8,
    length: usize,
}

impl Mapping {
    pub fn new(file: impl AsFd, offset: u64, length: usize) -> io::Result<Self> {
        let (access, file) = (libc::PROT_READ | libc::PROT_WRITE, file.as_fd().as_raw_fd());
        let offset = offset.try_into().map_err(io::Error::other)?;
        // SAFETY: The kernel chooses the address, so no memory is replaced.
        match unsafe {
            libc::mmap64(
                ptr::null_mut(),
                length,
                access,
                libc::MAP_SHARED,
                file,
                offset,
            )
        } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Self {
                start: start.cast(),
                length,
            }),
        }
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: These bytes are mapped until `self` is dropped.
        unsafe { slice::from_raw_parts(self.start, self.length) }
    }
}

impl DerefMut for Mapping {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: These bytes are mapped until `self` is dropped, which is borrowed mutably.
        unsafe { slice::from_raw_parts_mut(self.start, self.length) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: The mapping is this object's, and no slice of it is left.
        unsafe { libc::munmap(self.start.cast(), self.length) };
    }
}

/// Adds a buffer of `bytes` to a video node's queue, and exports it.
pub fn from_queue(node: &File, kind: v4l2_buf_type, bytes: usize) -> io::Result<File> {
    let mut wanted = v4l2_create_buffers {
        count: 1,
        memory: V4L2_MEMORY_MMAP,
        format: format_of(kind),
        ..Default::default()
    };
    wanted.format.fmt.pix = v4l2_pix_format {
        sizeimage: bytes.try_into().map_err(io::Error::other)?,
        ..Default::default()
    };
    let export = v4l2_exportbuffer {
        type_: kind,
        index: ioctl(node, CREATE_BUFS, wanted)?.index,
        flags: (libc::O_RDWR | libc::O_CLOEXEC) as u32,
        ..Default::default()
    };
    let descriptor = ioctl(node, EXPBUF, export)?.fd;
    // SAFETY: Nothing else owns the new descriptor.
    Ok(unsafe { File::from_raw_fd(descriptor) })
}

/// A dma-buf of at least `bytes`, from the open `/dev/udmabuf`.
pub fn from_udmabuf(device: &File, bytes: usize) -> io::Result<File> {
    /// A multiple of the page size on any machine.
    const GRANULE: usize = 64 << 10;

    let flags = libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING;
    // SAFETY: The name is a C string, and nothing else owns the new descriptor.
    let memory = unsafe { File::from_raw_fd(check(libc::memfd_create(c"video".as_ptr(), flags))?) };
    let request = udmabuf_create {
        memfd: memory.as_raw_fd() as u32,
        flags: UDMABUF_FLAGS_CLOEXEC,
        offset: 0,
        size: bytes.next_multiple_of(GRANULE) as u64,
    };
    memory.set_len(request.size)?;
    // SAFETY: The one pointer is to the structure that the ioctl reads, and nothing else owns the
    // descriptor that it returns.
    unsafe {
        check(libc::fcntl(
            memory.as_raw_fd(),
            libc::F_ADD_SEALS,
            libc::F_SEAL_SHRINK,
        ))?;
        let created = libc::ioctl(
            device.as_raw_fd(),
            VALUE_UDMABUF_CREATE as _,
            &raw const request,
        );
        Ok(File::from_raw_fd(check(created)?))
    }
}
