// SPDX-License-Identifier: GPL-2.0

//! The data services that a source sends in its vertical blanking interval.

mod caption;
mod teletext;
mod waveform;

use self::waveform::{Pulses, high_bit_first, low_bit_first};
pub use self::waveform::{Sampling, blank};
use super::painter::Source;

/// One row of a caption holds no more.
const SUBTITLE_LENGTH: usize = 32;

/// The aspect ratios that WSS can announce, in the order of their codes (EN 300 294).
const ASPECTS: [&str; 8] = [
    "4:3",
    "14:9-letterbox",
    "14:9-top",
    "16:9-letterbox",
    "16:9-top",
    "wider-letterbox",
    "14:9",
    "16:9",
];

/// Which line of which field is being sent.
#[derive(Clone, Copy)]
pub struct Place {
    pub second_field: bool,
    /// From the end of vertical sync.
    pub line: u32,
    /// The number that the test card shows.
    pub frame: u16,
    /// The frames that have been sent, which go on while the test card stands still.
    pub age: u64,
}

#[derive(Default)]
enum Subtitle {
    #[default]
    Greeting,
    Text(String),
    Off,
}

/// What all sources send.
pub struct Services {
    subtitle: Subtitle,
    /// An index of [`ASPECTS`], unless there is no WSS.
    aspect: Option<usize>,
}

impl Default for Services {
    fn default() -> Self {
        Self {
            subtitle: Subtitle::default(),
            aspect: Some(0),
        }
    }
}

impl Services {
    pub fn set_subtitle(&mut self, words: &[&str]) -> Result<(), String> {
        let text = words.join(" ");
        // Teletext and captions give the other codes to different national characters.
        let is_common =
            |it: char| it.is_ascii_alphanumeric() || " !\"%&'()+,-./:;<=>?".contains(it);
        if !(1..=SUBTITLE_LENGTH).contains(&text.len()) || !text.chars().all(is_common) {
            return Err(format!(
                "a subtitle has 1 to {SUBTITLE_LENGTH} plain letters, digits and punctuation marks"
            ));
        }
        self.subtitle = match text.as_str() {
            "off" => Subtitle::Off,
            _ => Subtitle::Text(text),
        };
        Ok(())
    }

    pub fn set_aspect(&mut self, name: &str) -> Result<(), String> {
        let aspect = ASPECTS.iter().position(|it| *it == name);
        if aspect.is_none() && name != "off" {
            let names = ASPECTS.join(" ");
            return Err(format!(
                "no aspect is called {name}; there are: {names} off"
            ));
        }
        self.aspect = aspect;
        Ok(())
    }

    /// The ADC's codes for one line of `source`.
    pub fn samples(&self, source: Source, place: Place, sampling: Sampling) -> Vec<u8> {
        waveform::sample(source.standard, &self.pulses(source, place), sampling)
    }

    fn pulses(&self, source: Source, place: Place) -> Vec<Pulses> {
        let subtitle = || match &self.subtitle {
            Subtitle::Greeting => format!("HELLO FROM INPUT {}", source.number),
            Subtitle::Text(text) => text.clone(),
            Subtitle::Off => String::new(),
        };
        let lines_625 = source.standard.has_625_lines();
        let first_lines = if lines_625 { [7, 320] } else { [10, 273] };
        let line = first_lines[usize::from(place.second_field)] + place.line;
        match (lines_625, line) {
            (true, 16) => vec![vps(source.number)],
            (true, 19 | 332) | (false, 14 | 277) => vec![time_code(source, place.frame)],
            (true, 23) if !place.second_field => Vec::from_iter(self.aspect.map(wss)),
            (true, _) if place.line < 16 => vec![teletext::line(line, source.number, &subtitle())],
            (false, 21) => caption::line(caption::pair(&subtitle(), place.age)),
            (false, 284) if place.second_field => caption::line(caption::NOTHING),
            _ => Vec::new(),
        }
    }
}

/// A label that names the network and no programme (EN 300 231).
fn vps(source: u8) -> Pulses {
    const TIMER_CONTROL: u64 = 0x0_7fff;
    const NO_PROGRAMME_TYPE: u64 = 0xff;

    let (country, network) = (0x1, u64::from(source));
    let label = (TIMER_CONTROL << 18) | (country << 14) | (network << 8) | NO_PROGRAMME_TYPE;
    let data = [false; 64].into_iter().chain(high_bit_first(label, 40));
    let elements = high_bit_first(0xaaaa_8a99, 32).chain(data.flat_map(|bit| [bit, !bit]));
    Pulses::new(12.5e-6, 5e6, 0.71, elements)
}

fn wss(aspect: usize) -> Pulses {
    let parity = u64::from(aspect.count_ones() % 2 == 0);
    let data = low_bit_first(aspect as u64 | (parity << 3), 14);
    let elements = high_bit_first(0x1f1c_71c7, 29)
        .chain(high_bit_first(0x1e_3c1f, 24))
        .chain(data.flat_map(|bit| [bit, bit, bit, !bit, !bit, !bit]));
    Pulses::new(11e-6, 5e6, 0.71, elements)
}

/// VITC (SMPTE 12M), whose user bits hold the numbers of the frame and the source.
fn time_code(source: Source, frame: u16) -> Pulses {
    let (per_second, start, rate) = match source.standard.has_625_lines() {
        true => (25, 11.2e-6, 1_812_500.0),
        false => (30, 10e-6, 1_789_773.0),
    };
    let (frame, user) = (u64::from(frame), u64::from(source.number) << 16);
    let seconds = frame / per_second;
    let time = [frame % per_second, seconds % 60, seconds / 60, 0];

    let mut bits = Vec::new();
    for (group, digit) in time.iter().flat_map(|it| [it % 10, it / 10]).enumerate() {
        bits.extend([true, false]);
        bits.extend(low_bit_first(digit, 4));
        bits.extend(low_bit_first((user | frame) >> (4 * group), 4));
    }
    bits.extend([true, false]);
    // The check's polynomial is x^8 + 1, so each of its bits is the parity of every eighth before.
    for _ in 0..8 {
        let earlier = bits.iter().skip(bits.len() % 8).step_by(8);
        bits.push(earlier.fold(false, |sum, bit| sum ^ bit));
    }
    Pulses::new(start, rate, 0.8, bits).with_edge(200e-9)
}
