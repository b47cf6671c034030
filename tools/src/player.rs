// SPDX-License-Identifier: GPL-2.0

//! Video on a screen that has to be shared.
//!
//! A [`Viewer`] holds the screen and the card's views. The player drops it when the console is
//! switched or the program is suspended, which puts both back as they were, and makes a new one on
//! return. Nothing is carried over, since the screen may have another mode by then.

use crate::{
    card::Card,
    console::{Console, Request},
    event_loop::{EventLoop, Wake},
    failure::{Result, Unexpected},
    geometry::Size,
    key::Key,
    keyboard::Keyboard,
    remote::Remote,
    screen::{self, Screen},
    sys::signals,
    viewer::{Layout, Viewer},
};
use std::{
    os::fd::AsFd,
    time::{Duration, Instant},
};

/// How often a card that sends no frames is asked whether it still shows the video.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// How often the screen is tried for on return. Its last user may take a moment to let go.
const TRIES: u32 = 20;

#[derive(PartialEq)]
pub enum Event {
    /// A frame has been presented.
    Frame,
    /// The screen has been given up. It is taken again in a later wait.
    Released,
    Keys(Vec<Key>),
    Deadline,
    /// The user wants the program to end.
    Quit,
}

/// Lays the video out on a screen of some size.
pub type Arrange<'a> = &'a dyn Fn(Size) -> Result<Layout<'a>>;

pub struct Player<'a> {
    card: &'a Card,
    events: &'a EventLoop,
    choice: &'a screen::Choice,
    arrange: Arrange<'a>,
    console: Console,
    /// These two are deaf unless the caller opens them.
    pub keyboard: Keyboard,
    pub remote: Remote,
    /// `None` while the screen is given up.
    pub viewer: Option<Viewer<'a>>,
    next_poll: Instant,
    failed_tries: u32,
}

impl<'a> Player<'a> {
    /// Takes `screen`, which `choice` opened. The caller shows the first viewer.
    pub fn new(
        card: &'a Card,
        events: &'a EventLoop,
        screen: Box<dyn Screen>,
        choice: &'a screen::Choice,
        arrange: Arrange<'a>,
    ) -> Result<Self> {
        let mut player = Self {
            card,
            events,
            choice,
            arrange,
            console: Console::open()?,
            keyboard: Keyboard::default(),
            remote: Remote::default(),
            viewer: None,
            next_poll: Instant::now() + POLL_INTERVAL,
            failed_tries: 0,
        };
        player.take(screen)?;
        Ok(player)
    }

    fn take(&mut self, screen: Box<dyn Screen>) -> Result<&mut Viewer<'a>> {
        self.card.expect_idle()?;
        self.console.claim();
        let layout = (self.arrange)(screen.size())?;
        Ok(self.viewer.insert(Viewer::new(self.card, screen, layout)?))
    }

    fn release(&mut self) {
        if let Some(mut viewer) = self.viewer.take() {
            viewer.hide();
            if !self.console.is_in_front() {
                viewer.screen.forget_saved();
            }
        }
        self.console.release();
    }

    fn resume(&mut self) -> Result {
        self.console.finish_switch();
        let screen = self.choice.open(self.card);
        let Err(failure) = screen.and_then(|screen| self.take(screen)?.show()) else {
            self.failed_tries = 0;
            return Ok(());
        };
        self.release();
        self.failed_tries += 1;
        if self.failed_tries < TRIES {
            Ok(())
        } else {
            Err(failure)
        }
    }

    /// Lays the video out anew.
    pub fn rearrange(&mut self) -> Result {
        self.release();
        self.poll()
    }

    /// Gives the screen up if the console wants it, and tells whether it did.
    fn follow_console(&mut self) -> Result<bool> {
        let (request, shown) = (self.console.request(), self.viewer.is_some());
        if self.console.is_in_front() && request.is_none() {
            return Ok(false);
        }
        self.release();
        if request == Some(Request::Suspend) {
            self.keyboard.stop_listening();
            signals::suspend().or_report("suspend the program")?;
        }
        self.next_poll = Instant::now();
        Ok(shown)
    }

    fn poll(&mut self) -> Result {
        self.next_poll = Instant::now() + POLL_INTERVAL;
        self.keyboard.listen();
        match &self.viewer {
            Some(viewer) => viewer.expect_shown(),
            None if self.console.is_in_front() => self.resume(),
            None => Ok(()),
        }
    }

    /// Keeps the video going until something happens.
    pub fn wait(&mut self, deadline: Option<Instant>) -> Result<Event> {
        loop {
            let mut sources = self.console.sources();
            let keys = sources.len();
            sources.extend(self.keyboard.source());
            let buttons = sources.len();
            sources.extend(self.remote.source());
            let frames = sources.len();
            if self.viewer.is_some() {
                sources.push((self.card.file.as_fd(), libc::POLLPRI));
            }
            let until = deadline.map_or(self.next_poll, |time| time.min(self.next_poll));
            match (self.events.wait(&sources, Some(until))?, &mut self.viewer) {
                (Wake::Signal, _) => return Ok(Event::Quit),
                (Wake::Ready(source), Some(viewer)) if source == frames => {
                    viewer.present()?;
                    return Ok(Event::Frame);
                }
                (Wake::Ready(source), _) if source == buttons => {
                    return Ok(Event::Keys(self.remote.read()));
                }
                (Wake::Ready(source), _) if source == keys => {
                    return Ok(Event::Keys(self.keyboard.read()));
                }
                (Wake::Deadline, _) if Some(until) == deadline => return Ok(Event::Deadline),
                (wake, _) => {
                    if self.follow_console()? {
                        return Ok(Event::Released);
                    }
                    if wake == Wake::Deadline || self.viewer.is_none() {
                        self.poll()?;
                    }
                }
            }
        }
    }
}

impl Drop for Player<'_> {
    fn drop(&mut self) {
        self.release();
    }
}
