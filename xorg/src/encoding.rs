// SPDX-License-Identifier: GPL-2.0

//! An encoding is Xv's name for a video standard on an input.

use crate::{bindings::*, card, geometry::Rect, sys};
use std::{fs::File, io};

pub struct Encoding {
    pub name: String,
    /// The whole picture, in square pixels.
    pub picture: Rect,
    /// The seconds of a field, as numerator and denominator.
    pub field_period: (u32, u32),
    standard: v4l2_std_id,
    input: u32,
}

impl Encoding {
    fn new(standard: &v4l2_standard, input: &v4l2_input) -> Self {
        // Clients split the name at its last hyphen.
        let input_name = card::text(&input.name).replace('-', "");
        let period = standard.frameperiod;
        Self {
            name: format!("{}-{input_name}", card::text(&standard.name)).to_lowercase(),
            picture: match standard.framelines {
                525 => Rect::new(0, 0, 640, 480),
                _ => Rect::new(0, 0, 768, 576),
            },
            field_period: (period.numerator, period.denominator * 2),
            standard: standard.id,
            input: input.index,
        }
    }

    /// Every standard on every input. An encoding's number is its index here.
    pub fn all(file: &File) -> io::Result<Vec<Self>> {
        let standards = enumerate(|index| {
            let standard = v4l2_standard {
                index,
                ..Default::default()
            };
            sys::ioctl(file, sys::ENUMSTD, standard)
        })?;
        let inputs = enumerate(|index| {
            let input = v4l2_input {
                index,
                ..Default::default()
            };
            sys::ioctl(file, sys::ENUMINPUT, input)
        })?;
        let on = |input| standards.iter().map(move |it| Self::new(it, input));
        Ok(inputs.iter().flat_map(on).collect())
    }

    /// The one of `all` to which the card is set, and its number.
    pub fn current<'a>(all: &'a [Self], file: &File) -> io::Result<(usize, &'a Self)> {
        let standard = sys::ioctl(file, sys::G_STD, 0)?;
        let input = sys::ioctl(file, sys::G_INPUT, 0)?;
        Self::nearest(all, standard, input)
            .ok_or_else(|| io::Error::other("the card's input is none that it had at first"))
    }

    /// A standard is a set of variants. The nearest lacks the fewest, and then adds the fewest.
    fn nearest(all: &[Self], standard: v4l2_std_id, input: u32) -> Option<(usize, &Self)> {
        let on_input = all.iter().enumerate().filter(|(_, it)| it.input == input);
        on_input.min_by_key(|(_, it)| {
            [standard & !it.standard, it.standard & !standard].map(u64::count_ones)
        })
    }

    pub fn select(&self, file: &File) -> io::Result<()> {
        // The standard comes first because it alone is refused while another program records.
        sys::ioctl(file, sys::S_STD, self.standard)?;
        sys::ioctl(file, sys::S_INPUT, self.input).map(drop)
    }
}

/// Asks for one index after another, until there is none.
fn enumerate<T>(ask: impl Fn(u32) -> io::Result<T>) -> io::Result<Vec<T>> {
    let is_end = |error: &io::Error| error.raw_os_error() == Some(libc::EINVAL);
    let answers = (0..).map(ask);
    answers
        .take_while(|answer| !answer.as_ref().is_err_and(is_end))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_current_encoding_is_the_narrowest_that_has_all_variants() {
        let on = |input| {
            [0b111, 0b011, 0b001, 0b1000].map(|standard| Encoding {
                name: String::new(),
                picture: Rect::default(),
                field_period: (1, 50),
                standard,
                input,
            })
        };
        let all: Vec<_> = (0..2).flat_map(on).collect();
        let number = |standard, input| Encoding::nearest(&all, standard, input).map(|it| it.0);

        assert_eq!(number(0b111, 0), Some(0));
        assert_eq!(number(0b101, 0), Some(0));
        assert_eq!(number(0b010, 0), Some(1));
        assert_eq!(number(0b001, 1), Some(6));
        assert_eq!(number(0b001, 2), None);
    }
}
