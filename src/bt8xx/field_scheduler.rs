// SPDX-License-Identifier: GPL-2.0

//! Decides who gets the chip in each frame.
//!
//! The chip has one decoder, and a scaler for each field. Views of one input that need different
//! fields share a *time slot*, and the slots take turns, a frame each. Capture joins a slot that
//! leaves its fields free, and alternates with one that does not.
//!
//! The *current input* is the one that `VIDIOC_S_INPUT` chose. When a slot needs another, the
//! scheduler is *multiplexing*: it switches the input, and gives nobody a frame until the decoder
//! has locked and the settle fields have been dropped.
//!
//! The lock is seen as an empty frame begins. Between pictures of one field the wait is counted by
//! the field: that frame's fields are among the dropped, and its bottom field can already have the
//! picture. So is a whole field before it, if the decoder has lock at the first look.
//!
//! VBI capture needs no scaler and takes no turn. It gets every frame of the current input.

use crate::pixel::geometry::{
    Field,
    Fields, //
};
use core::mem;
use kernel::prelude::*;

/// Frames after which an input that does not lock is taken to have no signal.
const SETTLE_FRAMES: u8 = 5;

/// Clients of one input that run in the same frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSlot {
    pub(crate) input: u32,
    /// For each field, the index of the client that takes it.
    pub(crate) clients: [Option<usize>; 2],
}

impl TimeSlot {
    /// Packs clients, given by input and fields, into slots.
    ///
    /// The slots of one input follow each other, since every switch costs frames.
    pub(crate) fn arrange(clients: impl Iterator<Item = (u32, Fields)>) -> Result<KVec<Self>> {
        let mut slots = KVec::<Self>::new();

        for (index, (input, fields)) in clients.enumerate() {
            let fits = |slot: &&mut Self| slot.input == input && slot.has_room(fields);
            if let Some(slot) = slots.iter_mut().find(fits) {
                slot.assign(fields, index);
                continue;
            }

            let mut slot = Self {
                input,
                clients: [None; 2],
            };
            slot.assign(fields, index);
            let peer = slots.iter().rposition(|slot| slot.input == input);
            slots.reserve(1, GFP_KERNEL_ACCOUNT)?;
            slots.insert_within_capacity(peer.map_or(slots.len(), |peer| peer + 1), slot)?;
        }
        Ok(slots)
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

impl Demand {
    /// The frames a second that are left.
    pub(crate) fn wanted(self) -> u32 {
        self.rate.saturating_sub(self.dropped).max(1)
    }
}

/// The part that video or VBI capture has in a frame.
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
    pub(crate) slot: Option<TimeSlot>,
    pub(crate) capture: Share,
    pub(crate) vbi: Share,
    /// Every later frame would be the same, so the chip may repeat this one by itself.
    pub(crate) steady: bool,
    /// The frames after this one that nobody wants. They get no step.
    pub(crate) skips: u32,
    /// A picture of one field may have the bottom one of the empty frame that has just begun.
    pub(crate) may_be_early: bool,
}

/// The decoder's state since the multiplexer last switched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Lock {
    /// No frame has passed, so the decoder's status may still be the old input's.
    Switched,
    /// Unlocked, with this many frames left to wait.
    Settling(u8),
    /// Locked or given up on, but the picture may not be right yet.
    Dropping,
    #[default]
    Settled,
}

/// Hands out frames.
#[derive(Default)]
pub(crate) struct FieldScheduler {
    slots: KVec<TimeSlot>,
    next_slot: usize,
    /// The current input, which capture uses and on which the multiplexer rests.
    current_input: u32,
    input: u32,
    lock: Lock,
    /// The fields to drop after the lock that follows a switch, and those that are still owed.
    settle_fields: u32,
    fields_owed: u32,
    /// The empty frame in which the lock is seen counts towards those.
    by_field: bool,
    demand: Option<Demand>,
    wants_vbi: bool,
    /// Grows by the wanted rate in each frame; capture is due when it reaches the full rate.
    credit: u32,
    /// Capture pushed a slot out of the last frame.
    slot_is_owed: bool,
}

impl FieldScheduler {
    /// Replaces the time slots, and returns the old ones.
    pub(crate) fn set_slots(&mut self, slots: KVec<TimeSlot>) -> KVec<TimeSlot> {
        mem::replace(&mut self.slots, slots)
    }

    pub(crate) fn set_current_input(&mut self, input: u32) {
        self.current_input = input;
    }

    pub(crate) fn set_demand(&mut self, demand: Option<Demand>) {
        self.demand = demand;
        self.credit = demand.map_or(0, |demand| demand.dropped);
    }

    pub(crate) fn set_vbi(&mut self, wanted: bool) {
        self.wants_vbi = wanted;
    }

    /// Drops at least so many more `fields` after each switch, once the decoder has line lock.
    pub(crate) fn set_settle_fields(&mut self, fields: u32) {
        self.settle_fields = fields;
    }

    /// Tells how many `fields` end between the switch and the start of the empty frame that was
    /// scheduled for it. The first of them is cut short.
    pub(crate) fn note_switch(&mut self, fields: u32) {
        match fields.checked_sub(1) {
            None => self.lock = Lock::Switched,
            Some(_) if !self.by_field => {}
            Some(whole) => self.fields_owed = self.fields_owed.saturating_sub(whole),
        }
    }

    /// Makes the next frames wait for the decoder's lock, which nobody has watched for a while.
    pub(crate) fn doubt_lock(&mut self) {
        // A restart may have cut that frame short.
        self.by_field = false;
        if self.lock == Lock::Settled {
            self.lock = Lock::Settling(SETTLE_FRAMES - 1);
        }
    }

    /// The input that the multiplexer must be on for the last step.
    pub(crate) fn input(&self) -> u32 {
        self.input
    }

    /// Whether the decoder's status is that of the current input.
    pub(crate) fn is_on_current_input(&self) -> bool {
        self.input == self.current_input && (self.lock == Lock::Settled || !self.is_multiplexing())
    }

    /// Whether views take the multiplexer away from the current input.
    pub(crate) fn is_multiplexing(&self) -> bool {
        self.eligible()
            .any(|(_, slot)| slot.input != self.current_input)
    }

    /// Schedules the next frame, or returns `None` if nobody wants any.
    ///
    /// `locked` reads the decoder's line lock. `take` starts a capture if there is a buffer.
    pub(crate) fn next(
        &mut self,
        locked: impl FnOnce() -> bool,
        take: impl FnOnce() -> bool,
    ) -> Option<Step> {
        let upcoming = self.eligible().next();
        let input = upcoming.map_or(self.current_input, |(_, slot)| slot.input);
        if input != self.input {
            self.input = input;
            self.lock = Lock::Switched;
            self.fields_owed = self.settle_fields;
            self.by_field = upcoming.is_some_and(|(_, it)| it.clients.contains(&None))
                && self.eligible().any(|(_, slot)| slot.input != input);
        }
        if upcoming.is_none() && self.demand.is_none() && !self.wants_vbi {
            return None;
        }

        let mut may_be_early = false;
        self.lock = match self.lock {
            Lock::Switched => Lock::Settling(SETTLE_FRAMES - 1),
            Lock::Settling(left @ 1..) if !locked() => {
                if self.by_field {
                    self.fields_owed = self.settle_fields;
                }
                Lock::Settling(left - 1)
            }
            _ if self.fields_owed > 2 * u32::from(self.by_field) => {
                self.fields_owed = self.fields_owed.saturating_sub(2);
                Lock::Dropping
            }
            _ => {
                may_be_early = mem::take(&mut self.by_field) && self.fields_owed <= 1;
                self.fields_owed = 0;
                Lock::Settled
            }
        };
        let settled = self.lock == Lock::Settled;
        let upcoming = upcoming.filter(|_| settled);

        let contested = upcoming
            .zip(self.demand)
            .is_some_and(|((_, slot), demand)| !slot.has_room(demand.fields));
        let capture = match self.capture_is_due() {
            false => Share::Unwanted,
            true if settled && !(contested && self.slot_is_owed) && take() => Share::Taken,
            true => Share::Missed,
        };
        self.slot_is_owed = contested && capture == Share::Taken;

        let slot = upcoming.filter(|_| !self.slot_is_owed);
        if let Some((index, _)) = slot {
            self.next_slot = index + 1;
        }
        let vbi = match self.wants_vbi {
            false => Share::Unwanted,
            true if settled && input == self.current_input => Share::Taken,
            true => Share::Missed,
        };
        let may_rest = settled && !self.wants_vbi;
        let mut skips = 0;
        if let Some(demand) = self.demand.filter(|_| may_rest && upcoming.is_none()) {
            skips = demand.rate.saturating_sub(self.credit + 1) / demand.wanted();
            self.credit += skips * demand.wanted();
        }
        let is_unshared = may_rest && self.demand.is_none();
        Some(Step {
            skips,
            may_be_early: may_be_early && is_unshared && self.slots.len() > 1,
            slot: slot.map(|(_, slot)| slot),
            capture,
            vbi,
            steady: is_unshared && self.slots.len() == 1,
        })
    }

    /// The slots that may run, starting with the next. Capture keeps the multiplexer on the current
    /// input.
    fn eligible(&self) -> impl Iterator<Item = (usize, TimeSlot)> + '_ {
        let all = self.slots.iter().copied().enumerate();
        let from_next = Iterator::chain(all.clone().skip(self.next_slot), all);

        from_next.filter(|(_, slot)| self.demand.is_none() || slot.input == self.current_input)
    }

    fn capture_is_due(&mut self) -> bool {
        let Some(demand) = self.demand else {
            return false;
        };
        self.credit += demand.wanted();
        let due = self.credit >= demand.rate;
        if due {
            self.credit -= demand.rate;
        }
        due
    }
}
