// SPDX-License-Identifier: GPL-2.0

//! The videobuf2 queue of a node.
//!
//! The driver implements [`QueueOps`], and takes the queued buffers from [`Buffers`] in their
//! order. A capture buffer is a scatterlist for the device to write; `dma_path.rs` finds it for
//! each kind of memory. An output buffer is a [`Payload`] for the CPU to read.
//!
//! C header: [`include/media/videobuf2-v4l2.h`](srctree/include/media/videobuf2-v4l2.h)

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

use self::buffers::Kept;
use super::{
    bindings,
    dma_buf::DmaBuf,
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
    /// The most bytes that `VIDIOC_CREATE_BUFS` may ask for, unless a picture has more.
    pub(crate) max_size: u32,
    /// The `V4L2_FIELD_*` of a picture.
    pub(crate) field: u32,
}

/// The callbacks of a node's queue. They run with the node locked.
pub(crate) trait QueueOps: Send + Sync + Sized + 'static {
    const DIRECTION: Direction;
    const BUFFER_TYPE: u32 = Self::DIRECTION.buffer_type();

    /// Whether `read()` gives a buffer's sequence number in place of its last four bytes.
    const READ_ENDS_WITH_SEQUENCE: bool = false;

    /// What the driver keeps for a capture buffer while its memory stays the same.
    type Buffer: Send + Unpin;

    /// Whether `VIDIOC_REQBUFS` may ask for fewer than [`Requirements::buffers`].
    const GRANTS_FEWER: bool = false;

    fn requirements(&self) -> Requirements;

    /// The power of two that the bus addresses of a capture buffer must be multiples of.
    fn alignment(&self) -> u64 {
        1
    }

    /// Accepts a dma-buf that is being queued, before vb2 maps it for the CPU or else the device.
    fn check_dma_buf(&self, buffer: &DmaBuf, for_cpu: bool) -> Result;

    /// Readies a capture buffer each time that it is queued.
    ///
    /// `memory` is mapped for DMA, is aligned and holds a picture. `kept` is what the last call
    /// left there, or `None` if the memory is new.
    fn prepare(&self, _memory: &SGTable, _kept: &mut Option<Self::Buffer>) -> Result {
        Ok(())
    }

    /// Starts to work through `buffers`.
    fn start(&self, buffers: &Arc<Buffers<Self::Buffer>>) -> Result;

    /// Tells that a buffer has been added to those, or to the ones that wait for the start.
    fn queued(&self) {}

    /// Stops all DMA to the buffers. Those that are left then go back with the error flag.
    fn stop(&self);
}

/// What a node of type `T` has for a queue: a [`Queue`], or `()` for none.
pub(crate) trait NodeQueue<T>: Sized {
    const EXISTS: bool = true;

    fn new() -> impl PinInit<Self, Error>;

    /// Returns the `queue` of the `video_device`.
    ///
    /// # Safety
    ///
    /// The queue must be pinned and not yet shared. `node`, `vdev`, its `lock` and `dev` must stay
    /// valid for as long as the queue is used.
    unsafe fn init(
        &self,
        _node: &T,
        _vdev: *mut bindings::video_device,
        _lock: *mut bindings::mutex,
        _dev: &Device,
    ) -> Result<*mut bindings::vb2_queue> {
        Ok(ptr::null_mut())
    }

    /// Frees what is kept for buffers that vb2 let go of without saying so, which it does after
    /// `VIDIOC_QBUF` of a bad descriptor.
    fn forget_buffers(&self) {}
}

impl<T> NodeQueue<T> for () {
    const EXISTS: bool = false;

    fn new() -> impl PinInit<Self, Error> {
        Ok(())
    }
}

/// A `struct vb2_queue`.
///
/// # Invariants
///
/// After [`Queue::init`], `raw.drv_priv` is the node and `raw.lock` is that of `vdev`.
#[pin_data]
pub(crate) struct Queue<T: QueueOps> {
    #[pin]
    raw: Opaque<bindings::vb2_queue>,
    vdev: Opaque<*mut bindings::video_device>,
    buffers: Arc<Buffers<T::Buffer>>,
    /// The device for which vb2 maps the buffers that it allocates.
    stand_in: ARef<Device>,
    /// The allocators that map a buffer for the device and for the CPU, with the node's check
    /// before they attach a dma-buf. Vb2 has no callback of its own at that point.
    allocators: [bindings::vb2_mem_ops; 2],
}

impl<T: QueueOps> NodeQueue<T> for Queue<T> {
    fn new() -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            raw: Opaque::zeroed(),
            vdev: Opaque::zeroed(),
            buffers: Buffers::new()?,
            stand_in: mapping::stand_in()?,
            allocators: [false, true].map(|for_cpu| bindings::vb2_mem_ops {
                attach_dmabuf: Some(Self::attach_dma_buf),
                ..*bounce::allocator(for_cpu)
            }),
        })
    }

    unsafe fn init(
        &self,
        node: &T,
        vdev: *mut bindings::video_device,
        lock: *mut bindings::mutex,
        dev: &Device,
    ) -> Result<*mut bindings::vb2_queue> {
        // SAFETY: Nothing else uses the queue yet.
        unsafe { self.vdev.get().write(vdev) };
        // SAFETY: As above, and a zeroed `vb2_queue` is valid.
        let queue = unsafe { &mut *self.raw.get() };
        queue.type_ = T::BUFFER_TYPE;
        queue.io_modes = bindings::VB2_MMAP | bindings::VB2_USERPTR | bindings::VB2_DMABUF;
        queue.io_modes |= match T::DIRECTION {
            Direction::Capture => bindings::VB2_READ,
            Direction::Output => bindings::VB2_WRITE,
        };
        queue.timestamp_flags = uapi::V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
        queue.gfp_flags = match T::DIRECTION {
            Direction::Capture => bindings::GFP_KERNEL_ACCOUNT | bindings::__GFP_DMA32,
            Direction::Output => bindings::GFP_KERNEL_ACCOUNT,
        };
        queue.max_num_buffers = buffers::CAPACITY as c_uint;
        queue.ops = Self::OPS;
        queue.mem_ops = &self.allocators[0];
        queue.dev = raw_device(dev);
        queue.lock = lock;
        queue.drv_priv = ptr::from_ref(node).cast_mut().cast();
        // SAFETY: The queue is pinned, and has all that the function requires.
        to_result(unsafe { bindings::vb2_queue_init(self.raw.get()) })?;
        Ok(self.raw.get())
    }

    fn forget_buffers(&self) {
        self.buffers.forget_all();
    }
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
                // SAFETY: The queue is valid and locked.
                if !T::GRANTS_FEWER || !unsafe { (*raw).fileio }.is_null() {
                    *count = required.buffers.max(*count);
                }
            }
            1 if (required.size..=required.max_size.max(required.size)).contains(size) => {}
            _ => return EINVAL.to_errno(),
        }

        // SAFETY: The queue is locked. Its memory type changes only while it has no buffers, so
        // each buffer is freed by the allocator that made it. Vb2 passes a device for each plane,
        // and takes a reference on it for each buffer.
        unsafe {
            // Output buffers come from the device's allocator too: only that one charges the
            // caller.
            let allocates = (*raw).memory == bindings::VB2_MEMORY_MMAP;
            if allocates {
                *devices = raw_device(&this.stand_in);
            }
            if !bindings::bt8xx_vb2_is_busy(raw) {
                let by_dma = T::DIRECTION == Direction::Capture
                    && !bindings::dma_addressing_limited((*raw).dev);
                (*raw).mem_ops = &this.allocators[usize::from(!allocates && !by_dma)];
            }
        }
        0
    }

    /// Whether vb2 maps the queue's buffers for the CPU only. The queue must be locked.
    fn maps_for_cpu(&self) -> bool {
        // SAFETY: The queue is valid, and the field changes only under its lock.
        ptr::eq(unsafe { (*self.raw.get()).mem_ops }, &self.allocators[1])
    }

    extern "C" fn attach_dma_buf(
        buffer: *mut bindings::vb2_buffer,
        dev: *mut bindings::device,
        dma_buf: *mut bindings::dma_buf,
        size: c_ulong,
    ) -> *mut c_void {
        // SAFETY: vb2 passes a buffer of this queue, which it has locked, and a dma-buf that it
        // holds. These are the arguments that the real allocator expects.
        unsafe {
            let (this, node) = Self::parts((*buffer).vb2_queue);
            let for_cpu = this.maps_for_cpu();
            let checked = node.check_dma_buf(DmaBuf::from_raw(dma_buf), for_cpu);
            match checked.and(bounce::allocator(for_cpu).attach_dmabuf.ok_or(EOPNOTSUPP)) {
                Ok(attach) => attach(buffer, dev, dma_buf, size),
                Err(error) => error.to_ptr(),
            }
        }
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
            let memory = unsafe { kept.path.table(buffer, this.maps_for_cpu(), alignment) }?;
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
            // SAFETY: The path was found for this buffer, which is still prepared.
            let deliver = |kept: &mut Kept<_>| unsafe { kept.path.deliver(buffer) };
            this.buffers.with_kept(index, deliver);
        }
        // SAFETY: The queue is valid and locked.
        let is_read = is_dequeued && !unsafe { (*this.raw.get()).fileio }.is_null();
        if T::READ_ENDS_WITH_SEQUENCE && is_read {
            // SAFETY: The buffer is one for capture that is still prepared, and is embedded in a
            // `vb2_v4l2_buffer`.
            unsafe {
                let sequence = (*buffer.cast::<bindings::vb2_v4l2_buffer>()).sequence;
                // `read()` does not start with buffers that the CPU cannot reach.
                if let Ok(payload) = Payload::of(buffer) {
                    payload.end_with(sequence);
                }
            }
        }
    }

    extern "C" fn enqueue(buffer: *mut bindings::vb2_buffer) {
        // SAFETY: vb2 calls this with a buffer of such a queue.
        let (this, node) = unsafe { Self::parts((*buffer).vb2_queue) };
        // SAFETY: vb2 hands over a prepared buffer. It takes it back only after a failed `start` or
        // after `stop`, which both empty the list.
        unsafe { this.buffers.push(buffer.cast()) };
        node.queued();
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
