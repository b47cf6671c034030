// SPDX-License-Identifier: GPL-2.0

//! `show --grid CAMERA...`: the camera wall on a console.

use super::{print, watch::Placement};
use crate::{
    aspect::Aspect,
    canvas::Canvas,
    cli::Show,
    event_loop::{EventLoop, Source},
    failure::Result,
    geometry::Size,
    keyboard::Keyboard,
    player::{self, Player},
    viewer::{Layout, Viewer},
    wall::{Event, Output, Wall, camera},
};
use std::{path::Path, time::Instant};

/// The player holds the screen. Its layout has no views, since the wall draws every pixel itself.
struct Console<'a> {
    player: Player<'a>,
    placement: &'a Placement,
}

impl Output for Console<'_> {
    fn size(&self) -> Option<Size> {
        self.player.viewer.as_ref().map(Viewer::window_size)
    }

    fn draw(&mut self, picture: &Canvas, x: i32, y: i32) -> Result {
        (self.player.viewer.as_mut()).map_or(Ok(()), |viewer| viewer.draw(picture, x, y))
    }

    fn wait(&mut self, sources: &[Source<'_>], deadline: Option<Instant>) -> Result<Event> {
        if let Some(viewer) = &mut self.player.viewer {
            viewer.screen.flush()?;
        }
        // The player does not say when it has the screen again.
        let soon = Instant::now() + 2 * player::POLL_INTERVAL;
        let deadline = Some(deadline.map_or(soon, |time| time.min(soon)));
        Ok(match self.player.wait_with(sources, deadline)? {
            player::Event::Keys(keys) => Event::Keys(keys),
            player::Event::Released => Event::Lost,
            player::Event::Quit => Event::Quit,
            player::Event::Frame | player::Event::Deadline => Event::Other,
        })
    }

    fn toggle_full_screen(&mut self) -> Result {
        self.placement.toggle_full_screen();
        self.player.rearrange()
    }
}

pub fn run(device: Option<&Path>, options: &Show) -> Result {
    let video = &options.video;
    let events = EventLoop::new()?;
    let (cards, cameras) = camera::find(device, &options.cameras)?;
    let screen = video.choice.open(&cards[0])?;
    let mut wall = Wall::new(&cards, &cameras, &events, options)?;

    let natural = wall.natural_size()?;
    let placement = Placement::new(video, video.aspect.unwrap_or(Aspect::Standard));
    let arrange = |screen: Size| {
        Ok(Layout {
            window: placement.place(natural, screen),
            ..Layout::default()
        })
    };
    let mut player = Player::new(&cards[0], &events, screen, &video.choice, &arrange)?;
    player.keyboard = Keyboard::open();
    player.keyboard.listen();
    let hint = player.hint();
    if let Some(viewer) = &mut player.viewer {
        let (subject, screen) = (wall.describe(), viewer.screen.describe());
        print(format_args!("Showing {subject} on {screen}. {hint}"))?;
        viewer.show()?;
    }
    wall.run(&mut Console {
        player,
        placement: &placement,
    })
}
