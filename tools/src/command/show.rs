// SPDX-License-Identifier: GPL-2.0

//! `show`: one input, or a grid of them all.

use super::watch::{Placement, Watch};
use crate::{
    card::Card,
    cli::Show,
    event_loop::EventLoop,
    failure::{Failure, Result},
    geometry::Size,
    grid::{Grid, PAGE_TIME},
    player::Player,
    source::SourceSelector,
    television::Television,
    viewer::{Blending, Layout, MAX_CLIPS, Tile},
};
use std::{path::Path, time::Instant};

pub fn run(device: Option<&Path>, options: &Show) -> Result {
    let video = &options.video;
    if video.subtitles.is_some() {
        // They change too often, and are too finely cut, for clips.
        return super::osd::show(device, video, None);
    }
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
    let mut television = Television::new(&card, &selector, video)?;
    let standard = television.tune(!video.ignore_signal)?;

    let grid = Some(Grid::new(&card)?).filter(|grid| options.grid && grid.inputs > 1);
    television.shows_grid = grid.is_some();
    television.follow_aspect();
    let placement = Placement::new(video, television.aspect());
    let arrange = |screen: Size| {
        let Size { width, height } = card.standard()?.size();
        let across = if grid.is_some() { 2 } else { 1 };
        let window = placement.place(Size::new(width * across, height * across), screen);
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
    let watch = Watch {
        card: &card,
        events: &events,
        placement: &placement,
        television,
        player: Player::new(&card, &events, screen, &video.choice, &arrange)?,
    };

    let pages = grid.as_ref().filter(|grid| grid.has_pages());
    let mut next_page = Instant::now() + PAGE_TIME;
    watch.run(
        &format!("{subject} ({})", standard.name),
        video,
        &mut |viewer, notes| {
            viewer.set_note(notes.note.as_deref())?;
            let Some(grid) = pages.filter(|_| !viewer.is_frozen()) else {
                return Ok(None);
            };
            if next_page <= Instant::now() {
                grid.turn_page(&card, &selector)?;
                viewer.change_sources(grid.sources())?;
                next_page = Instant::now() + PAGE_TIME;
            }
            Ok(Some(next_page))
        },
    )
}
