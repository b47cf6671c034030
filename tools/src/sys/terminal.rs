// SPDX-License-Identifier: GPL-2.0

//! The calls on terminals and virtual consoles. See ioctl_vt(2).

use super::{GET_KD_MODE, GET_VT_MODE, Request, SET_VT_MODE, check, ioctl, uapi::*};
use std::{fs::File, io, marker::PhantomData, mem, os::fd::AsRawFd};

/// The name of the virtual console that `terminal` is, if it is one.
pub fn console_name(terminal: &File) -> Option<String> {
    ioctl(terminal, GET_VT_MODE, Default::default()).ok()?;
    let device: u32 = ioctl(terminal, Request(libc::TIOCGDEV as _, PhantomData), 0).ok()?;
    Some(format!("tty{}", libc::minor(device.into())))
}

pub fn shows_text(console: &File) -> bool {
    ioctl(console, GET_KD_MODE, 0).is_ok_and(|mode| mode == KD_TEXT)
}

/// With a signal, a switch away from `console` sends it and waits for `allow_switch`.
pub fn set_switch_signal(console: &File, signal: Option<libc::c_int>) -> io::Result<()> {
    let mode = vt_mode {
        mode: signal.map_or(VT_AUTO, |_| VT_PROCESS) as _,
        relsig: signal.unwrap_or(0) as _,
        ..Default::default()
    };
    ioctl(console, SET_VT_MODE, mode).map(drop)
}

/// Completes the switch that waits, and fails if none does.
pub fn allow_switch(console: &File) -> io::Result<()> {
    let allowed: libc::c_ulong = 1;
    // SAFETY: The argument of `VT_RELDISP` is a number, not an address.
    check(unsafe { libc::ioctl(console.as_raw_fd(), VT_RELDISP as _, allowed) }).map(drop)
}

pub fn attributes(terminal: &File) -> io::Result<libc::termios> {
    // SAFETY: Zeroes are a valid `termios`, and the pointer is to it.
    unsafe {
        let mut attributes = mem::zeroed();
        check(libc::tcgetattr(terminal.as_raw_fd(), &mut attributes))?;
        Ok(attributes)
    }
}

pub fn set_attributes(terminal: &File, attributes: &libc::termios) -> io::Result<()> {
    // SAFETY: The pointer is to a valid `termios`, which is only read.
    check(unsafe { libc::tcsetattr(terminal.as_raw_fd(), libc::TCSANOW, attributes) }).map(drop)
}

/// Whether job control has given `terminal` to another job. Using it would stop the program.
pub fn is_in_background(terminal: &File) -> bool {
    // SAFETY: The calls take no pointer.
    unsafe { check(libc::tcgetpgrp(terminal.as_raw_fd())).is_ok_and(|job| job != libc::getpgrp()) }
}
