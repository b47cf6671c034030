// SPDX-License-Identifier: GPL-2.0

//! Finding the display adapter that a range of physical addresses belongs to.

use crate::{
    kapi::{
        bindings,
        raw_device, //
    },
    memory::error::MapError, //
};
use core::{
    ops::Range,
    ptr::{
        self,
        NonNull, //
    }, //
};
use kernel::{
    container_of,
    device::Device,
    prelude::*,
    sync::{
        aref::ARef,
        Mutex, //
    }, //
};

/// The platform devices that stand for the firmware's framebuffer until a native driver loads.
const FIRMWARE_FRAMEBUFFERS: [&CStr; 3] = [
    c"vesa-framebuffer.0",
    c"efi-framebuffer.0",
    c"simple-framebuffer.0",
];

fn contains(outer: &Range<u64>, inner: &Range<u64>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The addresses of a resource, if it is memory that has been assigned some.
///
/// # Safety
///
/// `resource` must be valid. It may be changing.
unsafe fn addresses(resource: *const bindings::resource) -> Option<Range<u64>> {
    const STATE: u32 =
        bindings::IORESOURCE_MEM | bindings::IORESOURCE_UNSET | bindings::IORESOURCE_DISABLED;

    // SAFETY: The caller vouches for the pointer.
    let resource = unsafe { resource.read_volatile() };
    let assigned = resource.flags as u32 & STATE == bindings::IORESOURCE_MEM;
    (assigned && !resource.parent.is_null()).then(|| resource.start..resource.end.saturating_add(1))
}

/// The PCI device that `device` is, if any.
fn as_pci(device: &Device) -> Option<*const bindings::pci_dev> {
    let dev = raw_device(device);
    // SAFETY: The device is valid, and one of that bus is part of a `pci_dev`.
    unsafe {
        ((*dev).bus == &raw const bindings::pci_bus_type)
            .then(|| container_of!(dev, bindings::pci_dev, dev).cast_const())
    }
}

/// Whether `device` is on a PCI bus other than a root bus.
pub(super) fn is_behind_bridge(device: &Device) -> bool {
    // SAFETY: The device is valid, and holds a reference on its bus.
    as_pci(device).is_some_and(|pdev| unsafe { !(*(*pdev).bus).parent.is_null() })
}

/// The firmware's framebuffer.
struct Firmware {
    device: ARef<Device>,
    range: Range<u64>,
}

impl Firmware {
    fn all() -> impl Iterator<Item = Self> {
        FIRMWARE_FRAMEBUFFERS.into_iter().filter_map(Self::find)
    }

    fn find(name: &CStr) -> Option<Self> {
        let (bus, name) = (&raw const bindings::platform_bus_type, name.as_char_ptr());
        let matches: bindings::device_match_t = Some(bindings::device_match_name);
        // SAFETY: The bus is registered, and `device_match_name` takes a C string.
        let dev = unsafe { bindings::bus_find_device(bus, ptr::null_mut(), name.cast(), matches) };
        // SAFETY: `Device` is transparent, and the search has left us a reference.
        let device = unsafe { ARef::<Device>::from_raw(NonNull::new(dev)?.cast()) };

        // SAFETY: A device of this bus is a platform device. Of those named above, one with no
        // resource comes from sysfb, and has a `sysfb_display_info` as its data.
        let range = unsafe {
            let pdev = container_of!(dev, bindings::platform_device, dev);
            let resource = bindings::platform_get_resource(pdev, bindings::IORESOURCE_MEM, 0);
            if resource.is_null() {
                let display = (*dev).platform_data.cast::<bindings::sysfb_display_info>();
                let screen = &display.as_ref()?.screen;
                let base = bindings::bt8xx_screen_info_lfb_base(screen);
                base..base.checked_add(bindings::bt8xx_screen_info_lfb_size(screen))?
            } else {
                addresses(resource)?
            }
        };
        Some(Self { device, range })
    }

    /// Whether the framebuffer was found in a PCI device, which may have gone or moved since.
    fn is_in_pci_device(&self) -> bool {
        // SAFETY: The device is valid, and was registered, so it has a parent. Deleting it drops
        // that only after a notification, which waits for the search to end.
        unsafe { (*(*raw_device(&self.device)).parent).bus == &raw const bindings::pci_bus_type }
    }
}

/// The device that holds a range of video memory.
pub(super) struct DisplayAdapter {
    device: ARef<Device>,
    /// If `device` is a PCI device, the BAR in which the range was found.
    bar: Option<*const bindings::resource>,
    range: Range<u64>,
}

// SAFETY: `bar` points into `device`, and is only read.
unsafe impl Send for DisplayAdapter {}

// SAFETY: As above.
unsafe impl Sync for DisplayAdapter {}

impl DisplayAdapter {
    pub(super) fn find(range: Range<u64>) -> Result<Self, MapError> {
        let firmware = Firmware::all().find(|firmware| contains(&firmware.range, &range));

        let adapter = match (Self::find_pci(&range, firmware.is_some()), firmware) {
            (Some(adapter), _) => adapter,
            (None, Some(firmware)) if !firmware.is_in_pci_device() => Self {
                device: firmware.device,
                bar: None,
                range,
            },
            _ => {
                let why = "the range is not within one display adapter's video memory";
                return Err(MapError::new(EINVAL, why));
            }
        };
        // A driver may move the BAR while it probes, and gives no further notice.
        if adapter.is_probing() {
            return Err(MapError::new(EBUSY, "the display's driver is starting"));
        }
        Ok(adapter)
    }

    /// Searches the prefetchable BARs of display adapters, or with `any_bar` all of them.
    fn find_pci(range: &Range<u64>, any_bar: bool) -> Option<Self> {
        let mut pdev = ptr::null_mut();
        loop {
            // SAFETY: `pdev` is NULL or holds the reference of the last call, which this drops.
            pdev = unsafe { bindings::pci_get_base_class(bindings::PCI_BASE_CLASS_DISPLAY, pdev) };
            let dev = NonNull::new(pdev)?;

            // SAFETY: We hold a reference on `pdev`, and on success it passes to the `ARef`.
            unsafe {
                let resources = (&raw const (*dev.as_ptr()).resource).cast::<bindings::resource>();
                let bar = (0..bindings::PCI_STD_NUM_BARS as usize)
                    .map(|index| resources.add(index))
                    .filter(|&bar| {
                        any_bar || (*bar).flags as u32 & bindings::IORESOURCE_PREFETCH != 0
                    })
                    .find(|&bar| addresses(bar).is_some_and(|bar| contains(&bar, range)));
                if bar.is_some() {
                    let dev = NonNull::new_unchecked(&raw mut (*pdev).dev);
                    return Some(Self {
                        device: ARef::from_raw(dev.cast()),
                        bar,
                        range: range.clone(),
                    });
                }
            }
        }
    }

    fn has_driver(&self) -> bool {
        let dev = raw_device(&self.device);
        // SAFETY: The device is valid. Its driver is only compared.
        unsafe { !(&raw const (*dev).driver).read_volatile().is_null() }
    }

    fn is_probing(&self) -> bool {
        // SAFETY: The device is valid.
        self.has_driver() && !unsafe { bindings::device_is_bound(raw_device(&self.device)) }
    }

    /// Whether a write to `resourceN_resize` in sysfs would move the memory with no notification.
    ///
    /// A driver forbids that write, and a VGA adapter loses the firmware's framebuffer first.
    pub(super) fn can_move_silently(&self) -> bool {
        let Some(pdev) = as_pci(&self.device) else {
            return false;
        };
        // SAFETY: The device is valid, and neither field changes once it is registered.
        let (class, resizable) = unsafe { ((*pdev).class >> 8, (*pdev).rebar_cap != 0) };
        let has_firmware = || Firmware::all().any(|firmware| self.involves(&firmware.device));
        let announced = || class == bindings::PCI_CLASS_DISPLAY_VGA && has_firmware();
        resizable && !self.has_driver() && !announced()
    }

    /// The device's lock, which is held throughout a resize.
    pub(super) fn lock(&self) -> &Mutex<()> {
        // SAFETY: The mutex is an initialised part of the device that we hold.
        unsafe { Mutex::from_raw(&raw mut (*raw_device(&self.device)).mutex) }
    }

    pub(super) fn is_behind_bridge(&self) -> bool {
        is_behind_bridge(&self.device)
    }

    /// Whether the range has left the BAR in which it was found.
    pub(super) fn has_moved(&self) -> bool {
        self.bar.is_some_and(|bar| {
            // SAFETY: The resource is part of the device that we hold.
            !unsafe { addresses(bar) }.is_some_and(|bar| contains(&bar, &self.range))
        })
    }

    /// Whether `device` is the adapter, or the firmware's framebuffer in it.
    pub(super) fn involves(&self, device: &Device) -> bool {
        let (adapter, dev) = (raw_device(&self.device), raw_device(device));
        // SAFETY: The device is valid. Its parent is only compared.
        let parent = unsafe { (*dev).parent };
        dev == adapter || parent == adapter && FIRMWARE_FRAMEBUFFERS.contains(&device.name())
    }
}
