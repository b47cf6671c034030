// SPDX-License-Identifier: GPL-2.0

//! An open file of a video node.

use crate::kapi::{
    bindings,
    uapi, //
};
use kernel::{
    error::to_result,
    fs::file::flags::O_NONBLOCK,
    prelude::*,
    sync::{
        Mutex,
        MutexGuard, //
    },
    types::Opaque, //
};

/// Tells a file handle from all others that are open. It may be reused after
/// [`Node::release`](super::Node::release).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileId(usize);

impl From<FileId> for usize {
    /// It is never 0.
    fn from(id: FileId) -> Self {
        id.0
    }
}

/// An open file of a video node.
///
/// # Invariants
///
/// The file's private data is a `v4l2_fh` of a node that [`super::Registration`] made. The file
/// keeps that node allocated, though not registered.
#[repr(transparent)]
pub(crate) struct File(Opaque<bindings::file>);

impl File {
    /// # Safety
    ///
    /// `file` must meet the type's invariants for `'a`.
    pub(super) unsafe fn from_raw<'a>(file: *mut bindings::file) -> &'a Self {
        // SAFETY: `Self` is transparent, and the caller vouches for the rest.
        unsafe { &*file.cast() }
    }

    fn handle(&self) -> *mut bindings::v4l2_fh {
        // SAFETY: The file is valid, and its private data does not change while it is open.
        unsafe { (*self.0.get()).private_data.cast() }
    }

    pub(super) fn video_device(&self) -> *mut bindings::video_device {
        // SAFETY: The handle is valid by the invariants, and its node never changes.
        unsafe { (*self.handle()).vdev }
    }

    pub(crate) fn id(&self) -> FileId {
        FileId(self.handle().addr())
    }

    /// Takes the lock under which the core runs the node's ioctls.
    ///
    /// Fails with `ERESTARTSYS` on a signal, and with `ENODEV` once the node is unregistered.
    pub(crate) fn lock(&self) -> Result<MutexGuard<'_, ()>> {
        let vdev = self.video_device();
        // SAFETY: The node and its lock are valid by the invariants.
        if unsafe { bindings::bt8xx_mutex_lock_interruptible((*vdev).lock) } != 0 {
            return Err(ERESTARTSYS);
        }
        // SAFETY: The node's lock is set before it is registered, and lives as long as the node.
        // This thread has just locked it.
        let guard = unsafe { MutexGuard::new(Mutex::from_raw((*vdev).lock), ()) };
        // SAFETY: The node is valid by the invariants.
        let registered = unsafe { bindings::bt8xx_video_is_registered(vdev) };
        registered.then_some(guard).ok_or(ENODEV)
    }

    /// Takes the oldest event, and unless the file is non-blocking sleeps until there is one.
    ///
    /// Fails with `ENODEV` once the node is unregistered, which the core's own wait would outlast.
    pub(super) fn next_event(&self) -> Result<uapi::v4l2_event> {
        // SAFETY: The file is valid. Its flags may be changing.
        let flags = unsafe { (&raw const (*self.0.get()).f_flags).read_volatile() };
        let mut event = uapi::v4l2_event::default();
        // SAFETY: The handle and its node are valid by the invariants. Taking an event without
        // blocking needs no lock.
        unsafe {
            while bindings::bt8xx_video_is_registered(self.video_device()) {
                match to_result(bindings::v4l2_event_dequeue(self.handle(), &mut event, 1)) {
                    Err(error) if error == ENOENT && flags & O_NONBLOCK == 0 => {}
                    result => return result.map(|()| event),
                }
                to_result(bindings::bt8xx_v4l2_event_wait(self.handle()))?;
            }
        }
        Err(ENODEV)
    }

    fn queue(&self) -> Option<*mut bindings::vb2_queue> {
        // SAFETY: The node is valid, and its queue is set before it is registered.
        Some(unsafe { (*self.video_device()).queue }).filter(|queue| !queue.is_null())
    }

    /// Whether the queue's buffers are this file's. Only a call on this file can make them so.
    pub(crate) fn owns_queue(&self) -> bool {
        self.queue().is_some_and(|queue| {
            // SAFETY: The queue lives as long as the node. Its owner may be changing.
            let owner = unsafe { (&raw const (*queue).owner).read_volatile() };
            owner == self.handle().cast()
        })
    }

    /// Fails with `EBUSY` if another handle has a higher priority.
    pub(crate) fn check_priority(&self) -> Result {
        // SAFETY: The handle and the node are valid, and the node keeps its `v4l2_device`, which
        // holds the priority state.
        to_result(unsafe {
            bindings::v4l2_prio_check((*self.video_device()).prio, (*self.handle()).prio)
        })
    }

    /// Sets one of the node's integer or boolean controls, as `VIDIOC_S_CTRL` would.
    pub(crate) fn set_control(&self, id: u32, value: i32) -> Result {
        // SAFETY: The node is valid, and keeps its controls until it is released.
        unsafe {
            let control = bindings::v4l2_ctrl_find((*self.video_device()).ctrl_handler, id);
            let control = core::ptr::NonNull::new(control).ok_or(EINVAL)?;
            to_result(bindings::bt8xx_v4l2_ctrl_s_ctrl(control.as_ptr(), value))
        }
    }

    /// Whether the node's queue has buffers. The answer holds while the node is locked.
    pub(crate) fn has_buffers(&self) -> bool {
        // SAFETY: The queue lives as long as the node.
        let is_busy = |queue| unsafe { bindings::bt8xx_vb2_is_busy(queue) };
        self.queue().is_some_and(is_busy)
    }
}
