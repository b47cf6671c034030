// SPDX-License-Identifier: GPL-2.0

//! Failures, each with its cause and its cure.

use std::{fmt::Display, io, path::Path};

/// The cure for what should not happen.
pub const REPORT: &str =
    "See the kernel's log (dmesg), and report it with the output of `bt8xx-overlay check`.";

#[derive(Debug)]
pub struct Failure {
    /// A clause, in lower case.
    pub cause: String,
    /// Whole sentences.
    pub cure: String,
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(cause: impl Display, cure: impl Display) -> Self {
        Self {
            cause: cause.to_string(),
            cure: cure.to_string(),
        }
    }

    /// A device node would not open.
    pub fn opening(path: &Path, error: &io::Error) -> Self {
        let path = path.display();
        match error.kind() {
            io::ErrorKind::PermissionDenied => Self::new(
                format!("no permission to open {path}"),
                "Run as root, or join the group that owns it (usually `video`) and log in again.",
            ),
            _ => Self::new(
                format!("cannot open {path}: {error}"),
                "Check the name, or leave it out to have the device found.",
            ),
        }
    }
}

/// Explains a system call that had no known reason to fail.
pub trait Unexpected<T> {
    fn or_report(self, action: impl Display) -> Result<T>;
}

impl<T> Unexpected<T> for io::Result<T> {
    fn or_report(self, action: impl Display) -> Result<T> {
        self.map_err(|error| Failure::new(format!("cannot {action}: {error}"), REPORT))
    }
}
