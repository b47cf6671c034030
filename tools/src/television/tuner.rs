// SPDX-License-Identifier: GPL-2.0

//! Tuning by frequency and by channel.

use crate::{
    card::Card,
    channels::{Channel, Table, megahertz},
    failure::{Failure, Result},
    source::SourceSelector,
};
use std::ops::RangeInclusive;

pub struct Tuner<'a> {
    card: &'a Card,
    selector: &'a SourceSelector<'a>,
    /// The input that it feeds.
    pub input: u32,
    /// In kHz.
    range: RangeInclusive<u32>,
}

impl<'a> Tuner<'a> {
    pub fn find(card: &'a Card, selector: &'a SourceSelector<'a>) -> Result<Self> {
        let input = card.inputs()?.into_iter().find(|input| input.is_tuner);
        let (input, range) = input.zip(card.tuner_range()?).ok_or(Failure::new(
            "the card has no tuner",
            "Choose an --input. If it has one, name it with the module's `tuner` parameter.",
        ))?;
        Ok(Self {
            card,
            selector,
            input: input.index,
            range,
        })
    }

    pub fn tune(&self, khz: u32) -> Result {
        if !self.range.contains(&khz) {
            let [low, high] = [*self.range.start(), *self.range.end()].map(megahertz);
            return Err(Failure::new(
                format!("the tuner does not reach {}", megahertz(khz)),
                format!("Choose from {low} to {high}."),
            ));
        }
        self.selector.set_input(self.input)?;
        self.selector.set_frequency(khz)
    }

    /// Tunes to the first candidate with a signal, or else to the first. Returns its table.
    pub fn search(&self, name: &str, mut candidates: Vec<(Table, Channel)>) -> Result<Table> {
        let Some((table, first)) = candidates.first().cloned() else {
            return Err(Failure::new(
                format!("there is no channel '{name}'"),
                "Name one such as 36, E5 or S21, choose another --channel-table, or give a --frequency.",
            ));
        };
        candidates.retain(|(_, channel)| self.range.contains(&channel.khz));
        // A recording is not to see the search.
        if candidates.len() > 1 && !self.card.is_streaming()? {
            for (table, channel) in candidates {
                self.tune(channel.khz)?;
                if self.selector.try_input(self.input)? {
                    return Ok(table);
                }
            }
        }
        self.tune(first.khz).and(Ok(table))
    }

    /// Tunes to the next channel up or down, going round at the ends.
    pub fn step(&self, table: Table, up: bool) -> Result<Channel> {
        let current = self.card.frequency()?;
        let mut channels = table.channels();
        channels.retain(|channel| self.range.contains(&channel.khz));
        if !up {
            channels.reverse();
        }
        let is_beyond = |it: &&Channel| it.khz != current && (it.khz > current) == up;
        let next = (channels.iter().find(is_beyond).or(channels.first())).ok_or(Failure::new(
            format!("the tuner reaches no channel of {table}"),
            "Choose another --channel-table.",
        ))?;
        self.tune(next.khz).and(Ok(next.clone()))
    }
}
