// SPDX-License-Identifier: GPL-2.0

//! The subcommands.

pub mod check;
pub mod generate;
pub mod osd;
pub mod setup;
pub mod show;
pub mod status;
pub mod wall;
mod watch;

use crate::failure::{Failure, Result};
use std::{
    fmt::Display,
    io::{self, Write},
};

/// Prints a line. A reader that has seen enough and left is no failure.
pub fn print(line: impl Display) -> Result {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(
            format!("cannot write the output: {error}"),
            "Send it somewhere else.",
        )),
        _ => Ok(()),
    }
}
