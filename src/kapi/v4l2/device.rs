// SPDX-License-Identifier: GPL-2.0

//! `struct v4l2_device`: what the nodes of one card share.

use crate::kapi::{
    bindings,
    uapi,
    MODULE_NAME, //
};
use core::marker::PhantomData;
use kernel::{
    device::{
        self,
        Bound, //
    },
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    },
    types::Opaque, //
};

/// The parent of a card's nodes. It holds their common priority state.
///
/// # Invariants
///
/// `raw` is registered, without a `struct device` of its own.
#[pin_data(PinnedDrop)]
pub(super) struct Device {
    #[pin]
    raw: Opaque<bindings::v4l2_device>,
    parent: ARef<device::Device>,
}

// SAFETY: The V4L2 core locks what it changes in a `v4l2_device`, from any thread.
unsafe impl Send for Device {}
// SAFETY: As above.
unsafe impl Sync for Device {}

/// A [`Device`] whose parent is bound for `'bound`. Nodes and subdevices are registered through it,
/// so the compiler sees to it that their registrations end before the binding does.
pub(crate) struct BoundDevice<'bound>(Arc<Device>, PhantomData<&'bound ()>);

impl<'bound> BoundDevice<'bound> {
    pub(crate) fn new(parent: &'bound device::Device<Bound>) -> Result<Self> {
        let parent: &device::Device = parent;
        let register = |raw: *mut bindings::v4l2_device| {
            let mut initial = bindings::v4l2_device::default();
            uapi::set_name(&mut initial.name, fmt!("{} {}", MODULE_NAME, parent.name()));
            // SAFETY: `raw` is valid for writes and pinned. Given the parent, the core would claim
            // its driver data, which belongs to the `kernel` crate.
            to_result(unsafe {
                raw.write(initial);
                bindings::v4l2_device_register(core::ptr::null_mut(), raw)
            })
        };
        let device = try_pin_init!(Device {
            raw <- Opaque::try_ffi_init(register),
            parent: parent.into(),
        });
        Ok(Self(Arc::pin_init(device, GFP_KERNEL)?, PhantomData))
    }

    pub(super) fn share(&self) -> Arc<Device> {
        self.0.clone()
    }
}

impl Device {
    pub(super) fn as_raw(&self) -> *mut bindings::v4l2_device {
        self.raw.get()
    }

    pub(super) fn parent(&self) -> &device::Device {
        &self.parent
    }
}

#[pinned_drop]
impl PinnedDrop for Device {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: `raw` is registered, and every node held a reference until it was released.
        unsafe { bindings::v4l2_device_unregister(self.as_raw()) };
    }
}
