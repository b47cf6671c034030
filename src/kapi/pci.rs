// SPDX-License-Identifier: GPL-2.0

//! What `kernel::pci` lacks: safe DMA limits, power management, disabling a device, and the faults
//! of chipsets.

use super::bindings;
use core::marker::PhantomData;
use kernel::{
    device::{
        self,
        Core,
        CoreInternal, //
    },
    dma::{
        Device as _,
        DmaMask, //
    },
    driver,
    pci,
    prelude::*,
    types::Opaque, //
};

/// The `struct pci_dev` behind `pdev`.
pub(super) fn raw(pdev: &pci::Device) -> *mut bindings::pci_dev {
    // CAST: `pci::Device` is a transparent wrapper of an `Opaque<struct pci_dev>`.
    core::ptr::from_ref(pdev).cast_mut().cast()
}

/// Allows or forbids DMA by a device that the caller drives, from any context.
pub(crate) fn set_bus_master(pdev: &pci::Device, on: bool) {
    const LATENCY_TIMER: c_int = bindings::PCI_LATENCY_TIMER as c_int;

    let (pdev, mut latency) = (raw(pdev), 0);
    // SAFETY: The device is valid, and none of these sleeps.
    unsafe {
        if on {
            // `pci_set_master` would lengthen a timer that a chipset needs short.
            bindings::pci_read_config_byte(pdev, LATENCY_TIMER, &mut latency);
            bindings::pci_set_master(pdev);
            if latency != 0 {
                bindings::pci_write_config_byte(pdev, LATENCY_TIMER, latency);
            }
        } else {
            bindings::pci_clear_master(pdev);
        }
    }
}

/// Calls `visit` with each device of `vendor`, in the order of probing, until it fails. The second
/// argument tells whether the device has a driver, or is being probed by one.
pub(crate) fn for_each_device(
    vendor: pci::Vendor,
    mut visit: impl FnMut(&pci::Device, bool) -> Result,
) -> Result {
    const ANY: c_uint = c_uint::MAX;

    let mut pdev = core::ptr::null_mut();
    // SAFETY: Each search gives up the reference that the last one returned, and we give up the one
    // that is left. `pci::Device` is a transparent wrapper. The driver may be changing.
    unsafe {
        loop {
            pdev = bindings::pci_get_device(vendor.as_raw().into(), ANY, pdev);
            if pdev.is_null() {
                return Ok(());
            }
            let is_bound = !(&raw const (*pdev).dev.driver).read_volatile().is_null();
            visit(&*pdev.cast(), is_bound).inspect_err(|_| bindings::pci_dev_put(pdev))?;
        }
    }
}

/// Keeps a device enabled. Unless sysfs does so too, dropping it also ends bus mastering.
pub(crate) struct Enabled<'bound>(&'bound pci::Device);

impl<'bound> Enabled<'bound> {
    pub(crate) fn new(pdev: &'bound pci::Device<Core<'_>>) -> Result<Self> {
        pdev.enable_device_mem()?;
        Ok(Self(pdev))
    }
}

impl Drop for Enabled<'_> {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and `new` enabled it.
        unsafe { bindings::pci_disable_device(raw(self.0)) };
    }
}

/// What the PCI core knows to be wrong with the machine's host bridge.
#[derive(Clone, Copy)]
pub(crate) struct Problems {
    /// It needs bus masters to behave as the Intel 430FX does.
    pub(crate) triton: bool,
    /// It takes the grant away as some VIA and SiS bridges do.
    pub(crate) vsfx: bool,
    pub(crate) long_bursts: bool,
    pub(crate) peer_dma: bool,
}

impl Problems {
    pub(crate) fn of_machine() -> Self {
        // SAFETY: The variable is written by the quirks of host bridges, before drivers load.
        let flags = unsafe { bindings::pci_pci_problems } as u32;
        let triton = bindings::PCIPCI_TRITON | bindings::PCIPCI_NATOMA | bindings::PCIPCI_VIAETBF;
        Self {
            triton: flags & triton != 0,
            vsfx: flags & bindings::PCIPCI_VSFX != 0,
            long_bursts: flags & bindings::PCIPCI_ALIMAGIK != 0,
            peer_dma: flags & (bindings::PCIPCI_FAIL | bindings::PCIAGP_FAIL) != 0,
        }
    }
}

/// The driver of a PCI device that does DMA, and so takes part in system sleep and shutdown.
pub(crate) trait BusMaster: pci::Driver {
    /// The addresses that the device reaches, for both streaming and coherent memory.
    const DMA_MASK: DmaMask;
    const MAX_SEGMENT_BYTES: u32;

    /// Stops all DMA and interrupts, before sleep, shutdown or kexec.
    fn suspend(data: Pin<&Self::Data<'_>>);

    /// Sets the device up again. It may have lost its registers.
    fn resume(data: Pin<&Self::Data<'_>>);
}

/// Sets the DMA limits of a device before `T` sees it. Only the driver core can reach its `probe`.
struct Limited<T>(PhantomData<T>);

impl<T: BusMaster> pci::Driver for Limited<T> {
    type IdInfo = T::IdInfo;
    type Data<'bound> = T::Data<'bound>;

    const ID_TABLE: pci::IdTable<Self::IdInfo> = T::ID_TABLE;

    fn probe<'bound>(
        pdev: &'bound pci::Device<Core<'_>>,
        info: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound {
        pin_init::pin_init_scope(move || {
            // SAFETY: No driver has the device yet, so nothing allocates or maps memory for it.
            unsafe {
                pdev.dma_set_mask_and_coherent(T::DMA_MASK)?;
                pdev.dma_set_max_seg_size(T::MAX_SEGMENT_BYTES);
            }
            Ok(T::probe(pdev, info))
        })
    }

    fn unbind<'bound>(pdev: &'bound pci::Device<Core<'_>>, data: Pin<&Self::Data<'bound>>) {
        T::unbind(pdev, data);
    }
}

/// Registers a driver as [`pci::Adapter`] does, with what [`BusMaster`] adds.
pub(crate) struct Adapter<T>(PhantomData<T>);

// SAFETY: The layout is that of `pci::Adapter`, to which all is left.
unsafe impl<T: BusMaster> driver::DriverLayout for Adapter<T> {
    type DriverType = bindings::pci_driver;
    type DriverData<'bound> = T::Data<'bound>;
    const DEVICE_DRIVER_OFFSET: usize = pci::Adapter::<Limited<T>>::DEVICE_DRIVER_OFFSET;
}

// SAFETY: `pci::Adapter` both registers and unregisters the driver.
unsafe impl<T: BusMaster> driver::RegistrationOps for Adapter<T> {
    unsafe fn register(
        pdrv: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        // SAFETY: Nothing else uses the structure until it is registered.
        unsafe {
            (*pdrv.get()).driver.pm = Self::PM_OPS;
            (*pdrv.get()).shutdown = Some(Self::shutdown);
        }
        // SAFETY: The caller keeps the same promise to us.
        unsafe { pci::Adapter::<Limited<T>>::register(pdrv, name, module) }
    }

    unsafe fn unregister(pdrv: &Opaque<Self::DriverType>) {
        // SAFETY: The caller keeps the same promise to us.
        unsafe { pci::Adapter::<Limited<T>>::unregister(pdrv) }
    }
}

impl<T: BusMaster> Adapter<T> {
    const PM_OPS: &'static bindings::dev_pm_ops = &bindings::dev_pm_ops {
        suspend: Some(Self::suspend),
        resume: Some(Self::resume),
        freeze: Some(Self::suspend),
        thaw: Some(Self::resume),
        poweroff: Some(Self::suspend),
        restore: Some(Self::resume),
        ..pin_init::zeroed()
    };

    /// # Safety
    ///
    /// `dev` must be bound to `T`, and locked for `'a`.
    unsafe fn data<'a>(dev: *mut bindings::device) -> Pin<&'a T::Data<'a>> {
        // SAFETY: `dev` is valid and locked, as in any bus callback.
        let dev = unsafe { &*dev.cast::<device::Device<CoreInternal<'a>>>() };
        // SAFETY: `pci::Adapter` stored a `T::Data` when it bound the device.
        unsafe { dev.drvdata_borrow() }
    }

    extern "C" fn suspend(dev: *mut bindings::device) -> c_int {
        // SAFETY: The driver core calls this for a bound device, which it has locked.
        T::suspend(unsafe { Self::data(dev) });
        0
    }

    extern "C" fn resume(dev: *mut bindings::device) -> c_int {
        // SAFETY: The driver core calls this for a bound device, which it has locked.
        T::resume(unsafe { Self::data(dev) });
        0
    }

    extern "C" fn shutdown(pdev: *mut bindings::pci_dev) {
        // SAFETY: The driver core calls this for a bound device, which it has locked.
        T::suspend(unsafe { Self::data(&raw mut (*pdev).dev) });
    }
}
