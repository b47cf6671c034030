// SPDX-License-Identifier: GPL-2.0

//! The camera wall: chosen inputs of several cards, side by side.
//!
//! A *camera* is an input of a card, and a *tile* is its place on the wall. The views fill buffers
//! in system memory, and each picture is copied from there to an *output* with its tile's label. So
//! a tile is never torn, and a card can show more cameras than it has views.

pub mod camera;
mod tile;
mod turns;

use crate::{
    canvas::Canvas,
    card::Card,
    cli::{Show, Video},
    event_loop::{EventLoop, Source},
    failure::Result,
    geometry::{Rect, Size},
    graphics,
    key::Key,
    source::SourceSelector,
    television::Action,
};
use camera::Camera;
use std::time::{Duration, Instant};
use tile::{BLACK, Tile, Words};
use turns::Turns;

/// The driver allocates no buffers for much more.
const MAX_TILE: Size = Size::new(1920, 1080);
/// A tile that has not changed for this long is frozen, and for `TURN_TIME` longer with each camera
/// that its card shows. That is twice the wait for a camera without a signal.
const FREEZE_TIME: Duration = Duration::from_secs(2);
const TURN_TIME: Duration = Duration::from_millis(500);

const HELP: &str = "Enlarge: 1-9
Next: Left Right
All: 0
Full screen: f
Quit: q";

pub enum Event {
    Keys(Vec<Key>),
    /// What was drawn has gone, or has the wrong size.
    Lost,
    /// The user wants the program to end.
    Quit,
    /// A source is ready, or the time has come.
    Other,
}

/// A screen or a window.
pub trait Output {
    /// The wall's size in pixels; `None` while it cannot be seen.
    fn size(&self) -> Option<Size>;

    /// Draws an opaque picture with its corner at (`x`, `y`) of the wall.
    fn draw(&mut self, picture: &Canvas, x: i32, y: i32) -> Result;

    /// Shows what has been drawn, and waits for `sources` among other things.
    fn wait(&mut self, sources: &[Source<'_>], deadline: Option<Instant>) -> Result<Event>;

    fn toggle_full_screen(&mut self) -> Result;
}

/// The cameras that run and their tiles.
#[derive(Default)]
struct Running<'a> {
    cards: Vec<Turns<'a>>,
    tiles: Vec<Tile>,
}

pub struct Wall<'a> {
    /// This comes first, so that the views are hidden before the cards' settings are put back.
    running: Option<Running<'a>>,
    _selectors: Vec<SourceSelector<'a>>,
    cards: &'a [Card],
    cameras: &'a [Camera],
    video: &'a Video,
    /// The one camera that is shown, if not all are.
    enlarged: Option<usize>,
    shows_help: bool,
}

/// Gives a card the standard of one of its cameras, which all have to share.
fn tune(card: &Card, selector: &SourceSelector<'_>, inputs: &[u32], video: &Video) -> Result {
    if !card.is_streaming()? {
        let current = card.input()?.index;
        let current = inputs.iter().find(|&&input| input == current);
        for &input in current.into_iter().chain(inputs) {
            selector.set_input(input)?;
            if card.input()?.signal {
                break;
            }
        }
    }
    (selector.choose_standard(video.standard.as_deref())).map(drop)
}

/// The camera to enlarge after `key`, or `None` for a key that has no say in that.
fn enlarged_by(key: Key, enlarged: Option<usize>, count: usize) -> Option<Option<usize>> {
    Some(match key {
        Key::Char('0') => None,
        Key::Escape if enlarged.is_some() => None,
        Key::Char(digit @ '1'..='9') => {
            let camera = Some(digit as usize - '1' as usize).filter(|&it| it < count)?;
            Some(camera).filter(|_| enlarged != Some(camera))
        }
        Key::Right => Some(enlarged.map_or(0, |it| (it + 1) % count)),
        Key::Left => Some((enlarged.unwrap_or(0) + count - 1) % count),
        _ => return None,
    })
}

/// The part of `cell` that the chip can fill exactly.
fn fit(cell: Rect) -> Rect {
    let mut size = cell.size();
    if !size.fits_in(MAX_TILE) {
        size = size.stretched_to(MAX_TILE);
    }
    let size = Size::new((size.width / 4 * 4).max(4), (size.height / 2 * 2).max(2));
    let inner = size.centred_in(cell.size());
    size.at(cell.x + inner.x, cell.y + inner.y)
}

impl<'a> Wall<'a> {
    pub fn new(
        cards: &'a [Card],
        cameras: &'a [Camera],
        events: &'a EventLoop,
        options: &'a Show,
    ) -> Result<Self> {
        let selectors = cards.iter().map(|card| SourceSelector::new(card, events));
        let selectors = selectors.collect::<Result<Vec<_>>>()?;
        for (index, (card, selector)) in cards.iter().zip(&selectors).enumerate() {
            let own = cameras.iter().filter(|camera| camera.card == index);
            let inputs: Vec<_> = own.map(|camera| camera.input).collect();
            tune(card, selector, &inputs, &options.video)?;
        }
        Ok(Self {
            running: None,
            _selectors: selectors,
            cards,
            cameras,
            video: &options.video,
            enlarged: None,
            shows_help: false,
        })
    }

    /// The size at which each tile has all the lines of a picture.
    pub fn natural_size(&self) -> Result<Size> {
        let Size { width, height } = self.cards[0].standard()?.size();
        let across = Rect::tiles_across(self.cameras.len());
        Ok(Size::new(width * across, height * across))
    }

    /// Such as "4 cameras".
    pub fn describe(&self) -> String {
        match self.cameras {
            [camera] => camera.label.clone(),
            all => format!("{} cameras", all.len()),
        }
    }

    fn start(&self, size: Size) -> Result<Running<'a>> {
        let is_shown = |&camera: &usize| self.enlarged.is_none_or(|it| it == camera);
        let shown: Vec<_> = (0..self.cameras.len()).filter(is_shown).collect();
        let cells = size.at(0, 0).tiles(shown.len());
        let places: Vec<_> = cells.into_iter().map(fit).collect();
        let on_card = |card: usize| {
            let cameras = shown.iter().map(|&camera| &self.cameras[camera]);
            let own = cameras.enumerate().filter(move |it| it.1.card == card);
            own.map(|(tile, camera)| (tile, camera.input))
        };

        let mut running = Running::default();
        for (index, card) in self.cards.iter().enumerate() {
            let turns = Turns::start(card, places[0].size(), on_card(index).collect())?;
            running.cards.push(turns);
        }
        for (&index, place) in shown.iter().zip(places) {
            let camera = &self.cameras[index];
            let patience = FREEZE_TIME + TURN_TIME * on_card(camera.card).count() as u32;
            let label = format!("{} {}", index + 1, camera.label);
            running.tiles.push(Tile::new(place, &label, patience)?);
        }
        Ok(running)
    }

    /// Draws what has changed, and returns when to come back.
    fn update(&mut self, output: &mut dyn Output) -> Result<Option<Instant>> {
        let Some(size) = output.size() else {
            self.running = None;
            return Ok(None);
        };
        let Running { cards, tiles } = match &mut self.running {
            Some(running) => running,
            None => {
                output.draw(&Canvas::filled(size, BLACK), 0, 0)?;
                self.running.insert(self.start(size)?)
            }
        };
        for turns in cards {
            for (tile, picture) in turns.take_pictures()? {
                tiles[tile].set_picture(picture);
            }
        }

        let (time, next_second) = graphics::clock();
        let top_right = Rect::tiles_across(tiles.len()) as usize - 1;
        for (index, tile) in tiles.iter_mut().enumerate() {
            let words = Words {
                clock: (index == top_right).then(|| time.clone()),
                note: (index == 0 && self.shows_help).then_some(HELP),
            };
            if let Some(picture) = tile.render(words)? {
                output.draw(&picture, tile.place.x, tile.place.y)?;
            }
        }
        Ok(Some(next_second))
    }

    /// Shows the wall until a key, a signal or the time ends it.
    pub fn run(&mut self, output: &mut dyn Output) -> Result {
        let end = self.video.seconds.map(|seconds| Instant::now() + seconds);
        while end.is_none_or(|end| Instant::now() < end) {
            let deadline = [self.update(output)?, end].into_iter().flatten().min();
            let cards = self.running.iter().flat_map(|running| &running.cards);
            let sources: Vec<_> = cards.flat_map(Turns::sources).collect();
            let keys = match output.wait(&sources, deadline)? {
                Event::Keys(keys) => keys,
                Event::Lost => {
                    self.running = None;
                    continue;
                }
                Event::Quit => break,
                Event::Other => continue,
            };
            for key in keys {
                let action = Action::of(key);
                self.shows_help = action == Some(Action::Help) && !self.shows_help;
                if let Some(enlarged) = enlarged_by(key, self.enlarged, self.cameras.len()) {
                    (self.running, self.enlarged) = (None, enlarged);
                } else if action == Some(Action::FullScreen) {
                    self.running = None;
                    output.toggle_full_screen()?;
                } else if action == Some(Action::Quit) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_reach_every_camera_and_lead_back() {
        for (key, before, after) in [
            (Key::Char('3'), None, Some(Some(2))),
            (Key::Char('3'), Some(0), Some(Some(2))),
            (Key::Char('3'), Some(2), Some(None)),
            (Key::Char('6'), Some(2), None),
            (Key::Char('0'), Some(2), Some(None)),
            (Key::Escape, Some(2), Some(None)),
            (Key::Escape, None, None),
            (Key::Right, None, Some(Some(0))),
            (Key::Right, Some(4), Some(Some(0))),
            (Key::Left, None, Some(Some(4))),
            (Key::Left, Some(3), Some(Some(2))),
        ] {
            assert_eq!(enlarged_by(key, before, 5), after, "{key:?}, {before:?}");
        }
    }

    #[test]
    fn a_tile_is_what_the_chip_can_fill() {
        let fitted = |cell: &str| fit(cell.parse().unwrap()).to_string();
        assert_eq!(fitted("256x192+256+0"), "256x192+256+0");
        assert_eq!(fitted("343x257+343+0"), "340x256+344+0");
        assert_eq!(fitted("2880x2160+0+0"), "1440x1080+720+540");
    }
}
