// SPDX-License-Identifier: GPL-2.0

//! Shadow buffers: dma-bufs in system memory, which views can always fill.
//!
//! They stand in for the buffers of a display that the driver refuses. The first choice is memory
//! of the card's own queues, since whoever may use the card may have that, and a capture buffer
//! lies within the card's reach on every machine. An exported buffer outlives its queue, so the
//! queue is free again at once. `/dev/udmabuf` serves if both queues are in use or a buffer is too
//! large for them, but few users may open it.

use crate::{
    card::Card,
    failure::{Failure, Result, Unexpected},
    sys::{self, buffers::Mapping},
};
use std::{fs::File, io};

pub struct Buffer {
    /// The dma-buf.
    pub file: File,
    pub memory: Mapping,
}

/// `node` is a handle of its own, whose closing frees the queue.
fn from_queue(node: Card, bytes: usize, count: usize) -> io::Result<Vec<File>> {
    // A queue takes no buffer that is too small for its format.
    let frame = sys::pixel_format(&node.file, node.buffer_type(), None)?.sizeimage;
    let bytes = bytes.max(frame as usize);
    let export = |_| sys::buffers::from_queue(&node.file, node.buffer_type(), bytes);
    (0..count).map(export).collect()
}

fn from_udmabuf(bytes: usize, count: usize) -> io::Result<Vec<File>> {
    let device = File::options()
        .read(true)
        .write(true)
        .open("/dev/udmabuf")?;
    let create = |_| sys::buffers::from_udmabuf(&device, bytes);
    (0..count).map(create).collect()
}

/// `count` buffers of `bytes` each, filled with zeroes.
pub fn allocate(card: &Card, bytes: usize, count: usize) -> Result<Vec<Buffer>> {
    let files = from_queue(card.reopen()?, bytes, count)
        .or_else(|error| from_queue(card.output().ok().flatten().ok_or(error)?, bytes, count))
        .or_else(|_| from_udmabuf(bytes, count))
        .map_err(|error| {
            Failure::new(
                format!("no buffers for the video, from the card or from /dev/udmabuf: {error}"),
                "Choose a --window of at most 1920x1080 and stop other programs that use the \
                 card, or run as root.",
            )
        })?;
    let map = |file| {
        let memory = Mapping::new(&file, 0, bytes).or_report("map a buffer")?;
        Ok(Buffer { file, memory })
    };
    files.into_iter().map(map).collect()
}
