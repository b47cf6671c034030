// SPDX-License-Identifier: GPL-2.0

//! Why memory cannot be mapped.

use kernel::prelude::*;

/// An errno for the caller, and the reason behind it.
#[derive(Clone, Copy)]
pub(crate) struct MapError {
    pub(crate) errno: Error,
    /// For the log.
    pub(crate) why: &'static str,
}

impl MapError {
    pub(crate) const fn new(errno: Error, why: &'static str) -> Self {
        Self { errno, why }
    }
}
