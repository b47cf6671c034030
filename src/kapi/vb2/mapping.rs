// SPDX-License-Identifier: GPL-2.0

//! The card's mapping of the buffers that vb2 allocates.
//!
//! vb2 keeps such a buffer mapped for its device for as long as an application has it, which may be
//! long after the card has been unbound or removed. So vb2 is given a stand-in for the device, and
//! the card gets a mapping of its own, which ends when the buffer leaves the queue.

use crate::kapi::{
    bindings::{
        self,
        DMA_FROM_DEVICE, //
    },
    raw_device,
    MODULE_NAME, //
};
use core::ptr::NonNull;
use kernel::{
    device::Device,
    error::to_result,
    prelude::*,
    sync::aref::ARef,
    types::ScopeGuard, //
};

const ATTRIBUTES: c_ulong = bindings::DMA_ATTR_SKIP_CPU_SYNC as c_ulong;

/// A device on no bus that reaches all memory, so that mapping for it does nothing.
///
/// Releasing it needs no code of this module.
pub(super) fn stand_in() -> Result<ARef<Device>> {
    let name = MODULE_NAME.as_char_ptr();
    // SAFETY: The name is a string.
    let pdev = unsafe { bindings::platform_device_alloc(name, bindings::PLATFORM_DEVID_NONE) };
    let pdev = NonNull::new(pdev).ok_or(ENOMEM)?;
    // SAFETY: The device is initialised and ours alone. Its reference passes to the `ARef`.
    unsafe {
        let dev = &raw mut (*pdev.as_ptr()).dev;
        let device = ARef::<Device>::from_raw(NonNull::new_unchecked(dev).cast());
        bindings::dma_set_max_seg_size(dev, c_uint::MAX);
        to_result(bindings::dma_set_mask(dev, u64::MAX))?;
        Ok(device)
    }
}

/// # Invariants
///
/// `table` comes from `sg_alloc_table`, and is mapped for `device`.
pub(super) struct Mapping {
    table: bindings::sg_table,
    device: ARef<Device>,
}

// SAFETY: The mapping may be used and undone from any thread.
unsafe impl Send for Mapping {}

impl Mapping {
    /// # Safety
    ///
    /// `buffer` must have memory from the `alloc` of `vb2_dma_sg_memops`, and keep it until the
    /// result is dropped.
    pub(super) unsafe fn new(buffer: *mut bindings::vb2_buffer) -> Result<Self> {
        let mut table = bindings::sg_table::default();
        let raw = &raw mut table;
        // SAFETY: The caller vouches for the buffer, whose cookie is then the table of its pages.
        // The new table has as many entries, and the queue holds its device.
        unsafe {
            let pages = &*bindings::vb2_plane_cookie(buffer, 0).cast::<bindings::sg_table>();
            let flags = bindings::GFP_KERNEL_ACCOUNT;
            to_result(bindings::sg_alloc_table(raw, pages.orig_nents, flags))?;
            let free = ScopeGuard::new(|| bindings::sg_free_table(raw));

            let (mut to, mut from) = ((*raw).sgl, pages.sgl);
            for _ in 0..pages.orig_nents {
                bindings::bt8xx_sg_set_pages(to, from);
                (to, from) = (bindings::sg_next(to), bindings::sg_next(from));
            }

            let dev = (*(*buffer).vb2_queue).dev;
            if bindings::dma_map_sgtable(dev, raw, DMA_FROM_DEVICE, ATTRIBUTES) != 0 {
                return Err(ENOMEM);
            }
            free.dismiss();
            // INVARIANT: Allocated and mapped above.
            let device = Device::get_device(dev);
            Ok(Self { table, device })
        }
    }

    pub(super) fn table(&mut self) -> *mut bindings::sg_table {
        &raw mut self.table
    }

    /// Makes what the card wrote visible to the CPU.
    pub(super) fn sync(&mut self) {
        // SAFETY: The table is mapped for the device by the invariants.
        unsafe { bindings::bt8xx_dma_sync_sgtable_for_cpu(raw_device(&self.device), self.table()) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        let (dev, table) = (raw_device(&self.device), self.table());
        // SAFETY: These are the mapping and the table of the invariants, and are not used again.
        unsafe {
            let (entries, count) = ((*table).sgl, (*table).orig_nents as c_int);
            bindings::dma_unmap_sg_attrs(dev, entries, count, DMA_FROM_DEVICE, ATTRIBUTES);
            bindings::sg_free_table(table);
        }
    }
}
