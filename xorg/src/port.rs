// SPDX-License-Identifier: GPL-2.0

//! A card's port, which keeps the view in step with the drawable that shows it.
//!
//! A view stops as soon as its plan no longer holds, before the server paints anything. Stopping
//! makes the whole server wait for the end of a frame. So the next view starts only when its plan
//! has held for a while, and a window that is being dragged costs one wait.

use crate::{
    attribute::Attribute,
    card::{self, Card},
    encoding::Encoding,
    format::Format,
    plan::{Path, Plan, Request},
    server::{self, Drawable},
    sys::{self, Watcher},
    view::View,
};
use std::{
    ffi::CStr,
    fs::File,
    io,
    time::{Duration, Instant},
};

/// How long a plan must hold before its view starts.
const SETTLING: Duration = Duration::from_millis(60);

/// Why an attribute cannot be read or set.
pub enum Refusal {
    NoSuchAttribute,
    OutOfRange,
    /// Another program's use of the card stands in the way.
    Busy,
    Failed,
}

/// The video cannot go on. The log has the reason.
pub struct Ended;

pub struct Port {
    pub name: String,
    pub encodings: Vec<Encoding>,
    pub attributes: Vec<Attribute>,
    /// Readable when [`Self::take_events`] is due.
    pub watcher: Watcher,
    card: Card,
    format: Format,
    video: Option<Video>,
    last_warning: String,
}

/// What a client has asked for, from `XvPutVideo` until it is stopped.
struct Video {
    request: Request,
    /// Keeps the sound on while the video is hidden, and tells of an unbind.
    file: File,
    /// Cleared if the direct path was tried in vain.
    may_write_screen: bool,
    state: State,
}

enum State {
    Hidden,
    Settling(Plan, Instant),
    Shown(Plan, View),
}

impl Port {
    pub fn new(card: Card, format: Format) -> io::Result<Self> {
        let file = card.open()?;
        let encodings = Encoding::all(&file)?;
        Ok(Self {
            name: format!("{} at {}", card::board(&file)?, card.address),
            attributes: Attribute::all(&file, &encodings),
            encodings,
            watcher: Watcher::new()?,
            card,
            format,
            video: None,
            last_warning: String::new(),
        })
    }

    pub fn put_video(&mut self, request: Request, drawable: &Drawable) -> Result<(), Ended> {
        let mut video = match self.video.take() {
            Some(video) => Video { request, ..video },
            None => {
                let video = self.open_video(request, drawable);
                video.map_err(|error| self.end(error))?
            }
        };
        video.follow(drawable);
        self.video = Some(video);
        Ok(())
    }

    pub fn stop_video(&mut self) {
        self.video = None;
    }

    /// The drawable's clip list is changing, and the server is about to paint what it exposes.
    pub fn leave_screen(&mut self) {
        if let Some(video) = &mut self.video {
            if let State::Shown(
                Plan {
                    path: Path::Direct(_),
                    ..
                },
                _,
            ) = video.state
            {
                video.state = State::Hidden;
            }
        }
    }

    /// Catches up with the drawable. Returns how soon to call again, if only time is lacking.
    pub fn update(&mut self, drawable: &Drawable) -> Result<Option<Duration>, Ended> {
        while let Some(video) = &mut self.video {
            video.follow(drawable);
            let State::Settling(plan, since) = &video.state else {
                break;
            };
            if let Some(rest) = SETTLING.checked_sub(since.elapsed()) {
                return Ok(Some(rest));
            }
            let plan = plan.clone();
            self.start(plan, drawable)
                .map_err(|error| self.end(error))?;
        }
        Ok(None)
    }

    /// Draws the newest frame of the copy path, and notices an unbind.
    pub fn take_events(&mut self, drawable: &Drawable) -> Result<(), Ended> {
        let result = self.video.as_ref().map_or(Ok(()), |it| it.draw(drawable));
        result.map_err(|error| self.end(error))
    }

    pub fn get(&mut self, name: &CStr) -> Result<i32, Refusal> {
        let attribute = self.attribute(name)?;
        let result = self.with_file(|file| attribute.get(file, &self.encodings));
        result.map_err(|error| self.refuse(name, error))
    }

    pub fn set(&mut self, name: &CStr, value: i32) -> Result<(), Refusal> {
        let attribute = self.attribute(name)?;
        if !attribute.range.contains(&value) {
            return Err(Refusal::OutOfRange);
        }
        let result = self.with_file(|file| {
            let standard = sys::ioctl(file, sys::G_STD, 0)?;
            attribute.set(file, &self.encodings, value)?;
            Ok(standard != sys::ioctl(file, sys::G_STD, 0)?)
        });
        let is_new_standard = result.map_err(|error| self.refuse(name, error))?;

        // The source rectangle means another crop now.
        if let Some(video) = self.video.as_mut().filter(|_| is_new_standard) {
            video.state = State::Hidden;
        }
        Ok(())
    }

    fn attribute(&self, name: &CStr) -> Result<&Attribute, Refusal> {
        let found = self.attributes.iter().find(|it| it.name == name);
        found.ok_or(Refusal::NoSuchAttribute)
    }

    fn with_file<T>(&self, call: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        match &self.video {
            Some(video) => call(&video.file),
            None => call(&self.card.open()?),
        }
    }

    fn open_video(&self, request: Request, drawable: &Drawable) -> io::Result<Video> {
        let file = self.card.open()?;
        self.watcher.watch(&file)?;
        Ok(Video {
            request,
            file,
            may_write_screen: drawable.fbdev().is_some(),
            state: State::Hidden,
        })
    }

    /// Shows `plan`, or else rules the direct path out.
    fn start(&mut self, plan: Plan, drawable: &Drawable) -> io::Result<()> {
        let Some(video) = &mut self.video else {
            return Ok(());
        };
        let (_, encoding) = Encoding::current(&self.encodings, &video.file)?;
        let mut view = View::new(self.card.open()?, plan.source, encoding.picture)?;

        match &plan.path {
            Path::Copy(area) => view.show_in_buffers(&plan, *area, self.format, &self.watcher)?,
            Path::Direct(clips) => {
                let fbdev = drawable.fbdev().ok_or(io::ErrorKind::NotFound)?;
                let screen = drawable.screen();
                if let Err(error) = view.show_on_screen(&plan, clips, fbdev, screen, self.format) {
                    video.may_write_screen = false;
                    self.warn(format!(
                        "copying, as the card cannot write the screen: {error}"
                    ));
                    return Ok(());
                }
            }
        }
        video.state = State::Shown(plan, view);
        Ok(())
    }

    fn end(&mut self, error: io::Error) -> Ended {
        self.stop_video();
        self.warn(format!("the video stops: {error}"));
        Ended
    }

    fn refuse(&mut self, name: &CStr, error: io::Error) -> Refusal {
        self.warn(format!("{}: {error}", name.to_string_lossy()));
        match error.kind() {
            io::ErrorKind::ResourceBusy => Refusal::Busy,
            _ => Refusal::Failed,
        }
    }

    /// Logs `warning` once, however often a client tries again.
    fn warn(&mut self, warning: String) {
        if warning != self.last_warning {
            server::warn(&format!("{}: {warning}", self.card.address));
            self.last_warning = warning;
        }
    }
}

impl Video {
    /// Stops a view whose plan no longer holds.
    fn follow(&mut self, drawable: &Drawable) {
        let place = drawable.place();
        let wanted = place.and_then(|it| Plan::new(self.request, &it, self.may_write_screen));
        let current = match &self.state {
            State::Hidden => None,
            State::Settling(plan, _) | State::Shown(plan, _) => Some(plan),
        };
        if wanted.as_ref() != current {
            // The wait for the old view to stop does not count as settling.
            self.state = State::Hidden;
            if let Some(plan) = wanted {
                self.state = State::Settling(plan, Instant::now());
            }
        }
    }

    fn draw(&self, drawable: &Drawable) -> io::Result<()> {
        // This handle has no events, so all that it can report is an unbind.
        sys::latest_frame(&self.file)?;
        if let State::Shown(plan, view) = &self.state {
            if let (Path::Copy(area), Some(frame)) = (&plan.path, view.latest_frame()?) {
                drawable.put_image(*area, frame);
            }
        }
        Ok(())
    }
}
