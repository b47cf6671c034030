// SPDX-License-Identifier: GPL-2.0

//! The two kinds of screen, and the choice among those that a machine has.
//!
//! A framebuffer device has an address, which the card is given, and video then overwrites the
//! graphics. A DRM display hides its memory, so the card is lent buffers as dma-bufs, and each
//! finished one is *presented*. The framebuffer device of a DRM console stands for its display.

mod damage;
pub mod destructive;
pub mod fbdev;
mod kms;
mod pipe;

use crate::{
    card::Card,
    failure::{Failure, Result},
    geometry::{Rect, Size},
    pixel::Format,
    sysfs,
};
use clap::Args;
use destructive::Destructive;
use kms::Kms;
use std::{
    fs,
    path::{Path, PathBuf},
};

/// What is about to be drawn on a screen.
pub struct Plan<'a> {
    pub views: &'a [u32],
    /// Lies within the screen.
    pub area: Rect,
    pub clips: &'a [Rect],
    /// The video is keyed or blended, so the driver keeps the graphics under it.
    pub blended: bool,
}

/// Restores the screen when it is dropped. The views must be hidden by then.
pub trait Screen {
    fn describe(&self) -> String;

    fn size(&self) -> Size;

    fn format(&self) -> Format;

    /// Gives the views their buffers, and returns the part of the screen that those cover.
    fn attach(&mut self, card: &Card, plan: &Plan<'_>) -> Result<Rect>;

    /// Keeps what the video is about to overwrite, if nothing else does.
    fn save(&mut self) -> Result {
        Ok(())
    }

    /// The screen has been given other graphics since they were saved.
    fn forget_saved(&mut self) {}

    /// Why each frame is copied to the screen, if it is. Known after `attach`.
    fn copy_reason(&self) -> Option<&str> {
        None
    }

    /// Whether video shows only once it is presented.
    fn needs_frames(&self) -> bool;

    /// Shows a buffer that a view has finished.
    fn present(&mut self, buffer: usize) -> Result;

    /// Draws in `rect`, where no view is drawing, and returns the pixels that were there.
    fn swap(&mut self, rect: Rect, pixels: &[u8]) -> Result<Vec<u8>>;

    /// Draws in `rect` of a plan without views. That may not show before `flush`.
    fn write(&mut self, rect: Rect, pixels: &[u8]) -> Result;

    fn flush(&mut self) -> Result {
        Ok(())
    }

    /// The pixels of `rect`, which lies within the plan's area.
    fn read(&mut self, rect: Rect) -> Result<Vec<u8>>;
}

/// The DRM device that a framebuffer device only stands in for.
fn drm_device_behind(framebuffer: &Path) -> Option<PathBuf> {
    let class = Path::new("/sys/class/graphics").join(sysfs::name(framebuffer));
    let cards = sysfs::numbered(class.join("device/drm"), "card");
    Some(Path::new("/dev/dri").join(cards.first()?.file_name()?))
}

/// The first framebuffer device that is a screen in its own right.
pub fn first_framebuffer() -> Option<PathBuf> {
    sysfs::numbered("/sys/class/graphics", "fb")
        .iter()
        .filter(|class| sysfs::driver(&class.join("device")).as_deref() != Some(sysfs::DRIVER))
        .map(|class| sysfs::node(class))
        .find(|node| drm_device_behind(node).is_none())
}

/// The screen that the user asked for, and how to use it.
#[derive(Args)]
pub struct Choice {
    /// The screen, such as /dev/fb0 or /dev/dri/card0, or `desktop` to show video in a window [default: the first]
    #[arg(long, value_name = "NODE")]
    pub screen: Option<PathBuf>,

    /// Leave the overlay planes of a DRM display alone
    #[arg(long)]
    pub no_plane: bool,

    /// Copy each frame to a DRM display, even if the card could fill its buffers
    ///
    /// In a window, this leaves capture free for a recording that starts later.
    #[arg(long)]
    pub copy: bool,
}

impl Choice {
    pub fn open(&self, card: &Card) -> Result<Box<dyn Screen>> {
        let kms = |path: &Path| Ok(Box::new(Kms::open(path, self)?) as Box<dyn Screen>);

        if let Some(path) = self.screen.clone().or_else(first_framebuffer) {
            let path = fs::canonicalize(&path).map_err(|error| Failure::opening(&path, &error))?;
            return match drm_device_behind(&path) {
                Some(device) => kms(&device),
                None if path.starts_with("/dev/dri") => kms(&path),
                None => Ok(Box::new(Destructive::open(card, &path)?)),
            };
        }

        // An adapter without a monitor is passed over, and is not the one to complain about.
        let mut devices = sysfs::numbered("/sys/class/drm", "card");
        devices.sort_by_key(|device| {
            let connected =
                |connector: &PathBuf| sysfs::attribute(connector, "status") == "connected";
            !sysfs::entries(device).iter().any(connected)
        });
        match devices.first() {
            Some(device) => kms(&Path::new("/dev/dri").join(sysfs::name(device))),
            None => Err(Failure::new(
                "there is no screen: neither a framebuffer device nor a DRM device",
                "Load the display adapter's driver, or boot with a VESA or EFI framebuffer.",
            )),
        }
    }
}
