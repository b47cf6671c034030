// SPDX-License-Identifier: GPL-2.0

//! Access to a bound device from objects that may outlive the binding.
//!
//! DMA memory can only be allocated for a `Device<Bound>`, but an open file may outlive that.

use kernel::{
    device::{
        Bound,
        Device, //
    },
    devres,
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// A device that was bound when this was made.
///
/// # Invariants
///
/// The device is bound while `bound` is locked and true.
#[pin_data]
pub(crate) struct Binding {
    device: ARef<Device>,
    #[pin]
    bound: Mutex<bool>,
}

/// A device resource that ends the binding when it is released.
struct Revoker(Arc<Binding>);

impl Drop for Revoker {
    fn drop(&mut self) {
        *self.0.bound.lock() = false;
    }
}

impl Binding {
    pub(crate) fn new(device: &Device<Bound>) -> Result<Arc<Self>> {
        let unbound: &Device = device;
        let this = pin_init!(Self {
            device: unbound.into(),
            bound <- new_mutex!(true),
        });
        let this = Arc::pin_init(this, GFP_KERNEL)?;
        // INVARIANT: Unbinding does not end before it has released every device resource.
        devres::register(device, Revoker(this.clone()), GFP_KERNEL)?;
        Ok(this)
    }

    pub(crate) fn device(&self) -> &Device {
        &self.device
    }

    /// Runs `work` while the device stays bound, or fails with `ENODEV`. Calls must not nest.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&Device<Bound>) -> Result<T>) -> Result<T> {
        let bound = self.bound.lock();
        if !*bound {
            return Err(ENODEV);
        }
        // SAFETY: `bound` is true, and stays locked until `work` returns.
        work(unsafe { self.device.as_bound() })
    }
}
