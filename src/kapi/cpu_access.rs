// SPDX-License-Identifier: GPL-2.0

//! The CPU's turn at a dma-buf.

use super::{
    bindings,
    task, //
};
use kernel::{
    error::to_result,
    prelude::*,
    time::msecs_to_jiffies, //
};

/// How long other devices get to finish with a buffer.
const PATIENCE_MS: u32 = 100;

/// The same for all uses, since udmabuf keeps the direction of the first.
const DIRECTION: bindings::dma_data_direction = bindings::dma_data_direction::DMA_BIDIRECTIONAL;

/// Keeps a dma-buf's contents visible to the CPU. Beginning and dropping it may sleep.
///
/// # Invariants
///
/// The dma-buf is valid.
pub(super) struct CpuAccess(*mut bindings::dma_buf);

impl CpuAccess {
    /// Fails with `EBUSY` if other devices still use the buffer, after a short wait if `patient`.
    ///
    /// This is `dma_buf_begin_cpu_access` with a time limit. Any holder of the buffer can keep that
    /// waiting by adding fences, and no signal reaches the compositor or a closing file.
    ///
    /// # Safety
    ///
    /// `buffer` must be valid until the result is dropped.
    pub(super) unsafe fn begin(buffer: *mut bindings::dma_buf, patient: bool) -> Result<Self> {
        let waits = patient && !task::is_killed();
        let limit = msecs_to_jiffies(if waits { PATIENCE_MS } else { 0 });
        let all_users = bindings::dma_resv_usage_DMA_RESV_USAGE_READ;
        // SAFETY: The caller vouches for the dma-buf, which holds its fences and its operations.
        // Neither call needs a lock.
        unsafe {
            if bindings::dma_resv_wait_timeout((*buffer).resv, all_users, false, limit) <= 0 {
                return Err(EBUSY);
            }
            if let Some(begin) = (*(*buffer).ops).begin_cpu_access {
                to_result(begin(buffer, DIRECTION))?;
            }
        }
        // INVARIANT: The caller vouches for it.
        Ok(Self(buffer))
    }
}

impl Drop for CpuAccess {
    /// Makes what the CPU wrote visible to devices. A failure costs only this one picture.
    fn drop(&mut self) {
        // SAFETY: The dma-buf is valid by the invariant.
        unsafe { bindings::dma_buf_end_cpu_access(self.0, DIRECTION) };
    }
}
