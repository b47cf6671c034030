// SPDX-License-Identifier: GPL-2.0

//! Feeds: the two ways to get whole frames from the card.
//!
//! Capture is the better one, because the card writes the buffers that the server reads. Views
//! serve where it cannot, at the price of a copy.

mod capture;
mod dumb;
mod views;

use super::{
    buffer::{self, Buffer},
    server::Server,
};
use crate::{card::Card, failure::Result, geometry::Size, grid::Grid, viewer::Tile};
use capture::Capture;
use std::rc::Rc;
use views::Views;

const MAX_BUFFER_BYTES: f64 = (8 << 20) as f64;
/// Leaves each tile of a grid the driver's smallest window.
const MIN_SIDE: i32 = 16;

/// Stops, and leaves the card as it found it, when it is dropped.
pub trait Feed {
    /// The poll event of the card's file that announces a frame.
    fn poll_event(&self) -> i16;

    /// The newest frame, if there is a new one. Those that it has overtaken are dropped.
    fn next_frame(&mut self) -> Result<Option<Rc<Buffer>>>;

    /// Gives the card the buffers that nobody reads any more.
    fn recycle(&mut self) -> Result {
        Ok(())
    }
}

/// What to show.
pub enum Source {
    /// The current input, by capture if that is possible.
    Input,
    /// The current input, with capture left to other programs.
    Preview,
    Grid(Grid),
}

/// `size`, or else the largest of its shape that the driver allocates a buffer for.
pub fn limited(size: Size) -> Size {
    let excess = buffer::bytes(size) as f64 / MAX_BUFFER_BYTES;
    let shrink = |side| (f64::from(side) / excess.max(1.0).sqrt()) as i32;
    Size::new(shrink(size.width), shrink(size.height))
}

/// Starts frames of `size`. If the server scales, they are no larger than the chip makes them.
///
/// At `field_rate`, which the card must be set to, each is one field.
///
/// Also returns why they are copied, if the user did not ask for that.
pub fn start<'a>(
    card: &'a Card,
    server: &dyn Server,
    source: &Source,
    size: Size,
    field_rate: bool,
) -> Result<(Box<dyn Feed + 'a>, Option<&'static str>)> {
    let mut copy_reason = None;
    if let Source::Input = source {
        copy_reason = Some(match Capture::start(card, server, size, field_rate) {
            Ok(Some(capture)) => return Ok((Box::new(capture), None)),
            Ok(None) => "neither the chip nor the display server can scale to this size",
            Err(error) if error.raw_os_error() == Some(libc::EBUSY) => "another program captures",
            Err(error) => return Err(card.failure("capture video", &error)),
        });
    }
    let mut size = Size::new(size.width.max(MIN_SIDE), size.height.max(MIN_SIDE));
    if server.can_scale() {
        let largest = source.natural_size(card)?;
        size = Size::new(
            size.width.min(largest.width),
            size.height.min(largest.height),
        );
    }
    let window = limited(size).at(0, 0);
    let tiles = match source {
        Source::Grid(grid) => grid.tiles(window),
        _ => vec![Tile::current_input(window)],
    };
    let views = Views::start(card, window.size(), tiles)?;
    Ok((Box::new(views), copy_reason))
}

impl Source {
    /// The size at which the chip neither drops nor lacks lines.
    pub fn natural_size(&self, card: &Card) -> Result<Size> {
        let Size { width, height } = card.standard()?.size();
        let across = if let Self::Grid(_) = self { 2 } else { 1 };
        Ok(Size::new(width * across, height * across))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_picture_that_fits_no_buffer_shrinks() {
        assert_eq!(limited(Size::new(1920, 1080)), Size::new(1920, 1080));
        assert_eq!(limited(Size::new(4096, 2048)), Size::new(2048, 1024));
        assert!(buffer::bytes(limited(Size::new(2880, 2160))) <= 8 << 20);
    }
}
