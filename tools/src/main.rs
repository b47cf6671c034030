// SPDX-License-Identifier: GPL-2.0

//! `bt8xx-overlay`, the helper of the bt8xx_overlay driver.
//!
//! Whatever changes the card or the screen is an object that undoes the change when it is
//! dropped, and signals arrive as events, so every way out restores both.

mod aspect;
mod bars;
mod canvas;
mod card;
mod channels;
mod cli;
mod command;
mod console;
mod desktop;
mod event_loop;
mod failure;
mod geometry;
mod graphics;
mod grid;
mod image;
mod key;
mod keyboard;
mod pixel;
mod player;
mod remote;
mod ring;
mod screen;
mod shadow;
mod sound;
mod source;
mod sys;
mod sysfs;
mod television;
mod text;
mod typed;
mod vbi;
mod viewer;
mod wall;

use clap::Parser;
use cli::{Cli, Command, Deinterlace};
use failure::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    let Cli { device, command } = Cli::parse_from(typed::tidy(std::env::args_os()));
    let device = device.as_deref();
    let result = match command {
        Command::Show(options) if options.grid && options.video.deinterlace == Deinterlace::On => {
            Err(Failure::new(
                "--deinterlace has no meaning with --grid",
                "Leave it out.",
            ))
        }
        Command::Show(options) if desktop::is_wanted(device, &options.video) => {
            desktop::show(device, &options)
        }
        Command::Show(options) if !options.cameras.is_empty() => {
            command::wall::run(device, &options)
        }
        Command::Show(options) => command::show::run(device, &options),
        Command::Osd(options) if desktop::is_wanted(device, &options.video) => {
            desktop::osd(device, &options)
        }
        Command::Osd(options) => command::osd::run(device, &options),
        Command::Setup(options) => command::setup::run(device, &options),
        Command::Status(options) => command::status::run(device, &options),
        Command::Check(options) => command::check::run(device, &options),
        Command::Generate { document } => command::generate::run(document),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("bt8xx-overlay: {}\n{}", failure.cause, failure.cure);
            ExitCode::FAILURE
        }
    }
}
