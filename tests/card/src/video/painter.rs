// SPDX-License-Identifier: GPL-2.0

//! Makes the lines of a field, and remembers them: nearly every line of the test
//! card equals one that has been made before.

use std::collections::HashMap;
use std::sync::Arc;

use super::film::Film;
use super::format::Line;
use super::scaler::Columns;
use super::signal::noise;
use super::standard::Standard;
use super::testcard::{self, BARS, Row};
use super::tone::Tone;
use super::{Colour, HEIGHT, WIDTH};

/// Enough for four cameras, each in two sizes and formats.
const REMEMBERED_LOOKS: usize = 16;

/// Snow repeats after this many lines.
const SNOW_LINES: u32 = 31;

const BLUE: Colour = Colour::new(41, 240, 110);

#[derive(Clone, Copy, PartialEq)]
pub struct Source {
    pub number: u8,
    pub standard: &'static Standard,
    pub in_colour: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    /// What the chip shows without a signal.
    Blue,
    /// The chip's own colour bars.
    Bars,
    /// A tape's drop-out.
    White,
    /// A tuner's noise.
    Snow,
    Live(Source),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Moment {
    pub frame: u16,
    pub bottom: bool,
}

/// All that decides a line's bytes, other than its row and the time.
#[derive(Clone, Copy, PartialEq)]
struct Look {
    picture: Picture,
    columns: Columns,
    tone: Tone,
}

impl Look {
    fn encode(&self, pixels: impl Iterator<Item = Colour>, gamma: Option<f32>) -> Arc<Line> {
        let pixels: Vec<Colour> = pixels.collect();
        let mut line = self.columns.format.encode(&pixels, gamma);
        line.swap(self.columns.swap);
        Arc::new(line)
    }

    fn generate(&self, seed: u32) -> Arc<Line> {
        let width = self.columns.active as usize;
        let colour = |x| match self.picture {
            Picture::Bars => BARS[x * BARS.len() / width],
            Picture::White => Colour::grey(235),
            Picture::Snow => Colour::grey(16 + (noise(seed.into(), x as u64) % 220) as u8),
            _ => BLUE,
        };
        self.encode((0..width).map(colour), None)
    }

    fn decode(&self, source: Source, colour_at: impl Fn(i32) -> Colour) -> Arc<Line> {
        let standard = source.standard;
        let adjust = self.tone.adjuster(standard.is_ntsc());
        // Most pixels have the colour of the one before.
        let mut last = None;
        let pixels = (0..self.columns.active).map(|x| {
            let position = self.columns.position(x) - i64::from(standard.left) * 4096;
            let u = (position * i64::from(WIDTH)).div_euclid(i64::from(standard.width) * 4096);
            let colour = colour_at(u as i32);
            let adjusted = match last {
                Some((same, adjusted)) if same == colour => adjusted,
                _ if source.in_colour => adjust(colour),
                _ => adjust(Colour::grey(colour.y)),
            };
            last = Some((colour, adjusted));
            adjusted
        });
        let gamma = if standard.is_ntsc() { 2.2 } else { 2.8 };
        self.encode(pixels, self.tone.removes_gamma.then_some(gamma))
    }
}

/// What sets the lines of one look apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Seed(u32),
    Row(Row),
}

/// The lines made for one look, each with the moment that it is good for, if it moves.
type Lines = HashMap<Key, (Option<Moment>, Arc<Line>)>;

pub struct Painter {
    film: Option<Film>,
    /// The most recently used comes first.
    looks: Vec<(Look, Lines)>,
}

impl Painter {
    pub fn new(film: Option<Film>) -> Self {
        Self {
            film,
            looks: Vec::new(),
        }
    }

    pub fn advance_film(&mut self) {
        if let Some(film) = &mut self.film {
            film.advance();
        }
    }

    pub fn line(
        &mut self,
        picture: Picture,
        columns: Columns,
        tone: Tone,
        moment: Moment,
        source_line: i32,
    ) -> Arc<Line> {
        let look = Look {
            picture,
            columns,
            tone,
        };
        let Picture::Live(source) = picture else {
            let seed = match picture {
                Picture::Snow => noise(moment.frame.into(), source_line as u64) % SNOW_LINES,
                _ => 0,
            };
            return self.recall(look, Key::Seed(seed), None, || look.generate(seed));
        };
        let standard = source.standard;
        let v = ((source_line - standard.top) * HEIGHT).div_euclid(standard.height);
        if let Some(film) = self.film.as_ref().filter(|_| source.number == 0) {
            return look.decode(source, |u| film.colour(u, v));
        }
        let row = Row::at(v);
        self.recall(look, Key::Row(row), row.moves().then_some(moment), || {
            look.decode(source, |u| testcard::colour(source.number, moment, row, u))
        })
    }

    fn recall(
        &mut self,
        look: Look,
        key: Key,
        moment: Option<Moment>,
        make: impl FnOnce() -> Arc<Line>,
    ) -> Arc<Line> {
        match self.looks.iter().position(|(known, _)| *known == look) {
            Some(index) => self.looks[..=index].rotate_right(1),
            None => {
                self.looks.truncate(REMEMBERED_LOOKS - 1);
                self.looks.insert(0, (look, Lines::new()));
            }
        }
        let lines = &mut self.looks[0].1;
        if let Some((_, line)) = lines.get(&key).filter(|(when, _)| *when == moment) {
            return line.clone();
        }
        let line = make();
        lines.insert(key, (moment, line.clone()));
        line
    }
}
