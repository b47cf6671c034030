// SPDX-License-Identifier: GPL-2.0

//! The receiver of a remote control, as a device of rc-core that is given whole scancodes.
//!
//! C header: [`include/media/rc-core.h`](srctree/include/media/rc-core.h)

use super::{
    bindings,
    raw_device,
    MODULE_NAME, //
};
use core::ptr::NonNull;
use kernel::{
    error::to_result,
    pci,
    prelude::*,
    str::CString, //
};

/// Every call of rc-core depends on this, so that the module also links on a kernel without it.
pub(crate) const AVAILABLE: bool = cfg!(CONFIG_RC_CORE);

/// A registered receiver. Its methods work in any context.
///
/// # Invariants
///
/// `raw` is registered, and points to the two strings.
pub(crate) struct Device {
    raw: NonNull<bindings::rc_dev>,
    _name: CString,
    _location: CString,
}

// SAFETY: rc-core locks what it changes, and any thread may unregister a device.
unsafe impl Send for Device {}
// SAFETY: As above.
unsafe impl Sync for Device {}

impl Device {
    /// Registers a child of `parent`, with the kernel's key map that is called `keymap`.
    pub(crate) fn new(parent: &pci::Device, name: CString, keymap: &'static CStr) -> Result<Self> {
        if !AVAILABLE {
            return Err(ENODEV);
        }
        let location = CString::try_from_fmt(fmt!("pci-{}/ir0", parent.as_ref().name()))?;
        let (vendor, product) = match parent.subsystem_vendor_id() {
            0 => (parent.vendor_id().as_raw(), parent.device_id()),
            vendor => (vendor, parent.subsystem_device_id()),
        };

        // SAFETY: The function has no preconditions.
        let raw = unsafe { bindings::rc_allocate_device(bindings::RC_DRIVER_SCANCODE) };
        let mut raw = NonNull::new(raw).ok_or(ENOMEM)?;
        // SAFETY: The device is new, and not shared yet.
        let device = unsafe { raw.as_mut() };
        device.device_name = name.as_char_ptr();
        device.input_phys = location.as_char_ptr();
        device.input_id = bindings::input_id {
            bustype: bindings::INPUT_BUS_PCI,
            vendor,
            product,
            version: 1,
        };
        device.driver_name = MODULE_NAME.as_char_ptr();
        device.map_name = keymap.as_char_ptr();
        device.dev.parent = raw_device(parent.as_ref());

        // SAFETY: The device is complete. It takes a reference to its parent.
        if let Err(error) = to_result(unsafe { bindings::rc_register_device(raw.as_ptr()) }) {
            // SAFETY: The device is allocated, and not registered.
            unsafe { bindings::rc_free_device(raw.as_ptr()) };
            return Err(error);
        }
        // INVARIANT: Moving a `CString` leaves its bytes where they are.
        Ok(Self {
            raw,
            _name: name,
            _location: location,
        })
    }

    /// Holds a key down until [`Self::release`], or until another is pressed.
    pub(crate) fn press(&self, scancode: u32) {
        if AVAILABLE {
            let (raw, protocol) = (self.raw.as_ptr(), bindings::RC_PROTO_UNKNOWN);
            // SAFETY: The device is registered.
            unsafe { bindings::rc_keydown_notimeout(raw, protocol, scancode.into(), 0) };
        }
    }

    pub(crate) fn release(&self) {
        if AVAILABLE {
            // SAFETY: The device is registered.
            unsafe { bindings::rc_keyup(self.raw.as_ptr()) };
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if AVAILABLE {
            // SAFETY: The device is registered, and this is our last use of it.
            unsafe {
                bindings::rc_unregister_device(self.raw.as_ptr());
                bindings::rc_free_device(self.raw.as_ptr());
            }
        }
    }
}
