// SPDX-License-Identifier: GPL-2.0

//! A DRM screen: the card fills dumb buffers, which an overlay plane or the CRTC shows.

use super::{
    Plan, Screen,
    damage::PartialFlip,
    fbdev::Fbdev,
    pipe::{Device, Pipe},
};
use crate::{
    card::Card,
    failure::{Failure, Result, Unexpected},
    geometry::{Rect, Size},
    pixel::Format,
    sys::{self, uapi::*},
    sysfs,
};
use drm::{
    Device as _,
    buffer::{Buffer as _, DrmFourcc},
    control::{ClipRect, Device as _, PageFlipFlags, dumbbuffer::DumbBuffer, framebuffer, plane},
};
use std::{
    fs::File,
    io,
    os::fd::AsRawFd,
    path::{Path, PathBuf},
};

const FORMAT: Format = Format::XRGB8888;
/// One on the screen, one that waits for the flip, and one being filled.
const FLIP_BUFFERS: usize = 3;

/// Closing the device frees the buffers.
pub struct Kms {
    device: Device,
    path: PathBuf,
    pipe: Pipe,
    /// The plane to try; after `attach`, the one in use.
    plane: Option<plane::Handle>,
    took_crtc: bool,
    partial_flip: Option<PartialFlip>,
    buffers: Vec<Buffer>,
    /// The parts of the screen that the buffers, and the video in them, cover.
    covered: Rect,
    video: Rect,
    front: usize,
}

#[derive(Clone, Copy)]
struct Buffer {
    memory: DumbBuffer,
    handle: framebuffer::Handle,
}

fn bytes(pixels: i32) -> usize {
    pixels as usize * FORMAT.bytes
}

impl Kms {
    pub fn open(path: &Path, use_plane: bool) -> Result<Self> {
        let name = path.display();
        let device = (File::options().read(true).write(true).open(path))
            .map(Device)
            .map_err(|error| Failure::opening(path, &error))?;
        let pipe = device.find_pipe().ok().flatten().ok_or_else(|| {
            Failure::new(
                format!("{name} has no monitor"),
                "Connect one, or choose another --screen.",
            )
        })?;
        device.acquire_master_lock().map_err(|_| {
            Failure::new(
                format!("another program owns the display {name}"),
                "Switch from the desktop to a text console (Ctrl-Alt-F3) and run this there, \
                 or stop that program.",
            )
        })?;
        Ok(Self {
            plane: pipe.overlay_plane.filter(|_| use_plane),
            device,
            path: path.into(),
            pipe,
            took_crtc: false,
            partial_flip: None,
            buffers: Vec::new(),
            covered: Rect::default(),
            video: Rect::default(),
            front: 0,
        })
    }

    /// What the text console shows in `rect`.
    fn console_picture(&self, rect: Rect) -> Option<Vec<u8>> {
        let class = Path::new("/sys/class/drm").join(sysfs::name(&self.path));
        let consoles = sysfs::numbered(class.join("device/graphics"), "fb");
        let console = Fbdev::open(&sysfs::node(consoles.first()?)).ok()?;
        let suits = console.format().ok()? == FORMAT && self.size().fits_in(console.size());
        suits.then(|| console.read(rect).ok())?
    }

    /// Makes buffers for `rect` that hold the console's picture, or else black.
    fn make_buffers(&self, rect: Rect, count: usize) -> io::Result<Vec<Buffer>> {
        let picture = self.console_picture(rect).unwrap_or_default();
        let size = (rect.width as u32, rect.height as u32);
        let make = |_| {
            let mut memory = (self.device).create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
            let handle = self.device.add_framebuffer(&memory, 24, 32)?;
            let pitch = memory.pitch() as usize;
            let mut mapping = self.device.map_dumb_buffer(&mut memory)?;
            for (to, from) in (mapping.chunks_mut(pitch)).zip(picture.chunks(bytes(rect.width))) {
                to[..from.len()].copy_from_slice(from);
            }
            drop(mapping);
            Ok(Buffer { memory, handle })
        };
        (0..count).map(make).collect()
    }

    fn take_crtc(&mut self, count: usize) -> io::Result<()> {
        self.covered = self.size().at(0, 0);
        self.buffers = self.make_buffers(self.covered, count)?;
        self.took_crtc = true;
        self.device.set_crtc(
            self.pipe.crtc.handle(),
            self.buffers.last().map(|buffer| buffer.handle),
            (0, 0),
            &self.pipe.connectors,
            Some(self.pipe.mode),
        )
    }

    fn take_plane(&mut self, plane: plane::Handle, count: usize) -> io::Result<()> {
        if self.pipe.crtc.mode().is_none() {
            self.take_crtc(1)?;
        }
        self.covered = self.video;
        self.buffers = self.make_buffers(self.covered, count)?;
        self.set_plane(plane, Some(self.buffers[self.front].handle))
    }

    /// Returns once the change is on the screen.
    fn set_plane(&self, plane: plane::Handle, to: Option<framebuffer::Handle>) -> io::Result<()> {
        let (width, height) = (self.covered.width as u32, self.covered.height as u32);
        let place = (self.covered.x, self.covered.y, width, height);
        let source = (0, 0, width << 16, height << 16);
        (self.device).set_plane(plane, self.pipe.crtc.handle(), to, 0, place, source)
    }

    fn flip(&self, to: framebuffer::Handle) -> io::Result<()> {
        if let Some(plane) = self.plane {
            return self.set_plane(plane, Some(to));
        }
        if let Some(flip) = &self.partial_flip {
            return flip.show(&self.device, to);
        }
        (self.device).page_flip(self.pipe.crtc.handle(), to, PageFlipFlags::EVENT, None)?;
        self.device.receive_events().map(drop)
    }

    fn mark_dirty(&self, buffer: framebuffer::Handle) -> io::Result<()> {
        let video = self.video.relative_to(self.covered);
        let (x, y) = (video.columns(), video.rows());
        let damage = ClipRect::new(x.start as u16, y.start as u16, x.end as u16, y.end as u16);
        match self.device.dirty_framebuffer(buffer, &[damage]) {
            // A display that scans out of the buffer itself needs no telling.
            Err(error) if error.raw_os_error() == Some(libc::ENOSYS) => Ok(()),
            result => result,
        }
    }

    fn lend_buffers(&self, card: &Card, views: &[u32]) -> Result {
        let export = |buffer: &Buffer| {
            (self.device).buffer_to_prime_fd(buffer.memory.handle(), drm::CLOEXEC | drm::RDWR)
        };
        let descriptors = (self.buffers.iter().map(export))
            .collect::<io::Result<Vec<_>>>()
            .or_report(format_args!("export buffers of {}", self.path.display()))?;

        let mut request = v4l2_viewfbuffer {
            buffers: descriptors.len() as u32,
            memory: BT8XX_MEMORY_DMABUF,
            ..Default::default()
        };
        request.fmt.width = self.covered.width as u32;
        request.fmt.height = self.covered.height as u32;
        request.fmt.pixelformat = FORMAT.fourcc;
        request.fmt.bytesperline = self.buffers[0].memory.pitch();
        for (slot, descriptor) in request.fd.iter_mut().zip(&descriptors) {
            *slot = descriptor.as_raw_fd();
        }
        for &view in views {
            request.view = view;
            card.call("use the display's buffers", sys::S_VIEWFBUF, request)?;
        }
        Ok(())
    }
}

impl Screen for Kms {
    fn describe(&self) -> String {
        let plane = self.plane.map_or("", |_| ", overlay plane");
        format!("{} ({}{plane})", self.path.display(), self.size())
    }

    fn size(&self) -> Size {
        let (width, height) = self.pipe.mode.size();
        Size::new(width.into(), height.into())
    }

    fn format(&self) -> Format {
        FORMAT
    }

    fn attach(&mut self, card: &Card, plan: &Plan<'_>) -> Result<Rect> {
        // Views finish their buffers at different times, so several can share only one.
        let count = match plan.views {
            [_] => FLIP_BUFFERS,
            _ => 1,
        };
        self.video = plan.area;
        self.front = count - 1;

        // Hardware may refuse a plane for its size or place; the CRTC always serves.
        let plane = self.plane.take();
        self.plane = plane.filter(|&plane| self.take_plane(plane, count).is_ok());
        if self.plane.is_none() {
            (self.take_crtc(count)).or_report(format_args!("set up {}", self.path.display()))?;
            let front = self.buffers[self.front].handle;
            self.partial_flip = PartialFlip::new(&self.device, front, self.video);
        }
        self.lend_buffers(card, plan.views)?;
        Ok(self.covered)
    }

    fn needs_frames(&self) -> bool {
        true
    }

    fn present(&mut self, buffer: usize) -> Result {
        let handle = self.buffers[buffer].handle;
        let shown = if buffer == self.front {
            self.mark_dirty(handle)
        } else {
            self.flip(handle)
        };
        self.front = buffer;
        shown.or_report(format_args!("show a frame on {}", self.path.display()))
    }

    fn read(&mut self, rect: Rect) -> Result<Vec<u8>> {
        let rect = rect.relative_to(self.covered);
        let memory = &mut self.buffers[self.front].memory;
        let pitch = memory.pitch() as usize;
        let mapping = (self.device.map_dumb_buffer(memory)).or_report("map a display buffer")?;
        let row = |y| &mapping[y as usize * pitch + bytes(rect.x)..][..bytes(rect.width)];
        Ok(rect.rows().map(row).collect::<Vec<_>>().concat())
    }
}

impl Drop for Kms {
    fn drop(&mut self) {
        if let Some(plane) = self.plane {
            let _ = self.set_plane(plane, None);
        }
        if self.took_crtc {
            let old = self.pipe.crtc;
            let connectors = old.mode().map_or(&[][..], |_| &self.pipe.connectors);
            let _ = self.device.set_crtc(
                old.handle(),
                old.framebuffer(),
                old.position(),
                connectors,
                old.mode(),
            );
        }
    }
}
