// SPDX-License-Identifier: GPL-2.0

//! A PCI function that stands in for those which QEMU lacks, served over vfio-user.
//!
//! It begins as a VGA adapter with nothing but memory: a resizable BAR 0 and a 64-bit BAR 2.
//! Unlike any real function, it lets the guest overwrite its IDs and its class.

#![forbid(unsafe_code)]

use std::error::Error;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::PathBuf;

use argh::FromArgs;
use vfio_bindings::bindings::vfio::*;
use vfio_user::{
    DmaMapFlags, DmaUnmapFlags, IrqInfo, Server, ServerBackend, ServerRegion, SparseArea,
};
use vmm_sys_util::tempfile::TempFile;

const CONFIG_SIZE: usize = 4096;
const BAR_SIZE: u32 = 16 << 20;

/// The offset, first value and writable bits of each dword that is not always 0.
const DWORDS: [(usize, u32, u32); 11] = [
    // IDs, command and status, class
    (0x00, 0x0878_1234, !0),
    (0x04, 0x0010_0000, 0x2),
    (0x08, 0x0300_0000, !0),
    // Prefetchable BARs
    (0x10, 0x8, !(BAR_SIZE - 1)),
    (0x18, 0xc, !(BAR_SIZE - 1)),
    (0x1c, 0, !0),
    // PCI Express, without which there are no extended capabilities
    (0x34, 0x40, 0),
    (0x40, 0x0092_0010, 0),
    // Resizable BAR, with the one size that QEMU would pass on
    (0x100, 0x0001_0015, 0),
    (0x104, BAR_SIZE >> 16, 0),
    (0x108, ((BAR_SIZE >> 20).ilog2() << 8) | (1 << 5), 0),
];

/// Serves one PCI function until QEMU hangs up.
#[derive(FromArgs)]
struct Options {
    /// where to listen for QEMU's vfio-user-pci device
    #[argh(option)]
    socket: PathBuf,
}

struct Function {
    config: [u8; CONFIG_SIZE],
    writable: [u8; CONFIG_SIZE],
}

impl Function {
    fn new() -> Self {
        let (mut config, mut writable) = ([0; CONFIG_SIZE], [0; CONFIG_SIZE]);
        for (offset, value, mask) in DWORDS {
            config[offset..][..4].copy_from_slice(&value.to_le_bytes());
            writable[offset..][..4].copy_from_slice(&mask.to_le_bytes());
        }
        Self { config, writable }
    }
}

/// QEMU maps the BARs, so it asks only for the configuration space.
fn config_bytes(region: u32, offset: u64, length: usize) -> io::Result<std::ops::Range<usize>> {
    let bytes = offset as usize..(offset as usize).saturating_add(length);
    let valid = region == VFIO_PCI_CONFIG_REGION_INDEX && bytes.end <= CONFIG_SIZE;
    valid.then_some(bytes).ok_or(ErrorKind::InvalidInput.into())
}

impl ServerBackend for Function {
    fn region_read(&mut self, region: u32, offset: u64, data: &mut [u8]) -> io::Result<()> {
        data.copy_from_slice(&self.config[config_bytes(region, offset, data.len())?]);
        Ok(())
    }

    fn region_write(&mut self, region: u32, offset: u64, data: &[u8]) -> io::Result<()> {
        for (at, byte) in config_bytes(region, offset, data.len())?.zip(data) {
            self.config[at] = (self.config[at] & !self.writable[at]) | (byte & self.writable[at]);
        }
        Ok(())
    }

    // It has no DMA, no interrupt and no state to reset.

    fn dma_map(
        &mut self,
        _: DmaMapFlags,
        _: u64,
        _: u64,
        _: u64,
        _: Option<File>,
    ) -> io::Result<()> {
        Ok(())
    }

    fn dma_unmap(&mut self, _: DmaUnmapFlags, _: u64, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn set_irqs(&mut self, _: u32, _: u32, _: u32, _: u32, _: Vec<File>) -> io::Result<()> {
        Ok(())
    }

    fn reset(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Both BARs show the same `memory`.
fn region(index: u32, memory: &File) -> ServerRegion {
    let access = VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE;
    let (size, flags, mmap_fd) = match index {
        VFIO_PCI_BAR0_REGION_INDEX | VFIO_PCI_BAR2_REGION_INDEX => (
            BAR_SIZE.into(),
            access | VFIO_REGION_INFO_FLAG_MMAP,
            Some(memory.as_raw_fd()),
        ),
        VFIO_PCI_CONFIG_REGION_INDEX => (CONFIG_SIZE as u64, access, None),
        _ => (0, 0, None),
    };
    // The server passes the file on only with a list of areas.
    let whole = mmap_fd.map(|_| SparseArea {
        area: vfio_region_sparse_mmap_area { offset: 0, size },
    });
    ServerRegion {
        region_info: vfio_region_info {
            argsz: size_of::<vfio_region_info>() as u32,
            flags,
            index,
            size,
            ..Default::default()
        },
        sparse_areas: whole.into_iter().collect(),
        mmap_fd,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let options: Options = argh::from_env();
    let memory = TempFile::new_with_prefix(&options.socket)?.into_file();
    memory.set_len(BAR_SIZE.into())?;

    let regions = (0..VFIO_PCI_NUM_REGIONS).map(|index| region(index, &memory));
    let irqs = (0..VFIO_PCI_NUM_IRQS).map(|index| IrqInfo {
        index,
        flags: 0,
        count: 0,
    });
    let server = Server::new(&options.socket, true, irqs.collect(), regions.collect())?;
    match server.run(&mut Function::new()) {
        // QEMU may quit in the middle of an exchange.
        Err(vfio_user::Error::ReceiveWithFd(_) | vfio_user::Error::StreamWrite(_)) => Ok(()),
        outcome => Ok(outcome?),
    }
}
