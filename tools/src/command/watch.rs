// SPDX-License-Identifier: GPL-2.0

//! The loop of `show` and `osd` on a console: keys in, notes out.

use super::print;
use crate::{
    aspect::Aspect,
    card::Card,
    cli::Video,
    event_loop::EventLoop,
    failure::Result,
    geometry::{self, Rect, Size, Window},
    graphics::Notes,
    keyboard::Keyboard,
    player::{Event, Player},
    remote::Remote,
    television::{Action, Television},
    viewer::Viewer,
};
use std::{cell::Cell, time::Instant};

/// Where the video lies on the screen: as the user asked, or as the key for full screen has it.
pub struct Placement {
    windowed: Option<Window>,
    aspect: Cell<Aspect>,
    is_full: Cell<bool>,
}

impl Placement {
    pub fn new(&Video { window, .. }: &Video, aspect: Aspect) -> Self {
        Self {
            aspect: Cell::new(aspect),
            windowed: window.filter(|&window| window != Window::Full),
            is_full: Cell::new(window == Some(Window::Full)),
        }
    }

    pub fn place(&self, natural: Size, screen: Size) -> Rect {
        let window = if self.is_full.get() {
            Some(Window::Full)
        } else {
            self.windowed
        };
        geometry::place(window, self.aspect.get().widen(natural), screen)
    }
}

/// Brings what the command shows up to date. Returns when to do so again.
pub type Update<'a> = &'a mut dyn FnMut(&mut Viewer<'_>, &Notes) -> Result<Option<Instant>>;

pub struct Watch<'a> {
    pub card: &'a Card,
    pub events: &'a EventLoop,
    pub placement: &'a Placement,
    pub television: Television<'a>,
    pub player: Player<'a>,
}

impl Watch<'_> {
    fn act(&mut self, action: Action, update: Update<'_>) -> Result {
        match (action, &mut self.player.viewer) {
            (Action::FullScreen, _) => {
                let was_full = self.placement.is_full.get();
                self.placement.is_full.set(!was_full);
                self.player.rearrange()?;
                self.television
                    .say(if was_full { "Window" } else { "Full screen" });
            }
            (Action::Freeze | Action::Snapshot, Some(viewer)) => {
                let notes = self.television.notes()?.0;
                update(
                    viewer,
                    &Notes {
                        note: None,
                        ..notes
                    },
                )?;
                viewer.settle(self.events)?;
                if action == Action::Snapshot {
                    let (size, pixels) = viewer.picture()?;
                    self.television.snapshot(size, &pixels);
                } else {
                    viewer.toggle_frozen()?;
                    self.television
                        .say(if viewer.is_frozen() { "Frozen" } else { "Live" });
                }
            }
            _ if action.changes_source() => self.change_source(action)?,
            _ => self.television.act(action)?,
        }
        Ok(())
    }

    fn change_source(&mut self, action: Action) -> Result {
        let size = self.card.standard()?.size();
        self.television.act(action)?;
        if let Some(viewer) = &mut self.player.viewer {
            viewer.while_hidden(|| self.television.follow_aspect())?;
        }
        let aspect = self.television.aspect();
        if self.placement.aspect.replace(aspect) != aspect || self.card.standard()?.size() != size {
            self.player.rearrange()?;
        }
        Ok(())
    }

    /// Says what is about to be shown, and shows it until a key, a signal or the time ends it.
    pub fn run(mut self, subject: &str, video: &Video, update: Update<'_>) -> Result {
        self.player.keyboard = Keyboard::open();
        self.player.keyboard.listen();
        self.player.remote = Remote::open(self.card);
        self.television.play_sound();
        if let Some(viewer) = &mut self.player.viewer {
            let screen = viewer.screen.describe();
            let mut message = format!("Showing {subject} on {screen}. Ctrl-C stops.");
            if self.player.keyboard.source().is_some() {
                message += " Press h for the keys.";
            }
            if let Some(reason) = viewer.screen.copy_reason() {
                message += &format!("\nEach frame is copied, because {reason}.");
            }
            print(message)?;
            viewer.show()?;
        }

        let end = video.seconds.map(|seconds| Instant::now() + seconds);
        while end.is_none_or(|end| Instant::now() < end) {
            let (notes, next_note) = self.television.notes()?;
            let updated = self
                .player
                .viewer
                .as_mut()
                .map(|viewer| update(viewer, &notes));
            let deadline = [Some(next_note), updated.transpose()?.flatten(), end]
                .into_iter()
                .flatten()
                .min();
            let keys = loop {
                match self.player.wait(deadline)? {
                    Event::Frame => {}
                    Event::Keys(keys) => break keys,
                    Event::Deadline | Event::Released => break Vec::new(),
                    Event::Quit => return Ok(()),
                }
            };
            for action in keys.into_iter().filter_map(Action::of) {
                if action == Action::Quit {
                    return Ok(());
                }
                self.act(action, update)?;
            }
        }
        Ok(())
    }
}
