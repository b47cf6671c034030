// SPDX-License-Identifier: GPL-2.0

//! The videobuf2 queue of a node.
//!
//! Capture buffers are scatterlists for the card to write. Output buffers are mapped for the CPU
//! to read.

mod bounce;
mod buffers;
mod dma_path;
mod mapping;
mod payload;

pub(crate) use self::{
    buffers::{
        Buffers,
        Completion, //
    },
    payload::Payload, //
};

use self::{
    bounce::BounceBuffer,
    buffers::Kept, //
};
use super::{
    bindings,
    raw_device,
    to_errno,
    uapi, //
};
use core::ptr;
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    prelude::*,
    scatterlist::SGTable,
    sync::{
        aref::ARef,
        Arc, //
    },
    types::Opaque, //
};

/// Keeps `VIDIOC_CREATE_BUFS` from using up all memory. Only a larger picture may have more.
const MAX_BUFFER_BYTES: u32 = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Capture,
    Output,
}

impl Direction {
    pub(crate) const fn buffer_type(self) -> u32 {
        match self {
            Self::Capture => uapi::V4L2_BUF_TYPE_VIDEO_CAPTURE,
            Self::Output => uapi::V4L2_BUF_TYPE_VIDEO_OUTPUT,
        }
    }
}

/// What the current format asks of buffers.
pub(crate) struct Requirements {
    /// The least number that `VIDIOC_REQBUFS`, `read()` and `write()` allocate.
    pub(crate) buffers: u32,
    /// The bytes in a picture.
    pub(crate) size: u32,
    /// Its `V4L2_FIELD_*`.
    pub(crate) field: u32,
}

/// The streaming half of a node. Its methods run with the node locked.
pub(crate) trait QueueOps: Send + Sync + Sized + 'static {
    const DIRECTION: Direction;

    /// What the driver keeps for a capture buffer while its memory stays the same.
    type Buffer: Send + Unpin;

    fn requirements(&self) -> Requirements;

    /// The power of two that the bus addresses of a capture buffer must be multiples of.
    fn alignment(&self) -> u64 {
        1
    }

    /// Readies a capture buffer each time that it is queued.
    ///
    /// `memory` is mapped for DMA, is aligned and holds a picture. `kept` is what the last call
    /// left there, or `None` if the memory is new.
    fn prepare(&self, _memory: &SGTable, _kept: &mut Option<Self::Buffer>) -> Result {
        Ok(())
    }

    /// Starts to work through `buffers`.
    fn start(&self, buffers: &Arc<Buffers<Self::Buffer>>) -> Result;

    /// Stops all DMA to the buffers. Those that are left then go back with the error flag.
    fn stop(&self);
}

/// A `struct vb2_queue`.
///
/// # Invariants
///
/// After [`Queue::init`], `raw.drv_priv` is the node and `raw.lock` is that of `vdev`.
#[pin_data]
pub(super) struct Queue<T: QueueOps> {
    #[pin]
    raw: Opaque<bindings::vb2_queue>,
    vdev: Opaque<*mut bindings::video_device>,
    buffers: Arc<Buffers<T::Buffer>>,
    /// The device for which vb2 maps the buffers that it allocates.
    stand_in: ARef<Device>,
}

impl<T: QueueOps> Queue<T> {
    const OPS: &'static bindings::vb2_ops = &bindings::vb2_ops {
        queue_setup: Some(Self::setup),
        buf_out_validate: None,
        buf_init: Some(Self::init_buffer),
        buf_prepare: Some(Self::prepare),
        buf_finish: Some(Self::finish),
        buf_cleanup: Some(Self::clean_up),
        buf_queue: Some(Self::enqueue),
        buf_request_complete: None,
        prepare_streaming: None,
        start_streaming: Some(Self::start),
        stop_streaming: Some(Self::stop),
        unprepare_streaming: None,
    };

    pub(super) fn new() -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            raw: Opaque::zeroed(),
            vdev: Opaque::zeroed(),
            buffers: Buffers::new()?,
            stand_in: mapping::stand_in()?,
        })
    }

    /// # Safety
    ///
    /// The queue must be pinned and not yet shared. `node`, `vdev`, its `lock` and `dev` must stay
    /// valid for as long as the queue is used.
    pub(super) unsafe fn init(
        &self,
        node: &T,
        vdev: *mut bindings::video_device,
        lock: *mut bindings::mutex,
        dev: &Device,
    ) -> Result {
        // SAFETY: Nothing else uses the queue yet.
        unsafe { self.vdev.get().write(vdev) };
        // SAFETY: As above, and a zeroed `vb2_queue` is valid.
        let queue = unsafe { &mut *self.raw.get() };
        queue.type_ = T::DIRECTION.buffer_type();
        queue.io_modes = bindings::VB2_MMAP | bindings::VB2_USERPTR | bindings::VB2_DMABUF;
        queue.io_modes |= match T::DIRECTION {
            Direction::Capture => bindings::VB2_READ,
            Direction::Output => bindings::VB2_WRITE,
        };
        queue.timestamp_flags = uapi::V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
        // The allocator of output buffers would pass this flag to kmalloc, which does not take it.
        if T::DIRECTION == Direction::Capture {
            queue.gfp_flags = bindings::__GFP_DMA32;
        }
        queue.max_num_buffers = buffers::CAPACITY as c_uint;
        queue.ops = Self::OPS;
        queue.mem_ops = &raw const bindings::vb2_vmalloc_memops;
        queue.dev = raw_device(dev);
        queue.lock = lock;
        queue.drv_priv = ptr::from_ref(node).cast_mut().cast();
        // SAFETY: The queue is pinned, and has all that the function requires.
        to_result(unsafe { bindings::vb2_queue_init(self.raw.get()) })
    }

    pub(super) fn as_raw(&self) -> *mut bindings::vb2_queue {
        self.raw.get()
    }

    /// Frees what is kept for buffers that vb2 let go of without saying so, which it does after
    /// `VIDIOC_QBUF` of a bad descriptor.
    pub(super) fn forget_buffers(&self) {
        self.buffers.forget_all();
    }

    /// # Safety
    ///
    /// `raw` must be the field of a `Queue<T>` that is initialised and lives for `'a`.
    unsafe fn parts<'a>(raw: *mut bindings::vb2_queue) -> (&'a Self, &'a T) {
        // SAFETY: The caller vouches for the queue, and `drv_priv` is the node by its invariants.
        unsafe {
            let this = &*container_of!(Opaque::cast_from(raw), Self, raw);
            (this, &*(*raw).drv_priv.cast())
        }
    }

    extern "C" fn setup(
        raw: *mut bindings::vb2_queue,
        count: *mut c_uint,
        planes: *mut c_uint,
        sizes: *mut c_uint,
        devices: *mut *mut bindings::device,
    ) -> c_int {
        // SAFETY: vb2 calls a queue's operations with that queue, and with pointers to its own
        // variables.
        let ((this, node), count, planes, size) =
            unsafe { (Self::parts(raw), &mut *count, &mut *planes, &mut *sizes) };

        // `read()` and `poll()` test this before they take the lock, and not after it.
        // SAFETY: `vdev` is valid by the promise made to `init`.
        if !unsafe { bindings::bt8xx_video_is_registered(*this.vdev.get()) } {
            return ENODEV.to_errno();
        }

        let required = node.requirements();
        match *planes {
            0 => {
                *planes = 1;
                *size = required.size;
                *count = required.buffers.max(*count);
            }
            1 if (required.size..=MAX_BUFFER_BYTES.max(required.size)).contains(size) => {}
            _ => return EINVAL.to_errno(),
        }

        // SAFETY: The queue is locked. Its memory type changes only while it has no buffers, so
        // each buffer is freed by the allocator that made it.
        unsafe {
            if !bindings::bt8xx_vb2_is_busy(raw) {
                let by_dma = T::DIRECTION == Direction::Capture && !BounceBuffer::is_needed(raw);
                (*raw).mem_ops = if by_dma {
                    &raw const bindings::vb2_dma_sg_memops
                } else {
                    &raw const bindings::vb2_vmalloc_memops
                };
            }
        }
        // SAFETY: vb2 passes a device for each plane, and takes a reference for each buffer.
        unsafe {
            if (*raw).memory == bindings::VB2_MEMORY_MMAP {
                *devices = raw_device(&this.stand_in);
            }
        }
        0
    }

    extern "C" fn init_buffer(buffer: *mut bindings::vb2_buffer) -> c_int {
        // What is kept may describe the buffer's previous memory.
        Self::clean_up(buffer);
        0
    }

    extern "C" fn clean_up(buffer: *mut bindings::vb2_buffer) {
        // SAFETY: vb2 calls a queue's operations with a buffer of that queue.
        let ((this, _), index) = unsafe { (Self::parts((*buffer).vb2_queue), (*buffer).index) };
        this.buffers
            .with_kept(index, |kept| *kept = Default::default());
    }

    extern "C" fn prepare(buffer: *mut bindings::vb2_buffer) -> c_int {
        // SAFETY: vb2 calls a queue's operations with a buffer of that queue, which it has locked.
        let ((this, node), index, length, bytesused) = unsafe {
            (
                Self::parts((*buffer).vb2_queue),
                (*buffer).index,
                (*buffer).planes[0].length,
                (*buffer).planes[0].bytesused,
            )
        };
        // `write()` queues only full buffers, but vb2 forgets their length on the way here.
        // SAFETY: The queue is valid and locked.
        let is_written = !unsafe { (*this.raw.get()).fileio }.is_null();
        let required = node.requirements();
        let bytesused = match T::DIRECTION {
            Direction::Output if !is_written => bytesused,
            _ => required.size,
        };
        // For a dma-buf, vb2 has only held `bytesused` against the buffer's previous memory.
        if !(required.size..=length).contains(&bytesused) {
            return EINVAL.to_errno();
        }
        // SAFETY: The buffer is embedded in a `vb2_v4l2_buffer`, and these fields are the driver's
        // to write while it is being prepared.
        unsafe {
            (*buffer).planes[0].bytesused = bytesused;
            (*buffer.cast::<bindings::vb2_v4l2_buffer>()).field = required.field;
        }
        if T::DIRECTION == Direction::Output {
            return 0;
        }

        to_errno(this.buffers.with_kept(index, |kept| {
            let alignment = node.alignment();
            // SAFETY: The buffer has memory, and its queue is locked. What is kept is dropped when
            // that changes, which is not during this call. Memory that vb2 allocates goes only
            // after `clean_up`.
            let memory = unsafe { kept.path.table(buffer, alignment) }?;
            node.prepare(memory, &mut kept.data)
        }))
    }

    extern "C" fn finish(buffer: *mut bindings::vb2_buffer) {
        // SAFETY: vb2 calls a queue's operations with a buffer of that queue.
        let ((this, _), index, state) = unsafe {
            (
                Self::parts((*buffer).vb2_queue),
                (*buffer).index,
                (*buffer).state,
            )
        };
        // SAFETY: The queue is valid and locked.
        let is_dequeued = unsafe { bindings::bt8xx_vb2_is_streaming(this.raw.get()) };
        if is_dequeued && state == bindings::VB2_BUF_STATE_DONE {
            // SAFETY: The route was found for this buffer, which is still prepared.
            let deliver = |kept: &mut Kept<_>| unsafe { kept.path.deliver(buffer) };
            this.buffers.with_kept(index, deliver);
        }
    }

    extern "C" fn enqueue(buffer: *mut bindings::vb2_buffer) {
        // SAFETY: vb2 hands over a prepared buffer of this queue. It takes it back only after a
        // failed `start` or after `stop`, which both empty the list.
        unsafe {
            Self::parts((*buffer).vb2_queue)
                .0
                .buffers
                .push(buffer.cast())
        };
    }

    extern "C" fn start(raw: *mut bindings::vb2_queue, _queued: c_uint) -> c_int {
        // SAFETY: vb2 calls a queue's operations with that queue.
        let (this, node) = unsafe { Self::parts(raw) };
        let started = node.start(&this.buffers);
        if started.is_err() {
            this.buffers.return_all(bindings::VB2_BUF_STATE_QUEUED);
        }
        to_errno(started)
    }

    extern "C" fn stop(raw: *mut bindings::vb2_queue) {
        // SAFETY: vb2 calls a queue's operations with that queue.
        let (this, node) = unsafe { Self::parts(raw) };
        node.stop();
        this.buffers.return_all(bindings::VB2_BUF_STATE_ERROR);
    }
}
