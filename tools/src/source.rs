// SPDX-License-Identifier: GPL-2.0

//! Choosing the input, the standard, the frequency and the values of controls.
//!
//! They belong to the card, and so to any program that records from it. While one does, they change
//! only if the user says so: there is no search for a signal, and nothing is put back at the end.
//! Nor is a setting put back that another program has changed since.

use crate::{
    card::{Card, Input, Standard},
    event_loop::{EventLoop, Wake},
    failure::{Failure, Result},
    sys::{self, uapi::v4l2_std_id},
    typed,
};
use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    time::Duration,
};

/// Long enough for the decoder to forget the previous input.
const SETTLE: Duration = Duration::from_millis(100);
/// How often an input is asked for a signal, `SETTLE` apart.
const TRIES: u32 = 8;

/// What this program has done to a setting: the value that it found, and the one that it left.
#[derive(Default)]
struct Change<T: Copy>(Cell<Option<(T, T)>>);

impl<T: Copy + PartialEq> Change<T> {
    /// The value to go back to from `current`, if that is this program's doing.
    fn undo(&self, current: T) -> Option<T> {
        let (found, left) = self.0.get()?;
        (left == current).then_some(found)
    }

    fn record(&self, from: T, to: T) {
        self.0.set(Some((self.undo(from).unwrap_or(from), to)));
    }
}

/// Puts the card's settings back when it is dropped.
pub struct SourceSelector<'a> {
    card: &'a Card,
    events: &'a EventLoop,
    input: Change<u32>,
    standard: Change<v4l2_std_id>,
    frequency: Change<u32>,
    controls: RefCell<BTreeMap<u32, Change<i32>>>,
}

fn label(input: &Input) -> String {
    format!("{} ({})", input.index, input.name)
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

pub fn input_named(inputs: &[Input], wanted: &str) -> Result<u32> {
    let matches = |input: &&Input| {
        wanted.parse() == Ok(input.index)
            || typed::name(&input.name) == typed::name(wanted)
            || (input.is_tuner && matches!(typed::name(wanted).as_str(), "tv" | "tuner"))
    };
    let found = inputs.iter().find(matches).map(|input| input.index);
    found.ok_or_else(|| {
        Failure::new(
            format!("the card has no input '{wanted}'"),
            format!("Choose from {}.", list(inputs.iter().map(label))),
        )
    })
}

pub fn standard_named(standards: &[Standard], wanted: &str) -> Result<v4l2_std_id> {
    // V4L2 writes SECAM-L' as SECAM-Lc, and lists only groups of some variants.
    let name = typed::name(&wanted.replace(['\'', '’'], "c"));
    let listed = match name.as_str() {
        "ntscj" | "ntscjp" => "ntscmjp",
        "ntsckr" => "ntscmkr",
        "palb" | "palg" => "palbg",
        "pald" | "palk" => "paldk",
        "secamd" | "secamk" => "secamdk",
        other => other,
    };
    let found = (standards.iter()).find(|standard| typed::name(&standard.name) == listed);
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
            input: Change::default(),
            standard: Change::default(),
            frequency: Change::default(),
            controls: RefCell::default(),
        })
    }

    pub fn set_input(&self, index: u32) -> Result {
        let current = self.card.input()?.index;
        if current != index {
            self.card.call("change the input", sys::S_INPUT, index)?;
            self.input.record(current, index);
            self.events.sleep(SETTLE)?;
        }
        Ok(())
    }

    pub fn set_standard(&self, id: v4l2_std_id) -> Result {
        let current = self.card.standard()?.id;
        if current != id {
            self.card.call("change the standard", sys::S_STD, id)?;
            self.standard.record(current, self.card.standard()?.id);
        }
        Ok(())
    }

    /// In kHz.
    pub fn set_frequency(&self, khz: u32) -> Result {
        let current = self.card.frequency()?;
        if current != khz {
            self.card.set_frequency(khz)?;
            self.frequency.record(current, self.card.frequency()?);
            self.events.sleep(SETTLE)?;
        }
        Ok(())
    }

    /// Returns the value that the driver made of `value`.
    pub fn set_control(&self, id: u32, value: i32) -> Result<i32> {
        let current = self.card.control(id)?;
        self.card.set_control(id, value)?;
        let made = self.card.control(id)?;
        self.controls
            .borrow_mut()
            .entry(id)
            .or_default()
            .record(current, made);
        Ok(made)
    }

    /// Each setting is tried, whatever becomes of the others.
    fn restore(&self) {
        let card = self.card;
        if let Some(id) = card
            .standard()
            .ok()
            .and_then(|now| self.standard.undo(now.id))
        {
            let _ = self.set_standard(id);
        }
        if let Some(khz) = card
            .frequency()
            .ok()
            .and_then(|now| self.frequency.undo(now))
        {
            let _ = card.set_frequency(khz);
        }
        if let Some(index) = card.input().ok().and_then(|now| self.input.undo(now.index)) {
            let _ = self.set_input(index);
        }
        for (id, change) in self.controls.take() {
            if let Some(value) = card.control(id).ok().and_then(|now| change.undo(now)) {
                let _ = card.set_control(id, value);
            }
        }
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
        let first = wanted.map_or(Ok(self.card.input()?.index), |name| {
            input_named(&inputs, name)
        })?;
        if !need_signal {
            return self.set_input(first);
        }
        let others = (0..inputs.len() as u32).filter(|&index| wanted.is_none() && index != first);
        for index in [first].into_iter().chain(others) {
            let recorded = wanted.is_none() && self.card.is_streaming()?;
            if recorded || self.try_input(index)? || self.events.signalled()? {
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
            None if self.card.is_streaming()? => None,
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
        if self.card.is_streaming().is_ok_and(|streaming| !streaming) {
            self.restore();
        }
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
            is_tuner: index == 0,
        });
        assert_eq!(input_named(&inputs, "1").unwrap(), 1);
        assert_eq!(input_named(&inputs, "s-video").unwrap(), 1);
        assert_eq!(input_named(&inputs, "SVideo").unwrap(), 1);
        assert_eq!(input_named(&inputs, "tv").unwrap(), 0);
        assert_eq!(
            input_named(&inputs, "2").unwrap_err().cure,
            "Choose from 0 (Television), 1 (S-Video)."
        );
    }

    #[test]
    fn only_this_programs_changes_are_undone() {
        let change = Change::default();
        assert_eq!(change.undo(0), None);
        change.record(0, 1);
        change.record(1, 2);
        assert_eq!([change.undo(2), change.undo(3)], [Some(0), None]);
        // Another program chose 3.
        change.record(3, 1);
        assert_eq!(change.undo(1), Some(3));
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
    fn standards_go_by_their_everyday_names() {
        let listed = [
            "NTSC-M-JP",
            "PAL-BG",
            "PAL-N",
            "PAL-Nc",
            "PAL-60",
            "SECAM-L",
            "SECAM-Lc",
        ];
        let standard = |(id, name): (_, &str)| Standard {
            id,
            name: name.into(),
        };
        let standards: Vec<_> = (0..).zip(listed).map(standard).collect();
        for (id, name) in (0..).zip([
            "ntsc-jp", "PAL B/G", "pal_n", "palnc", "pal60", "secam l", "SECAM-L'",
        ]) {
            assert_eq!(standard_named(&standards, name).unwrap(), id, "{name}");
        }
    }

    #[test]
    fn only_a_standard_that_cannot_fit_is_replaced() {
        let lines_625 = 0xff06ff;
        assert_eq!(better_standard(&standards(), 0x1000, lines_625), Some(0xff));
        assert_eq!(better_standard(&standards(), 0xff0000, lines_625), None);
        assert_eq!(better_standard(&standards(), 0x1000, 0), None);
    }
}
