// SPDX-License-Identifier: GPL-2.0

//! The syntax of parameters: numbers, and lists of `[PCI-ADDRESS=]VALUE`.

/// Reads a number as the kernel reads an `int` parameter: in decimal, `0x` hex or `0` octal.
pub(crate) fn number(text: &str) -> Option<i64> {
    let (sign, text) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let (radix, digits) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (16, digits),
        None if text.starts_with('0') => (8, text),
        None => (10, text),
    };
    if digits.starts_with('+') {
        return None;
    }
    Some(sign * i64::from(u32::from_str_radix(digits, radix).ok()?))
}

/// Whether `written` names the card at `address`. The domain may be left out.
pub(crate) fn is_address(written: &str, address: &str) -> bool {
    let short = address.strip_prefix("0000:").unwrap_or(address);
    written.eq_ignore_ascii_case(address) || written.eq_ignore_ascii_case(short)
}

/// Values with commas between them. Those without an address go to the cards by position.
#[derive(Clone, Copy)]
pub(crate) struct List<'a>(pub(crate) &'a str);

impl<'a> List<'a> {
    fn entries(self) -> impl Iterator<Item = &'a str> {
        let text = self.0.trim_ascii().trim_end_matches(',');
        text.split(',').map(str::trim_ascii)
    }

    /// The entries without an address. An empty one keeps its place.
    pub(crate) fn positional(self) -> impl Iterator<Item = &'a str> {
        self.entries().filter(|entry| !entry.contains('='))
    }

    /// The addresses and their values.
    pub(crate) fn addressed(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.entries().filter_map(|entry| entry.split_once('='))
    }

    /// The entry that names `address`.
    pub(crate) fn named(self, address: &str) -> Option<&'a str> {
        let mut entries = self.addressed();
        entries.find_map(|(card, value)| is_address(card, address).then_some(value))
    }

    /// The entry without an address, if there is just one.
    pub(crate) fn only(self) -> Option<&'a str> {
        let mut entries = self.positional();
        entries.next().filter(|_| entries.next().is_none())
    }
}
