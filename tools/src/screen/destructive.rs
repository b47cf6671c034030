// SPDX-License-Identifier: GPL-2.0

//! Destructive overlay: the card writes into the memory of a framebuffer device.

use super::{Plan, Screen, fbdev::Fbdev};
use crate::{
    card::Card,
    failure::{Failure, Result},
    geometry::{Rect, Size},
    pixel::Format,
    sys::{self, uapi::*},
};
use std::{path::Path, ptr};

pub struct Destructive {
    device: Fbdev,
    format: Format,
    covered: Option<Covered>,
    /// Video may have been drawn over another console.
    spoilt: bool,
}

/// The graphics that video overwrites.
struct Covered {
    area: Rect,
    /// Empty until they are saved.
    pixels: Vec<u8>,
    clips: Vec<Rect>,
}

/// Gives the card the address of `device`. Without privilege, it must have it already.
pub fn point_card_at(card: &Card, device: &Fbdev) -> Result<v4l2_framebuffer> {
    let (node, screen) = (card.path.display(), device.path.display());
    if device.fixed.smem_start == 0 {
        return Err(Failure::new(
            format!("{screen} hides its address, as every DRM display does"),
            "Use `bt8xx-overlay show`, which needs no set-up on such a display.",
        ));
    }

    let address = device.fixed.smem_start as usize + device.offset(0, 0) as usize;
    let mut wanted = v4l2_framebuffer {
        base: ptr::without_provenance_mut(address),
        ..Default::default()
    };
    wanted.fmt.width = device.mode.xres;
    wanted.fmt.height = device.mode.yres;
    wanted.fmt.pixelformat = device.format()?.fourcc;
    wanted.fmt.bytesperline = device.fixed.line_length;

    let Err(error) = sys::ioctl(&card.file, sys::S_FBUF, wanted) else {
        return Ok(wanted);
    };
    let layout = |f: &v4l2_framebuffer| (f.base, f.fmt.width, f.fmt.bytesperline);
    match error.raw_os_error() {
        Some(libc::EPERM) if layout(&card.framebuffer()?) == layout(&wanted) => card.framebuffer(),
        Some(libc::EPERM) => Err(Failure::new(
            format!("no permission to give {node} the address of {screen}"),
            "Run `bt8xx-overlay setup` as root, once after each boot. A kernel in lockdown \
             (Secure Boot) refuses root too; use a DRM display there.",
        )),
        Some(libc::EINVAL) => Err(Failure::new(
            format!("the driver refuses {screen}, at {address:#x}, as a screen"),
            "The kernel's log (dmesg) says why. Choose another --screen, or load a DRM driver.",
        )),
        _ => Err(card.failure("set the framebuffer", &error)),
    }
}

impl Destructive {
    pub fn open(card: &Card, path: &Path) -> Result<Self> {
        let device = Fbdev::open(path)?;
        point_card_at(card, &device)?;
        Ok(Self {
            format: device.format()?,
            device,
            covered: None,
            spoilt: false,
        })
    }
}

impl Screen for Destructive {
    fn describe(&self) -> String {
        format!("{} ({})", self.device.path.display(), self.size())
    }

    fn size(&self) -> Size {
        self.device.size()
    }

    fn format(&self) -> Format {
        self.format
    }

    fn attach(&mut self, card: &Card, plan: &Plan<'_>) -> Result<Rect> {
        for &view in plan.views {
            card.release_view_buffers(view)?;
        }
        // The driver's own copy is the better one: it follows what is drawn meanwhile.
        if !plan.blended {
            self.covered = Some(Covered {
                area: plan.area,
                pixels: Vec::new(),
                clips: plan.clips.into(),
            });
        }
        Ok(self.size().at(0, 0))
    }

    fn save(&mut self) -> Result {
        if let Some(covered) = &mut self.covered {
            covered.pixels = self.device.read(covered.area)?;
        }
        Ok(())
    }

    fn forget_saved(&mut self) {
        self.spoilt = true;
    }

    fn needs_frames(&self) -> bool {
        false
    }

    fn present(&mut self, _buffer: usize) -> Result {
        Ok(())
    }

    fn swap(&mut self, rect: Rect, pixels: &[u8]) -> Result<Vec<u8>> {
        let old = self.device.read(rect)?;
        self.write(rect, pixels).and(Ok(old))
    }

    fn write(&mut self, rect: Rect, pixels: &[u8]) -> Result {
        if !self.spoilt {
            self.device.write(rect, pixels, &[])?;
        }
        Ok(())
    }

    fn read(&mut self, rect: Rect) -> Result<Vec<u8>> {
        self.device.read(rect)
    }
}

impl Drop for Destructive {
    fn drop(&mut self) {
        if self.spoilt {
            let _ = self.device.redraw_console();
        } else if let Some(old) = &self.covered {
            let _ = self.device.write(old.area, &old.pixels, &old.clips);
        }
    }
}
