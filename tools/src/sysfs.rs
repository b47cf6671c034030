// SPDX-License-Identifier: GPL-2.0

//! What the kernel tells about devices without their being opened.

use std::{
    fs,
    path::{Path, PathBuf},
};

pub const DRIVER: &str = "bt8xx_overlay";
pub const PCI_DEVICES: &str = "/sys/bus/pci/devices";
pub const BROOKTREE: &str = "109e";

/// The entries of `directory` that are named `prefix` and a number, in numerical order.
pub fn numbered(directory: impl AsRef<Path>, prefix: &str) -> Vec<PathBuf> {
    let number = |path: &Path| name(path).strip_prefix(prefix)?.parse::<u32>().ok();
    let mut paths = entries(directory);
    paths.retain(|path| number(path).is_some());
    paths.sort_by_key(|path| number(path));
    paths
}

/// The entries of `directory`, or none if it cannot be read.
pub fn entries(directory: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into()
}

/// The node in /dev of a device in /sys/class.
pub fn node(device: &Path) -> PathBuf {
    Path::new("/dev").join(name(device))
}

/// An attribute without its `0x`; empty if there is none.
pub fn attribute(device: &Path, name: &str) -> String {
    let text = fs::read_to_string(device.join(name)).unwrap_or_default();
    text.trim().trim_start_matches("0x").into()
}

pub fn driver(device: &Path) -> Option<String> {
    Some(name(&fs::read_link(device.join("driver")).ok()?))
}

/// The PCI devices whose class starts with these hexadecimal digits.
pub fn pci_class(class: &str) -> Vec<PathBuf> {
    let mut devices = entries(PCI_DEVICES);
    devices.retain(|device| attribute(device, "class").starts_with(class));
    devices
}

/// A card's video nodes, in the order of their `index` attributes.
#[derive(Clone, Copy)]
pub enum VideoNode {
    Overlay,
    Output,
}

/// The driver's video nodes of one kind, or that of the card at one PCI address.
pub fn video_nodes(kind: VideoNode, address: Option<&str>) -> Vec<PathBuf> {
    let wanted = |class: &&PathBuf| {
        fs::canonicalize(class.join("device")).is_ok_and(|device| {
            driver(&device).is_some_and(|driver| driver == DRIVER)
                && attribute(class, "index").parse() == Ok(kind as u8)
                && address.is_none_or(|address| name(&device) == address)
        })
    };
    let classes = numbered("/sys/class/video4linux", "video");
    classes.iter().filter(wanted).map(|c| node(c)).collect()
}

/// The VBI node of the card whose PCI device is `card`.
pub fn vbi_node(card: &Path) -> Option<PathBuf> {
    let classes = numbered(card.join("video4linux"), "vbi");
    classes.first().map(|class| node(class))
}

/// The event nodes of that card's remote controls. One on I2C lies some levels below the card.
pub fn remote_nodes(card: &Path) -> Vec<PathBuf> {
    let Ok(card) = fs::canonicalize(card) else {
        return Vec::new();
    };
    let mut events = numbered("/sys/class/input", "event");
    events.retain(|event| fs::canonicalize(event).is_ok_and(|path| path.starts_with(&card)));
    let node = |event: &PathBuf| Path::new("/dev/input").join(name(event));
    events.iter().map(node).collect()
}

/// ALSA's number for that card's audio function, which is the next PCI function.
pub fn sound_card(card: &Path) -> Option<u32> {
    let sound = card.with_extension("1").join("sound");
    attribute(numbered(sound, "card").first()?, "number")
        .parse()
        .ok()
}
