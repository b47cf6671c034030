// SPDX-License-Identifier: GPL-2.0

//! The card's remote control, whose buttons stand for keys of the keyboard.
//!
//! It is taken for this program alone. The console or the desktop would otherwise get each button
//! too, and would change their own volume or switch the machine off.

use crate::{
    card::Card,
    event_loop::Source,
    key::Key,
    sys::{self, uapi::*},
    sysfs,
};
use std::{
    fs::File,
    io::ErrorKind,
    os::{fd::AsFd, unix::fs::OpenOptionsExt},
};

/// The values of an `EV_KEY` event.
const PRESSED: i32 = 1;
const REPEATED: i32 = 2;

/// Is deaf if the card has no receiver, or the user may not open it.
#[derive(Default)]
pub struct Remote(Option<File>);

fn key_of(button: u32, value: i32) -> Option<Key> {
    let repeating = match button {
        KEY_CHANNELUP | KEY_UP | KEY_PAGEUP => Some(Key::Up),
        KEY_CHANNELDOWN | KEY_DOWN | KEY_PAGEDOWN => Some(Key::Down),
        KEY_VOLUMEUP | KEY_RIGHT | KEY_KPPLUS => Some(Key::Right),
        KEY_VOLUMEDOWN | KEY_LEFT | KEY_KPMINUS => Some(Key::Left),
        _ => None,
    };
    match value {
        PRESSED if repeating.is_none() => Some(Key::Char(match button {
            KEY_MUTE => 'm',
            KEY_VIDEO | KEY_TV | KEY_MODE | KEY_SWITCHVIDEOMODE => 'i',
            KEY_ZOOM | KEY_SCREEN => 'f',
            KEY_PAUSE | KEY_PLAY | KEY_PLAYPAUSE => 'p',
            KEY_CAMERA | KEY_PRINT => 's',
            KEY_MENU | KEY_INFO => 'h',
            KEY_POWER | KEY_POWER2 | KEY_EXIT => 'q',
            _ => return None,
        })),
        PRESSED | REPEATED => repeating,
        _ => None,
    }
}

impl Remote {
    pub fn open(card: &Card) -> Self {
        let open = |path| {
            let mut options = File::options();
            let file = options
                .read(true)
                .custom_flags(libc::O_NONBLOCK)
                .open(path)
                .ok()?;
            sys::grab_input(&file).ok().and(Some(file))
        };
        Self(
            sysfs::remote_nodes(&card.pci_device())
                .into_iter()
                .find_map(open),
        )
    }

    pub fn source(&self) -> Option<Source<'_>> {
        Some((self.0.as_ref()?.as_fd(), libc::POLLIN))
    }

    /// The keys that have come since the last call.
    pub fn read(&mut self) -> Vec<Key> {
        let mut keys = Vec::new();
        while let Some(file) = &self.0 {
            match sys::next_input_event(file) {
                Ok(event) if u32::from(event.type_) == EV_KEY => {
                    keys.extend(key_of(event.code.into(), event.value));
                }
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // It has gone, and would stay ready.
                Err(_) => self.0 = None,
            }
        }
        keys
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_button_repeats_steps_but_not_switches() {
        let keys = |button| [1, 2, 0].map(|value| key_of(button, value));
        assert_eq!(keys(115), [Some(Key::Right), Some(Key::Right), None]);
        assert_eq!(keys(113), [Some(Key::Char('m')), None, None]);
        assert_eq!(keys(0x200), [None; 3]);
    }
}
