// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers of the kernel interfaces that the `kernel` crate lacks.
//!
//! They know nothing of the chip and import nothing of the driver, so that each could move into the
//! `kernel` crate. Inline functions and macros of C are reached through `helpers.c`.

pub(crate) mod binding;
pub(crate) mod bindings;
pub(crate) mod dma_buf;
pub(crate) mod fbdev;
pub(crate) mod frame_timer;
pub(crate) mod i2c;
pub(crate) mod interrupt;
pub(crate) mod invariant;
pub(crate) mod killable;
pub(crate) mod memcg;
pub(crate) mod parameters;
pub(crate) mod pci;
pub(crate) mod ratelimit;
pub(crate) mod rc;
pub(crate) mod task;
pub(crate) mod tveeprom;
pub(crate) mod uapi;
pub(crate) mod v4l2;
pub(crate) mod vb2;

use kernel::{
    device::Device,
    prelude::*, //
};

/// The module's name, for the objects that the kernel wants named.
pub(crate) const MODULE_NAME: &CStr = <crate::LocalModule as kernel::ModuleMetadata>::NAME;

/// The `struct device` behind `dev`.
pub(crate) fn raw_device(dev: &Device) -> *mut bindings::device {
    // CAST: `Device` is a transparent wrapper of an `Opaque<struct device>`.
    core::ptr::from_ref(dev).cast_mut().cast()
}

/// What a C callback returns for `result`.
fn to_errno(result: Result) -> c_int {
    result.map_or_else(Error::to_errno, |()| 0)
}
