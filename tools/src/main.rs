// SPDX-License-Identifier: GPL-2.0

//! `bt8xx-overlay`, the helper of the bt8xx_overlay driver.
//!
//! Whatever changes the card or the screen is an object that undoes the change when it is
//! dropped, and signals arrive as events, so every way out restores both.

mod bars;
mod canvas;
mod card;
mod cli;
mod command;
mod event_loop;
mod failure;
mod geometry;
mod pixel;
mod screen;
mod source;
mod sys;
mod sysfs;
mod viewer;

use clap::Parser;
use cli::{Cli, Command};
use std::process::ExitCode;

fn main() -> ExitCode {
    let Cli { device, command } = Cli::parse();
    let device = device.as_deref();
    let result = match command {
        Command::Show(options) => command::show::run(device, &options),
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
