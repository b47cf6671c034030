// SPDX-License-Identifier: GPL-2.0

//! The cameras that the user has chosen: `[CARD/]INPUTS[=LABEL]`.

use crate::{
    canvas::Canvas,
    card::{Card, Input},
    failure::{Failure, Result},
    geometry::Size,
    source, typed,
};
use std::{
    path::{Path, PathBuf},
    str::FromStr,
};

const MAX_CAMERAS: usize = 16;
const MAX_LABEL: usize = 32;
/// Holds the longest label on one line, with its camera's number.
pub const LABEL_ROOM: Size = Size::new(4096, 1024);

/// One word of the command line.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    card: Option<PathBuf>,
    /// A number, a name, a range of numbers or `all`.
    inputs: String,
    label: Option<String>,
}

pub struct Camera {
    /// An index into the wall's cards.
    pub card: usize,
    pub input: u32,
    pub label: String,
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (source, label) = match text.split_once('=') {
            Some((source, label)) => (source, Some(label.trim())),
            None => (text, None),
        };
        let (card, inputs) = match source.rsplit_once('/') {
            Some((card, inputs)) => (Some(card.trim()), inputs.trim()),
            None => (None, source.trim()),
        };
        if inputs.is_empty() || inputs.contains(':') || matches!(card, Some("" | "/dev")) {
            return Err("expected [CARD/]INPUT[=LABEL], such as 2, 0-3 or video2/1=Gate".into());
        }
        if label.is_some_and(|it| it.chars().count() > MAX_LABEL || it.contains('\n')) {
            return Err(format!(
                "a label is one line of at most {MAX_LABEL} characters"
            ));
        }
        Ok(Self {
            card: card.map(PathBuf::from),
            inputs: inputs.into(),
            label: label.map(String::from),
        })
    }
}

impl Choice {
    fn is_all(&self) -> bool {
        typed::name(&self.inputs) == "all"
    }

    /// The indices of the inputs that it names.
    fn among(&self, inputs: &[Input]) -> Result<Vec<u32>> {
        let is_number = |text: &str| text.parse::<u32>().is_ok();
        let named = |name| source::input_named(inputs, name);
        Ok(match self.inputs.split_once('-') {
            _ if self.is_all() => inputs.iter().map(|input| input.index).collect(),
            Some((first, last)) if is_number(first) && is_number(last) => {
                match (named(first)?, named(last)?) {
                    (first, last) if first <= last => (first..=last).collect(),
                    (first, last) => (last..=first).rev().collect(),
                }
            }
            _ => vec![named(&self.inputs)?],
        })
    }
}

/// Opens the cards of `choices`, each once. `device` is the card of a choice that names none.
pub fn find(device: Option<&Path>, choices: &[Choice]) -> Result<(Vec<Card>, Vec<Camera>)> {
    let (mut cards, mut cameras) = (Vec::<Card>::new(), Vec::<Camera>::new());
    for choice in choices {
        let device = choice.card.as_deref().or(device);
        let named = match choice.is_all() {
            true => Card::find_all(device)?,
            false => vec![Card::find(device)?],
        };
        for card in named {
            let inputs = card.inputs()?;
            let known = cards.iter().position(|it| it.address == card.address);
            let index = known.unwrap_or(cards.len());
            for input in choice.among(&inputs)? {
                if (cameras.iter()).any(|it| (it.card, it.input) == (index, input)) {
                    return Err(Failure::new(
                        format!("input {input} of {} is named twice", card.path.display()),
                        "Name each camera once.",
                    ));
                }
                let label = choice.label.as_ref();
                let label = label.unwrap_or(&inputs[input as usize].name).clone();
                // A missing font is reported before the screen is taken.
                Canvas::from_text(&label, LABEL_ROOM)?;
                cameras.push(Camera {
                    card: index,
                    input,
                    label,
                });
            }
            cards.extend(known.is_none().then_some(card));
        }
    }
    if cameras.len() > MAX_CAMERAS {
        return Err(Failure::new(
            format!("{} cameras are too many for one wall", cameras.len()),
            format!("Name at most {MAX_CAMERAS}, as in `--grid video0/0-3 video2/all`."),
        ));
    }
    Ok((cards, cameras))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_has_a_card_inputs_and_a_label() {
        for (text, card, inputs, label) in [
            ("2", None, "2", None),
            ("05:01.0/all", Some("05:01.0"), "all", None),
            (
                "/dev/video2/1 = In/Out",
                Some("/dev/video2"),
                "1",
                Some("In/Out"),
            ),
            ("S-Video=a=b", None, "S-Video", Some("a=b")),
        ] {
            let choice = Choice {
                card: card.map(PathBuf::from),
                inputs: inputs.into(),
                label: label.map(String::from),
            };
            assert_eq!(text.parse(), Ok(choice));
        }
        let long = format!("0={}", "x".repeat(33));
        for text in ["", "=Gate", "2/", "/2", "/dev/video2", "05:01.0", &long] {
            assert!(text.parse::<Choice>().is_err(), "{text}");
        }
    }

    #[test]
    fn inputs_go_by_number_name_or_range() {
        let input = |(index, name): (u32, &str)| Input {
            index,
            name: name.into(),
            signal: false,
            is_tuner: false,
        };
        let inputs: Vec<_> = (0..).zip(["A", "B", "S-Video"]).map(input).collect();
        let among = |text: &str| text.parse::<Choice>().unwrap().among(&inputs).ok();
        assert_eq!(among("ALL"), Some(vec![0, 1, 2]));
        assert_eq!(among("1-2"), Some(vec![1, 2]));
        assert_eq!(among("2-0"), Some(vec![2, 1, 0]));
        assert_eq!(among("s-video"), Some(vec![2]));
        assert_eq!([among("3"), among("1-3"), among("-1")], [None, None, None]);
    }
}
