// SPDX-License-Identifier: GPL-2.0

//! Video in a window, on Wayland or X11.
//!
//! A *feed* gets frames from the card, a *server* shows them, and the *player* joins the two. The
//! server also enlarges the video and blends the graphics, so that the card can write the very
//! buffers that it reads.

mod buffer;
mod feed;
mod keys;
mod patch;
mod player;
mod server;
mod wayland;
mod x11;

use crate::{
    card::Card,
    cli::{Osd, Show, Video},
    command::print,
    event_loop::EventLoop,
    failure::{Failure, Result},
    geometry::{self, Point, Size, Window},
    graphics::{Content, Graphics},
    grid::Grid,
    remote::Remote,
    source::SourceSelector,
    television::Television,
};
use feed::Source;
use player::{Player, Programme};
use server::{Request, Server};
use std::{env, path::Path, time::Instant};

/// The `--screen` that asks for a window.
const SCREEN: &str = "desktop";
/// What a window of the default size leaves of the screen's height, for panels and its title.
const MARGIN: i32 = 96;

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn has_wayland() -> bool {
    is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET")
}

/// Whether the user has asked for a window, or is on a desktop where no screen can be taken.
pub fn is_wanted(device: Option<&Path>, video: &Video) -> bool {
    if let Some(screen) = &video.choice.screen {
        return screen.as_os_str().eq_ignore_ascii_case(SCREEN);
    }
    // What is wrong with the card is reported in the same words either way.
    let lacks_screen = |card: Card| card.expect_idle().is_ok() && video.choice.open(&card).is_err();
    (has_wayland() || is_set("DISPLAY")) && Card::find(device).is_ok_and(lacks_screen)
}

/// Prefers Wayland, since X11 beside it is only Xwayland.
fn connect() -> Result<Box<dyn Server>> {
    let x11 = || Ok(Box::new(x11::X11::connect()?) as Box<dyn Server>);
    match (has_wayland(), is_set("DISPLAY")) {
        (true, has_x11) => match wayland::Wayland::connect() {
            Ok(wayland) => Ok(Box::new(wayland)),
            Err(failure) if has_x11 => x11().map_err(|_| failure),
            Err(failure) => Err(failure),
        },
        (false, true) => x11(),
        (false, false) => Err(Failure::new(
            "there is no desktop: neither WAYLAND_DISPLAY nor DISPLAY is set",
            "Run this in a terminal of the desktop or through `ssh -X`, or leave --screen out.",
        )),
    }
}

/// Fails for the first of the options that was given.
fn refuse(options: &[(&str, bool)]) -> Result {
    match options.iter().find(|&&(_, given)| given) {
        Some((name, _)) => Err(Failure::new(
            format!("{name} has no meaning in a window"),
            "Leave it out, or run this on a text console (Ctrl-Alt-F3), where it has the screen.",
        )),
        None => Ok(()),
    }
}

pub fn show(device: Option<&Path>, options: &Show) -> Result {
    refuse(&[
        ("--key", options.key.is_some()),
        ("--source-key", options.source_key.is_some()),
        ("--alpha", options.alpha != 0),
        ("--clip", !options.clips.is_empty()),
    ])?;
    run(device, &options.video, options.grid, None)
}

pub fn osd(device: Option<&Path>, options: &Osd) -> Result {
    run(device, &options.video, false, Some(options))
}

fn run(device: Option<&Path>, video: &Video, grid: bool, osd: Option<&Osd>) -> Result {
    refuse(&[("--no-plane", video.choice.no_plane)])?;
    // Before signals are caught, so that Ctrl-C ends the wait for a server that does not answer.
    let mut server = connect()?;
    let events = EventLoop::new()?;
    let content = Content::load(osd, &events)?;
    let card = Card::find(device)?;
    let selector = SourceSelector::new(&card, &events)?;
    let mut television = Television::new(&card, &selector, video)?;
    // Nobody reads the errors of a program that a menu started, but the window says "No signal".
    let standard = (television.tune(!video.ignore_signal)).or_else(|_| television.tune(false))?;

    let (source, subject) = match Grid::new(&card)? {
        all if grid && all.inputs > 1 => {
            let subject = format!("{} inputs", all.inputs);
            (Source::Grid(all), subject)
        }
        _ if video.choice.copy => (Source::Preview, card.input()?.name),
        _ => (Source::Input, card.input()?.name),
    };
    television.shows_grid = matches!(source, Source::Grid(_));
    television.follow_aspect();
    let graphics = Graphics::new(content, standard.size())?;

    let natural = television.aspect().widen(source.natural_size(&card)?);
    let screen = server.screen_size();
    let usable = Size::new(
        screen.width,
        (screen.height - MARGIN).max(screen.height / 2),
    );
    let size = match video.window {
        None | Some(Window::Full) => geometry::place(None, natural, usable),
        window => geometry::place(window, natural, screen),
    };
    server.open(&Request {
        title: &card.name,
        size: size.size(),
        position: match video.window {
            Some(Window::At(at)) => Some(Point { x: at.x, y: at.y }),
            _ => None,
        },
        full_screen: video.window == Some(Window::Full),
    })?;
    let (name, window) = (&standard.name, server.describe());
    print(format_args!(
        "Showing {subject} ({name}) in {window}. Ctrl-C stops. Press h for the keys."
    ))?;

    television.play_sound();
    let programme = Programme {
        card: &card,
        selector: &selector,
        television,
        graphics,
        source,
        remote: Remote::open(&card),
    };
    let end = video.seconds.map(|seconds| Instant::now() + seconds);
    Player::new(programme, server).play(&events, end)
}
