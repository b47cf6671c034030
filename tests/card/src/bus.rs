// SPDX-License-Identifier: GPL-2.0

//! Guest memory as the card sees it, through the files that QEMU shares.

mod speed;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::Ordering;

use vm_memory::{Bytes, FileOffset, MmapRegion, VolatileMemory};

pub use self::speed::Speed;
use crate::guard::{Guard, Place};
use crate::stats::Traffic;

/// Smaller maps may be aliases, such as the VGA window.
const SMALLEST_HOME: u64 = 1 << 20;

/// A master abort: nothing answers at the address.
#[derive(Debug)]
pub struct Abort;

/// One of QEMU's files, mapped once however many windows look at it.
struct Memory {
    identity: (u64, u64),
    region: MmapRegion,
    is_video: bool,
    /// Offsets with their guest-physical start. A machine starts with its IOMMU
    /// off, so the first window on an offset tells where that really lies.
    homes: Vec<(Range<u64>, u64)>,
}

impl Memory {
    fn physical(&self, offset: u64) -> Option<u64> {
        let (offsets, start) = self.homes.iter().find(|home| home.0.contains(&offset))?;
        Some(start + offset - offsets.start)
    }
}

struct Window {
    size: u64,
    memory: usize,
    offset: u64,
    writable: bool,
}

#[derive(Default)]
pub struct Bus {
    memories: Vec<Memory>,
    windows: BTreeMap<u64, Window>,
    /// `None` is the ideal bus.
    pub speed: Option<Speed>,
    /// The host bridge throws writes to video memory away, and tells nobody.
    pub drops_peer_writes: bool,
    pub guard: Guard,
    pub traffic: Traffic,
}

impl Bus {
    pub fn map(
        &mut self,
        at: Range<u64>,
        file: File,
        offset: u64,
        writable: bool,
    ) -> io::Result<()> {
        let size = at.end - at.start;
        let index = self.memory_of(file)?;
        let memory = &mut self.memories[index];
        let last = offset + size - 1;
        if size >= SMALLEST_HOME && memory.physical(last).is_none() {
            memory.homes.push((offset..last + 1, at.start));
        }
        let window = Window {
            size,
            memory: index,
            offset,
            writable,
        };
        self.unmap(at.clone());
        self.windows.insert(at.start, window);
        Ok(())
    }

    /// Takes a range out of the windows, and leaves what sticks out of it.
    pub fn unmap(&mut self, at: Range<u64>) {
        while let Some((&start, window)) = self.windows.range_mut(..at.end).next_back() {
            let end = start + window.size;
            if end <= at.start {
                break;
            }
            let tail = (end > at.end).then(|| Window {
                size: end - at.end,
                offset: window.offset + (at.end - start),
                ..*window
            });
            if start < at.start {
                window.size = at.start - start;
            } else {
                self.windows.remove(&start);
            }
            self.windows.extend(tail.map(|tail| (at.end, tail)));
        }
    }

    fn memory_of(&mut self, file: File) -> io::Result<usize> {
        let metadata = file.metadata()?;
        let identity = (metadata.dev(), metadata.ino());
        if let Some(index) = self.memories.iter().position(|m| m.identity == identity) {
            return Ok(index);
        }
        // QEMU names each file after its memory region.
        let name = fs::read_link(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
        let region = MmapRegion::from_file(FileOffset::new(file, 0), metadata.len() as usize);
        self.memories.push(Memory {
            identity,
            region: region.map_err(io::Error::other)?,
            is_video: name.to_string_lossy().contains("vram"),
            homes: Vec::new(),
        });
        Ok(self.memories.len() - 1)
    }

    /// The part of a window that starts at `address`.
    fn window_at(&self, address: u64) -> Option<Window> {
        let (start, window) = self.windows.range(..=address).next_back()?;
        let skip = address - start;
        (skip < window.size).then(|| Window {
            size: window.size - skip,
            offset: window.offset + skip,
            ..*window
        })
    }

    pub fn is_video(&self, address: u32) -> bool {
        let window = self.window_at(address.into());
        window.is_some_and(|window| self.memories[window.memory].is_video)
    }

    /// Reads a dword of a program in one access, as the driver may be storing it.
    pub fn fetch(&self, address: u32) -> Result<u32, Abort> {
        let window = self.window_at(address.into()).ok_or(Abort)?;
        let memory = self.memories[window.memory].region.as_volatile_slice();
        let dword = memory.load(window.offset as usize, Ordering::Acquire);
        dword.map(u32::from_le).map_err(|_| Abort)
    }

    pub fn write(&mut self, address: u32, mut data: &[u8]) -> Result<(), Abort> {
        let mut address = u64::from(address);
        while !data.is_empty() {
            let Some(window) = self.window_at(address).filter(|window| window.writable) else {
                let place = Place {
                    bus: address,
                    physical: None,
                    video: None,
                };
                self.check(&place, data.len() as u64);
                return Err(Abort);
            };
            let length = window.size.min(data.len() as u64);
            let (part, rest) = data.split_at(length as usize);
            let memory = &self.memories[window.memory];
            let place = Place {
                bus: address,
                physical: memory.physical(window.offset),
                video: memory.is_video.then_some(window.offset),
            };
            if memory.is_video && self.drops_peer_writes {
                self.traffic.lost_bytes += length;
            } else {
                let target = memory.region.get_slice(window.offset as usize, part.len());
                target.map_err(|_| Abort)?.copy_from(part);
                self.traffic.bytes += length;
                self.traffic.video_bytes += if memory.is_video { length } else { 0 };
            }
            self.check(&place, length);
            (address, data) = (address + length, rest);
        }
        Ok(())
    }

    fn check(&mut self, place: &Place, length: u64) {
        if let Some(offset) = self.guard.first_stray(place, length) {
            if self.traffic.stray == 0 {
                self.traffic.first_stray = place.video.unwrap_or(place.bus) + offset;
            }
            self.traffic.stray += 1;
        }
    }
}
