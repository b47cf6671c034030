// SPDX-License-Identifier: GPL-2.0

//! The way from the pointers that the V4L2 core passes to the [`Node`] behind them.

use super::{
    controls::{
        Handler,
        HasHandler, //
    },
    device::Device,
    file::File,
    node::{
        Node,
        NodeInfo, //
    }, //
};
use crate::kapi::bindings;
use kernel::{
    container_of,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

/// A node and the C structures that serve it.
///
/// # Invariants
///
/// Once `vdev` is registered it owns one reference, which the core gives up through
/// [`NodeData::release`] when the node is unregistered and its last file is closed.
#[pin_data]
pub(super) struct NodeData<T: Node> {
    #[pin]
    pub(super) vdev: Opaque<bindings::video_device>,
    #[pin]
    pub(super) lock: Mutex<()>,
    #[pin]
    pub(super) queue: T::Queue,
    #[pin]
    pub(super) controls: Handler,
    pub(super) device: Arc<Device>,
    pub(super) info: NodeInfo,
    pub(super) node: T,
}

// SAFETY: The C structures are changed only under the core's locks, from any thread, and a `Node`
// is `Send` and `Sync`.
unsafe impl<T: Node> Send for NodeData<T> {}
// SAFETY: As above.
unsafe impl<T: Node> Sync for NodeData<T> {}

impl<T: Node> HasHandler for NodeData<T> {
    fn handler(&self) -> &Handler {
        &self.controls
    }
}

impl<T: Node> NodeData<T> {
    /// # Safety
    ///
    /// `vdev` must be the field of an `NodeData<T>` that lives for `'a`.
    pub(super) unsafe fn of_video_device<'a>(vdev: *mut bindings::video_device) -> &'a Self {
        // SAFETY: The caller vouches for it.
        unsafe { &*container_of!(Opaque::cast_from(vdev), Self, vdev) }
    }

    /// # Safety
    ///
    /// `file` must be a file of a node of type `T`, and open for `'a`.
    pub(super) unsafe fn of_file<'a>(file: *mut bindings::file) -> (&'a Self, &'a File) {
        // SAFETY: `v4l2_fh_open` opens every file of a node.
        let file = unsafe { File::from_raw(file) };
        // SAFETY: The open file holds the `video_device`, which holds the `NodeData`.
        (unsafe { Self::of_video_device(file.video_device()) }, file)
    }

    /// The controls that the node offers.
    pub(super) fn controls(&self) -> &Handler {
        self.node.borrowed_controls().unwrap_or(&self.controls)
    }

    pub(super) extern "C" fn release(vdev: *mut bindings::video_device) {
        // SAFETY: The core calls this once, and gives up the reference of the type's invariant.
        drop(unsafe { Arc::from_raw(container_of!(Opaque::cast_from(vdev), Self, vdev)) });
    }
}

impl<T: Node> core::ops::Deref for NodeData<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.node
    }
}
