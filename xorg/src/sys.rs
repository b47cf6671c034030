// SPDX-License-Identifier: GPL-2.0

//! The system calls that the standard library lacks.

#![allow(unsafe_code)]

use crate::bindings::*;
use std::{
    ffi::c_int,
    fs::File,
    io,
    marker::PhantomData,
    os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd},
    ptr,
};

const PAGE_SIZE: usize = 4096;

/// Repeats a call that one of the server's signals has interrupted.
fn retry(mut call: impl FnMut() -> c_int) -> io::Result<c_int> {
    loop {
        match (call(), io::Error::last_os_error()) {
            (status @ 0.., _) => return Ok(status),
            (_, error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
            _ => {}
        }
    }
}

/// An ioctl that reads and writes a `T` and nothing else. Any bytes make a valid `T`.
pub struct Ioctl<T>(u32, PhantomData<T>);

macro_rules! ioctls {
    ($($visibility:vis $name:ident: $argument:ty = $number:ident;)*) => {
        $($visibility const $name: Ioctl<$argument> = Ioctl($number, PhantomData);)*
    };
}

ioctls! {
    pub ENUMINPUT: v4l2_input = VALUE_VIDIOC_ENUMINPUT;
    pub ENUMSTD: v4l2_standard = VALUE_VIDIOC_ENUMSTD;
    pub G_CTRL: v4l2_control = VALUE_VIDIOC_G_CTRL;
    pub G_FREQUENCY: v4l2_frequency = VALUE_VIDIOC_G_FREQUENCY;
    pub G_INPUT: u32 = VALUE_VIDIOC_G_INPUT;
    pub G_SELECTION: v4l2_selection = VALUE_VIDIOC_G_SELECTION;
    pub G_STD: v4l2_std_id = VALUE_VIDIOC_G_STD;
    pub G_TUNER: v4l2_tuner = VALUE_VIDIOC_G_TUNER;
    pub OVERLAY: c_int = VALUE_VIDIOC_OVERLAY;
    pub QUERYCAP: v4l2_capability = VALUE_VIDIOC_QUERYCAP;
    pub QUERYCTRL: v4l2_queryctrl = VALUE_VIDIOC_QUERYCTRL;
    pub S_CTRL: v4l2_control = VALUE_VIDIOC_S_CTRL;
    pub S_FREQUENCY: v4l2_frequency = VALUE_VIDIOC_S_FREQUENCY;
    pub S_INPUT: u32 = VALUE_VIDIOC_S_INPUT;
    pub S_SELECTION: v4l2_selection = VALUE_VIDIOC_S_SELECTION;
    pub S_STD: v4l2_std_id = VALUE_VIDIOC_S_STD;
    pub S_VIEWFBUF: v4l2_viewfbuffer = VALUE_VIDIOC_S_VIEWFBUF;
    pub S_VIEWMODE: v4l2_viewmode = VALUE_VIDIOC_S_VIEWMODE;
    pub SUBSCRIBE_EVENT: v4l2_event_subscription = VALUE_VIDIOC_SUBSCRIBE_EVENT;
    pub GET_FSCREENINFO: fb_fix_screeninfo = FBIOGET_FSCREENINFO;
    pub GET_VSCREENINFO: fb_var_screeninfo = FBIOGET_VSCREENINFO;

    DQEVENT: v4l2_event = VALUE_VIDIOC_DQEVENT;
    // Private because the kernel follows the pointers of a window.
    S_FMT: v4l2_format = VALUE_VIDIOC_S_FMT;
}

/// Returns the argument as the kernel left it.
pub fn ioctl<T>(file: impl AsFd, ioctl: Ioctl<T>, mut argument: T) -> io::Result<T> {
    let fd = file.as_fd().as_raw_fd();
    // SAFETY: By the invariant of `Ioctl`, the kernel touches only `argument` and leaves it
    // valid. The one exception, `set_window`, lends it the clips as well.
    retry(|| unsafe { libc::ioctl(fd, ioctl.0.into(), &raw mut argument) })?;
    Ok(argument)
}

pub fn set_window(file: impl AsFd, w: v4l2_rect, clips: &mut [v4l2_clip]) -> io::Result<()> {
    let mut format = v4l2_format {
        type_: V4L2_BUF_TYPE_VIDEO_OVERLAY,
        ..Default::default()
    };
    format.fmt.win = v4l2_window {
        w,
        clips: clips.as_mut_ptr(),
        clipcount: clips.len().try_into().map_err(io::Error::other)?,
        ..Default::default()
    };
    ioctl(file, S_FMT, format).map(drop)
}

/// Takes all events, which are `BT8XX_EVENT_VIEW_FRAME`s. Returns the buffer that the last names.
pub fn latest_frame(file: impl AsFd) -> io::Result<Option<u32>> {
    let mut latest = None;
    loop {
        match ioctl(&file, DQEVENT, v4l2_event::default()) {
            Ok(event) => {
                let frame = (&raw const event.u).cast::<bt8xx_event_view_frame>();
                // SAFETY: The union is initialised, and larger and no less aligned than a frame,
                // which holds only an integer.
                latest = Some(unsafe { frame.read() }.buffer);
            }
            Err(error) if error.raw_os_error() == Some(libc::ENOENT) => return Ok(latest),
            Err(error) => return Err(error),
        }
    }
}

/// Takes on the descriptor that `call` returns.
///
/// # Safety
///
/// If `call` succeeds, it returns a descriptor that nothing else owns.
unsafe fn create(call: impl FnMut() -> c_int) -> io::Result<OwnedFd> {
    // SAFETY: As the caller promises.
    retry(call).map(|fd| unsafe { OwnedFd::from_raw_fd(fd) })
}

/// A descriptor that is readable while a watched device has an event or is gone.
///
/// The server itself cannot wait for `POLLPRI`, by which V4L2 reports events.
pub struct Watcher(OwnedFd);

impl Watcher {
    pub fn new() -> io::Result<Self> {
        // SAFETY: The call takes no pointer and makes a new descriptor.
        unsafe { create(|| libc::epoll_create1(libc::EPOLL_CLOEXEC)) }.map(Self)
    }

    /// Watches `device` until it is closed.
    pub fn watch(&self, device: impl AsFd) -> io::Result<()> {
        let (epoll, fd) = (self.0.as_raw_fd(), device.as_fd().as_raw_fd());
        let mut event = libc::epoll_event {
            events: libc::EPOLLPRI as u32,
            u64: 0,
        };
        // SAFETY: The only pointer is to `event`.
        retry(|| unsafe { libc::epoll_ctl(epoll, libc::EPOLL_CTL_ADD, fd, &mut event) }).map(drop)
    }
}

impl AsFd for Watcher {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// Memory that the driver writes as a dma-buf, and that is mapped here for reading.
///
/// It may change at any time, so it is never seen through a reference.
pub struct Buffer {
    dma_buf: OwnedFd,
    start: *mut libc::c_void,
    len: usize,
}

impl Buffer {
    /// Has at least `len` bytes. `udmabuf` is the device of that name.
    pub fn new(udmabuf: &File, len: usize) -> io::Result<Self> {
        let len = len.next_multiple_of(PAGE_SIZE);
        let flags = libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING;
        // SAFETY: The name is a C string, and the call makes a new descriptor.
        let memory = unsafe { create(|| libc::memfd_create(c"bt8xx".as_ptr(), flags)) }?;
        let memory = File::from(memory);
        memory.set_len(len as u64)?;
        let fd = memory.as_raw_fd();
        // SAFETY: The argument is a number.
        retry(|| unsafe { libc::fcntl(fd, libc::F_ADD_SEALS, libc::F_SEAL_SHRINK) })?;

        let wanted = udmabuf_create {
            memfd: fd as u32,
            flags: UDMABUF_FLAGS_CLOEXEC,
            offset: 0,
            size: len as u64,
        };
        let (device, request) = (udmabuf.as_raw_fd(), VALUE_UDMABUF_CREATE.into());
        // SAFETY: The kernel only reads `wanted`, and makes a new descriptor.
        let dma_buf = unsafe { create(|| libc::ioctl(device, request, &raw const wanted)) }?;

        // SAFETY: The kernel chooses the address, so no other mapping is replaced.
        let start = unsafe {
            libc::mmap(
                ptr::null_mut(),
                len,
                libc::PROT_READ,
                libc::MAP_SHARED,
                fd,
                0,
            )
        };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Self {
            dma_buf,
            start,
            len,
        })
    }

    /// The first byte, if there are `len` or more. They are readable while the buffer lives.
    pub fn bytes(&self, len: usize) -> Option<*const u8> {
        (len <= self.len).then_some(self.start.cast_const().cast())
    }
}

impl AsFd for Buffer {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.dma_buf.as_fd()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: This is the mapping that `new` made, and nothing refers to it any more.
        unsafe { libc::munmap(self.start, self.len) };
    }
}
