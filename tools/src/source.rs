// SPDX-License-Identifier: GPL-2.0

//! Choosing the input and the standard.

use crate::{
    card::{Card, Input, Standard},
    event_loop::{EventLoop, Wake},
    failure::{Failure, Result},
    sys::{self, uapi::v4l2_std_id},
};
use std::time::Duration;

/// Long enough for the decoder to forget the previous input.
const SETTLE: Duration = Duration::from_millis(100);
/// How often an input is asked for a signal, `SETTLE` apart.
const TRIES: u32 = 8;

/// Puts the card's input and standard back when it is dropped.
pub struct SourceSelector<'a> {
    card: &'a Card,
    events: &'a EventLoop,
    input: u32,
    standard: v4l2_std_id,
}

fn label(input: &Input) -> String {
    format!("{} ({})", input.index, input.name)
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn input_named(inputs: &[Input], wanted: &str) -> Result<u32> {
    let matches = |input: &&Input| {
        wanted.parse() == Ok(input.index) || input.name.eq_ignore_ascii_case(wanted)
    };
    let found = inputs.iter().find(matches).map(|input| input.index);
    found.ok_or_else(|| {
        Failure::new(
            format!("the card has no input '{wanted}'"),
            format!("Choose from {}.", list(inputs.iter().map(label))),
        )
    })
}

fn standard_named(standards: &[Standard], wanted: &str) -> Result<v4l2_std_id> {
    let found = (standards.iter()).find(|standard| standard.name.eq_ignore_ascii_case(wanted));
    found.map(|standard| standard.id).ok_or_else(|| {
        let names = standards.iter().map(|standard| standard.name.clone());
        Failure::new(
            format!("the card has no standard '{wanted}'"),
            format!("Choose from {}.", list(names)),
        )
    })
}

/// The chip tells only 525 lines from 625, so a standard that fits is left alone.
fn better_standard(
    standards: &[Standard],
    current: v4l2_std_id,
    detected: v4l2_std_id,
) -> Option<v4l2_std_id> {
    let mut ids = standards.iter().map(|standard| standard.id);
    ids.find(|id| id & detected != 0 && current & detected == 0)
}

impl<'a> SourceSelector<'a> {
    pub fn new(card: &'a Card, events: &'a EventLoop) -> Result<Self> {
        card.expect_idle()?;
        Ok(Self {
            card,
            events,
            input: card.input()?.index,
            standard: card.standard()?.id,
        })
    }

    pub fn set_input(&self, index: u32) -> Result {
        if self.card.input()?.index != index {
            self.card.call("change the input", sys::S_INPUT, index)?;
            self.events.sleep(SETTLE)?;
        }
        Ok(())
    }

    fn set_standard(&self, id: v4l2_std_id) -> Result {
        if self.card.standard()?.id != id {
            self.card.call("change the standard", sys::S_STD, id)?;
        }
        Ok(())
    }

    /// Switches to an input and tells whether it has a signal.
    pub fn try_input(&self, index: u32) -> Result<bool> {
        self.set_input(index)?;
        for _ in 0..TRIES {
            if self.card.input()?.signal {
                return Ok(true);
            }
            if self.events.sleep(SETTLE)? == Wake::Signal {
                break;
            }
        }
        Ok(false)
    }

    /// Switches to the input named; else to one with a signal, the current one if it has.
    pub fn choose_input(&self, wanted: Option<&str>, need_signal: bool) -> Result {
        let inputs = self.card.inputs()?;
        let first = wanted.map_or(Ok(self.input), |name| input_named(&inputs, name))?;
        if !need_signal {
            return self.set_input(first);
        }
        let others = (0..inputs.len() as u32).filter(|&index| wanted.is_none() && index != first);
        for index in [first].into_iter().chain(others) {
            if self.try_input(index)? || self.events.signalled()? {
                return Ok(());
            }
        }
        let place = match wanted {
            Some(_) => format!("input {}", label(&self.card.input()?)),
            None => "any input".into(),
        };
        Err(Failure::new(
            format!("no signal on {place} of {}", self.card.path.display()),
            "Connect a source and switch it on, choose another --input, or give --ignore-signal.",
        ))
    }

    /// Switches to the standard named; else to one that fits the signal.
    pub fn choose_standard(&self, wanted: Option<&str>) -> Result<Standard> {
        let standards = self.card.standards()?;
        let id = match wanted {
            Some(name) => Some(standard_named(&standards, name)?),
            None => {
                let detected = self.card.call("detect the standard", sys::QUERYSTD, 0)?;
                better_standard(&standards, self.card.standard()?.id, detected)
            }
        };
        if let Some(id) = id {
            self.set_standard(id)?;
        }
        self.card.standard()
    }
}

impl Drop for SourceSelector<'_> {
    fn drop(&mut self) {
        let _ = self.set_standard(self.standard);
        let _ = self.set_input(self.input);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standards() -> [Standard; 3] {
        [(0x1000, "NTSC"), (0xff, "PAL"), (0xff0000, "SECAM")].map(|(id, name)| Standard {
            id,
            name: name.into(),
        })
    }

    #[test]
    fn inputs_go_by_number_or_name() {
        let inputs = [(0, "Television"), (1, "S-Video")].map(|(index, name)| Input {
            index,
            name: name.into(),
            signal: false,
        });
        assert_eq!(input_named(&inputs, "1").unwrap(), 1);
        assert_eq!(input_named(&inputs, "s-video").unwrap(), 1);
        assert_eq!(
            input_named(&inputs, "2").unwrap_err().cure,
            "Choose from 0 (Television), 1 (S-Video)."
        );
    }

    #[test]
    fn standards_go_by_name() {
        assert_eq!(standard_named(&standards(), "pal").unwrap(), 0xff);
        assert_eq!(
            standard_named(&standards(), "MAC").unwrap_err().cure,
            "Choose from NTSC, PAL, SECAM."
        );
    }

    #[test]
    fn only_a_standard_that_cannot_fit_is_replaced() {
        let lines_625 = 0xff06ff;
        assert_eq!(better_standard(&standards(), 0x1000, lines_625), Some(0xff));
        assert_eq!(better_standard(&standards(), 0xff0000, lines_625), None);
        assert_eq!(better_standard(&standards(), 0x1000, 0), None);
    }
}
