// SPDX-License-Identifier: GPL-2.0

//! Capture into memory that the card may be unable to reach.
//!
//! Without an IOMMU, an application's own memory may lie above 4 GiB. The kernel's bounce buffers
//! do not serve: they refuse a run of more than 256 KiB, such as a huge page gives, and vb2 never
//! copies them back to a dma-buf. So such a buffer is mapped for the CPU only, the card fills one
//! of low memory in its place, and the picture is copied when it is dequeued. The same is done for
//! a buffer that is not aligned as the device needs.

use super::Payload;
use crate::kapi::bindings;
use kernel::{
    error::from_err_ptr,
    page::PAGE_SIZE,
    prelude::*, //
};

/// Low memory that stands in for a buffer.
///
/// # Invariants
///
/// `memory` comes from the `alloc` of `vb2_dma_sg_memops`, and `table` and `start` are its mappings
/// for the card and for the CPU. It has `len` bytes, as the buffer has.
pub(super) struct BounceBuffer {
    memory: *mut c_void,
    table: *mut bindings::sg_table,
    start: *const u8,
    len: usize,
}

// SAFETY: The memory may be read and freed from any thread.
unsafe impl Send for BounceBuffer {}

/// The allocator of vb2 that maps an application's memory for the CPU, or the one that maps for
/// DMA.
pub(super) fn allocator(for_cpu: bool) -> &'static bindings::vb2_mem_ops {
    // SAFETY: The tables are constant.
    unsafe { [&bindings::vb2_dma_sg_memops, &bindings::vb2_vmalloc_memops][usize::from(for_cpu)] }
}

impl BounceBuffer {
    /// # Safety
    ///
    /// `buffer` must be a valid buffer of a locked capture queue.
    pub(super) unsafe fn new(buffer: *mut bindings::vb2_buffer) -> Result<Self> {
        let ops = allocator(false);
        let (Some(alloc), Some(cookie), Some(vaddr)) = (ops.alloc, ops.cookie, ops.vaddr) else {
            return Err(ENOTSUPP);
        };
        // SAFETY: The caller vouches for the buffer, from which the allocator takes its flags.
        // The other two operations get what `alloc` returned.
        let bounce = unsafe {
            let len = (*buffer).planes[0].bytesused as usize;
            let dev = (*(*buffer).vb2_queue).dev;
            let memory = from_err_ptr(alloc(buffer, dev, len.next_multiple_of(PAGE_SIZE)))?;
            Self {
                memory,
                table: cookie(buffer, memory).cast(),
                start: vaddr(buffer, memory).cast(),
                len,
            }
        };
        if bounce.start.is_null() {
            return Err(ENOMEM);
        }
        Ok(bounce)
    }

    pub(super) fn table(&self) -> *mut bindings::sg_table {
        self.table
    }

    /// # Safety
    ///
    /// `buffer` must be the buffer that this was made for, and prepared.
    pub(super) unsafe fn picture(&self, buffer: *mut bindings::vb2_buffer) -> Payload<'_> {
        // SAFETY: The caller vouches for the buffer, and the invariants for this memory, which the
        // result borrows.
        unsafe {
            bindings::bt8xx_dma_sync_sgtable_for_cpu((*(*buffer).vb2_queue).dev, self.table);
            Payload::at(self.start, self.len)
        }
    }

    /// Copies the picture to the buffer that this stands in for.
    ///
    /// # Safety
    ///
    /// `buffer` must be the buffer that this was made for, prepared and in a locked queue.
    pub(super) unsafe fn deliver(&self, buffer: *mut bindings::vb2_buffer) {
        // SAFETY: The caller vouches for the buffer, and the invariants for this memory.
        unsafe {
            match Payload::of(buffer) {
                Ok(payload) => payload.fill(&self.picture(buffer)),
                Err(_) => (*buffer).state = bindings::VB2_BUF_STATE_ERROR,
            }
        }
    }
}

impl Drop for BounceBuffer {
    fn drop(&mut self) {
        if let Some(put) = allocator(false).put {
            // SAFETY: `memory` is the allocator's by the invariants, and is not used again.
            unsafe { put(self.memory) };
        }
    }
}
