// SPDX-License-Identifier: GPL-2.0

//! How a picture gets from the device into a capture buffer.
//!
//! - A buffer that vb2 has allocated gets a [`Mapping`] of our own.
//! - An application's memory is written through vb2's mapping, if the device reaches it.
//! - Otherwise the device fills a [`BounceBuffer`], and the CPU copies that.

use super::{
    bounce::BounceBuffer,
    mapping::Mapping,
    Payload, //
};
use crate::kapi::bindings;
use kernel::{
    prelude::*,
    scatterlist::SGTable, //
};

pub(super) enum DmaPath {
    /// Through vb2's mapping. Each buffer starts so.
    Direct,
    Mapped(Mapping),
    Bounced(BounceBuffer),
}

impl DmaPath {
    /// The memory that the card is to fill for `buffer`, which vb2 may have mapped `for_cpu` only.
    ///
    /// # Safety
    ///
    /// `buffer` must be a buffer with memory, in a locked capture queue. The path must be new or
    /// have been used for that memory only, and be dropped before memory that vb2 has allocated.
    pub(super) unsafe fn table(
        &mut self,
        buffer: *mut bindings::vb2_buffer,
        for_cpu: bool,
        alignment: u64,
    ) -> Result<&SGTable> {
        // SAFETY: The caller vouches for the buffer. Unless that is mapped for the CPU only, it has
        // the scatter-gather allocator, whose cookie is a mapped table.
        unsafe {
            let queue = (*buffer).vb2_queue;
            if matches!(self, Self::Direct) {
                let is_aligned = |table: &SGTable| {
                    table
                        .iter()
                        .all(|it| it.dma_address() & (alignment - 1) == 0)
                };
                if (*queue).memory == bindings::VB2_MEMORY_MMAP {
                    *self = Self::Mapped(Mapping::new(buffer)?);
                } else if for_cpu
                    || !is_aligned(SGTable::from_raw(
                        bindings::vb2_plane_cookie(buffer, 0).cast(),
                    ))
                {
                    // The node has not accepted this dma-buf for the CPU, which would have to copy.
                    if !for_cpu && (*queue).memory == bindings::VB2_MEMORY_DMABUF {
                        return Err(EINVAL);
                    }
                    *self = Self::Bounced(BounceBuffer::new(buffer)?);
                }
            }
            Ok(SGTable::from_raw(match self {
                Self::Direct => bindings::vb2_plane_cookie(buffer, 0).cast(),
                Self::Mapped(mapping) => mapping.table(),
                Self::Bounced(bounce) => bounce.table(),
            }))
        }
    }

    /// The picture that the card has written for `buffer`, wherever that is.
    ///
    /// # Safety
    ///
    /// `buffer` must be the one of this path, and stay prepared until the result is dropped.
    pub(super) unsafe fn picture(
        &mut self,
        buffer: *mut bindings::vb2_buffer,
    ) -> Result<Payload<'_>> {
        match self {
            Self::Direct => {}
            Self::Mapped(mapping) => mapping.sync(),
            // SAFETY: The caller keeps the same promise to us.
            Self::Bounced(bounce) => return Ok(unsafe { bounce.picture(buffer) }),
        }
        // SAFETY: As above.
        unsafe { Payload::of(buffer) }
    }

    /// Makes the picture that the card has written appear in `buffer`.
    ///
    /// # Safety
    ///
    /// `buffer` must be the one of this path, prepared and in a locked queue.
    pub(super) unsafe fn deliver(&mut self, buffer: *mut bindings::vb2_buffer) {
        match self {
            Self::Direct => {}
            Self::Mapped(mapping) => mapping.sync(),
            // SAFETY: The caller keeps the same promise to us.
            Self::Bounced(bounce) => unsafe { bounce.deliver(buffer) },
        }
    }
}
