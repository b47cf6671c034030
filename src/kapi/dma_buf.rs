// SPDX-License-Identifier: GPL-2.0

//! Importing dma-bufs.
//!
//! An importer reaches a [`DmaBuf`] in two ways, which last until they are dropped: its device
//! through an [`Attachment`], and the CPU through a [`Vmap`], within a [`CpuAccess`].
//!
//! C header: [`include/linux/dma-buf.h`](srctree/include/linux/dma-buf.h)

use super::{
    bindings::{
        self,
        DMA_FROM_DEVICE, //
    },
    raw_device,
    task, //
};
use core::ptr::NonNull;
use kernel::{
    device::Device,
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
    sync::aref::{
        ARef,
        AlwaysRefCounted, //
    },
    time::msecs_to_jiffies,
    types::{
        Opaque,
        ScopeGuard, //
    }, //
};

/// How long other devices get to finish with a buffer before the CPU gives up on it.
const FENCE_TIMEOUT_MS: u32 = 100;

/// The same for every CPU access, since udmabuf keeps the direction of the first.
const CPU_DIRECTION: bindings::dma_data_direction = bindings::dma_data_direction::DMA_BIDIRECTIONAL;

/// A `struct dma_buf`.
///
/// # Invariants
///
/// Its file's reference count is its own.
#[repr(transparent)]
pub(crate) struct DmaBuf(Opaque<bindings::dma_buf>);

// SAFETY: By the invariant, a reference on the file keeps the dma-buf.
unsafe impl AlwaysRefCounted for DmaBuf {
    fn inc_ref(&self) {
        // SAFETY: The dma-buf is valid, and holds its file.
        unsafe { bindings::get_file((*self.as_raw()).file) };
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: The caller gives up a reference.
        unsafe { bindings::dma_buf_put(this.as_ptr().cast()) };
    }
}

impl DmaBuf {
    /// The dma-buf that the current process has open for writing as `fd`.
    pub(crate) fn writable(fd: i32) -> Result<ARef<Self>> {
        // SAFETY: Any number may be looked up.
        let raw = from_err_ptr(unsafe { bindings::dma_buf_get(fd) })?;
        // SAFETY: The look-up has given us a reference.
        let this = unsafe { ARef::<Self>::from_raw(NonNull::new(raw).ok_or(EBADF)?.cast()) };
        // SAFETY: The dma-buf is valid, and holds its file.
        let mode = unsafe { (*(*raw).file).f_mode };
        (mode & bindings::FMODE_WRITE != 0)
            .then_some(this)
            .ok_or(EACCES)
    }

    /// # Safety
    ///
    /// `raw` must be valid for `'a`.
    pub(super) unsafe fn from_raw<'a>(raw: *mut bindings::dma_buf) -> &'a Self {
        // SAFETY: `Self` is transparent, and the caller vouches for the rest.
        unsafe { &*raw.cast() }
    }

    fn as_raw(&self) -> *mut bindings::dma_buf {
        self.0.get()
    }

    pub(crate) fn size(&self) -> usize {
        // SAFETY: The dma-buf is valid, and its size never changes.
        unsafe { (*self.as_raw()).size }
    }

    /// The name of the DRM driver that made the buffer, or else of the exporting module or heap.
    pub(crate) fn exporter(&self) -> &CStr {
        // SAFETY: The dma-buf is valid. It holds its exporter's module, and so that name.
        unsafe { CStr::from_char_ptr(bindings::bt8xx_dma_buf_exporter(self.as_raw())) }
    }

    /// Whether this is an object of DRM's GEM shmem or DMA helpers, whichever driver uses them.
    pub(crate) fn uses_gem_helper(&self) -> bool {
        // SAFETY: The dma-buf is valid.
        unsafe { bindings::bt8xx_dma_buf_uses_gem_helper(self.as_raw()) }
    }

    /// Makes the contents visible to the CPU. Fails with `EBUSY` if other devices still use the
    /// buffer, after a short wait if `wait` is set.
    ///
    /// This is `dma_buf_begin_cpu_access` with a time limit. Any holder of the buffer can keep that
    /// function waiting by adding fences, and no signal reaches a work item or a closing file.
    pub(crate) fn begin_cpu_access(&self, wait: bool) -> Result<CpuAccess<'_>> {
        let (raw, wait) = (self.as_raw(), wait && !task::is_killed());
        let limit = msecs_to_jiffies(if wait { FENCE_TIMEOUT_MS } else { 0 });
        let all_users = bindings::dma_resv_usage_DMA_RESV_USAGE_READ;
        // SAFETY: The dma-buf is valid, and holds its fences and its operations. Neither call needs
        // a lock.
        unsafe {
            if bindings::dma_resv_wait_timeout((*raw).resv, all_users, false, limit) <= 0 {
                return Err(EBUSY);
            }
            if let Some(begin) = (*(*raw).ops).begin_cpu_access {
                to_result(begin(raw, CPU_DIRECTION))?;
            }
        }
        Ok(CpuAccess(self))
    }
}

/// Keeps a dma-buf's contents visible to the CPU. Dropping it may sleep.
pub(crate) struct CpuAccess<'a>(&'a DmaBuf);

impl Drop for CpuAccess<'_> {
    /// Makes what the CPU wrote visible to devices. A failure costs only this one picture.
    fn drop(&mut self) {
        // SAFETY: The dma-buf is valid.
        unsafe { bindings::dma_buf_end_cpu_access(self.0.as_raw(), CPU_DIRECTION) };
    }
}

/// The number of the physical page that holds `byte`, if that lies in the vmalloc area.
pub(crate) fn vmalloc_pfn(byte: &Opaque<u8>) -> Option<usize> {
    let address = byte.get().cast();
    // SAFETY: The reference shows that the address is mapped, and its area is checked first.
    unsafe { bindings::is_vmalloc_addr(address).then(|| bindings::vmalloc_to_pfn(address)) }
}

/// A dma-buf's mapping for the CPU. Whether the memory stays behind it is up to the exporter.
///
/// # Invariants
///
/// `map` is the mapping of the whole of `buffer`.
pub(crate) struct Vmap {
    map: bindings::iosys_map,
    buffer: ARef<DmaBuf>,
}

impl Vmap {
    /// The dma-buf core warns if the exporter cannot do this.
    pub(crate) fn new(buffer: ARef<DmaBuf>) -> Result<Self> {
        let mut map = bindings::iosys_map::default();
        // SAFETY: Both pointers are valid.
        to_result(unsafe { bindings::dma_buf_vmap_unlocked(buffer.as_raw(), &mut map) })?;
        // INVARIANT: Mapped above.
        Ok(Self { map, buffer })
    }

    pub(crate) fn buffer(&self) -> &DmaBuf {
        &self.buffer
    }

    pub(crate) fn as_ptr(&self) -> *mut u8 {
        // SAFETY: Both members of the union are pointers.
        unsafe { self.map.__bindgen_anon_1.vaddr }.cast()
    }

    /// Whether some page is known to lie above 4 GiB, while `device` reaches no such page.
    pub(crate) fn is_beyond_32_bits_for(&self, device: &Device) -> bool {
        // SAFETY: The device is valid.
        let is_limited = unsafe { bindings::dma_addressing_limited(raw_device(device)) };
        let mut pages = (0..self.buffer.size()).step_by(PAGE_SIZE).map_while(|at| {
            // SAFETY: The whole buffer is mapped.
            vmalloc_pfn(unsafe { &*self.as_ptr().add(at).cast() })
        });
        is_limited && !self.map.is_iomem && pages.any(|page| page >> (32 - PAGE_SHIFT) != 0)
    }
}

impl Drop for Vmap {
    fn drop(&mut self) {
        // SAFETY: `map` is the buffer's mapping by the invariant, and is not used again.
        unsafe { bindings::dma_buf_vunmap_unlocked(self.buffer.as_raw(), &mut self.map) };
    }
}

/// A dma-buf's mapping for a device that writes it. The exporter keeps the memory in place.
///
/// # Invariants
///
/// `table` is the mapping of `raw`, which attaches `device` to `buffer`.
pub(crate) struct Attachment {
    raw: *mut bindings::dma_buf_attachment,
    table: *mut bindings::sg_table,
    buffer: ARef<DmaBuf>,
    device: ARef<Device>,
}

impl Attachment {
    pub(crate) fn new(device: &Device, buffer: &DmaBuf) -> Result<Self> {
        // SAFETY: Both are valid, and the result holds them.
        let raw = unsafe { bindings::dma_buf_attach(buffer.as_raw(), raw_device(device)) };
        let raw = from_err_ptr(raw)?;
        // SAFETY: `raw` is attached, and not mapped if this runs.
        let detach = ScopeGuard::new(|| unsafe { bindings::dma_buf_detach(buffer.as_raw(), raw) });
        // SAFETY: `raw` is attached.
        let table = unsafe { bindings::dma_buf_map_attachment_unlocked(raw, DMA_FROM_DEVICE) };
        let table = from_err_ptr(table)?;
        detach.dismiss();
        // INVARIANT: Attached and mapped above.
        Ok(Self {
            raw,
            table,
            buffer: buffer.into(),
            device: device.into(),
        })
    }

    /// The bus address and the length of each segment, and whether the device writes it in place
    /// rather than through a bounce buffer.
    pub(crate) fn segments(&self) -> impl Iterator<Item = (u64, usize, bool)> + '_ {
        // SAFETY: The table is valid and unchanged while it is mapped.
        unsafe { SGTable::from_raw(self.table) }.iter().map(|it| {
            let (dev, address) = (raw_device(&self.device), it.dma_address());
            // SAFETY: The address is one that was mapped for `dev`.
            let bounced = unsafe { bindings::bt8xx_dma_need_sync(dev, address) };
            (address, it.dma_len() as usize, !bounced)
        })
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        // SAFETY: Mapped and attached by the invariants.
        unsafe {
            bindings::dma_buf_unmap_attachment_unlocked(self.raw, self.table, DMA_FROM_DEVICE);
            bindings::dma_buf_detach(self.buffer.as_raw(), self.raw);
        }
    }
}
