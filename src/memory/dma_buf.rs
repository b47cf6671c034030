// SPDX-License-Identifier: GPL-2.0

//! A range of a dma-buf that a view draws in.

use super::{
    bus_map::BusMap,
    exporter::{
        self,
        Usage, //
    }, //
};
use crate::kapi::dma_buf::{
    Attachment,
    CpuAccess,
    DmaBuf,
    Vmap, //
};
use core::{
    ops::Range,
    ptr, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        }, //
    }, //
};

/// Part of a dma-buf, mapped for the CPU and, if possible, for the card.
pub(super) struct DmaBufMemory {
    for_card: Option<(Attachment, BusMap)>,
    for_cpu: Vmap,
    offset: usize,
    /// Whether the CPU's last access failed.
    was_busy: Atomic<bool>,
}

impl DmaBufMemory {
    /// Imports the `granted` bytes of `buffer`, and with `dma` tries to map them for `device`.
    pub(super) fn new(
        device: &Device<Bound>,
        buffer: ARef<DmaBuf>,
        granted: Range<usize>,
        dma: bool,
    ) -> Result<Self> {
        if granted.is_empty() || granted.end > buffer.size() {
            return Err(EINVAL);
        }
        exporter::check(device, &buffer, Usage::Draw)?;
        let for_cpu = Vmap::new(buffer)?;

        // Mapping would also tell that the card cannot reach the pages, but it could exhaust the
        // bounce buffers that other devices need.
        let mut for_card = None;
        if dma && !for_cpu.is_beyond_32_bits_for(device) {
            match map_for_card(device, for_cpu.buffer(), &granted) {
                Ok(mapping) => for_card = Some(mapping),
                Err(error) if error == ERESTARTSYS => return Err(error),
                Err(error) => dev_dbg!(device, "only the CPU can write this dma-buf: {error:?}\n"),
            }
        }
        Ok(Self {
            for_card,
            for_cpu,
            offset: granted.start,
            was_busy: Atomic::new(false),
        })
    }

    /// Where the CPU sees the first granted byte.
    pub(super) fn start(&self) -> *mut u8 {
        self.for_cpu.as_ptr().wrapping_add(self.offset)
    }

    pub(super) fn bus_map(&self) -> Option<&BusMap> {
        self.for_card.as_ref().map(|(_, map)| map)
    }

    /// Whether both begin at the same byte of the same dma-buf.
    pub(super) fn starts_like(&self, other: &Self) -> bool {
        ptr::eq(self.for_cpu.buffer(), other.for_cpu.buffer()) && self.offset == other.offset
    }

    /// Waits briefly for the buffer's other users. After a time-out it stops waiting until the
    /// buffer is found idle again, since waiting in every frame would slow all other views down.
    pub(super) fn access(&self) -> Result<CpuAccess<'_>> {
        let wait = !self.was_busy.load(Relaxed);
        let access = self.for_cpu.buffer().begin_cpu_access(wait);
        self.was_busy.store(access.is_err(), Relaxed);
        access
    }
}

/// Fails if the card would not write the `granted` bytes in place.
fn map_for_card(
    device: &Device,
    buffer: &DmaBuf,
    granted: &Range<usize>,
) -> Result<(Attachment, BusMap)> {
    let attachment = Attachment::new(device, buffer)?;
    let (mut map, mut start) = (BusMap::default(), 0);
    for (address, len, in_place) in attachment.segments() {
        let wanted = start.max(granted.start)..(start + len).min(granted.end);
        if !wanted.is_empty() {
            if !in_place {
                return Err(ERANGE);
            }
            map.push(address + (wanted.start - start) as u64, wanted.len())?;
        }
        start += len;
    }
    (start >= granted.end)
        .then_some((attachment, map))
        .ok_or(ERANGE)
}
