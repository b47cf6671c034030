// SPDX-License-Identifier: GPL-2.0

//! All inputs side by side.
//!
//! The driver has four views, so more inputs are shown a *page* of four at a time. View 0 always
//! shows the card's current input. It therefore gets the tile of that input, wherever that lies, and
//! a grid starts without changing the input.

use crate::{
    card::Card, failure::Result, geometry::Rect, source::SourceSelector, sys::uapi::BT8XX_VIEWS,
    viewer::Tile,
};
use std::{cell::Cell, time::Duration};

/// How long a page is shown.
pub const PAGE_TIME: Duration = Duration::from_secs(4);

pub struct Grid {
    pub inputs: u32,
    /// The input in the first tile.
    first: Cell<u32>,
    /// The tile of view 0.
    current: u32,
}

impl Grid {
    pub fn new(card: &Card) -> Result<Self> {
        Ok(Self::around(
            card.input()?.index,
            card.inputs()?.len() as u32,
        ))
    }

    fn around(input: u32, inputs: u32) -> Self {
        let current = input % BT8XX_VIEWS;
        Self {
            inputs,
            first: Cell::new(input - current),
            current,
        }
    }

    pub fn has_pages(&self) -> bool {
        self.inputs > BT8XX_VIEWS
    }

    /// The input of each tile, in reading order.
    pub fn sources(&self) -> Vec<u32> {
        let source = |tile| (self.first.get() + tile) % self.inputs;
        (0..self.inputs.min(BT8XX_VIEWS)).map(source).collect()
    }

    pub fn tiles(&self, window: Rect) -> Vec<Tile> {
        let sources = self.sources();
        let count = sources.len() as u32;
        let tile = |(index, (window, source))| Tile {
            view: (index + count - self.current) % count,
            source,
            window,
        };
        let places = window.tiles(sources.len()).into_iter().zip(sources);
        (0..).zip(places).map(tile).collect()
    }

    /// Goes on to the next page, unless a recording keeps the card on its input.
    pub fn turn_page(&self, card: &Card, selector: &SourceSelector<'_>) -> Result {
        if card.is_streaming()? {
            return Ok(());
        }
        self.first
            .set((self.first.get() + BT8XX_VIEWS) % self.inputs);
        selector.set_input((self.first.get() + self.current) % self.inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Size;

    #[test]
    fn view_0_gets_the_current_input() {
        let views = |input, inputs| -> Vec<_> {
            let tiles = Grid::around(input, inputs).tiles(Size::new(64, 64).at(0, 0));
            tiles.iter().map(|tile| (tile.view, tile.source)).collect()
        };
        assert_eq!(views(0, 2), [(0, 0), (1, 1)]);
        assert_eq!(views(2, 3), [(1, 0), (2, 1), (0, 2)]);
        assert_eq!(views(13, 16), [(3, 12), (0, 13), (1, 14), (2, 15)]);
        assert_eq!(views(4, 5), [(0, 4), (1, 0), (2, 1), (3, 2)]);
    }
}
