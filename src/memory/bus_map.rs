// SPDX-License-Identifier: GPL-2.0

//! Where the card sees a buffer.
//!
//! A buffer is contiguous for the CPU, but on the bus it may be in many pieces.

use crate::kapi::invariant::OrWarn;
use kernel::prelude::*;

/// Bytes of a buffer that are contiguous on the bus.
struct Segment {
    /// The offset in the buffer of the first byte past the segment.
    end: usize,
    len: usize,
    address: u32,
}

/// The bus addresses of a buffer's bytes.
///
/// RISC programs are written in offsets into such a map, so they cannot name other memory.
#[derive(Default)]
pub(crate) struct BusMap {
    segments: KVVec<Segment>,
}

impl BusMap {
    /// Appends `len` bytes at bus `address`. Fails with `ERANGE` unless they are all below 4 GiB.
    pub(crate) fn push(&mut self, address: u64, len: usize) -> Result {
        if address.saturating_add(len as u64) > 1 << 32 {
            return Err(ERANGE);
        }

        let end = self.len() + len;
        match self.segments.last_mut() {
            _ if len == 0 => {}
            Some(last) if u64::from(last.address) + last.len as u64 == address => {
                last.end = end;
                last.len += len;
            }
            _ => {
                let address = address as u32;
                self.segments
                    .push(Segment { end, len, address }, GFP_KERNEL_ACCOUNT)?;
            }
        }
        Ok(())
    }

    fn len(&self) -> usize {
        self.segments.last().map_or(0, |last| last.end)
    }

    /// The bus address of the byte at `offset`, and how many bytes are contiguous from there.
    #[inline]
    pub(crate) fn locate(&self, offset: usize) -> Result<(u32, usize)> {
        let index = self.segments.partition_point(|it| it.end <= offset);
        let segment = self.segments.get(index).or_warn()?;
        let left = segment.end - offset;

        Ok((segment.address + (segment.len - left) as u32, left))
    }
}
