// SPDX-License-Identifier: GPL-2.0

//! The life of a video node, from its registration until its last file is closed.

use super::{
    controls::Handler,
    ioctl::Tables,
    Device,
    Events,
    File,
    Node, //
};
use crate::kapi::{
    bindings,
    raw_device,
    uapi,
    vb2::{
        Direction,
        Queue, //
    }, //
};
use core::ptr;
use kernel::{
    container_of,
    error::to_result,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

/// The ioctls that a node has only with a capability.
const OPTIONAL_IOCTLS: [(u32, &[u32]); 2] = [
    (
        uapi::V4L2_CAP_TUNER,
        &[
            uapi::VIDIOC_G_TUNER,
            uapi::VIDIOC_S_TUNER,
            uapi::VIDIOC_G_FREQUENCY,
            uapi::VIDIOC_S_FREQUENCY,
            uapi::VIDIOC_ENUM_FREQ_BANDS,
        ],
    ),
    (
        uapi::V4L2_CAP_AUDIO,
        &[
            uapi::VIDIOC_ENUMAUDIO,
            uapi::VIDIOC_G_AUDIO,
            uapi::VIDIOC_S_AUDIO,
        ],
    ),
];

/// How a node presents itself.
pub(crate) struct NodeInfo {
    pub(crate) name: &'static str,
    /// `V4L2_CAP_*` of this node.
    pub(crate) capabilities: u32,
    /// `V4L2_CAP_*` of the card's other nodes.
    pub(crate) card_capabilities: u32,
    pub(crate) standards: uapi::v4l2_std_id,
}

/// A node and the C structures that serve it.
///
/// # Invariants
///
/// Once `vdev` is registered it owns one reference, which the core gives up through
/// [`Inner::release`] when the node is unregistered and its last file is closed.
#[pin_data]
pub(super) struct Inner<T: Node> {
    #[pin]
    vdev: Opaque<bindings::video_device>,
    #[pin]
    pub(super) lock: Mutex<()>,
    #[pin]
    queue: Queue<T>,
    #[pin]
    pub(super) controls: Handler,
    pub(super) device: Arc<Device>,
    pub(super) info: NodeInfo,
    pub(super) node: T,
}

// SAFETY: The C structures are changed only under the core's locks, from any thread, and a `Node`
// is `Send` and `Sync`.
unsafe impl<T: Node> Send for Inner<T> {}
// SAFETY: As above.
unsafe impl<T: Node> Sync for Inner<T> {}

impl<T: Node> Inner<T> {
    /// # Safety
    ///
    /// `vdev` must be the field of an `Inner<T>` that lives for `'a`.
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
        // SAFETY: The open file holds the `video_device`, which holds the `Inner`.
        (unsafe { Self::of_video_device(file.video_device()) }, file)
    }

    extern "C" fn release(vdev: *mut bindings::video_device) {
        // SAFETY: The core calls this once, and gives up the reference of the type's invariant.
        drop(unsafe { Arc::from_raw(container_of!(Opaque::cast_from(vdev), Self, vdev)) });
    }
}

/// A registered `/dev/videoN`. It must be dropped before its device is unbound.
///
/// Dropping it waits for the running ioctl, stops streaming and frees all buffers. Open files keep
/// the [`Node`] itself, but all they can still do is close.
pub(crate) struct Registration<T: Node> {
    inner: Arc<Inner<T>>,
    events: Arc<Events>,
}

impl<T: Node> Registration<T> {
    /// Registers `node`, whose subscribers then receive what is queued on `events`.
    pub(crate) fn new(
        device: &Arc<Device>,
        info: NodeInfo,
        events: Arc<Events>,
        node: T,
    ) -> Result<Self> {
        let inner = Arc::pin_init(
            try_pin_init!(Inner {
                vdev: Opaque::zeroed(),
                lock <- new_mutex!(()),
                queue <- Queue::new(),
                controls <- Handler::new(),
                device: device.clone(),
                info,
                node,
            }),
            GFP_KERNEL,
        )?;
        let raw = inner.vdev.get();
        // CAST: A `Mutex<()>` is laid out as a `struct mutex`.
        let lock = ptr::from_ref(&inner.lock).cast_mut().cast();

        // SAFETY: The node, the lock and `vdev` are pinned in `inner` beside the queue and the
        // handler, which are both new.
        unsafe {
            inner.queue.init(&inner.node, raw, lock, device.parent())?;
            inner.controls.init(&inner.node)?;
        }

        // SAFETY: `vdev` is zeroed, which is valid, and not shared yet.
        let vdev = unsafe { &mut *raw };
        uapi::set_name(&mut vdev.name, fmt!("{}", inner.info.name));
        vdev.vfl_dir = match T::DIRECTION {
            Direction::Capture => bindings::VFL_DIR_RX,
            Direction::Output => bindings::VFL_DIR_TX,
        };
        vdev.device_caps = inner.info.capabilities;
        vdev.tvnorms = inner.info.standards;
        vdev.v4l2_dev = device.as_raw();
        vdev.dev_parent = raw_device(device.parent());
        vdev.fops = Tables::<T>::FILE;
        vdev.ioctl_ops = Tables::<T>::IOCTL;
        vdev.release = Some(Inner::<T>::release);
        vdev.lock = lock;
        vdev.queue = inner.queue.as_raw();
        vdev.ctrl_handler = inner.controls.as_raw();
        for (capability, commands) in OPTIONAL_IOCTLS {
            if inner.info.capabilities & capability == 0 {
                for &command in commands {
                    // SAFETY: `vdev` is valid, and not registered yet.
                    unsafe { bindings::bt8xx_v4l2_disable_ioctl(raw, command) };
                }
            }
        }

        // SAFETY: `vdev` is complete, and all that it points to lives as long as `inner`.
        to_result(unsafe {
            bindings::__video_register_device(
                raw,
                bindings::VFL_TYPE_VIDEO,
                -1,
                0,
                Tables::<T>::FILE.owner,
            )
        })?;
        // INVARIANT: This is the reference that `vdev` owns. The core cannot release a node that
        // is still registered.
        let _ = Arc::into_raw(inner.clone());

        // SAFETY: `vdev` is registered, and `drop` detaches it.
        unsafe { events.attach(raw) };
        Ok(Self { inner, events })
    }

    /// The N of `/dev/videoN`.
    pub(crate) fn number(&self) -> u16 {
        // SAFETY: The number does not change after registration.
        unsafe { (*self.inner.vdev.get()).num }
    }
}

impl<T: Node> core::ops::Deref for Registration<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner.node
    }
}

impl<T: Node> Drop for Registration<T> {
    fn drop(&mut self) {
        self.events.detach();
        // SAFETY: `vdev` is registered and has a queue.
        unsafe { bindings::vb2_video_unregister_device(self.inner.vdev.get()) };
        self.inner.queue.forget_buffers();
    }
}
