// SPDX-License-Identifier: GPL-2.0

//! The scheduler against the rules for sharing the chip in Documentation/interface.rst.

use crate::bt8xx::field_scheduler::{Demand, FieldScheduler, Share, Step, TimeSlot};
use crate::pixel::geometry::{Field, Fields};
use crate::Dice;

const FIELDS: [Fields; 3] = [Fields::Top, Fields::Bottom, Fields::Both];
const RATE: u32 = 25;
/// Frames after which an input counts as having no signal.
const SETTLE_FRAMES: u32 = 5;

fn any_clients(dice: &mut Dice<'_>) -> Vec<(u32, Fields)> {
    let last_input = dice.pick(&[0, 1, 3]);
    dice.list(5, |dice| (dice.roll(0..=last_input), dice.pick(&FIELDS)))
}

fn clash(slot: TimeSlot, fields: Fields) -> bool {
    let mut slots = Field::ALL.into_iter().zip(slot.clients);
    slots.any(|(field, client)| client.is_some() && fields.contains(field))
}

/// Each client gets its fields once, in the fewest slots and with the fewest switches.
pub fn clients_are_packed(dice: &mut Dice<'_>) {
    let clients = any_clients(dice);
    let slots = TimeSlot::arrange(clients.iter().copied()).unwrap();

    for (index, &(input, fields)) in clients.iter().enumerate() {
        let own = slots
            .iter()
            .filter(|slot| slot.clients.contains(&Some(index)));
        let own = own.map(|slot| (slot.input, slot.clients.map(|client| client == Some(index))));
        assert!(own.eq([(input, Field::ALL.map(|field| fields.contains(field)))]));
    }
    for run in slots.chunk_by(|a, b| a.input == b.input) {
        let users = |field| {
            clients
                .iter()
                .filter(|it| it.0 == run[0].input && it.1.contains(field))
                .count()
        };
        assert_eq!(run.len(), users(Field::Top).max(users(Field::Bottom)));
    }
}

/// A scheduler with a decoder behind it.
struct Chip {
    scheduler: FieldScheduler,
    current_input: u32,
    demand: Option<Demand>,
    /// The frames that each input takes to lock.
    lock_times: [u32; 4],
    /// Frames since the multiplexer switched.
    dwell: u32,
}

impl Chip {
    fn new(dice: &mut Dice<'_>) -> Self {
        let lock_times = [(); 4].map(|()| dice.pick(&[1, 2, 4, u32::MAX]));
        Self {
            scheduler: FieldScheduler::default(),
            current_input: 0,
            demand: None,
            lock_times,
            dwell: SETTLE_FRAMES,
        }
    }

    /// Replaces all that is asked of the chip, and returns the slots that may run.
    fn change(&mut self, dice: &mut Dice<'_>) -> Vec<TimeSlot> {
        let dropped = if dice.any() {
            dice.roll(0..=RATE - 1)
        } else {
            0
        };
        let demand = Demand {
            fields: dice.pick(&FIELDS),
            rate: RATE,
            dropped,
        };
        self.demand = dice.any::<bool>().then_some(demand);
        self.current_input = dice.pick(&[0, 0, 1]);

        let slots = TimeSlot::arrange(any_clients(dice).into_iter()).unwrap();
        let eligible = slots
            .iter()
            .filter(|it| self.demand.is_none() || it.input == self.current_input);
        let eligible = eligible.copied().collect();
        self.scheduler.set_slots(slots);
        self.scheduler.set_current_input(self.current_input);
        self.scheduler.set_demand(self.demand);
        eligible
    }

    /// Schedules a frame, and checks that nobody gets a picture that is not theirs.
    fn frame(&mut self, has_buffer: bool) -> Option<Step> {
        let before = self.scheduler.input();
        let locked = self.dwell >= self.lock_times[before as usize];
        let mut taken = false;
        let take = || {
            taken = has_buffer;
            taken
        };
        let step = self.scheduler.next(|| locked, take);
        let input = self.scheduler.input();
        if input != before {
            self.dwell = 0;
        }
        let settled = self.dwell >= self.lock_times[input as usize].min(SETTLE_FRAMES);
        self.dwell += 1;

        let slot = step.and_then(|step| step.slot);
        assert!(slot.is_none_or(|slot| slot.input == input && settled));
        assert_eq!(taken, step.is_some_and(|step| step.capture == Share::Taken));
        if taken {
            let fields = self.demand.unwrap().fields;
            assert!(
                input == self.current_input && settled && !slot.is_some_and(|it| clash(it, fields))
            );
        }
        step
    }
}

/// Whatever changes when, each frame goes to a user of the input that the decoder has locked on.
pub fn pictures_never_stray(dice: &mut Dice<'_>) {
    let mut chip = Chip::new(dice);
    for _ in 0..8 {
        let eligible = chip.change(dice);
        for _ in 0..dice.roll(0..=12) {
            let Some(step) = chip.frame(dice.any()) else {
                assert!(eligible.is_empty() && chip.demand.is_none());
                continue;
            };
            assert!(step.slot.is_none_or(|slot| eligible.contains(&slot)));
            assert!(!step.steady || (chip.demand.is_none() && eligible == step.slot.as_slice()));
        }
    }
}

/// Views get equal shares, and beside capture each side keeps half the frames that it wants.
pub fn nobody_starves(dice: &mut Dice<'_>) {
    const FRAMES: u32 = 8 * RATE;

    let mut chip = Chip::new(dice);
    let (eligible, has_buffers) = (chip.change(dice), !dice.one_in(4));
    let steps = (0..SETTLE_FRAMES + FRAMES).map(|_| chip.frame(has_buffers));
    let steps: Vec<_> = steps.skip(SETTLE_FRAMES as usize).flatten().collect();
    let count = |test: &dyn Fn(&Step) -> bool| steps.iter().filter(|it| test(it)).count() as u32;

    let capturing = chip.demand.filter(|_| has_buffers);
    let contested = capturing.is_some_and(|it| eligible.iter().any(|&slot| clash(slot, it.fields)));
    let switches = eligible.iter().any(|slot| slot.input != eligible[0].input);
    let frames_per_slot = match (switches, contested) {
        (true, _) => SETTLE_FRAMES + 1,
        (_, true) => 2,
        _ => 1,
    };
    for &slot in &eligible {
        let least = FRAMES / frames_per_slot / eligible.len() as u32;
        assert!(
            count(&|step| step.slot == Some(slot)) >= least,
            "{slot:?} of {eligible:?}"
        );
    }

    if let Some(demand) = capturing {
        let frames: u32 = steps.iter().map(|step| 1 + step.skips).sum();
        let wanted = count(&|step| step.capture != Share::Unwanted);
        assert!(wanted.abs_diff(frames * (RATE - demand.dropped) / RATE) <= 1);
        assert!(frames == FRAMES || eligible.is_empty());
        let least = if contested {
            wanted.div_ceil(2)
        } else {
            wanted
        };
        assert!((least..=wanted).contains(&count(&|step| step.capture == Share::Taken)));
    } else if chip.demand.is_none() && eligible.len() == 1 {
        assert_eq!(count(&|step| step.steady), FRAMES);
    }
}

/// After a switch, the fields that were asked for are dropped on top of the wait for lock.
pub fn settle_fields_are_dropped(dice: &mut Dice<'_>) {
    let (mut chip, fields) = (Chip::new(dice), dice.roll(0..=9));
    let slots = TimeSlot::arrange([(1, Fields::Top)].into_iter()).unwrap();
    chip.scheduler.set_settle_fields(fields);
    chip.scheduler.set_slots(slots);
    let for_lock = chip.lock_times[1].min(SETTLE_FRAMES);
    let dropped = (0..).find(|_| chip.frame(false).unwrap().slot.is_some());
    assert_eq!(dropped, Some(for_lock + fields.div_ceil(2)));
}

/// Between pictures of one field, the empty frame in which the lock is seen is among the dropped,
/// unless the engine has been restarted in it. So is a whole field before it, if the lock is there at
/// the first look.
pub fn small_pictures_count_every_field(dice: &mut Dice<'_>) {
    let (mut chip, settle) = (Chip::new(dice), dice.roll(0..=9));
    let (fields, restarts) = (dice.pick(&FIELDS), dice.any::<bool>());
    let slots = TimeSlot::arrange([(1, fields), (2, fields)].into_iter()).unwrap();
    chip.scheduler.set_settle_fields(settle);
    chip.scheduler.set_slots(slots);
    for input in [1, 2, 1] {
        assert_eq!(chip.frame(false).unwrap().slot, None);
        let before = dice.roll(0..=u32::from(!restarts));
        chip.scheduler.note_switch(1 + before);
        if restarts {
            chip.scheduler.doubt_lock();
        }
        let for_lock = chip.lock_times[input].min(SETTLE_FRAMES);
        let by_field = fields != Fields::Both && !restarts;
        let counted = u32::from(by_field) * (2 + before * u32::from(for_lock == 1));

        let mut steps = (1..).map(|frames| (frames, chip.frame(false).unwrap()));
        let (frames, step) = steps.find(|(_, step)| step.slot.is_some()).unwrap();
        assert_eq!(
            frames,
            for_lock + settle.saturating_sub(counted).div_ceil(2)
        );
        let dropped = counted + 2 * (frames - for_lock);
        assert_eq!(step.may_be_early, by_field && dropped > settle);
    }
}

properties! {
    small_pictures_count_every_field: 300,
    settle_fields_are_dropped: 100,
    clients_are_packed: 1000,
    pictures_never_stray: 3000,
    nobody_starves: 2000,
}
