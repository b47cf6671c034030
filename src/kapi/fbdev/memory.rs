// SPDX-License-Identifier: GPL-2.0

//! RAM that applications map and draw in while the driver reads it.

use crate::kapi::bindings;
use core::ptr::NonNull;
use kernel::{
    error::to_result,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

/// The memory of a framebuffer. It starts zeroed.
///
/// # Invariants
///
/// `start` is an allocation of `len` bytes from `vmalloc_user`, and no reference points into it.
pub(crate) struct Memory {
    start: NonNull<u8>,
    len: usize,
    /// The row in the upper half and the column in the lower, so that they change together.
    corner: Atomic<u64>,
}

// SAFETY: Any thread may free the memory.
unsafe impl Send for Memory {}
// SAFETY: The memory is used only through raw pointers, as that of a device is.
unsafe impl Sync for Memory {}

impl Memory {
    pub(crate) fn new(len: usize) -> Result<Arc<Self>> {
        // SAFETY: Any length may be asked for.
        let start = unsafe { bindings::bt8xx_vmalloc_user(len) };
        let start = NonNull::new(start.cast()).ok_or(ENOMEM)?;
        let corner = Atomic::new(0);
        Ok(Arc::new(Self { start, len, corner }, GFP_KERNEL)?)
    }

    /// The column and the row to which the visible part has been panned.
    pub(crate) fn corner(&self) -> (u32, u32) {
        let both = self.corner.load(Relaxed);
        (both as u32, (both >> 32) as u32)
    }

    pub(super) fn pan(&self, x: u32, y: u32) {
        let both = u64::from(y) << 32 | u64::from(x);
        self.corner.store(both, Relaxed);
    }

    pub(super) fn clear(&self) {
        // SAFETY: These are the bytes of the allocation, into which no reference points.
        unsafe { bindings::memset(self.as_ptr().cast(), 0, self.len) };
    }

    /// Fills `area` with pages of the memory, which stay allocated for as long as they are mapped.
    ///
    /// # Safety
    ///
    /// `area` must be the argument of a running `mmap` operation.
    pub(super) unsafe fn map(&self, area: *mut bindings::vm_area_struct) -> Result {
        // SAFETY: The caller vouches for the area. The function checks it against the allocation.
        to_result(unsafe { bindings::bt8xx_remap_vmalloc(area, self.as_ptr().cast()) })
    }

    /// The first of [`Self::len`] bytes, which applications may be writing.
    pub(crate) fn as_ptr(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: The allocation is ours by the invariants, and is not used again.
        unsafe { bindings::kvfree(self.as_ptr().cast()) };
    }
}
