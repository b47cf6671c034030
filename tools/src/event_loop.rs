// SPDX-License-Identifier: GPL-2.0

//! Waiting that Ctrl-C and other signals end.

use crate::{
    failure::{Result, Unexpected},
    sys,
};
use std::{
    os::fd::{AsFd, BorrowedFd, OwnedFd},
    time::{Duration, Instant},
};

#[derive(PartialEq)]
pub enum Wake {
    Ready,
    Deadline,
    /// The user wants the program to end. Every later wait says so too.
    Signal,
}

pub struct EventLoop(OwnedFd);

impl EventLoop {
    /// From here on, signals no longer kill the program.
    pub fn new() -> Result<Self> {
        sys::catch_signals().map(Self).or_report("catch signals")
    }

    /// Waits for one of the poll events of `source`, or for `deadline`.
    pub fn wait(
        &self,
        source: Option<(BorrowedFd<'_>, i16)>,
        deadline: Option<Instant>,
    ) -> Result<Wake> {
        let mut sources = vec![(self.0.as_fd(), libc::POLLIN)];
        sources.extend(source);
        loop {
            let left = deadline.map_or(Duration::MAX, |deadline| {
                deadline.saturating_duration_since(Instant::now())
            });
            match sys::poll(&sources, left).or_report("wait")?[..] {
                [true, ..] => return Ok(Wake::Signal),
                _ if left.is_zero() => return Ok(Wake::Deadline),
                [_, true] => return Ok(Wake::Ready),
                _ => {}
            }
        }
    }

    pub fn sleep(&self, time: Duration) -> Result<Wake> {
        self.wait(None, Some(Instant::now() + time))
    }

    pub fn signalled(&self) -> Result<bool> {
        Ok(self.sleep(Duration::ZERO)? == Wake::Signal)
    }
}
