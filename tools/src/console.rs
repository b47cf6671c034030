// SPDX-License-Identifier: GPL-2.0

//! Sharing the screen with the other virtual consoles, and with the shell's job control.
//!
//! Video belongs to the console that is in front when it starts. While the program holds a *claim*
//! on that console, the kernel asks it before a switch, so the screen is back in order before its
//! next user sees it. Only root and the programs whose controlling terminal the console is may
//! claim it. Others, such as a user's under tmux or ssh, learn of a switch from sysfs, just after.

use crate::{
    event_loop::Source,
    failure::{Result, Unexpected},
    sys::{
        signals::{self, Signals},
        terminal,
    },
};
use std::{
    fs::{self, File},
    os::{
        fd::AsFd,
        unix::fs::{FileExt, OpenOptionsExt},
    },
    path::Path,
};

const SWITCH_SIGNAL: libc::c_int = libc::SIGUSR1;

/// Why the screen is wanted back.
#[derive(PartialEq)]
pub enum Request {
    /// Another console is to come to the front.
    Switch,
    /// Ctrl-Z.
    Suspend,
}

pub struct Console {
    /// The attribute that names the console in front. A kernel without consoles has none.
    active: Option<File>,
    name: String,
    device: Option<File>,
    claimed: bool,
    signals: Signals,
}

/// Reading also rearms the attribute's poll event.
fn read_name(active: Option<&File>) -> String {
    let mut name = [0; 16];
    let length = active.and_then(|file| file.read_at(&mut name, 0).ok());
    String::from_utf8_lossy(name[..length.unwrap_or(0)].trim_ascii()).into()
}

fn open_terminal(name: &str) -> Option<File> {
    let mut options = File::options();
    options
        .read(true)
        .custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK);
    options.open(Path::new("/dev").join(name)).ok()
}

impl Console {
    /// The console that is in front.
    pub fn open() -> Result<Self> {
        let active = File::open("/sys/class/tty/tty0/active").ok();
        let name = read_name(active.as_ref());
        let is_it = |device: &File| terminal::console_name(device).as_ref() == Some(&name);
        // A program may open its controlling terminal even if that belongs to another user.
        let device = ["tty", &name]
            .into_iter()
            .filter_map(open_terminal)
            .find(is_it);
        Ok(Self {
            device,
            signals: Signals::catch(&[SWITCH_SIGNAL, libc::SIGTSTP]).or_report("catch signals")?,
            claimed: false,
            active,
            name,
        })
    }

    pub fn is_in_front(&self) -> bool {
        read_name(self.active.as_ref()) == self.name
    }

    /// What to wait for before asking `request` and `is_in_front` again.
    pub fn sources(&self) -> Vec<Source<'_>> {
        let mut sources = vec![(self.signals.as_fd(), libc::POLLIN)];
        sources.extend(self.active.iter().map(|file| (file.as_fd(), libc::POLLPRI)));
        sources
    }

    pub fn request(&self) -> Option<Request> {
        self.signals.take().map(|signal| match signal {
            SWITCH_SIGNAL => Request::Switch,
            _ => Request::Suspend,
        })
    }

    /// Returns once a switch that has begun has drawn the new console.
    pub fn finish_switch(&self) {
        // The kernel announces a switch before it draws, but holds the lock that this read takes.
        let _ = fs::read("/sys/class/tty/console/active");
    }

    /// Claims the console if that is allowed. One in graphics mode is claimed by its server.
    pub fn claim(&mut self) {
        self.claimed = self.device.as_ref().is_some_and(|device| {
            terminal::shows_text(device)
                && terminal::set_switch_signal(device, Some(SWITCH_SIGNAL)).is_ok()
        });
    }

    /// Gives up the claim, and lets a switch that waits for it go ahead.
    pub fn release(&mut self) {
        if let Some(device) = self.device.as_ref().filter(|_| self.claimed) {
            let _ = terminal::allow_switch(device);
            let _ = terminal::set_switch_signal(device, None);
        }
        self.claimed = false;
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.release();
        // The switch signal stays blocked: one that is still pending would end the program.
        let _ = signals::unblock(&[libc::SIGTSTP]);
    }
}
