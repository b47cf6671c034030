// SPDX-License-Identifier: GPL-2.0

//! Events: queueing them, subscribing to them and taking them.

use super::{
    node_data::NodeData,
    File,
    Node, //
};
use crate::kapi::{
    bindings,
    to_errno,
    uapi, //
};
use core::{
    marker::PhantomData,
    ptr, //
};
use kernel::{
    ioctl::_IOC_SIZE,
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    },
    transmute::AsBytes,
    uaccess::UserSlice,
    uapi::{
        _IOC_SIZEMASK,
        _IOC_SIZESHIFT, //
    }, //
};

/// How many private events of one kind and id a handle keeps before it loses the oldest.
const DEPTH: u32 = 8;

/// The way to a node's subscribers. It may be made before the node and kept after it.
///
/// # Invariants
///
/// `vdev` is null or a registered node.
#[pin_data]
pub(crate) struct Events {
    #[pin]
    vdev: SpinLockIrq<*mut bindings::video_device>,
}

// SAFETY: The pointer is used only under its lock, and any thread may queue an event.
unsafe impl Send for Events {}
// SAFETY: As above.
unsafe impl Sync for Events {}

impl Events {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self { vdev <- new_spinlock_irq!(ptr::null_mut()) });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// # Safety
    ///
    /// `vdev` must stay registered until [`Self::detach`].
    pub(super) unsafe fn attach(&self, vdev: *mut bindings::video_device) {
        *self.vdev.lock() = vdev;
    }

    pub(super) fn detach(&self) {
        *self.vdev.lock() = ptr::null_mut();
    }

    /// Sends an event to the handles that subscribe to `kind` and `id`, from any context.
    pub(crate) fn queue<P: AsBytes>(&self, kind: u32, id: u32, payload: &P) {
        let mut data = [0; 64];
        const_assert!(size_of::<P>() <= 64);
        data[..size_of::<P>()].copy_from_slice(payload.as_bytes());

        let mut event = uapi::v4l2_event {
            type_: kind,
            id,
            ..Default::default()
        };
        event.u.data = data;

        let vdev = self.vdev.lock();
        // SAFETY: `vdev` is null, which the function ignores, or registered until we unlock.
        unsafe { bindings::v4l2_event_queue(*vdev, &event) };
    }
}

/// The callbacks of a subscription that the node itself looks after.
struct Private<T>(PhantomData<T>);

impl<T: Node> Private<T> {
    const OPS: &'static bindings::v4l2_subscribed_event_ops =
        &bindings::v4l2_subscribed_event_ops {
            add: Some(Self::add),
            del: Some(Self::del),
            replace: None,
            merge: None,
        };

    /// The node, kind and id of a subscription.
    ///
    /// # Safety
    ///
    /// `sev` must be a subscription of a handle of a `T` that is open for `'a`.
    unsafe fn parts<'a>(sev: *mut bindings::v4l2_subscribed_event) -> (&'a T, u32, u32) {
        // SAFETY: The caller vouches for the subscription and its handle, which holds the node.
        unsafe {
            let data = NodeData::<T>::of_video_device((*(*sev).fh).vdev);
            (&data.node, (*sev).type_, (*sev).id)
        }
    }

    extern "C" fn add(sev: *mut bindings::v4l2_subscribed_event, _depth: c_uint) -> c_int {
        // SAFETY: `subscribe` gave these callbacks to a handle of a `T`.
        let (node, kind, id) = unsafe { Self::parts(sev) };
        to_errno(node.subscribe(kind, id))
    }

    extern "C" fn del(sev: *mut bindings::v4l2_subscribed_event) {
        // SAFETY: As in `add`. A closing handle unsubscribes before it forgets its node.
        let (node, kind, id) = unsafe { Self::parts(sev) };
        node.unsubscribe(kind, id);
    }
}

/// `VIDIOC_SUBSCRIBE_EVENT`.
pub(super) extern "C" fn subscribe<T: Node>(
    handle: *mut bindings::v4l2_fh,
    request: *const uapi::v4l2_event_subscription,
) -> c_int {
    // SAFETY: The core passes an open handle of a `T`, and its own copy of the request.
    unsafe {
        match (*request).type_ {
            uapi::V4L2_EVENT_CTRL => bindings::v4l2_ctrl_subscribe_event(handle, request),
            uapi::V4L2_EVENT_SOURCE_CHANGE if T::HAS_QUERY_STANDARD && T::HAS_FORMAT => {
                bindings::v4l2_src_change_event_subscribe(handle, request)
            }
            _ => bindings::v4l2_event_subscribe(handle, request, DEPTH, Private::<T>::OPS),
        }
    }
}

/// Answers `command` if it is `VIDIOC_DQEVENT`, whose size tells the kind of application.
pub(super) fn intercept(file: &File, command: u32, arg: UserPtr) -> Option<Result> {
    const NATIVE: usize = size_of::<uapi::v4l2_event>();

    if (command ^ uapi::VIDIOC_DQEVENT) & !(_IOC_SIZEMASK << _IOC_SIZESHIFT) != 0 {
        return None;
    }
    // The bytes of padding after the type, and those in each half of the time.
    let len = _IOC_SIZE(command);
    let (padding, time) = match len {
        NATIVE => (4, 8),
        128 => (0, 8),
        120 => (0, 4),
        _ => return None,
    };

    Some(file.next_event().and_then(|event| {
        let mut out = UserSlice::new(arg, len).writer();
        out.write(&event.type_)?;
        out.write_slice(&[0; 4][..padding])?;
        // SAFETY: The core zeroes its events, and `data` is the whole union.
        out.write(unsafe { &event.u.data })?;
        out.write(&[event.pending, event.sequence])?;
        for half in [event.timestamp.tv_sec, event.timestamp.tv_nsec] {
            out.write_slice(&half.to_le_bytes()[..time])?;
        }
        out.write(&event.id)?;
        while !out.is_empty() {
            out.write(&0_u32)?;
        }
        Ok(())
    }))
}
