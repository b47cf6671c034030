// SPDX-License-Identifier: GPL-2.0

//! Which dma-bufs are safe to use.
//!
//! The dma-buf interface promises that a buffer stays in place while a device has it mapped. It
//! promises no such thing for the CPU's mapping, and has no way to ask. radeon and nouveau move a
//! buffer in and out of video memory under that mapping; xe and gma500 have none, and the attempt
//! draws a kernel warning. So the CPU maps only the buffers of exporters whose source shows that
//! they pin the memory. The check comes before any call into the exporter.

use crate::kapi::dma_buf::DmaBuf;
use kernel::{
    device::Device,
    prelude::*, //
};

/// Exporters that pin a buffer while the CPU has it mapped, and call the mapping plain memory.
/// DRM drivers on the GEM shmem and DMA helpers do so too.
const PINNED_MEMORY: [&CStr; 7] = [
    c"udmabuf",
    c"system",
    c"default_cma_region",
    c"videobuf2_dma_contig",
    c"videobuf2_dma_sg",
    c"videobuf2_vmalloc",
    c"i915",
];

/// It pins too, but perhaps in video memory. Videobuf2 forgets that a mapping is I/O memory, and
/// the dma-buf core answers its unmapping with `BUG()`.
const PINNED_ANYWHERE: &CStr = c"amdgpu";

/// It follows a NULL pointer when a buffer in video memory is mapped for a device.
const CRASHES_ON_DMA: &CStr = c"radeon";

/// What the driver is to do with a dma-buf.
#[derive(Clone, Copy)]
pub(crate) enum Usage {
    /// A view maps it for the CPU, and perhaps for the card.
    Draw,
    /// Videobuf2 maps it for the CPU.
    Copy,
    /// Videobuf2 maps it for the card.
    Dma,
}

/// Fails with `EOPNOTSUPP` unless `buffer` is safe for `usage`. The first refusal is logged.
pub(crate) fn check(device: &Device, buffer: &DmaBuf, usage: Usage) -> Result {
    let name = buffer.exporter();
    let is_pinned_memory = buffer.uses_gem_helper() || PINNED_MEMORY.contains(&name);
    let is_safe = match usage {
        Usage::Draw => is_pinned_memory || name == PINNED_ANYWHERE,
        Usage::Copy => is_pinned_memory,
        Usage::Dma => name != CRASHES_ON_DMA,
    };
    if !is_safe {
        kernel::do_once_lite!(dev_info!(
            device,
            "dma-bufs of {} may move, and are refused\n",
            name
        ));
        return Err(EOPNOTSUPP);
    }
    Ok(())
}
