// SPDX-License-Identifier: GPL-2.0

//! Keys from the terminal on standard input.
//!
//! While the program *listens*, the terminal hands over each key at once and echoes none. Ctrl-C
//! and Ctrl-Z keep their meaning. A job in the background leaves the terminal alone.

use crate::{event_loop::Source, key::Key, sys::terminal};
use std::{
    fs::File,
    io::{self, IsTerminal, Read},
    os::fd::AsFd,
};

#[derive(Default)]
pub struct Keyboard {
    terminal: Option<File>,
    /// The terminal's own settings, while the program listens.
    found: Option<libc::termios>,
}

impl Keyboard {
    pub fn open() -> Self {
        let input = io::stdin().as_fd().try_clone_to_owned().map(File::from);
        Self {
            terminal: input.ok().filter(File::is_terminal),
            found: None,
        }
    }

    fn foreground(&self) -> Option<&File> {
        (self.terminal.as_ref()).filter(|file| !terminal::is_in_background(file))
    }

    /// Starts to listen if it may. No signal tells of `fg`, so this is called again and again.
    pub fn listen(&mut self) {
        let start = |file| {
            let found = terminal::attributes(file).ok()?;
            let mut keys = found;
            keys.c_lflag &= !(libc::ICANON | libc::ECHO);
            (keys.c_cc[libc::VMIN], keys.c_cc[libc::VTIME]) = (0, 0);
            terminal::set_attributes(file, &keys).ok().and(Some(found))
        };
        self.found = self
            .foreground()
            .and_then(|file| self.found.or_else(|| start(file)));
    }

    pub fn stop_listening(&mut self) {
        if let (Some(found), Some(file)) = (self.found.take(), self.foreground()) {
            let _ = terminal::set_attributes(file, &found);
        }
    }

    pub fn source(&self) -> Option<Source<'_>> {
        let file = self.found.and(self.terminal.as_ref())?;
        Some((file.as_fd(), libc::POLLIN))
    }

    /// For when the source is ready.
    pub fn read(&mut self) -> Vec<Key> {
        let mut bytes = [0; 256];
        let length = self
            .foreground()
            .and_then(|mut file| file.read(&mut bytes).ok());
        match length {
            Some(length @ 1..) => Key::decode(&bytes[..length]),
            // It has hung up or gone to another job, and would stay ready.
            _ => {
                self.stop_listening();
                Vec::new()
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.stop_listening();
    }
}
