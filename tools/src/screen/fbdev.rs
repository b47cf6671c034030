// SPDX-License-Identifier: GPL-2.0

//! A framebuffer device: a screen, a DRM console or the card's OSD.

use crate::{
    failure::{Failure, Result, Unexpected},
    geometry::{Rect, Size},
    pixel::Format,
    sys::{self, uapi::*},
};
use std::{
    fs::File,
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

pub struct Fbdev {
    pub file: File,
    pub path: PathBuf,
    pub fixed: fb_fix_screeninfo,
    pub mode: fb_var_screeninfo,
}

impl Fbdev {
    pub fn open(path: &Path) -> Result<Self> {
        let file = (File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(path))
        .map_err(|error| Failure::opening(path, &error))?;
        let fixed = sys::ioctl(&file, sys::GET_FSCREENINFO, Default::default());
        let mode = sys::ioctl(&file, sys::GET_VSCREENINFO, Default::default());
        let (Ok(fixed), Ok(mode)) = (fixed, mode) else {
            return Err(Failure::new(
                format!("{} is not a framebuffer device", path.display()),
                "Leave --screen out, or name one such as /dev/fb0.",
            ));
        };
        Ok(Self {
            file,
            path: path.into(),
            fixed,
            mode,
        })
    }

    pub fn set_mode(&mut self, mode: fb_var_screeninfo) -> Result {
        let action = format!("set the mode of {}", self.path.display());
        self.mode = sys::ioctl(&self.file, sys::PUT_VSCREENINFO, mode).or_report(&action)?;
        self.fixed = sys::ioctl(&self.file, sys::GET_FSCREENINFO, self.fixed).or_report(&action)?;
        Ok(())
    }

    /// The kernel draws the console afresh whenever a mode is set, even the same one.
    pub fn redraw_console(&mut self) -> Result {
        let mode = sys::ioctl(&self.file, sys::GET_VSCREENINFO, self.mode);
        self.set_mode(fb_var_screeninfo {
            activate: FB_ACTIVATE_FORCE,
            ..mode.or_report("read the screen's mode")?
        })
    }

    pub fn size(&self) -> Size {
        Size::new(self.mode.xres as i32, self.mode.yres as i32)
    }

    pub fn format(&self) -> Result<Format> {
        Format::of(&self.mode).ok_or_else(|| {
            let (path, depth) = (self.path.display(), self.mode.bits_per_pixel);
            Failure::new(
                format!("the {depth}-bit pixels of {path} are not RGB as the card writes it"),
                "Choose a mode of 15, 16, 24 or 32 bits, with fbset or the kernel's vga= option.",
            )
        })
    }

    fn pixel_bytes(&self) -> usize {
        self.mode.bits_per_pixel.div_ceil(8) as usize
    }

    /// Where a visible pixel lies in the device's memory, which may be panned.
    pub fn offset(&self, x: i32, y: i32) -> u64 {
        let (x, y) = (self.mode.xoffset + x as u32, self.mode.yoffset + y as u32);
        u64::from(y) * u64::from(self.fixed.line_length) + u64::from(x) * self.pixel_bytes() as u64
    }

    /// The rows of `rect`, without padding.
    pub fn read(&self, rect: Rect) -> Result<Vec<u8>> {
        let row_bytes = rect.width as usize * self.pixel_bytes();
        let mut pixels = vec![0; row_bytes * rect.height as usize];
        (rect.rows().zip(pixels.chunks_exact_mut(row_bytes)))
            .try_for_each(|(y, row)| self.file.read_exact_at(row, self.offset(rect.x, y)))
            .or_report(format_args!("read {}", self.path.display()))?;
        Ok(pixels)
    }

    /// Writes pixels, laid out as `read` returns them, everywhere but under `clips`.
    pub fn write(&self, rect: Rect, pixels: &[u8], clips: &[Rect]) -> Result {
        let bytes = |pixels: i32| pixels as usize * self.pixel_bytes();
        for (y, row) in rect.rows().zip(pixels.chunks_exact(bytes(rect.width))) {
            for span in rect.unclipped(y, clips) {
                let part = &row[bytes(span.x - rect.x)..][..bytes(span.width)];
                (self.file.write_all_at(part, self.offset(span.x, y)))
                    .or_report(format_args!("write to {}", self.path.display()))?;
            }
        }
        Ok(())
    }
}
