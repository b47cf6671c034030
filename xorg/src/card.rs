// SPDX-License-Identifier: GPL-2.0

//! Finds the cards and opens them.

use crate::{bindings::*, sys};
use std::{
    fs::{self, File},
    io,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

const DRIVER: &str = "/sys/bus/pci/drivers/bt8xx_overlay";

/// A card is known by its PCI address, since its node may have another number after an unbind.
///
/// It is opened only while it is needed: an open card plays its sound, and keeps the driver loaded.
pub struct Card {
    pub address: String,
}

impl Card {
    /// Those that the driver has now, in the order of their addresses.
    pub fn all() -> Vec<Self> {
        let names = entries(Path::new(DRIVER)).into_iter();
        let addresses = names.filter(|name| name.contains(':'));
        addresses.map(|address| Self { address }).collect()
    }

    /// Opens the node that has the overlay.
    pub fn open(&self) -> io::Result<File> {
        let mut failure = io::Error::from_raw_os_error(libc::ENODEV);
        let nodes = PathBuf::from_iter([DRIVER, &self.address, "video4linux"]);
        for name in entries(&nodes) {
            match open_overlay(&Path::new("/dev").join(name)) {
                Ok(Some(file)) => return Ok(file),
                Ok(None) => {}
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }
}

/// The sorted names in a directory, which need not exist.
fn entries(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .flat_map(|it| it.file_name().into_string())
        .collect();
    names.sort();
    names
}

fn open_overlay(path: &Path) -> io::Result<Option<File>> {
    let file = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path)?;
    let capability = sys::ioctl(&file, sys::QUERYCAP, Default::default())?;
    Ok((capability.device_caps & V4L2_CAP_VIDEO_OVERLAY != 0).then_some(file))
}

/// The name of the board.
pub fn board(file: &File) -> io::Result<String> {
    sys::ioctl(file, sys::QUERYCAP, Default::default()).map(|it| text(&it.card))
}

pub fn control(file: &File, id: u32) -> io::Result<i32> {
    sys::ioctl(file, sys::G_CTRL, v4l2_control { id, value: 0 }).map(|it| it.value)
}

/// The text in a name field of V4L2.
pub fn text(field: &[u8]) -> String {
    let bytes = field.iter().take_while(|&&byte| byte != 0);
    bytes.map(|&byte| char::from(byte)).collect()
}
