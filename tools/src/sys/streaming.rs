// SPDX-License-Identifier: GPL-2.0

//! The V4L2 calls that deliver frames, whose arguments hold unions or descriptors.

use super::{Request, ioctl, uapi::*};
use std::{
    fs::File,
    io,
    marker::PhantomData,
    os::fd::{AsRawFd, BorrowedFd},
};

pub const STREAMOFF: Request<v4l2_buf_type> = Request(VALUE_VIDIOC_STREAMOFF, PhantomData);
pub const STREAMON: Request<v4l2_buf_type> = Request(VALUE_VIDIOC_STREAMON, PhantomData);

// With the types and memories used below, the kernel follows no pointer in these.
const DQBUF: Request<v4l2_buffer> = Request(VALUE_VIDIOC_DQBUF, PhantomData);
const QBUF: Request<v4l2_buffer> = Request(VALUE_VIDIOC_QBUF, PhantomData);

fn capture_buffer(imported: bool) -> v4l2_buffer {
    v4l2_buffer {
        type_: V4L2_BUF_TYPE_VIDEO_CAPTURE,
        memory: match imported {
            true => V4L2_MEMORY_DMABUF,
            false => V4L2_MEMORY_MMAP,
        },
        ..Default::default()
    }
}

/// Lets the card fill a capture buffer: its own, or else the dma-buf `import`.
pub fn queue_buffer(file: &File, index: usize, import: Option<BorrowedFd<'_>>) -> io::Result<()> {
    let mut buffer = capture_buffer(import.is_some());
    buffer.index = index as u32;
    buffer.m.fd = import.map_or(0, |fd| fd.as_raw_fd());
    ioctl(file, QBUF, buffer).map(drop)
}

/// Takes a filled capture buffer. Returns its index, and whether the picture is whole.
pub fn dequeue_buffer(file: &File, imported: bool) -> io::Result<(usize, bool)> {
    let v4l2_buffer { index, flags, .. } = ioctl(file, DQBUF, capture_buffer(imported))?;
    Ok((index as usize, flags & V4L2_BUF_FLAG_ERROR == 0))
}

/// A `BT8XX_EVENT_VIEW_FRAME`.
#[derive(Clone, Copy)]
pub struct ViewFrame {
    pub view: u32,
    pub buffer: usize,
    /// Counts all events of the file handle, also those that were lost.
    pub sequence: u32,
}

/// Takes all pending events, and returns those that announce a frame.
pub fn view_frames(file: &File) -> io::Result<Vec<ViewFrame>> {
    let mut frames = Vec::new();
    loop {
        match ioctl(file, super::DQEVENT, v4l2_event::default()) {
            Ok(event) if event.type_ == BT8XX_EVENT_VIEW_FRAME => {
                // SAFETY: The union is initialised, larger than the data and at least as aligned,
                // and the data hold only integers.
                let data = unsafe { (&raw const event.u).cast::<bt8xx_event_view_frame>().read() };
                frames.push(ViewFrame {
                    view: event.id,
                    buffer: data.buffer as usize,
                    sequence: event.sequence,
                });
            }
            Ok(_) => {}
            Err(error) if error.raw_os_error() == Some(libc::ENOENT) => return Ok(frames),
            Err(error) => return Err(error),
        }
    }
}
