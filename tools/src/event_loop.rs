// SPDX-License-Identifier: GPL-2.0

//! The one place where the program waits.
//!
//! The signals that end a program are blocked, and end the wait instead. So the program always
//! leaves by returning, and what it has changed is put back on the way.

use crate::{
    failure::{Result, Unexpected},
    sys::{
        self,
        signals::{self, Signals},
    },
};
use std::{
    os::fd::{AsFd, BorrowedFd},
    time::{Duration, Instant},
};

#[derive(PartialEq)]
pub enum Wake {
    /// The index of the first source that is ready.
    Ready(usize),
    Deadline,
    /// The user wants the program to end. Every later wait says so too.
    Signal,
}

/// A descriptor, and the poll events to wait for.
pub type Source<'a> = (BorrowedFd<'a>, i16);

pub struct EventLoop(Signals);

impl EventLoop {
    /// From here on, signals no longer kill the program.
    pub fn new() -> Result<Self> {
        let mut ending = vec![libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];
        // Blocking SIGHUP would undo what nohup did.
        if !signals::is_ignored(libc::SIGHUP).or_report("catch signals")? {
            ending.push(libc::SIGHUP);
        }
        Signals::catch(&ending).map(Self).or_report("catch signals")
    }

    /// Waits for one of `sources`, or for `deadline`.
    pub fn wait(&self, sources: &[Source<'_>], deadline: Option<Instant>) -> Result<Wake> {
        let sources = [&[(self.0.as_fd(), libc::POLLIN)], sources].concat();
        loop {
            let left = deadline.map_or(Duration::MAX, |deadline| {
                deadline.saturating_duration_since(Instant::now())
            });
            let ready = sys::poll(&sources, left).or_report("wait")?;
            match ready.iter().position(|&ready| ready) {
                Some(0) => return Ok(Wake::Signal),
                _ if left.is_zero() => return Ok(Wake::Deadline),
                Some(index) => return Ok(Wake::Ready(index - 1)),
                None => {}
            }
        }
    }

    pub fn sleep(&self, time: Duration) -> Result<Wake> {
        self.wait(&[], Some(Instant::now() + time))
    }

    pub fn signalled(&self) -> Result<bool> {
        Ok(self.sleep(Duration::ZERO)? == Wake::Signal)
    }
}
