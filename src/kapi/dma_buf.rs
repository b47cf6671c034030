// SPDX-License-Identifier: GPL-2.0

//! Importing a dma-buf to write it.

use super::{
    bindings,
    cpu_access::CpuAccess,
    raw_device,
    surface::DMA_FROM_DEVICE, //
};
use crate::memory::bus_map::BusMap;
use core::ops::Range;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    page::{
        PAGE_SHIFT,
        PAGE_SIZE, //
    },
    prelude::*,
    scatterlist::SGTable,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        }, //
    },
    types::ScopeGuard, //
};

/// # Invariants
///
/// The pointer holds a reference on a dma-buf.
struct Reference(*mut bindings::dma_buf);

impl Reference {
    /// The dma-buf that the current process has open for writing as `fd`.
    fn writable(fd: i32) -> Result<Self> {
        // SAFETY: Any number may be looked up.
        // INVARIANT: On success the reference is ours.
        let buffer = Self(from_err_ptr(unsafe { bindings::dma_buf_get(fd) })?);
        // SAFETY: The reference is one on the dma-buf's file.
        if unsafe { (*(*buffer.0).file).f_mode } & bindings::FMODE_WRITE == 0 {
            return Err(EACCES);
        }
        Ok(buffer)
    }

    fn size(&self) -> usize {
        // SAFETY: The dma-buf is valid, and its size never changes.
        unsafe { (*self.0).size }
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        // SAFETY: The reference is ours by the invariant.
        unsafe { bindings::dma_buf_put(self.0) };
    }
}

/// A dma-buf's mapping for the card.
///
/// # Invariants
///
/// `table` is the mapping of `raw`, an attachment of `_device`.
struct Attachment {
    raw: *mut bindings::dma_buf_attachment,
    table: *mut bindings::sg_table,
    bus_map: BusMap,
    _device: ARef<Device>,
}

impl Attachment {
    /// Maps `buffer`, or fails if the card would not write the `granted` bytes in place.
    ///
    /// # Safety
    ///
    /// The result must be dropped before `buffer`.
    unsafe fn new(device: &Device, buffer: &Reference, granted: Range<usize>) -> Result<Self> {
        let dev = raw_device(device);
        // SAFETY: Both are valid, and outlive the attachment.
        let raw = from_err_ptr(unsafe { bindings::dma_buf_attach(buffer.0, dev) })?;
        // SAFETY: `raw` is attached, and not mapped if this runs.
        let detach = ScopeGuard::new(|| unsafe { bindings::dma_buf_detach(buffer.0, raw) });
        // SAFETY: `raw` is attached.
        let table = unsafe { bindings::dma_buf_map_attachment_unlocked(raw, DMA_FROM_DEVICE) };
        let table = from_err_ptr(table)?;
        detach.dismiss();

        // INVARIANT: Attached and mapped above.
        let mut attachment = Self {
            raw,
            table,
            bus_map: BusMap::default(),
            _device: device.into(),
        };
        let mut start = 0;
        // SAFETY: The table is valid and unchanged while it is mapped.
        for segment in unsafe { SGTable::from_raw(table) }.iter() {
            let end = start + segment.dma_len() as usize;
            let wanted = start.max(granted.start)..end.min(granted.end);
            if !wanted.is_empty() {
                // SAFETY: The address is one that was mapped for `dev`.
                if unsafe { bindings::bt8xx_dma_need_sync(dev, segment.dma_address()) } {
                    return Err(ERANGE);
                }
                let address = segment.dma_address() + (wanted.start - start) as u64;
                attachment.bus_map.push(address, wanted.len())?;
            }
            start = end;
        }
        if start < granted.end {
            return Err(ERANGE);
        }
        Ok(attachment)
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        // SAFETY: Mapped and attached by the invariants, and the dma-buf is still held.
        unsafe {
            bindings::dma_buf_unmap_attachment_unlocked(self.raw, self.table, DMA_FROM_DEVICE);
            bindings::dma_buf_detach((*self.raw).dmabuf, self.raw);
        }
    }
}

/// Part of a dma-buf, mapped for the CPU and, if possible, for the card.
///
/// # Invariants
///
/// `map` is a mapping of the whole of `buffer`.
pub(super) struct DmaBuf {
    map: bindings::iosys_map,
    offset: usize,
    /// Whether the CPU was denied its last turn.
    denied: Atomic<bool>,
    /// Before `buffer`, which must outlive it.
    attachment: Option<Attachment>,
    buffer: Reference,
}

impl DmaBuf {
    /// Imports the `granted` bytes of `fd`, and with `dma` tries to map them for `device`.
    pub(super) fn new(
        device: &Device<Bound>,
        fd: i32,
        granted: Range<usize>,
        dma: bool,
    ) -> Result<Self> {
        let buffer = Reference::writable(fd)?;
        if granted.is_empty() || granted.end > buffer.size() {
            return Err(EINVAL);
        }

        let mut map = bindings::iosys_map::default();
        // SAFETY: Both pointers are valid.
        to_result(unsafe { bindings::dma_buf_vmap_unlocked(buffer.0, &mut map) })?;
        // INVARIANT: Mapped above.
        let mut this = Self {
            map,
            offset: granted.start,
            denied: Atomic::new(false),
            attachment: None,
            buffer,
        };

        if dma && !this.would_bounce(device) {
            // SAFETY: The order of the fields drops the attachment first.
            this.attachment = match unsafe { Attachment::new(device, &this.buffer, granted) } {
                Err(error) if error == ERESTARTSYS => return Err(error),
                // Whatever else keeps the card from the buffer, the compositor can still write it.
                attachment => attachment.ok(),
            };
        }
        Ok(this)
    }

    /// Whether some page is known to be beyond the card's reach.
    ///
    /// Mapping would tell as well, but could exhaust the bounce buffers that other devices need.
    fn would_bounce(&self, device: &Device) -> bool {
        let pages = (0..self.buffer.size()).step_by(PAGE_SIZE);
        let mut pages = pages.map(|offset| self.mapping().wrapping_add(offset).cast());
        // SAFETY: The device is valid, and only mapped addresses of the vmalloc area are looked up.
        unsafe {
            bindings::dma_addressing_limited(raw_device(device))
                && !self.map.is_iomem
                && bindings::is_vmalloc_addr(self.mapping().cast())
                && pages.any(|page| bindings::vmalloc_to_pfn(page) >> (32 - PAGE_SHIFT) != 0)
        }
    }

    fn mapping(&self) -> *mut u8 {
        // SAFETY: Both members of the union are pointers.
        unsafe { self.map.__bindgen_anon_1.vaddr }.cast()
    }

    /// Where the CPU sees the first granted byte.
    pub(super) fn start(&self) -> *mut u8 {
        self.mapping().wrapping_add(self.offset)
    }

    pub(super) fn bus_map(&self) -> Option<&BusMap> {
        self.attachment.as_ref().map(|it| &it.bus_map)
    }

    /// Whether both begin at the same byte of the same dma-buf.
    pub(super) fn starts_like(&self, other: &Self) -> bool {
        self.buffer.0 == other.buffer.0 && self.offset == other.offset
    }

    /// Waits briefly for the buffer's other users, but not again for those that took too long:
    /// that would slow all other views down.
    ///
    /// # Safety
    ///
    /// The result must be dropped before `self`.
    pub(super) unsafe fn access(&self) -> Result<CpuAccess> {
        // SAFETY: `self` holds the dma-buf for as long as the caller keeps the result.
        let access = unsafe { CpuAccess::begin(self.buffer.0, !self.denied.load(Relaxed)) };
        self.denied.store(access.is_err(), Relaxed);
        access
    }
}

impl Drop for DmaBuf {
    fn drop(&mut self) {
        // SAFETY: `map` is the buffer's mapping by the invariant, and is not used again.
        unsafe { bindings::dma_buf_vunmap_unlocked(self.buffer.0, &mut self.map) };
    }
}
