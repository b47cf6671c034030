// SPDX-License-Identifier: GPL-2.0

//! `show`: one input, or a grid of them all.

use super::print;
use crate::{
    card::Card,
    cli::{Show, Video},
    event_loop::EventLoop,
    failure::{Failure, Result},
    geometry::{self, Size},
    screen,
    source::SourceSelector,
    sys::uapi::BT8XX_VIEWS,
    viewer::{Blending, Layout, Tile, Viewer},
};
use std::{
    path::Path,
    time::{Duration, Instant},
};

const MAX_CLIPS: usize = 2048;
/// How long a grid shows four of its inputs, if the card has more.
const PAGE_TIME: Duration = Duration::from_secs(4);

/// Says what is about to be shown and shows it. Returns the time to stop.
pub fn start(viewer: &mut Viewer<'_>, subject: &str, video: &Video) -> Result<Option<Instant>> {
    let screen = viewer.screen.describe();
    print(format_args!("Showing {subject} on {screen}. Ctrl-C stops."))?;
    viewer.show()?;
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
    let screen = screen::open(&card, video.screen.as_deref(), !video.no_plane)?;
    selector.choose_input(video.input.as_deref(), !video.ignore_signal)?;
    let standard = selector.choose_standard(video.standard.as_deref())?;

    let inputs = card.inputs()?.len() as u32;
    let mut natural = standard.size();
    let (subject, sources) = if options.grid && inputs > 1 {
        natural = Size::new(natural.width * 2, natural.height * 2);
        let sources = (0..inputs.min(BT8XX_VIEWS)).collect();
        (format!("{inputs} inputs"), sources)
    } else {
        let input = card.input()?;
        (input.name, vec![input.index])
    };

    let window = geometry::place(video.window, natural, screen.size());
    let tile = |(view, (window, source))| Tile {
        view,
        source,
        window,
    };
    let places = window.tiles(sources.len()).into_iter().zip(sources);
    let layout = Layout {
        window,
        tiles: (0..).zip(places).map(tile).collect(),
        clips: options.clips.clone(),
        blending: Blending {
            key: options.key,
            source_key: options.source_key,
            alpha: options.alpha,
        },
    };
    let mut viewer = Viewer::new(&card, &events, screen, layout)?;
    let end = start(
        &mut viewer,
        &format!("{subject} ({})", standard.name),
        video,
    )?;

    let paged = options.grid && inputs > BT8XX_VIEWS;
    let mut turning = false;
    viewer.play(end, |viewer| {
        if turning {
            viewer.change_sources(|input| (input + BT8XX_VIEWS) % inputs)?;
        }
        turning = paged;
        Ok(paged.then(|| Instant::now() + PAGE_TIME))
    })
}
