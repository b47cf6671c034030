// SPDX-License-Identifier: GPL-2.0

//! Each PCI function of the card as a vfio-user device.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::{Arc, MutexGuard};
use std::thread;

use vfio_bindings::bindings::vfio::*;
use vfio_user::{DmaMapFlags, DmaUnmapFlags, IrqInfo, Server, ServerBackend, ServerRegion};
use vmm_sys_util::epoll::{ControlOperation, Epoll, EpollEvent, EventSet};

use crate::bus::Bus;
use crate::chip::{config, regs};
use crate::intx::Intx;

/// A PCI function. A write changes the bits that `lanes` selects.
pub trait Function {
    fn read_config(&self, offset: u32) -> u32;
    fn write_config(&mut self, offset: u32, value: u32, lanes: u32);
    fn read(&mut self, offset: u32) -> u32;
    fn write(&mut self, offset: u32, value: u32, lanes: u32);
    fn reset(&mut self);
    /// Brings the interrupt line up to date.
    fn settle(&mut self);
    fn bus(&mut self) -> &mut Bus;
    fn intx(&mut self) -> &mut Intx;
}

/// A function as the threads share it.
pub trait Shared: Send + Sync + 'static {
    type Function: Function;

    fn lock(&self) -> MutexGuard<'_, Self::Function>;
    /// Lets the guest at the function as it is now.
    fn access(&self, access: impl FnOnce(&mut Self::Function));
}

pub fn serve(socket: &Path, card: Arc<impl Shared>) -> Result<(), vfio_user::Error> {
    let irqs = (0..VFIO_PCI_NUM_IRQS).map(|index| IrqInfo {
        index,
        flags: VFIO_IRQ_INFO_EVENTFD | VFIO_IRQ_INFO_MASKABLE | VFIO_IRQ_INFO_AUTOMASKED,
        count: (index == VFIO_PCI_INTX_IRQ_INDEX).into(),
    });
    let regions = (0..VFIO_PCI_NUM_REGIONS).map(region);
    let server = Server::new(socket, true, irqs.collect(), regions.collect())?;
    match server.run(&mut Device(card)) {
        // QEMU may quit in the middle of an exchange.
        Err(vfio_user::Error::ReceiveWithFd(_) | vfio_user::Error::StreamWrite(_)) => Ok(()),
        outcome => outcome,
    }
}

fn region(index: u32) -> ServerRegion {
    let size = match index {
        VFIO_PCI_BAR0_REGION_INDEX => regs::BAR_SIZE.into(),
        VFIO_PCI_CONFIG_REGION_INDEX => config::SIZE as u64,
        _ => 0,
    };
    let access = VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE;
    ServerRegion {
        region_info: vfio_region_info {
            argsz: size_of::<vfio_region_info>() as u32,
            flags: if size > 0 { access } else { 0 },
            index,
            size,
            ..Default::default()
        },
        sparse_areas: Vec::new(),
        mmap_fd: None,
    }
}

/// Splits an access into the offset of a dword, the first byte in it and the
/// bytes of the access that fall there.
fn dwords(
    offset: u64,
    length: usize,
) -> impl Iterator<Item = (u32, usize, std::ops::Range<usize>)> {
    let (start, end) = (offset as usize, offset as usize + length);
    (start & !3..end).step_by(4).map(move |dword| {
        let first = dword.max(start);
        let bytes = first - start..end.min(dword + 4) - start;
        (dword as u32, first - dword, bytes)
    })
}

fn check_access(index: u32, offset: u64, length: usize) -> io::Result<()> {
    let fits = offset.saturating_add(length as u64) <= region(index).region_info.size;
    fits.then_some(()).ok_or(ErrorKind::InvalidInput.into())
}

/// With KVM, the end of an interrupt arrives on an eventfd and not as a message.
fn unmask_on_signal(mut event: File, card: Arc<impl Shared>) -> io::Result<()> {
    let epoll = Epoll::new()?;
    let readable = EpollEvent::new(EventSet::IN, 0);
    epoll.ctl(ControlOperation::Add, event.as_raw_fd(), readable)?;
    thread::spawn(move || {
        loop {
            let woken = epoll.wait(-1, &mut [EpollEvent::default()]).is_ok();
            if woken && event.read_exact(&mut [0; 8]).is_ok() {
                let mut function = card.lock();
                function.intx().acknowledged();
                function.settle();
                function.intx().set_masked(false);
            }
        }
    });
    Ok(())
}

struct Device<T>(Arc<T>);

impl<T: Shared> ServerBackend for Device<T> {
    fn region_read(&mut self, region: u32, offset: u64, data: &mut [u8]) -> io::Result<()> {
        check_access(region, offset, data.len())?;
        self.0.access(|function| {
            for (dword, first, bytes) in dwords(offset, data.len()) {
                let value = match region {
                    VFIO_PCI_CONFIG_REGION_INDEX => function.read_config(dword),
                    _ => function.read(dword),
                };
                let length = bytes.len();
                data[bytes].copy_from_slice(&value.to_le_bytes()[first..][..length]);
            }
        });
        Ok(())
    }

    fn region_write(&mut self, region: u32, offset: u64, data: &[u8]) -> io::Result<()> {
        check_access(region, offset, data.len())?;
        self.0.access(|function| {
            for (dword, first, bytes) in dwords(offset, data.len()) {
                let (mut value, mut lanes) = ([0; 4], [0; 4]);
                lanes[first..][..bytes.len()].fill(0xff);
                value[first..][..bytes.len()].copy_from_slice(&data[bytes]);
                let (value, lanes) = (u32::from_le_bytes(value), u32::from_le_bytes(lanes));
                match region {
                    VFIO_PCI_CONFIG_REGION_INDEX => function.write_config(dword, value, lanes),
                    _ => function.write(dword, value, lanes),
                }
            }
        });
        Ok(())
    }

    fn dma_map(
        &mut self,
        flags: DmaMapFlags,
        offset: u64,
        address: u64,
        size: u64,
        file: Option<File>,
    ) -> io::Result<()> {
        // Memory that QEMU does not share, such as a ROM, is out of the card's reach.
        let Some(file) = file.filter(|_| size > 0) else {
            return Ok(());
        };
        let writable = flags.contains(DmaMapFlags::WRITE);
        let range = address..address.saturating_add(size);
        self.0.lock().bus().map(range, file, offset, writable)
    }

    fn dma_unmap(&mut self, flags: DmaUnmapFlags, address: u64, size: u64) -> io::Result<()> {
        let range = match flags.contains(DmaUnmapFlags::UNMAP_ALL) {
            true => 0..u64::MAX,
            false => address..address.saturating_add(size),
        };
        self.0.lock().bus().unmap(range);
        Ok(())
    }

    fn reset(&mut self) -> io::Result<()> {
        self.0.lock().reset();
        Ok(())
    }

    fn set_irqs(
        &mut self,
        index: u32,
        flags: u32,
        _: u32,
        _: u32,
        mut files: Vec<File>,
    ) -> io::Result<()> {
        if index != VFIO_PCI_INTX_IRQ_INDEX {
            return Ok(());
        }
        match (flags & VFIO_IRQ_SET_ACTION_TYPE_MASK, files.pop()) {
            (VFIO_IRQ_SET_ACTION_TRIGGER, trigger) => self.0.lock().intx().connect(trigger),
            (VFIO_IRQ_SET_ACTION_UNMASK, Some(event)) => unmask_on_signal(event, self.0.clone())?,
            (action, _) => self
                .0
                .lock()
                .intx()
                .set_masked(action == VFIO_IRQ_SET_ACTION_MASK),
        }
        Ok(())
    }
}
