// SPDX-License-Identifier: GPL-2.0

//! Capture into memory that the card may be unable to reach.
//!
//! Without an IOMMU, a program's own memory may lie above 4 GiB. The kernel's bounce buffers do
//! not serve: they refuse a run of more than 256 KiB, such as a huge page gives, and vb2 never
//! copies them back to a dma-buf. So such a buffer is mapped for the CPU only, the card fills one
//! of low memory in its place, and the picture is copied when it is dequeued. The same
//! is done for a buffer that is not aligned as the chip needs.

use crate::kapi::bindings;
use kernel::{
    error::from_err_ptr,
    page::PAGE_SIZE,
    prelude::*,
    scatterlist::SGTable, //
};

/// Low memory that stands in for a buffer.
///
/// # Invariants
///
/// `memory` comes from the `alloc` of `vb2_dma_sg_memops`, and `table` and `start` are its mappings
/// for the card and for the CPU. It has `len` bytes, as the buffer has.
pub(super) struct Staging {
    memory: *mut c_void,
    table: *mut bindings::sg_table,
    start: *const u8,
    len: usize,
}

// SAFETY: The memory may be read and freed from any thread.
unsafe impl Send for Staging {}

fn allocator() -> &'static bindings::vb2_mem_ops {
    // SAFETY: The table is constant.
    unsafe { &bindings::vb2_dma_sg_memops }
}

impl Staging {
    /// Whether all buffers of a capture queue need staging.
    ///
    /// # Safety
    ///
    /// `queue` must be valid and locked.
    pub(super) unsafe fn is_needed(queue: *mut bindings::vb2_queue) -> bool {
        // SAFETY: The caller vouches for the queue, which holds its device.
        unsafe {
            (*queue).memory != bindings::VB2_MEMORY_MMAP
                && bindings::dma_addressing_limited((*queue).dev)
        }
    }

    /// # Safety
    ///
    /// `buffer` must be a valid buffer of a locked capture queue.
    unsafe fn new(buffer: *mut bindings::vb2_buffer) -> Result<Self> {
        let ops = allocator();
        let (Some(alloc), Some(cookie), Some(vaddr)) = (ops.alloc, ops.cookie, ops.vaddr) else {
            return Err(ENOTSUPP);
        };
        // SAFETY: The caller vouches for the buffer, from which the allocator takes its flags.
        // The other two operations get what `alloc` returned.
        let staging = unsafe {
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
        if staging.start.is_null() {
            return Err(ENOMEM);
        }
        Ok(staging)
    }

    /// Copies the picture to the buffer that this stands in for.
    ///
    /// # Safety
    ///
    /// `buffer` must be the buffer that this was made for, with the same memory, in a locked queue.
    pub(super) unsafe fn deliver(&self, buffer: *mut bindings::vb2_buffer) {
        const WRITING: bindings::dma_data_direction = bindings::dma_data_direction::DMA_TO_DEVICE;

        // SAFETY: The caller vouches for the buffer. Its memory had `len` bytes when this was made,
        // and vb2 maps all of it or returns null. It holds the dma-buf, if that is one.
        unsafe {
            bindings::bt8xx_dma_sync_sgtable_for_cpu((*(*buffer).vb2_queue).dev, self.table);

            let target = bindings::vb2_plane_vaddr(buffer, 0).cast::<u8>();
            let dma_buf = (*buffer).planes[0].dbuf;
            if target.is_null()
                || !dma_buf.is_null() && bindings::dma_buf_begin_cpu_access(dma_buf, WRITING) != 0
            {
                (*buffer).state = bindings::VB2_BUF_STATE_ERROR;
                return;
            }
            target.copy_from_nonoverlapping(self.start, self.len);
            if !dma_buf.is_null() {
                bindings::dma_buf_end_cpu_access(dma_buf, WRITING);
            }
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let Some(put) = allocator().put {
            // SAFETY: `memory` is the allocator's by the invariants, and is not used again.
            unsafe { put(self.memory) };
        }
    }
}

/// The memory that the card is to fill for `buffer`: its own, or that of `staging`.
///
/// # Safety
///
/// `buffer` must be a buffer with memory, in a locked capture queue. `staging` must be `None` or
/// have been made for that memory, and both must stay as they are for `'a`.
pub(super) unsafe fn dma_table<'a>(
    buffer: *mut bindings::vb2_buffer,
    alignment: u64,
    staging: &mut Option<Staging>,
) -> Result<&'a SGTable> {
    // SAFETY: The caller vouches for the buffer. The cookie of this allocator is the mapped table.
    unsafe {
        if (*(*buffer).vb2_queue).mem_ops == allocator() {
            let own = SGTable::from_raw(bindings::vb2_plane_cookie(buffer, 0).cast());
            if own.iter().all(|it| it.dma_address() & (alignment - 1) == 0) {
                return Ok(own);
            }
        }
    }
    let table = match staging {
        Some(staging) => staging.table,
        // SAFETY: The caller vouches for the buffer.
        None => staging.insert(unsafe { Staging::new(buffer) }?).table,
    };
    // SAFETY: The table is mapped by the invariants of `Staging`.
    Ok(unsafe { SGTable::from_raw(table) })
}
