// SPDX-License-Identifier: GPL-2.0

//! The loop that carries frames from a feed to a server, and keys to the television.
//!
//! The server sets the pace. While it is not ready, each frame replaces the one that waits. If that
//! lasts, as it does for a hidden window, the feed stops and the player *sleeps*: it sets no timer,
//! and wakes only for the server or a signal.

use super::{
    buffer::Buffer,
    feed::{self, Feed, Source},
    keys,
    patch::{Patch, Patches},
    server::{Event, Scene, Server},
};
use crate::{
    aspect::Aspect,
    canvas::Canvas,
    card::{Card, Held},
    cli::Deinterlace,
    command::print,
    event_loop::{EventLoop, Wake},
    failure::Result,
    geometry::{Rect, Size},
    graphics::{Graphics, Notes},
    grid::PAGE_TIME,
    remote::Remote,
    source::SourceSelector,
    television::{Action, Television},
};
use std::{
    ops::ControlFlow,
    os::fd::AsFd,
    rc::Rc,
    time::{Duration, Instant},
};

/// How long the server may be unready before the player sleeps.
pub const SLEEP_AFTER: Duration = Duration::from_secs(2);
/// How long a new size must last before the card follows it. The server scales meanwhile.
pub const RESIZE_DELAY: Duration = Duration::from_millis(200);
/// The chip makes lines of whole multiples of this, and two fields of equal height.
const STEP: Size = Size::new(4, 2);

/// What the window shows, and what its keys work on.
pub struct Programme<'a> {
    pub card: &'a Card,
    pub selector: &'a SourceSelector<'a>,
    pub television: Television<'a>,
    pub graphics: Graphics,
    pub source: Source,
    pub deinterlace: Deinterlace,
    pub remote: Remote,
}

/// When things are next to be done.
#[derive(Default)]
struct Timers {
    restart: Option<Instant>,
    page: Option<Instant>,
    note: Option<Instant>,
    graphics: Option<Instant>,
}

pub struct Player<'a> {
    feed: Option<Box<dyn Feed + 'a>>,
    /// Whether the feed goes by fields, and the card's setting for that.
    field_rate: Option<(bool, Held<'a>)>,
    programme: Programme<'a>,
    server: Box<dyn Server>,
    /// The size of the window.
    room: Size,
    /// Where the video goes in the window. It is empty until the window has a size.
    place: Rect,
    frame: Option<Rc<Buffer>>,
    notes: Notes,
    patches: Patches,
    timers: Timers,
    frozen: bool,
    /// The server has not been sent the present scene.
    changed: bool,
    /// The server has been asked to keep the screen saver off.
    inhibiting: bool,
    last_ready: Instant,
    told_of_copy: bool,
}

/// The largest place of the shape `aspect` in `room` that the chip can fill exactly.
pub fn fit(aspect: Aspect, room: Size) -> Rect {
    let Size { width, height } = aspect.ratio().stretched_to(room);
    let round = |side: i32, step: i32| (side - side % step).max(step);
    Size::new(round(width, STEP.width), round(height, STEP.height)).centred_in(room)
}

/// Whether `timer` has run out, in which case it is cleared.
fn expired(timer: &mut Option<Instant>, now: Instant) -> bool {
    timer.take_if(|time| *time <= now).is_some()
}

impl<'a> Player<'a> {
    pub fn new(programme: Programme<'a>, server: Box<dyn Server>) -> Self {
        Self {
            feed: None,
            field_rate: None,
            programme,
            server,
            room: Size::new(0, 0),
            place: Rect::default(),
            frame: None,
            notes: Notes::default(),
            patches: Patches::default(),
            timers: Timers::default(),
            frozen: false,
            changed: false,
            inhibiting: false,
            last_ready: Instant::now(),
            told_of_copy: false,
        }
    }

    fn resize(&mut self, room: Size) {
        let (place, now) = (
            fit(self.programme.television.aspect(), room),
            Instant::now(),
        );
        if place.size() != self.place.size() {
            self.timers.restart = Some(now + RESIZE_DELAY);
            self.timers.graphics = Some(now);
        }
        (self.room, self.place) = (room, place);
        self.changed = true;
    }

    /// Saves the frame with square pixels, which it lacks if the server stretches it.
    fn snapshot(&mut self) -> Result {
        let television = &mut self.programme.television;
        let Some(frame) = &self.frame else {
            television.say("No picture yet");
            return Ok(());
        };
        let mut canvas = Canvas::transparent(frame.size);
        (canvas.pixels.as_flattened_mut()).copy_from_slice(&frame.map()?);
        let picture = Patch {
            rect: frame.size.at(0, 0),
            pixels: canvas.pixels,
        };
        let height = match self.field_rate {
            Some((true, _)) => {
                (self.place.height).min(self.programme.card.standard()?.size().height)
            }
            _ => frame.size.height,
        };
        let size = Size::new(height * self.place.width / self.place.height, height);
        television.snapshot(size, picture.resampled(size.at(0, 0)).pixels.as_flattened());
        Ok(())
    }

    fn act(&mut self, action: Action) -> Result<ControlFlow<()>> {
        let television = &mut self.programme.television;
        match action {
            Action::Quit => return Ok(ControlFlow::Break(())),
            Action::FullScreen => {
                let is_full = self.server.toggle_full_screen()?;
                television.say(if is_full { "Full screen" } else { "Window" });
            }
            Action::Snapshot => self.snapshot()?,
            Action::Freeze => {
                self.frozen = !self.frozen;
                television.say(if self.frozen { "Frozen" } else { "Live" });
            }
            _ if action.changes_source() => {
                self.feed = None;
                television.act(action)?;
                let aspect = television.aspect();
                television.follow_aspect();
                if television.aspect() != aspect && self.place.width > 0 {
                    self.resize(self.room);
                }
            }
            _ => television.act(action)?,
        }
        self.timers.note = Some(Instant::now());
        Ok(ControlFlow::Continue(()))
    }

    fn handle(&mut self, event: Event) -> Result<ControlFlow<()>> {
        match event {
            Event::Resized(room) => self.resize(room),
            Event::Exposed => self.changed = true,
            Event::Closed => return Ok(ControlFlow::Break(())),
            Event::Key(keysym) => {
                if let Some(action) = keys::of(keysym).and_then(Action::of) {
                    return self.act(action);
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn update_feed(&mut self, now: Instant) -> Result {
        let Programme {
            card,
            selector,
            source,
            deinterlace,
            ..
        } = &self.programme;
        let grid = match source {
            Source::Grid(grid) if grid.has_pages() => Some(grid),
            _ => None,
        };
        let turning = expired(&mut self.timers.page, now);
        if expired(&mut self.timers.restart, now) || turning || self.frozen {
            self.feed = None;
        }
        match &mut self.feed {
            Some(feed) => return feed.recycle(),
            None if self.frozen => return Ok(()),
            None => {}
        }

        if let Some(grid) = grid.filter(|_| turning) {
            grid.turn_page(card, selector)?;
        }
        let density = self.server.density();
        let size = Size::new(self.place.width * density, self.place.height * density);
        let field_rate = !matches!(source, Source::Grid(_))
            && deinterlace.applies(card.standard()?.size(), size);
        // The old hold has to put the card's setting back before the new one reads it.
        self.field_rate = None;
        self.field_rate = Some((field_rate, card.hold_field_rate(field_rate)?));
        let (feed, copy_reason) = feed::start(card, &*self.server, source, size, field_rate)?;
        self.feed = Some(feed);
        if let Some(reason) = copy_reason.filter(|_| !self.told_of_copy) {
            self.told_of_copy = true;
            print(format_args!("Each frame is copied, because {reason}."))?;
        }
        self.timers.restart = None;
        self.timers.page = grid.map(|_| Instant::now() + PAGE_TIME);
        Ok(())
    }

    fn update_graphics(&mut self, now: Instant) -> Result {
        let mut stale = expired(&mut self.timers.graphics, now);
        if self.timers.note.is_none_or(|time| time <= now) {
            let (notes, next) = self.programme.television.notes()?;
            stale |= notes != self.notes;
            (self.notes, self.timers.note) = (notes, Some(next));
        }
        if stale {
            let (canvas, next) = self.programme.graphics.render(&self.notes)?;
            self.timers.graphics = next;
            self.changed |=
                (self.patches).update(Patch::cut(&canvas), canvas.size, self.place.size());
        }
        Ok(())
    }

    /// Does what is due. Returns when to come back, which is at once if there are requests to send.
    fn update(&mut self) -> Result<Option<Instant>> {
        let (now, ready) = (Instant::now(), self.server.is_ready());
        if ready {
            self.last_ready = now;
        }
        let bedtime = self.last_ready + SLEEP_AFTER;
        let awake = now < bedtime && self.place.width > 0;
        let mut next = None;
        if awake {
            self.update_feed(now)?;
            self.update_graphics(now)?;
            let Timers {
                restart,
                page,
                note,
                graphics,
            } = self.timers;
            let timers = [restart, page, note, graphics, (!ready).then_some(bedtime)];
            next = timers.into_iter().flatten().min();
        } else {
            self.feed = None;
            self.programme.television.stop_subtitles();
        }

        if self.inhibiting != self.feed.is_some() {
            self.inhibiting = !self.inhibiting;
            self.server.inhibit_screen_saver(self.inhibiting)?;
            next = Some(now);
        }
        if awake && ready && self.changed {
            self.server.draw(&Scene {
                place: self.place,
                frame: self.frame.as_ref(),
                patches: &self.patches.scaled,
            })?;
            // Starting a feed takes time, which is not the server's fault.
            (self.changed, self.last_ready) = (false, Instant::now());
            next = Some(now);
        }
        Ok(next)
    }

    /// Plays until the window is closed, a signal comes or `end` does.
    pub fn play(&mut self, events: &EventLoop, end: Option<Instant>) -> Result {
        while end.is_none_or(|end| Instant::now() < end) {
            let mut answer = None;
            for event in self.server.exchange()? {
                if self.handle(event)?.is_break() {
                    return Ok(());
                }
                answer = Some(Instant::now());
            }
            for action in self
                .programme
                .remote
                .read()
                .into_iter()
                .filter_map(Action::of)
            {
                if self.act(action)?.is_break() {
                    return Ok(());
                }
            }
            let deadlines = [self.update()?, answer, self.server.deadline(), end];

            let card = self.programme.card.file.as_fd();
            let frames = self.feed.as_ref().map(|feed| (card, feed.poll_event()));
            let server = (self.server.descriptor(), libc::POLLIN);
            let buttons = self.programme.remote.source();
            let sources: Vec<_> = frames.into_iter().chain([server]).chain(buttons).collect();
            let wake = events.wait(&sources, deadlines.into_iter().flatten().min())?;
            match (wake, &mut self.feed) {
                (Wake::Signal, _) => break,
                (Wake::Ready(0), Some(feed)) => {
                    if let Some(frame) = feed.next_frame()? {
                        (self.frame, self.changed) = (Some(frame), true);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_video_keeps_its_shape_in_any_window() {
        for (aspect, room, place) in [
            ("4:3", (640, 480), "640x480+0+0"),
            ("4:3", (1280, 800), "1064x798+108+1"),
            ("4:3", (403, 900), "400x302+1+299"),
            ("16:9", (1280, 800), "1280x720+0+40"),
            ("16:9", (1, 1), "4x2-1+0"),
        ] {
            let room = Size::new(room.0, room.1);
            assert_eq!(fit(aspect.parse().unwrap(), room).to_string(), place);
        }
    }
}
