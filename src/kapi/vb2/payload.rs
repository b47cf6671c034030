// SPDX-License-Identifier: GPL-2.0

//! The bytes of a buffer, which applications may change at any time. So they are copied, never
//! lent.

use crate::kapi::{
    bindings,
    dma_buf::{
        CpuAccess,
        DmaBuf, //
    }, //
};
use core::ptr;
use kernel::prelude::*;

/// The picture in a buffer.
///
/// # Invariants
///
/// `len` bytes are mapped at `start`, and no reference points into them.
pub(crate) struct Payload<'a> {
    start: *mut u8,
    len: usize,
    _access: Option<CpuAccess<'a>>,
}

impl Payload<'_> {
    /// Stands for a picture that cannot be reached.
    pub(super) const EMPTY: Self = Self {
        start: ptr::dangling_mut(),
        len: 0,
        _access: None,
    };

    /// May sleep.
    ///
    /// # Safety
    ///
    /// `buffer` must be prepared, and stay so until the result is dropped.
    pub(super) unsafe fn of(buffer: *mut bindings::vb2_buffer) -> Result<Self> {
        // SAFETY: A prepared buffer keeps its memory, and holds its dma-buf if it has one.
        unsafe {
            let start = bindings::vb2_plane_vaddr(buffer, 0).cast::<u8>();
            if start.is_null() {
                return Err(ENOMEM);
            }
            let dma_buf = (*buffer).planes[0].dbuf;
            let access =
                (!dma_buf.is_null()).then(|| DmaBuf::from_raw(dma_buf).begin_cpu_access(true));
            // INVARIANT: vb2 maps the plane's `length`, to which preparing has limited `bytesused`.
            Ok(Self {
                start,
                len: (*buffer).planes[0].bytesused as usize,
                _access: access.transpose()?,
            })
        }
    }

    /// Fills `out` from `offset` on. Returns `None` if the picture ends before.
    pub(crate) fn read(&self, offset: usize, out: &mut [u8]) -> Option<()> {
        self.len.checked_sub(offset)?.checked_sub(out.len())?;
        let (to, from) = (out.as_mut_ptr(), self.start.wrapping_add(offset));
        // SAFETY: The bytes lie in the mapping, and `out` does not.
        unsafe { bindings::memcpy(to.cast(), from.cast(), out.len()) };
        Some(())
    }

    /// Replaces the picture by as much as fits of the `len` bytes at `from`.
    ///
    /// # Safety
    ///
    /// The buffer must be one for capture, and `len` bytes of other memory readable at `from`.
    pub(super) unsafe fn fill(&self, from: *const u8, len: usize) {
        // SAFETY: The caller vouches for the source, and vb2 maps capture buffers for writing.
        unsafe { bindings::memcpy(self.start.cast(), from.cast(), len.min(self.len)) };
    }

    /// Replaces the last four bytes by `word`.
    ///
    /// # Safety
    ///
    /// The buffer must be one for capture.
    pub(super) unsafe fn end_with(&self, word: u32) {
        if let Some(offset) = self.len.checked_sub(size_of::<u32>()) {
            // SAFETY: The bytes lie in the mapping, and vb2 maps capture buffers for writing.
            unsafe { self.start.add(offset).cast::<u32>().write_unaligned(word) };
        }
    }
}
