// SPDX-License-Identifier: GPL-2.0

//! The keysyms of X11 and Wayland, as keys of the television.

use crate::key::Key;
use xkeysym::Keysym;

pub fn of(keysym: Keysym) -> Option<Key> {
    Some(match keysym {
        Keysym::Up | Keysym::KP_Up => Key::Up,
        Keysym::Down | Keysym::KP_Down => Key::Down,
        Keysym::Left | Keysym::KP_Left => Key::Left,
        Keysym::Right | Keysym::KP_Right => Key::Right,
        Keysym::Page_Up | Keysym::KP_Page_Up => Key::PageUp,
        Keysym::Page_Down | Keysym::KP_Page_Down => Key::PageDown,
        Keysym::Escape => Key::Escape,
        Keysym::Return | Keysym::KP_Enter => Key::Enter,
        _ if (Keysym::F1..=Keysym::F12).contains(&keysym) => {
            Key::F((keysym.raw() - Keysym::F1.raw() + 1) as u8)
        }
        _ => Key::Char(keysym.key_char()?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keysyms_become_keys() {
        for (keysym, key) in [
            (0x0071, Some(Key::Char('q'))),
            (0x003f, Some(Key::Char('?'))),
            (0xffab, Some(Key::Char('+'))),
            (0xff55, Some(Key::PageUp)),
            (0xffc8, Some(Key::F(11))),
            (0xffe1, None),
        ] {
            assert_eq!(of(Keysym::new(keysym)), key, "{keysym:#x}");
        }
    }
}
