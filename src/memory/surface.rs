// SPDX-License-Identifier: GPL-2.0

//! Memory that a view may be drawn in.
//!
//! A *surface* is a range of video memory or of a dma-buf. Only its two constructors check and map.
//! All other code names offsets into it: the CPU through an [`Access`], and the card through a
//! [`BusMap`]. So no code can express a write outside what the caller granted.

use super::{
    aperture::{
        Leases,
        VideoMemory, //
    },
    bus_map::BusMap,
    dma_buf::DmaBufMemory,
    error::MapError, //
};
use crate::{
    kapi::{
        dma_buf::{
            CpuAccess,
            DmaBuf, //
        },
        invariant, //
    },
    pixel::arch::PixelOps, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        barrier,
        Arc,
        MutexGuard, //
    }, //
};

enum Memory {
    Video(VideoMemory),
    DmaBuf(DmaBufMemory),
}

/// A range of video memory or of a dma-buf, mapped for the CPU and, if possible, for the card.
///
/// Dropping it sleeps. The display drops all surfaces when the card is unbound.
///
/// # Invariants
///
/// `memory` keeps `length` bytes at `start` mapped for reading and writing.
pub(crate) struct Surface {
    start: *mut u8,
    length: usize,
    memory: Memory,
}

// SAFETY: The mappings may be used and undone from any thread.
unsafe impl Send for Surface {}

// SAFETY: The memory is shared with applications and devices anyway, and is only accessed as such.
unsafe impl Sync for Surface {}

impl Surface {
    /// The `length` bytes at the physical address `base`, for a privileged caller.
    ///
    /// The card gets a mapping only with `peer_dma`.
    pub(crate) fn video_memory(
        device: &Device<Bound>,
        leases: &Arc<Leases>,
        base: u64,
        length: usize,
        peer_dma: bool,
    ) -> Result<Self, MapError> {
        let memory = VideoMemory::new(device, leases, base, length, peer_dma)?;
        // INVARIANT: `VideoMemory` maps exactly the range that it was asked for.
        Ok(Self {
            start: memory.start(),
            length,
            memory: Memory::Video(memory),
        })
    }

    /// The `length` bytes from `offset` in `buffer`.
    ///
    /// The card gets a mapping only with `dma`.
    pub(crate) fn dma_buf(
        device: &Device<Bound>,
        buffer: ARef<DmaBuf>,
        offset: u64,
        length: usize,
        dma: bool,
    ) -> Result<Self> {
        let offset = usize::try_from(offset).map_err(|_| EINVAL)?;
        let granted = offset..offset.checked_add(length).ok_or(EINVAL)?;
        let memory = DmaBufMemory::new(device, buffer, granted, dma)?;
        // INVARIANT: `DmaBufMemory` has checked that the range lies in what it maps.
        Ok(Self {
            start: memory.start(),
            length,
            memory: Memory::DmaBuf(memory),
        })
    }

    /// Where the card sees the surface, if it reaches all of it without bouncing.
    pub(crate) fn bus_map(&self) -> Option<&BusMap> {
        match &self.memory {
            Memory::Video(memory) => memory.bus_map(),
            Memory::DmaBuf(memory) => memory.bus_map(),
        }
    }

    /// Whether both are the same bytes.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.length == other.length
            && match (&self.memory, &other.memory) {
                (Memory::Video(a), Memory::Video(b)) => a.base == b.base,
                (Memory::DmaBuf(a), Memory::DmaBuf(b)) => a.starts_like(b),
                _ => false,
            }
    }

    /// The physical address of video memory.
    pub(crate) fn base(&self) -> Option<u64> {
        match &self.memory {
            Memory::Video(memory) => Some(memory.base),
            Memory::DmaBuf(_) => None,
        }
    }

    /// Whether this is video memory whose adapter has gone, changed its driver or moved.
    pub(crate) fn is_revoked(&self) -> bool {
        matches!(&self.memory, Memory::Video(memory) if memory.lease.is_revoked())
    }

    /// Whether this is video memory that a hot-plug may move.
    pub(crate) fn is_behind_bridge(&self) -> bool {
        matches!(&self.memory, Memory::Video(memory) if memory.lease.is_behind_bridge())
    }

    /// Begins reading and writing with the CPU. May sleep.
    ///
    /// Fails with `ENODEV` once revoked, and with `EBUSY` while another device uses a dma-buf.
    pub(crate) fn access(&self) -> Result<Access<'_>> {
        let (pinned, cpu_access) = match &self.memory {
            Memory::Video(memory) => (memory.lease.pin()?, None),
            Memory::DmaBuf(memory) => (None, Some(memory.access()?)),
        };
        Ok(Access {
            surface: self,
            _pinned: pinned,
            _cpu_access: cpu_access,
        })
    }
}

/// Lets the CPU read and write a surface. Its methods never sleep, but dropping it may.
pub(crate) struct Access<'a> {
    surface: &'a Surface,
    _pinned: Option<MutexGuard<'a, ()>>,
    _cpu_access: Option<CpuAccess<'a>>,
}

impl Access<'_> {
    /// The address of `length` bytes at `offset`, which must lie in the surface.
    fn locate(&self, offset: usize, length: usize) -> Result<*mut u8> {
        match offset.checked_add(length) {
            Some(end) if end <= self.surface.length => Ok(self.surface.start.wrapping_add(offset)),
            _ => Err(invariant::broken()),
        }
    }

    pub(crate) fn read(&self, ops: &PixelOps, offset: usize, into: &mut [u8]) -> Result {
        let source = self.locate(offset, into.len())?;
        // SAFETY: The bytes lie in the surface, which is mapped and lends no reference to them.
        unsafe { ops.read_video_memory(into, source) };
        Ok(())
    }

    /// How many bytes from `offset` on are known to equal those of `row`.
    ///
    /// It compares whole vectors, so the first difference may lie some bytes further on.
    pub(crate) fn matching(&self, ops: &PixelOps, offset: usize, row: &[u8]) -> Result<usize> {
        let source = self.locate(offset, row.len())?;
        // SAFETY: The bytes lie in the surface, which is mapped and lends no reference to them.
        Ok(unsafe { ops.match_video_memory(source, row) })
    }

    pub(crate) fn write(&self, ops: &PixelOps, offset: usize, from: &[u8]) -> Result {
        let target = self.locate(offset, from.len())?;
        // SAFETY: The bytes lie in the surface, which is mapped and lends no reference to them.
        unsafe { ops.write_video_memory(target, from) };
        Ok(())
    }
}

impl Drop for Access<'_> {
    fn drop(&mut self) {
        // Empties the write-combining buffers.
        barrier::mb(barrier::Write);
    }
}
