// SPDX-License-Identifier: GPL-2.0

//! Who gets the chip in the next frame.
//!
//! The chip has one decoder and a scaler for each field. Views and capture that fit together share
//! a frame, and the others take turns.

use crate::pixel::geometry::{
    Field,
    Fields, //
};
use kernel::prelude::*;

/// Frames after which an input that does not lock is taken to have no signal.
const SETTLE_FRAMES: u8 = 5;

/// Feeds of one input that run in the same frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSlot {
    pub(crate) input: u32,
    /// For each field, the index of the feed that takes it.
    pub(crate) clients: [Option<usize>; 2],
}

impl TimeSlot {
    /// Packs feeds, given by input and fields, into turns.
    ///
    /// The turns of one input follow each other, since every switch costs frames.
    pub(crate) fn arrange(clients: impl Iterator<Item = (u32, Fields)>) -> Result<KVec<Self>> {
        let mut turns = KVec::<Self>::new();

        for (index, (input, fields)) in clients.enumerate() {
            let fits = |turn: &&mut Self| turn.input == input && turn.has_room(fields);
            if let Some(turn) = turns.iter_mut().find(fits) {
                turn.assign(fields, index);
                continue;
            }

            let mut turn = Self {
                input,
                clients: [None; 2],
            };
            turn.assign(fields, index);
            let peer = turns.iter().rposition(|turn| turn.input == input);
            turns.reserve(1, GFP_KERNEL)?;
            turns.insert_within_capacity(peer.map_or(turns.len(), |peer| peer + 1), turn)?;
        }
        Ok(turns)
    }

    fn has_room(&self, fields: Fields) -> bool {
        let mut slots = Field::ALL.into_iter().zip(self.clients);
        slots.all(|(field, client)| client.is_none() || !fields.contains(field))
    }

    fn assign(&mut self, fields: Fields, index: usize) {
        for (field, client) in Field::ALL.into_iter().zip(&mut self.clients) {
            if fields.contains(field) {
                *client = Some(index);
            }
        }
    }
}

/// What a capture stream asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) fields: Fields,
    /// The standard's frames a second, rounded.
    pub(crate) rate: u32,
    /// How many of those to leave out.
    pub(crate) dropped: u32,
}

/// Capture's part in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    /// It does not want the frame.
    Unwanted,
    /// It wants the frame and does not get it.
    Missed,
    /// It gets the frame.
    Taken,
}

/// What to do in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) turn: Option<TimeSlot>,
    pub(crate) capture: Share,
    /// Every later frame would be the same, so the chip may repeat this one by itself.
    pub(crate) steady: bool,
}

/// The decoder's state since the multiplexer last switched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Lock {
    /// No frame has passed, so the decoder's status may still be the old input's.
    Switched,
    /// Unlocked, with this many frames left to wait.
    Settling(u8),
    #[default]
    Settled,
}

/// Deals out frames.
#[derive(Default)]
pub(crate) struct FieldScheduler {
    turns: KVec<TimeSlot>,
    next_turn: usize,
    /// The current input, which capture uses and on which the multiplexer rests.
    home: u32,
    input: u32,
    lock: Lock,
    demand: Option<Demand>,
    /// Grows by the wanted rate in each frame; capture is due when it reaches the full rate.
    credit: u32,
    /// Capture pushed a turn out of the last frame.
    turn_is_owed: bool,
}

impl FieldScheduler {
    /// Replaces the turns and the current input, and returns the old turns.
    pub(crate) fn set_turns(&mut self, turns: KVec<TimeSlot>, home: u32) -> KVec<TimeSlot> {
        self.home = home;
        core::mem::replace(&mut self.turns, turns)
    }

    pub(crate) fn set_demand(&mut self, demand: Option<Demand>) {
        self.demand = demand;
        self.credit = demand.map_or(0, |demand| demand.dropped);
    }

    /// Makes the next frames wait for the decoder's lock, which nobody has watched for a while.
    pub(crate) fn doubt_lock(&mut self) {
        if self.lock == Lock::Settled {
            self.lock = Lock::Settling(SETTLE_FRAMES - 1);
        }
    }

    /// The input that the multiplexer must be on for the last step.
    pub(crate) fn input(&self) -> u32 {
        self.input
    }

    /// Whether the decoder's status is that of the current input.
    pub(crate) fn is_home(&self) -> bool {
        self.input == self.home && (self.lock == Lock::Settled || !self.is_roaming())
    }

    /// Whether views take the multiplexer away from the current input.
    pub(crate) fn is_roaming(&self) -> bool {
        self.eligible().any(|(_, turn)| turn.input != self.home)
    }

    /// The frames a second that the chip itself is to drop.
    ///
    /// It would drop them for the overlay too, so beside one the rota drops them instead.
    pub(crate) fn dropped_by_chip(&self) -> u32 {
        let alone = self.eligible().next().is_none() && self.lock == Lock::Settled;
        self.demand.filter(|_| alone).map_or(0, |it| it.dropped)
    }

    /// Deals the next frame, or returns `None` if nobody wants any.
    ///
    /// `locked` reads the decoder's line lock. `take` starts a capture if there is a buffer.
    pub(crate) fn next(
        &mut self,
        locked: impl FnOnce() -> bool,
        take: impl FnOnce() -> bool,
    ) -> Option<Step> {
        let upcoming = self.eligible().next();
        let input = upcoming.map_or(self.home, |(_, turn)| turn.input);
        if input != self.input {
            self.input = input;
            self.lock = Lock::Switched;
        }
        if upcoming.is_none() && self.demand.is_none() {
            return None;
        }

        self.lock = match self.lock {
            Lock::Switched => Lock::Settling(SETTLE_FRAMES - 1),
            Lock::Settling(left @ 1..) if !locked() => Lock::Settling(left - 1),
            _ => Lock::Settled,
        };
        let settled = self.lock == Lock::Settled;
        let upcoming = upcoming.filter(|_| settled);

        let contested = upcoming
            .zip(self.demand)
            .is_some_and(|((_, turn), demand)| !turn.has_room(demand.fields));
        let capture = match self.capture_is_due() {
            false => Share::Unwanted,
            true if settled && !(contested && self.turn_is_owed) && take() => Share::Taken,
            true => Share::Missed,
        };
        self.turn_is_owed = contested && capture == Share::Taken;

        let turn = upcoming.filter(|_| !self.turn_is_owed);
        if let Some((index, _)) = turn {
            self.next_turn = index + 1;
        }
        Some(Step {
            turn: turn.map(|(_, turn)| turn),
            capture,
            steady: settled && self.demand.is_none() && self.turns.len() == 1,
        })
    }

    /// The turns that may run, starting with the next. Capture keeps the multiplexer at home.
    fn eligible(&self) -> impl Iterator<Item = (usize, TimeSlot)> + '_ {
        let all = self.turns.iter().copied().enumerate();
        let from_next = Iterator::chain(all.clone().skip(self.next_turn), all);

        from_next.filter(|(_, turn)| self.demand.is_none() || turn.input == self.home)
    }

    fn capture_is_due(&mut self) -> bool {
        let Some(demand) = self.demand else {
            return false;
        };
        if self.dropped_by_chip() > 0 {
            return true;
        }

        self.credit += demand.rate.saturating_sub(demand.dropped);
        let due = self.credit >= demand.rate;
        if due {
            self.credit -= demand.rate;
        }
        due
    }
}
