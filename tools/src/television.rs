// SPDX-License-Identifier: GPL-2.0

//! What the keys do, on a console and in a window alike.
//!
//! A key stands for an [`Action`]. The [`Television`] carries out those that change the card, and
//! keeps the *note*: a few words that the screen shows for a moment after each. It has no screen and
//! no loop of its own, so the caller does what concerns those.

mod tuner;

use crate::{
    aspect::Aspect,
    card::{Card, Standard},
    channels::{Table, megahertz},
    cli::Video,
    failure::{Failure, Result},
    geometry::Size,
    graphics::Notes,
    image,
    key::Key,
    sound::Sound,
    source::{self, SourceSelector},
    sys::uapi::*,
    vbi::{self, Subtitles},
};
use std::time::{Duration, Instant};
use tuner::Tuner;

const NOTE_TIME: Duration = Duration::from_secs(2);
/// How often the signal is looked at. It has to be missing for as long before that is said.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(500);
/// How often subtitles are brought up to date.
const SUBTITLE_INTERVAL: Duration = Duration::from_millis(120);
/// The presses that take a control from one end of its range to the other.
const CONTROL_STEPS: i32 = 32;
/// Those that the decoder tells apart, the common ones first.
const STANDARDS: [&str; 8] = [
    "PAL",
    "NTSC",
    "SECAM",
    "PAL-60",
    "PAL-M",
    "PAL-N",
    "PAL-Nc",
    "NTSC-M-JP",
];

const HELP: &str = "Input: i I
Standard: n N
Channel: Up Down
Volume: Left Right
Mute: m
Brightness: b B
Contrast: c C
Colour: o O
Full screen: f
Freeze: Space
Snapshot: s
Help: h
Quit: q";

/// The next or more, and the previous or less.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Up = 1,
    Down = -1,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Quit,
    FullScreen,
    Freeze,
    Snapshot,
    Help,
    Input(Step),
    Standard(Step),
    Channel(Step),
    /// A control's name and ID.
    Control(&'static str, u32, Step),
    Mute,
}

impl Action {
    pub fn of(key: Key) -> Option<Self> {
        use {
            Key::*,
            Step::{Down as Less, Up as More},
        };
        let volume = |step| Self::Control("Volume", V4L2_CID_AUDIO_VOLUME, step);
        let by_case = |letter: char| if letter.is_uppercase() { More } else { Less };
        Some(match key {
            Char('q' | 'Q') | Escape => Self::Quit,
            Char('f' | 'F') | F(11) => Self::FullScreen,
            Char(' ' | 'p' | 'P') => Self::Freeze,
            Char('s' | 'S') => Self::Snapshot,
            Char('h' | 'H' | '?') | F(1) => Self::Help,
            Char('m' | 'M') => Self::Mute,
            Char('i') => Self::Input(More),
            Char('I') => Self::Input(Less),
            Char('n') => Self::Standard(More),
            Char('N') => Self::Standard(Less),
            Up | PageUp => Self::Channel(More),
            Down | PageDown => Self::Channel(Less),
            Right | Char('+' | '=') => volume(More),
            Left | Char('-') => volume(Less),
            Char(it @ ('b' | 'B')) => Self::Control("Brightness", V4L2_CID_BRIGHTNESS, by_case(it)),
            Char(it @ ('c' | 'C')) => Self::Control("Contrast", V4L2_CID_CONTRAST, by_case(it)),
            Char(it @ ('o' | 'O')) => Self::Control("Colour", V4L2_CID_SATURATION, by_case(it)),
            _ => return None,
        })
    }

    /// Whether it may change the standard or the shape. Neither can be followed while video runs.
    pub fn changes_source(self) -> bool {
        matches!(self, Self::Input(_) | Self::Standard(_) | Self::Channel(_))
    }
}

/// The index after or before `index` among `count`, going round.
fn neighbour(index: usize, count: usize, step: Step) -> usize {
    (index as isize + step as isize).rem_euclid(count as isize) as usize
}

pub struct Television<'a> {
    card: &'a Card,
    selector: &'a SourceSelector<'a>,
    video: &'a Video,
    /// Set by the caller if all inputs are shown, so that there is none to choose.
    pub shows_grid: bool,
    /// The user has chosen the standard, so it no longer follows the signal.
    standard_is_fixed: bool,
    table: Option<Table>,
    /// With the time when it goes. The help stays until the next key.
    note: Option<(String, Option<Instant>)>,
    signal_lost: Option<Instant>,
    aspect: Aspect,
    subtitles: Option<Subtitles>,
    sound: Option<Sound>,
}

impl<'a> Television<'a> {
    pub fn new(card: &'a Card, selector: &'a SourceSelector<'a>, video: &'a Video) -> Result<Self> {
        Ok(Self {
            card,
            selector,
            video,
            shows_grid: false,
            standard_is_fixed: video.standard.is_some(),
            table: video.channel_table,
            note: None,
            signal_lost: None,
            aspect: video.aspect.unwrap_or(Aspect::Standard),
            subtitles: video.subtitles.map(Subtitles::new).transpose()?,
            sound: None,
        })
    }

    /// The shape that the user or the signal has given the picture.
    pub fn aspect(&self) -> Aspect {
        self.aspect
    }

    /// Asks the signal for its shape, unless the user has named one. No video may be running.
    pub fn follow_aspect(&mut self) {
        if self.video.aspect.is_none() && !self.shows_grid {
            self.aspect = vbi::signalled_aspect(self.card).unwrap_or(Aspect::Standard);
        }
    }

    /// Plays the sound from now on, unless the user has declined.
    pub fn play_sound(&mut self) {
        self.sound = (!self.video.no_sound).then(|| Sound::play(self.card));
    }

    /// Lets go of the VBI node until the notes are next asked for.
    pub fn stop_subtitles(&mut self) {
        self.subtitles.iter_mut().for_each(Subtitles::stop);
    }

    fn table(&self) -> Result<Table> {
        Ok(self
            .table
            .unwrap_or(Table::for_standard(&self.card.standard()?.name)))
    }

    /// Follows `--frequency` or `--channel`, and returns the tuner's input.
    fn tune_tuner(&mut self) -> Result<u32> {
        let tuner = Tuner::find(self.card, self.selector)?;
        if let Some(name) = &self.video.input {
            if source::input_named(&self.card.inputs()?, name)? != tuner.input {
                return Err(Failure::new(
                    format!("the input '{name}' is not the tuner"),
                    "Leave --input out when you give a --channel or a --frequency.",
                ));
            }
        }
        // The tuner needs the standard, which also tells the region.
        if let Some(name) = &self.video.standard {
            self.selector.choose_standard(Some(name))?;
        }
        if let Some(khz) = self.video.frequency {
            tuner.tune(khz)?;
        }
        if let Some(name) = &self.video.channel {
            let mut candidates = self.table()?.find_anywhere(name);
            candidates.retain(|&(table, _)| self.table.is_none_or(|named| named == table));
            self.table = Some(tuner.search(name, candidates)?);
        }
        Ok(tuner.input)
    }

    /// Sets the card up as the options say, and searches for what they leave open.
    pub fn tune(&mut self, need_signal: bool) -> Result<Standard> {
        let mut input = self.video.input.clone();
        if self.video.frequency.is_some() || self.video.channel.is_some() {
            input = Some(self.tune_tuner()?.to_string());
        }
        self.selector.choose_input(input.as_deref(), need_signal)?;
        self.selector
            .choose_standard(self.video.standard.as_deref())
    }

    /// Gives a new source the standard that fits it.
    fn follow_signal(&self) -> Result {
        if !self.standard_is_fixed && self.selector.try_input(self.card.input()?.index)? {
            self.selector.choose_standard(None)?;
        }
        Ok(())
    }

    fn change_input(&self, step: Step) -> Result<String> {
        let (current, count) = (self.card.input()?.index, self.card.inputs()?.len());
        self.selector
            .set_input(neighbour(current as usize, count, step) as u32)?;
        self.follow_signal()?;
        Ok(self.card.input()?.name)
    }

    fn change_standard(&mut self, step: Step) -> Result<String> {
        let (standards, current) = (self.card.standards()?, self.card.standard()?.id);
        let ids = STANDARDS
            .iter()
            .map(|name| source::standard_named(&standards, name));
        let ids = ids.collect::<Result<Vec<_>>>()?;
        // V4L2's NTSC includes the Japanese kind, so the last that matches is the closest.
        let index = ids.iter().rposition(|id| id & current != 0).unwrap_or(0);
        let next = neighbour(index, ids.len(), step);
        self.selector.set_standard(ids[next])?;
        self.standard_is_fixed = true;
        Ok(STANDARDS[next].into())
    }

    fn change_channel(&mut self, step: Step) -> Result<String> {
        let tuner = Tuner::find(self.card, self.selector)?;
        // The table must not change with the standard of each station.
        let table = *self.table.insert(self.table()?);
        let channel = tuner.step(table, step == Step::Up)?;
        if self.card.input()?.signal {
            self.follow_signal()?;
        }
        Ok(format!(
            "Channel {}, {}",
            channel.name,
            megahertz(channel.khz)
        ))
    }

    fn adjust(&self, name: &str, id: u32, step: Step) -> Result<String> {
        let Some(v4l2_queryctrl {
            minimum, maximum, ..
        }) = self.card.describe_control(id)
        else {
            return Ok(format!("{name}: not on this card"));
        };
        let range = (maximum - minimum).max(1);
        let wanted = self.card.control(id)? + step as i32 * (range / CONTROL_STEPS).max(1);
        let value = self
            .selector
            .set_control(id, wanted.clamp(minimum, maximum))?;
        Ok(format!(
            "{name} {}%",
            ((value - minimum) * 100 + range / 2) / range
        ))
    }

    fn toggle_mute(&self) -> Result<String> {
        if self.card.describe_control(V4L2_CID_AUDIO_MUTE).is_none() {
            return Ok("This card has no sound".into());
        }
        let mute = self.card.control(V4L2_CID_AUDIO_MUTE)? == 0;
        self.selector
            .set_control(V4L2_CID_AUDIO_MUTE, mute.into())?;
        Ok(if mute { "Sound off" } else { "Sound on" }.into())
    }

    /// Carries out an action that concerns the card. A refusal becomes the note.
    pub fn act(&mut self, action: Action) -> Result {
        if action.changes_source() {
            self.stop_subtitles();
        }
        let outcome = match action {
            Action::Quit | Action::FullScreen | Action::Freeze | Action::Snapshot => return Ok(()),
            Action::Help => {
                let is_shown = self.note.take().is_some_and(|(text, _)| text == HELP);
                self.note = (!is_shown).then(|| (HELP.into(), None));
                return Ok(());
            }
            Action::Input(_) if self.shows_grid => Ok("The grid shows all inputs".into()),
            Action::Channel(_) if self.shows_grid && !self.card.input()?.is_tuner => {
                Ok("Start the grid on the tuner's input".into())
            }
            Action::Input(step) => self.change_input(step),
            Action::Standard(step) => self.change_standard(step),
            Action::Channel(step) => self.change_channel(step),
            Action::Control(name, id, step) => self.adjust(name, id, step),
            Action::Mute => self.toggle_mute(),
        };
        self.say(outcome.unwrap_or_else(|failure| failure.cause));
        self.card.expect_bound("go on showing video")
    }

    pub fn say(&mut self, text: impl Into<String>) {
        let mut text = text.into();
        if let Some(first) = text.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        self.note = Some((text, Some(Instant::now() + NOTE_TIME)));
    }

    /// Saves a picture, and says how that went.
    pub fn snapshot(&mut self, size: Size, xrgb8888: &[u8]) {
        self.say(match image::save_snapshot(size, xrgb8888) {
            Ok(name) => format!("Saved {name}"),
            Err(error) => format!("No snapshot: {error}"),
        });
    }

    /// What the screen should say now, and when to ask again.
    pub fn notes(&mut self) -> Result<(Notes, Instant)> {
        let (note, mut next) = self.note()?;
        let mut subtitles = None;
        if let Some(source) = &mut self.subtitles {
            subtitles = source.picture(self.card)?;
            next = next.min(Instant::now() + SUBTITLE_INTERVAL);
        }
        Ok((Notes { note, subtitles }, next))
    }

    fn note(&mut self) -> Result<(Option<String>, Instant)> {
        let now = Instant::now();
        self.note
            .take_if(|(_, end)| end.is_some_and(|end| end <= now));
        if let Some((text, end)) = &self.note {
            return Ok((Some(text.clone()), end.unwrap_or(now + SIGNAL_INTERVAL)));
        }
        let lost = !self.card.input()?.signal;
        self.signal_lost = lost.then(|| self.signal_lost.unwrap_or(now));
        let lasting = self
            .signal_lost
            .is_some_and(|since| now - since >= SIGNAL_INTERVAL);
        Ok((lasting.then(|| "No signal".into()), now + SIGNAL_INTERVAL))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_in_the_help_does_what_it_says() {
        for (label, names) in HELP.lines().filter_map(|line| line.split_once(": ")) {
            for name in names.split(' ') {
                let key = match name {
                    "Up" => Key::Up,
                    "Down" => Key::Down,
                    "Left" => Key::Left,
                    "Right" => Key::Right,
                    "Space" => Key::Char(' '),
                    letter => Key::Char(letter.parse().unwrap()),
                };
                let action = format!("{:?}", Action::of(key)).to_lowercase();
                assert!(
                    action.contains(&crate::typed::name(label)),
                    "{name}: {action}"
                );
            }
        }
    }
}
