// SPDX-License-Identifier: GPL-2.0

//! The life of a node, from its registration until its last file is closed.

use super::{
    controls::Handler,
    device::BoundDevice,
    ioctl::Tables,
    node::NodeInfo,
    node_data::NodeData,
    Events,
    Node,
    Sibling, //
};
use crate::kapi::{
    bindings,
    raw_device,
    uapi::*,
    vb2::NodeQueue, //
};
use core::{
    marker::PhantomData,
    ptr, //
};
use kernel::{
    error::to_result,
    prelude::*,
    static_lock_class,
    sync::{
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

/// The ioctls that a node has only with a capability.
const OPTIONAL_IOCTLS: [(u32, &[u32]); 3] = [
    (V4L2_CAP_HW_FREQ_SEEK, &[VIDIOC_S_HW_FREQ_SEEK]),
    (
        V4L2_CAP_TUNER,
        &[
            VIDIOC_G_TUNER,
            VIDIOC_S_TUNER,
            VIDIOC_G_FREQUENCY,
            VIDIOC_S_FREQUENCY,
            VIDIOC_ENUM_FREQ_BANDS,
        ],
    ),
    (
        V4L2_CAP_AUDIO,
        &[VIDIOC_ENUMAUDIO, VIDIOC_G_AUDIO, VIDIOC_S_AUDIO],
    ),
];

/// A registered node.
///
/// Dropping it waits for the running ioctl, stops streaming and frees all buffers. Open files keep
/// the [`Node`] itself, but all they can still do is close.
pub(crate) struct Registration<'bound, T: Node> {
    data: Arc<NodeData<T>>,
    events: Arc<Events>,
    _bound: PhantomData<&'bound ()>,
}

impl<'bound, T: Node> Registration<'bound, T> {
    /// Registers `node`, whose subscribers then receive what is queued on `events`.
    ///
    /// It gets the `number` if that is free, and else the next free one.
    pub(crate) fn numbered(
        device: &BoundDevice<'bound>,
        info: NodeInfo,
        number: Option<u16>,
        events: Arc<Events>,
        node: T,
    ) -> Result<Self> {
        let device = device.share();
        // A node without a picture format locks its sibling while it holds its own lock.
        let class = match T::HAS_FORMAT {
            true => static_lock_class!(),
            false => static_lock_class!(),
        };
        let data = try_pin_init!(NodeData {
            vdev: Opaque::zeroed(),
            lock <- Mutex::new((), c"bt8xx_overlay node", class),
            queue <- T::Queue::new(),
            controls <- Handler::new(!T::HAS_FORMAT),
            device,
            info,
            node,
        });
        let data = Arc::pin_init(data, GFP_KERNEL)?;
        let raw = data.vdev.get();
        // CAST: A `Mutex<()>` is laid out as a `struct mutex`.
        let lock = ptr::from_ref(&data.lock).cast_mut().cast();

        // SAFETY: The node, the lock and `vdev` are pinned in `data` beside the queue and the
        // handler, which are both new.
        let queue = unsafe {
            data.controls.init(&data.node)?;
            data.queue
                .init(&data.node, raw, lock, data.device.parent())?
        };

        // SAFETY: `vdev` is zeroed, which is valid, and not shared yet.
        let vdev = unsafe { &mut *raw };
        set_name(&mut vdev.name, fmt!("{}", data.info.name));
        let has = |capability: u32| info.capabilities & capability != 0;
        vdev.vfl_dir = match has(V4L2_CAP_VIDEO_OUTPUT) {
            true => bindings::VFL_DIR_TX,
            false => bindings::VFL_DIR_RX,
        };
        vdev.device_caps = data.info.capabilities;
        vdev.tvnorms = data.info.standards;
        vdev.v4l2_dev = data.device.as_raw();
        vdev.dev_parent = raw_device(data.device.parent());
        vdev.fops = Tables::<T>::FILE;
        vdev.ioctl_ops = Tables::<T>::IOCTL;
        vdev.release = Some(NodeData::<T>::release);
        vdev.lock = lock;
        vdev.queue = queue;
        vdev.ctrl_handler = data.controls().as_raw();
        for (capability, commands) in OPTIONAL_IOCTLS {
            if !has(capability) {
                for &command in commands {
                    // SAFETY: `vdev` is valid, and not registered yet.
                    unsafe { bindings::bt8xx_v4l2_disable_ioctl(raw, command) };
                }
            }
        }

        let kind = match (has(V4L2_CAP_VBI_CAPTURE), has(V4L2_CAP_RADIO)) {
            (true, _) => bindings::VFL_TYPE_VBI,
            (_, true) => bindings::VFL_TYPE_RADIO,
            _ => bindings::VFL_TYPE_VIDEO,
        };
        let number = number.map_or(-1, c_int::from);
        // SAFETY: `vdev` is complete, and all that it points to lives as long as `data`.
        to_result(unsafe {
            bindings::__video_register_device(raw, kind, number, 1, Tables::<T>::FILE.owner)
        })?;
        // INVARIANT: This is the reference that `vdev` owns. The core cannot release a node that
        // is still registered.
        let _ = Arc::into_raw(data.clone());

        // SAFETY: `vdev` is registered, and `drop` detaches it.
        unsafe { events.attach(raw) };
        Ok(Self {
            data,
            events,
            _bound: PhantomData,
        })
    }

    pub(crate) fn sibling(&self) -> Sibling<T> {
        Sibling(self.data.clone())
    }

    /// The N of `/dev/videoN` or its like.
    pub(crate) fn number(&self) -> u16 {
        // SAFETY: The number does not change after registration.
        unsafe { (*self.data.vdev.get()).num }
    }

    /// Whether any driver has a `/dev/videoN` with this `number` at the moment.
    pub(crate) fn video_node_exists(&self, number: u16) -> bool {
        let mut name = [0u8; 16];
        set_name(&mut name, fmt!("video{number}"));
        // SAFETY: A registered node has the core's class, and `name` is a string. The search
        // returns null or a reference, and `put_device` takes either.
        unsafe {
            let class = (*self.data.vdev.get()).dev.class;
            let by_name: bindings::device_match_t = Some(bindings::device_match_name);
            let found =
                bindings::class_find_device(class, ptr::null(), name.as_ptr().cast(), by_name);
            bindings::put_device(found);
            !found.is_null()
        }
    }
}

impl<T: Node> core::ops::Deref for Registration<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.data.node
    }
}

impl<T: Node> Drop for Registration<'_, T> {
    fn drop(&mut self) {
        self.events.detach();
        let vdev = self.data.vdev.get();
        // SAFETY: `vdev` is registered, and its queue does not change.
        unsafe {
            match (*vdev).queue.is_null() {
                true => bindings::video_unregister_device(vdev),
                false => bindings::vb2_video_unregister_device(vdev),
            }
        };
        // Only the second of those takes the lock.
        drop(self.data.lock.lock());
        self.data.queue.forget_buffers();
    }
}
