// SPDX-License-Identifier: GPL-2.0

//! `show`: one input, or a grid of them all.

use super::print;
use crate::{
    card::Card,
    cli::{Show, Video},
    event_loop::EventLoop,
    failure::{Failure, Result},
    geometry::{self, Size},
    grid::{Grid, PAGE_TIME},
    player::Player,
    source::SourceSelector,
    viewer::{Blending, Layout, Tile},
};
use std::{path::Path, time::Instant};

const MAX_CLIPS: usize = 2048;

/// Says what is about to be shown and shows it. Returns the time to stop.
pub fn start(player: &mut Player<'_>, subject: &str, video: &Video) -> Result<Option<Instant>> {
    if let Some(viewer) = &mut player.viewer {
        let screen = viewer.screen.describe();
        let mut message = format!("Showing {subject} on {screen}. Ctrl-C stops.");
        if let Some(reason) = viewer.screen.copy_reason() {
            message += &format!("\nEach frame is copied, because {reason}.");
        }
        print(message)?;
        viewer.show()?;
    }
    Ok(video.seconds.map(|seconds| Instant::now() + seconds))
}

pub fn run(device: Option<&Path>, options: &Show) -> Result {
    let video = &options.video;
    if options.clips.len() > MAX_CLIPS {
        return Err(Failure::new(
            format!("{} clips are too many", options.clips.len()),
            format!("Give at most {MAX_CLIPS}, or use a --key."),
        ));
    }

    let events = EventLoop::new()?;
    let card = Card::find(device)?;
    let selector = SourceSelector::new(&card, &events)?;
    let screen = video.choice.open(&card)?;
    selector.choose_input(video.input.as_deref(), !video.ignore_signal)?;
    let standard = selector.choose_standard(video.standard.as_deref())?;

    let grid = Some(Grid::new(&card)?).filter(|grid| options.grid && grid.inputs > 1);
    let arrange = |screen: Size| {
        let Size { width, height } = card.standard()?.size();
        let across = if grid.is_some() { 2 } else { 1 };
        let window = geometry::place(
            video.window,
            Size::new(width * across, height * across),
            screen,
        );
        Ok(Layout {
            window,
            tiles: (grid.as_ref()).map_or_else(
                || vec![Tile::current_input(window)],
                |grid| grid.tiles(window),
            ),
            clips: options.clips.clone(),
            blending: Blending {
                key: options.key,
                source_key: options.source_key,
                alpha: options.alpha,
            },
            loop_through: None,
        })
    };
    let subject = match &grid {
        Some(grid) => format!("{} inputs", grid.inputs),
        None => card.input()?.name,
    };
    let mut player = Player::new(&card, &events, screen, &video.choice, &arrange)?;
    let end = start(
        &mut player,
        &format!("{subject} ({})", standard.name),
        video,
    )?;

    let mut turning = false;
    player.play(end, |player| {
        let Some(grid) = grid.as_ref().filter(|grid| grid.has_pages()) else {
            return Ok(None);
        };
        if let Some(viewer) = player.viewer.as_mut().filter(|_| turning) {
            grid.turn_page(&card, &selector)?;
            viewer.change_sources(grid.sources())?;
        }
        turning = true;
        Ok(Some(Instant::now() + PAGE_TIME))
    })
}
