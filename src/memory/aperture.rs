// SPDX-License-Identifier: GPL-2.0

//! Video memory that an application names by its physical address, as `VIDIOC_S_FBUF` does.
//!
//! An *aperture* is the window through which the bus sees a display adapter's memory: a BAR, or the
//! firmware's framebuffer. A range is accepted only from a privileged caller, and only if it lies
//! within one aperture. The card then writes it by *peer DMA*, from device to device.

mod adapter;
mod lease;
mod watch;

use self::lease::ApertureLease;
pub(crate) use self::{
    lease::Leases,
    watch::{
        Watch,
        Watcher, //
    }, //
};
use super::{
    bus_map::BusMap,
    error::MapError, //
};
use crate::kapi::{
    bindings::{
        self,
        DMA_FROM_DEVICE, //
    },
    raw_device, //
};
use core::ptr::NonNull;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    }, //
};

/// Checks that the current process may name memory by its physical address.
pub(crate) fn check_privilege() -> Result<(), MapError> {
    // SAFETY: Any capability may be asked for.
    let capable = |capability: u32| unsafe { bindings::capable(capability as c_int) };
    if !capable(bindings::CAP_SYS_RAWIO) && !capable(bindings::CAP_SYS_ADMIN) {
        let why = "a physical address needs CAP_SYS_RAWIO or CAP_SYS_ADMIN";
        return Err(MapError::new(EPERM, why));
    }
    // SAFETY: The function has no preconditions.
    if unsafe { bindings::bt8xx_pci_access_locked_down() } {
        return Err(MapError::new(EPERM, "the kernel is locked down"));
    }
    Ok(())
}

/// Whether any of the range is RAM.
fn touches_ram(base: u64, length: usize) -> bool {
    let ram = bindings::IORESOURCE_SYSTEM_RAM as c_ulong;
    let any = bindings::IORES_DESC_NONE as c_ulong;
    // SAFETY: Any range may be asked about.
    unsafe {
        bindings::region_intersects(base, length, ram, any) != bindings::REGION_DISJOINT as c_int
    }
}

/// Video memory's mapping for the card.
///
/// # Invariants
///
/// `length` bytes at `address` are a resource mapping of `device`.
struct PeerMapping {
    device: ARef<Device>,
    address: bindings::dma_addr_t,
    length: usize,
    bus_map: BusMap,
}

impl PeerMapping {
    /// Maps video memory, unless the card cannot reach it.
    fn new(device: &Device, base: u64, length: usize) -> Option<Self> {
        let dev = raw_device(device);
        // The DMA API would answer an address beyond the card's mask with a warning.
        // SAFETY: The device is valid.
        if base + length as u64 > 1 << 32 && !unsafe { bindings::bt8xx_use_dma_iommu(dev) } {
            return None;
        }

        // SAFETY: The device is valid, and the range is not RAM.
        let address = unsafe { bindings::dma_map_resource(dev, base, length, DMA_FROM_DEVICE, 0) };
        // SAFETY: The device is valid.
        if unsafe { bindings::bt8xx_dma_mapping_error(dev, address) } {
            return None;
        }
        // INVARIANT: Mapped above.
        let mut mapping = Self {
            device: device.into(),
            address,
            length,
            bus_map: BusMap::default(),
        };
        mapping.bus_map.push(address, length).ok()?;
        Some(mapping)
    }
}

impl Drop for PeerMapping {
    fn drop(&mut self) {
        let dev = raw_device(&self.device);
        // SAFETY: This is the mapping of the invariant.
        unsafe { bindings::dma_unmap_resource(dev, self.address, self.length, DMA_FROM_DEVICE, 0) };
    }
}

/// A range that was proved to be video memory, mapped for the CPU and, if possible, for the card.
///
/// # Invariants
///
/// `start` is a mapping from `ioremap_wc` of the range at `base`.
pub(super) struct VideoMemory {
    pub(super) base: u64,
    start: NonNull<u8>,
    peer: Option<PeerMapping>,
    pub(super) lease: ApertureLease,
}

impl VideoMemory {
    pub(super) fn new(
        device: &Device<Bound>,
        leases: &Arc<Leases>,
        base: u64,
        length: usize,
        peer_dma: bool,
    ) -> Result<Self, MapError> {
        check_privilege()?;
        let end = base.checked_add(length as u64).filter(|&end| end > base);
        let end = end.ok_or(MapError::new(EINVAL, "the range is empty or wraps around"))?;
        if touches_ram(base, length) {
            return Err(MapError::new(EINVAL, "the range lies in RAM"));
        }
        let lease = ApertureLease::new(leases, base..end)?;
        let peer_dma = peer_dma && !lease.can_move_silently();

        // SAFETY: The range is video memory, which may be written in any order.
        let start = NonNull::new(unsafe { bindings::ioremap_wc(base, length) }.cast());
        // INVARIANT: Mapped above.
        Ok(Self {
            base,
            start: start.ok_or(MapError::new(ENOMEM, "the range cannot be mapped"))?,
            peer: peer_dma
                .then(|| PeerMapping::new(device, base, length))
                .flatten(),
            lease,
        })
    }

    /// Where the CPU sees the first byte.
    pub(super) fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub(super) fn bus_map(&self) -> Option<&BusMap> {
        self.peer.as_ref().map(|peer| &peer.bus_map)
    }
}

impl Drop for VideoMemory {
    fn drop(&mut self) {
        // SAFETY: This is the mapping of the invariant, and it is not used again.
        unsafe { bindings::iounmap(self.start.as_ptr().cast()) };
    }
}
