// SPDX-License-Identifier: GPL-2.0

//! Keys, as a terminal or a window reports them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Char(char),
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Escape,
    Enter,
    F(u8),
}

const ESCAPE: u8 = 0x1b;

/// The length of the escape sequence whose bytes after the first are `rest`.
fn sequence_length(rest: &[u8]) -> usize {
    let length = match rest {
        [] | [ESCAPE, ..] => 0,
        // The Linux console's F1 to F5.
        [b'[', b'[', ..] => 3,
        [b'[', tail @ ..] => 2 + tail.iter().take_while(|&&byte| byte < b'@').count(),
        [b'O', ..] => 2,
        // A key with Alt.
        _ => 1,
    };
    length.min(rest.len())
}

impl Key {
    /// The keys in what one read of a terminal brought. Unknown sequences are passed over whole.
    pub fn decode(mut bytes: &[u8]) -> Vec<Self> {
        let mut keys = Vec::new();
        while let [first, rest @ ..] = bytes {
            let length = if *first == ESCAPE {
                sequence_length(rest)
            } else {
                0
            };
            bytes = &rest[length..];
            keys.push(match (*first, &rest[..length]) {
                (ESCAPE, b"") => Self::Escape,
                (ESCAPE, b"[A" | b"OA") => Self::Up,
                (ESCAPE, b"[B" | b"OB") => Self::Down,
                (ESCAPE, b"[C" | b"OC") => Self::Right,
                (ESCAPE, b"[D" | b"OD") => Self::Left,
                (ESCAPE, b"[5~") => Self::PageUp,
                (ESCAPE, b"[6~") => Self::PageDown,
                (ESCAPE, b"[[A" | b"OP" | b"[11~") => Self::F(1),
                (ESCAPE, b"[23~") => Self::F(11),
                (b'\r' | b'\n', _) => Self::Enter,
                (b' '..=b'~', _) => Self::Char((*first).into()),
                _ => continue,
            });
        }
        keys
    }
}

#[cfg(test)]
mod tests {
    use super::{Key::*, *};

    #[test]
    fn the_console_and_xterm_are_understood() {
        assert_eq!(
            Key::decode(b"i\x1b[A\x1bOB\x1b[5~\n"),
            [Char('i'), Up, Down, PageUp, Enter]
        );
        assert_eq!(
            Key::decode(b"\x1b[[A\x1bOP\x1b[23~\x1b"),
            [F(1), F(1), F(11), Escape]
        );
    }

    #[test]
    fn no_part_of_an_unknown_sequence_becomes_a_key() {
        assert_eq!(
            Key::decode("\x1b[1;5C\x1b[[B\x1bqé\x1bOSm\x1b[1".as_bytes()),
            [Char('m')]
        );
    }
}
