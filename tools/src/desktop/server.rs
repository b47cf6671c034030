// SPDX-License-Identifier: GPL-2.0

//! What the player needs of a display server.

use super::{buffer::Buffer, patch::Patch};
use crate::{
    failure::{Failure, Result},
    geometry::{Point, Rect, Size},
};
use std::{fmt::Display, os::fd::BorrowedFd, path::Path, rc::Rc, time::Instant};
use xkeysym::Keysym;

/// The name of the `.desktop` entry, by which a desktop finds the window's icon.
pub const APPLICATION: &str = "bt8xx-overlay";
/// The smallest window that the user may make. The chip can still scale to it.
pub const MIN_SIZE: Size = Size::new(128, 72);
/// The most milliseconds between the clicks of a double click.
pub const DOUBLE_CLICK: u32 = 400;
/// Control, Alt and Super in a mask of X11 or XKB. With them a key is the desktop's, not ours.
pub const SHORTCUT_MODIFIERS: u32 = 0x04 | 0x08 | 0x40;

pub enum Event {
    /// The room for the video, without decorations.
    Resized(Size),
    /// The scene must be drawn again.
    Exposed,
    Key(Keysym),
    Closed,
}

/// The window to open.
pub struct Request<'a> {
    pub title: &'a str,
    pub size: Size,
    pub position: Option<Point>,
    pub full_screen: bool,
}

/// What the window shows. All else in it is black.
pub struct Scene<'a> {
    /// Where the video goes in the room of the last `Event::Resized`.
    pub place: Rect,
    pub frame: Option<&'a Rc<Buffer>>,
    /// These lie over the video, and are measured from its corner.
    pub patches: &'a [Rc<Patch>],
}

/// A connection with one window. Once that is open, no call waits for the server.
pub trait Server {
    /// Such as "an X11 window".
    fn describe(&self) -> &'static str;

    fn screen_size(&self) -> Size;

    /// Whether it makes a frame of any size fill its place.
    fn can_scale(&self) -> bool;

    /// The screen's pixels for each unit of the window's size.
    fn density(&self) -> i32 {
        1
    }

    /// The DRM device that frames must be allocated from, if the server takes no others.
    fn allocator(&self) -> Option<&Path> {
        None
    }

    fn open(&mut self, request: &Request<'_>) -> Result;

    /// Becomes readable when there may be events.
    fn descriptor(&self) -> BorrowedFd<'_>;

    /// When there will be an event even if the server is silent.
    fn deadline(&self) -> Option<Instant> {
        None
    }

    /// Sends all requests, and takes all events.
    fn exchange(&mut self) -> Result<Vec<Event>>;

    /// Whether the window can be seen, and the server has caught up with the last scene.
    fn is_ready(&self) -> bool;

    /// Keeps a clone of the frame for as long as the server may read it.
    fn draw(&mut self, scene: &Scene<'_>) -> Result;

    /// Returns whether it has asked for the full screen.
    fn toggle_full_screen(&mut self) -> Result<bool>;

    fn inhibit_screen_saver(&mut self, inhibit: bool) -> Result;
}

pub fn connection_lost(error: impl Display) -> Failure {
    Failure::new(
        format!("the connection to the desktop has ended: {error}"),
        "Start again once the desktop is back.",
    )
}
