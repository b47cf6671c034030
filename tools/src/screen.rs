// SPDX-License-Identifier: GPL-2.0

//! Screens: fbdev, whose address the card is given, and KMS, whose buffers it is lent.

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

    /// Whether video shows only once it is presented.
    fn needs_frames(&self) -> bool;

    /// Shows a buffer that a view has finished.
    fn present(&mut self, buffer: usize) -> Result;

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

/// Opens the screen at `path`, or else the first one.
pub fn open(card: &Card, path: Option<&Path>, use_plane: bool) -> Result<Box<dyn Screen>> {
    let kms = |path: &Path| Ok(Box::new(Kms::open(path, use_plane)?) as Box<dyn Screen>);

    if let Some(path) = path.map(PathBuf::from).or_else(first_framebuffer) {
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
        let connected = |connector: &PathBuf| sysfs::attribute(connector, "status") == "connected";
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
