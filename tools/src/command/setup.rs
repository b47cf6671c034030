// SPDX-License-Identifier: GPL-2.0

//! `setup`: the privileged step of a destructive overlay.

use super::print;
use crate::{
    card::Card,
    cli::Setup,
    failure::Result,
    pixel::fourcc_name,
    screen::{self, destructive::point_card_at, fbdev::Fbdev},
};
use std::path::Path;

pub fn run(device: Option<&Path>, options: &Setup) -> Result {
    let cards = Card::find_all(device)?;
    let path = options.screen.clone().or_else(screen::first_framebuffer);
    let screen = Fbdev::open(&path.unwrap_or("/dev/fb0".into()))?;
    for card in cards {
        let framebuffer = point_card_at(&card, &screen)?;
        print(format_args!(
            "{} overlays on {} ({} {} at {:p}).",
            card.path.display(),
            screen.path.display(),
            screen.size(),
            fourcc_name(framebuffer.fmt.pixelformat),
            framebuffer.base,
        ))?;
    }
    Ok(())
}
