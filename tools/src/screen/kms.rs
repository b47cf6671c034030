// SPDX-License-Identifier: GPL-2.0

//! A DRM display: dumb buffers, which an overlay plane shows if there is one, and else the CRTC.
//!
//! The card fills the dumb buffers itself if its driver takes them. It refuses those of a display
//! that may move them, so then the card fills shadow buffers, and each finished one is copied to the
//! dumb buffer that is on the screen. That asks the least of a display: radeon without its firmware,
//! for one, cannot flip. The buffers start as a copy of the text console, which is thus the graphics
//! that clips, keys and alpha reveal.

use super::{
    Choice, Plan, Screen,
    damage::PartialFlip,
    fbdev::Fbdev,
    pipe::{Device, Pipe},
};
use crate::{
    card::Card,
    failure::{Failure, Result, Unexpected},
    geometry::{Rect, Size},
    pixel::Format,
    shadow,
    sys::buffers::Mapping,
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
    os::fd::AsFd,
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
    wanted_plane: Option<plane::Handle>,
    /// The plane in use.
    plane: Option<plane::Handle>,
    took_crtc: bool,
    partial_flip: Option<PartialFlip>,
    buffers: Vec<Buffer>,
    copy_reason: Option<String>,
    /// Empty unless frames are copied. They cover `video`, without padding.
    shadows: Vec<shadow::Buffer>,
    /// The parts of the screen that the buffers, and the video in them, cover.
    covered: Rect,
    video: Rect,
    /// The buffer on the screen, and the one of the card's whose frame that holds.
    front: usize,
    newest: usize,
    /// The parts of the buffer on the screen that the display has not been told of.
    written: Vec<Rect>,
}

struct Buffer {
    dumb: DumbBuffer,
    handle: framebuffer::Handle,
    memory: Mapping,
}

impl Buffer {
    fn pitch(&self) -> usize {
        self.dumb.pitch() as usize
    }

    fn write(&mut self, rect: Rect, pixels: &[u8]) {
        let pitch = self.pitch();
        write_rows(&mut self.memory, pitch, rect, pixels);
    }
}

/// The rows of `rect`, without padding.
fn read_rows(memory: &[u8], pitch: usize, rect: Rect) -> Vec<u8> {
    let row = |y| &memory[y as usize * pitch + bytes(rect.x)..][..bytes(rect.width)];
    rect.rows().map(row).collect::<Vec<_>>().concat()
}

fn write_rows(memory: &mut [u8], pitch: usize, rect: Rect, pixels: &[u8]) {
    for (y, row) in rect.rows().zip(pixels.chunks_exact(bytes(rect.width))) {
        memory[y as usize * pitch + bytes(rect.x)..][..row.len()].copy_from_slice(row);
    }
}

fn bytes(pixels: i32) -> usize {
    pixels as usize * FORMAT.bytes
}

impl Kms {
    pub fn open(path: &Path, choice: &Choice) -> Result<Self> {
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
        let kms = Self {
            plane: None,
            wanted_plane: pipe.overlay_plane.filter(|_| !choice.no_plane),
            copy_reason: choice.copy.then(|| "--copy was given".into()),
            shadows: Vec::new(),
            device,
            path: path.into(),
            pipe,
            took_crtc: false,
            partial_flip: None,
            buffers: Vec::new(),
            covered: Rect::default(),
            video: Rect::default(),
            front: 0,
            newest: 0,
            written: Vec::new(),
        };
        // Only a trial: until `attach`, nothing would give the display up on a console switch.
        kms.become_master()?;
        (kms.device.release_master_lock()).or_report(format_args!("let go of {name}"))?;
        Ok(kms)
    }

    fn become_master(&self) -> Result {
        self.device.acquire_master_lock().map_err(|_| {
            Failure::new(
                format!("another program owns the display {}", self.path.display()),
                "Switch from the desktop to a text console (Ctrl-Alt-F3) and run this there, \
                 or stop that program.",
            )
        })
    }

    /// What the text console shows in `rect`; nothing if that is unknown.
    fn console_picture(&self, rect: Rect) -> Vec<u8> {
        let class = Path::new("/sys/class/drm").join(sysfs::name(&self.path));
        let consoles = sysfs::numbered(class.join("device/graphics"), "fb");
        let read = |class: &PathBuf| {
            let console = Fbdev::open(&sysfs::node(class)).ok()?;
            let pixels = self
                .size()
                .fits_in(console.size())
                .then(|| console.read(rect).ok())??;
            Some(console.format().ok()?.convert(pixels, FORMAT))
        };
        consoles.first().and_then(read).unwrap_or_default()
    }

    /// Makes buffers for `rect` that hold the console's picture, or else black.
    fn make_buffers(&self, rect: Rect, count: usize) -> io::Result<Vec<Buffer>> {
        let picture = self.console_picture(rect);
        let size = (rect.width as u32, rect.height as u32);
        let make = |_| {
            let dumb = (self.device).create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
            let map =
                drm_ffi::mode::dumbbuffer::map(self.device.as_fd(), dumb.handle().into(), 0, 0)?;
            let length = dumb.pitch() as usize * rect.height as usize;
            let mut buffer = Buffer {
                handle: self.device.add_framebuffer(&dumb, 24, 32)?,
                memory: Mapping::new(&self.device, map.offset, length)?,
                dumb,
            };
            // Not every driver clears video memory.
            if picture.is_empty() {
                buffer.memory.fill(0);
            }
            buffer.write(rect.size().at(0, 0), &picture);
            Ok(buffer)
        };
        (0..count).map(make).collect()
    }

    /// Returns once `buffer` is on the screen.
    fn set_crtc(&self, buffer: framebuffer::Handle) -> io::Result<()> {
        let Pipe {
            crtc,
            connectors,
            mode,
            ..
        } = &self.pipe;
        (self.device).set_crtc(crtc.handle(), Some(buffer), (0, 0), connectors, Some(*mode))
    }

    fn take_crtc(&mut self, count: usize) -> io::Result<()> {
        self.covered = self.size().at(0, 0);
        self.buffers = self.make_buffers(self.covered, count)?;
        self.took_crtc = true;
        self.set_crtc(self.buffers[count - 1].handle)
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

    fn mark_dirty(&self, buffer: framebuffer::Handle, parts: &[Rect]) -> io::Result<()> {
        let clip = |part: &Rect| {
            let part = part.relative_to(self.covered);
            let (x, y) = (part.columns(), part.rows());
            ClipRect::new(x.start as u16, y.start as u16, x.end as u16, y.end as u16)
        };
        let damage: Vec<_> = parts.iter().map(clip).collect();
        match self.device.dirty_framebuffer(buffer, &damage) {
            // A display that scans out of the buffer itself needs no telling.
            Err(error) if error.raw_os_error() == Some(libc::ENOSYS) => Ok(()),
            result => result,
        }
    }

    fn lend_buffers(&self, card: &Card, views: &[u32]) -> io::Result<()> {
        let export = |buffer: &Buffer| {
            (self.device).buffer_to_prime_fd(buffer.dumb.handle(), drm::CLOEXEC | drm::RDWR)
        };
        let files = (self.buffers.iter().map(export)).collect::<io::Result<Vec<_>>>()?;
        let files: Vec<_> = files.iter().map(AsFd::as_fd).collect();
        card.lend_buffers(views, self.covered.size(), self.buffers[0].pitch(), &files)
    }

    fn lend_shadows(&mut self, card: &Card, views: &[u32]) -> Result {
        let pitch = bytes(self.video.width);
        let picture = self.console_picture(self.video);
        self.shadows =
            shadow::allocate(card, pitch * self.video.height as usize, self.buffers.len())?;
        for shadow in &mut self.shadows {
            shadow.memory[..picture.len()].copy_from_slice(&picture);
        }
        let files: Vec<_> = self
            .shadows
            .iter()
            .map(|shadow| shadow.file.as_fd())
            .collect();
        card.lend_buffers(views, self.video.size(), pitch, &files)
            .map_err(|error| card.failure("use buffers in system memory", &error))
    }
}

impl Screen for Kms {
    fn describe(&self) -> String {
        let plane = self.plane.map_or("", |_| ", overlay plane");
        let copied = self.copy_reason.as_ref().map_or("", |_| ", copied");
        format!("{} ({}{plane}{copied})", self.path.display(), self.size())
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
        self.become_master()?;
        self.video = plan.area;
        (self.front, self.newest) = (count - 1, count - 1);

        // Hardware may refuse a plane for its size or place; the CRTC always serves.
        let plane = self.wanted_plane;
        self.plane = plane.filter(|&plane| self.take_plane(plane, count).is_ok());
        if self.plane.is_none() {
            (self.take_crtc(count)).or_report(format_args!("set up {}", self.path.display()))?;
            let front = self.buffers[self.front].handle;
            self.partial_flip = PartialFlip::new(&self.device, front, self.video);
        }
        if plan.views.is_empty() {
            return Ok(self.covered);
        }
        if self.copy_reason.is_none() {
            let Err(error) = self.lend_buffers(card, plan.views) else {
                return Ok(self.covered);
            };
            self.copy_reason = Some(format!(
                "the card cannot fill this display's buffers: {error}"
            ));
        }
        self.lend_shadows(card, plan.views)?;
        Ok(self.video)
    }

    fn copy_reason(&self) -> Option<&str> {
        self.copy_reason.as_deref()
    }

    fn needs_frames(&self) -> bool {
        true
    }

    fn present(&mut self, mut buffer: usize) -> Result {
        self.newest = buffer;
        if let Some(shadow) = self.shadows.get(buffer) {
            buffer = self.front;
            self.buffers[buffer].write(self.video.relative_to(self.covered), &shadow.memory);
        }
        let handle = self.buffers[buffer].handle;
        let shown = if buffer == self.front {
            self.mark_dirty(handle, &[self.video])
        } else {
            self.flip(handle)
        };
        self.front = buffer;
        shown.or_report(format_args!("show a frame on {}", self.path.display()))
    }

    fn swap(&mut self, rect: Rect, pixels: &[u8]) -> Result<Vec<u8>> {
        // The buffers that the card fills.
        let (mut targets, pitch, rect): (Vec<_>, _, _) = if self.shadows.is_empty() {
            let pitch = self.buffers[0].pitch();
            (
                self.buffers.iter_mut().map(|it| &mut it.memory).collect(),
                pitch,
                rect.relative_to(self.covered),
            )
        } else {
            (
                self.shadows.iter_mut().map(|it| &mut it.memory).collect(),
                bytes(self.video.width),
                rect.relative_to(self.video),
            )
        };
        let old = read_rows(targets[self.newest], pitch, rect);
        for memory in &mut targets {
            write_rows(memory, pitch, rect, pixels);
        }
        self.present(self.newest).and(Ok(old))
    }

    fn write(&mut self, rect: Rect, pixels: &[u8]) -> Result {
        self.buffers[self.front].write(rect.relative_to(self.covered), pixels);
        self.written.push(rect);
        Ok(())
    }

    fn flush(&mut self) -> Result {
        let written = std::mem::take(&mut self.written);
        if written.is_empty() {
            return Ok(());
        }
        (self.mark_dirty(self.buffers[self.front].handle, &written))
            .or_report(format_args!("show a frame on {}", self.path.display()))
    }

    fn read(&mut self, rect: Rect) -> Result<Vec<u8>> {
        let front = &self.buffers[self.front];
        Ok(read_rows(
            &front.memory,
            front.pitch(),
            rect.relative_to(self.covered),
        ))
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
