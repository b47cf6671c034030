// SPDX-License-Identifier: GPL-2.0

//! Charging memory to another control group than the current task's.
//!
//! C header: [`include/linux/memcontrol.h`](srctree/include/linux/memcontrol.h)

use super::bindings;

/// A memory control group. The default stands for whichever task allocates.
///
/// # Invariants
///
/// The pointer is null, or holds a reference.
pub(crate) struct Memcg(*mut bindings::mem_cgroup);

// SAFETY: Any thread may use and drop the reference.
unsafe impl Send for Memcg {}
// SAFETY: As above.
unsafe impl Sync for Memcg {}

impl Memcg {
    /// The group of the current task.
    pub(crate) fn current() -> Self {
        // SAFETY: The helper has no preconditions.
        // INVARIANT: It takes a reference, unless the kernel has no such groups.
        Self(unsafe { bindings::bt8xx_memcg_get_current() })
    }

    /// Charges to this group what `work` allocates with `GFP_KERNEL_ACCOUNT`.
    pub(crate) fn charge<T>(&self, work: impl FnOnce() -> T) -> T {
        // SAFETY: We hold the group until it is no longer the active one.
        let outer = unsafe { bindings::bt8xx_set_active_memcg(self.0) };
        let result = work();
        // SAFETY: Whoever made that group active still holds it.
        unsafe { bindings::bt8xx_set_active_memcg(outer) };
        result
    }
}

impl Default for Memcg {
    fn default() -> Self {
        Self(core::ptr::null_mut())
    }
}

impl Clone for Memcg {
    fn clone(&self) -> Self {
        // SAFETY: The pointer is null or valid by the invariant.
        unsafe { bindings::bt8xx_memcg_get(self.0) };
        Self(self.0)
    }
}

impl Drop for Memcg {
    fn drop(&mut self) {
        // SAFETY: The pointer is null, or the reference is ours.
        unsafe { bindings::bt8xx_memcg_put(self.0) };
    }
}
