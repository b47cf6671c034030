// SPDX-License-Identifier: GPL-2.0

//! Signals that arrive through a descriptor.

use super::check;
use libc::c_int;
use std::{
    fs::File,
    io::{self, Read},
    mem,
    os::fd::{AsFd, BorrowedFd, FromRawFd},
    ptr,
};

/// Is readable while one of its signals is pending.
pub struct Signals(File);

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: Zeroes are a valid `sigset_t`, and the pointers are to it.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

fn mask(how: c_int, signals: &[c_int]) -> io::Result<()> {
    // SAFETY: The set is valid, and the old one need not be asked for.
    check(unsafe { libc::sigprocmask(how, &set_of(signals), ptr::null_mut()) }).map(drop)
}

/// Gives `signals` their usual effect again.
pub fn unblock(signals: &[c_int]) -> io::Result<()> {
    mask(libc::SIG_UNBLOCK, signals)
}

pub fn is_ignored(signal: c_int) -> io::Result<bool> {
    // SAFETY: Zeroes are a valid `sigaction`, and a null pointer leaves the action as it is.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        check(libc::sigaction(signal, ptr::null(), &mut action))?;
        Ok(action.sa_sigaction == libc::SIG_IGN)
    }
}

/// Does what a blocked SIGTSTP would have done. Returns when the program is continued.
pub fn suspend() -> io::Result<()> {
    // SAFETY: The call takes no pointer.
    check(unsafe { libc::raise(libc::SIGTSTP) })?;
    unblock(&[libc::SIGTSTP])?;
    mask(libc::SIG_BLOCK, &[libc::SIGTSTP])
}

impl Signals {
    /// Blocks `signals`, so that they have no other effect.
    pub fn catch(signals: &[c_int]) -> io::Result<Self> {
        mask(libc::SIG_BLOCK, signals)?;
        let flags = libc::SFD_CLOEXEC | libc::SFD_NONBLOCK;
        // SAFETY: The set is valid, and nothing else owns the new descriptor.
        unsafe {
            let descriptor = check(libc::signalfd(-1, &set_of(signals), flags))?;
            Ok(Self(File::from_raw_fd(descriptor)))
        }
    }

    /// Takes the next pending signal.
    pub fn take(&self) -> Option<c_int> {
        let mut record = [0; size_of::<libc::signalfd_siginfo>()];
        (&self.0).read_exact(&mut record).ok()?;
        record.first_chunk().copied().map(c_int::from_ne_bytes)
    }
}

impl AsFd for Signals {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
