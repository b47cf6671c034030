// SPDX-License-Identifier: GPL-2.0

//! The sequencer, its main loop and its schedule on a simulated [`card`].
//!
//! Whatever a test does, the card panics if it runs a program that is not lent to the engine, and a
//! [`Viewer`] if a frame that is called whole had another field, scaling or input than it asked
//! for.

#![allow(dead_code)] // The module's build is the one that knows what is dead.

mod card;
#[path = "../../../src/bt8xx/engine/clock.rs"]
mod clock;
#[path = "../../../src/bt8xx/engine/counters.rs"]
mod counters;
#[path = "../../../src/bt8xx/engine/hardware.rs"]
mod hardware;
mod machine;
#[path = "../../../src/bt8xx/engine/main_loop.rs"]
mod main_loop;
mod program;
#[path = "../../../src/bt8xx/engine/queue.rs"]
mod queue;
#[path = "../../../src/bt8xx/engine/schedule.rs"]
mod schedule;
#[allow(clippy::module_inception)]
#[path = "../../../src/bt8xx/engine/sequencer.rs"]
mod sequencer;
pub mod vbi;
mod viewer;

use self::card::FIELD_LINES;
use self::machine::Machine;
use self::viewer::{Kind, Viewer};
use crate::pixel::geometry::{Field, Fields};
use crate::Dice;
use std::sync::Arc;

const FIELDS: [Fields; 3] = [Fields::Top, Fields::Bottom, Fields::Both];
const FRAME_LINES: u64 = 2 * FIELD_LINES;

/// The greatest delay of the handler, in lines, that must cost no frame.
const HARMLESS_LATENCY: u64 = FIELD_LINES;

fn assert_consecutive(frames: &[u64]) {
    assert!(frames.windows(2).all(|it| it[1] == it[0] + 1), "{frames:?}");
}

/// However the card, the handler, changes and faults interleave, no frame is wrong, and video
/// returns.
pub fn any_timing_is_safe(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(0);
    machine.card().starts_over = dice.any();
    for _ in 0..12 {
        machine.latency = dice.pick(&[0, 1, FIELD_LINES, 2 * FRAME_LINES, 1000]) + dice.roll(0..=3);
        machine.card().haste = dice.list(7, |dice| dice.pick(&[0, 0, 0, 1, 2, 5])).into();
        machine.change_anything(dice);
        for _ in 0..3 {
            machine.run(dice.roll(0..=3 * FRAME_LINES));
            match dice.roll(0..=20) {
                0..=2 => machine.card().fail(),
                3 => machine.card().lose_registers(),
                4..=12 if machine.capture.is_some() => machine.hoard(dice.any()),
                13..=17 => {
                    if let Some(vbi) = machine.vbi.clone() {
                        machine.let_hoard(&vbi, dice.any());
                    }
                }
                _ => {}
            }
        }
    }

    (machine.latency, machine.dropped) = (0, 0);
    machine.card().haste.clear();
    machine.set_views(Vec::new(), false);
    machine.record(dice, Fields::Both);
    machine.run(25 * FRAME_LINES);
    assert!(!machine.recorded().is_empty());
}

/// With a handler that is up to a field late every frame goes to somebody, whole and rightly
/// numbered.
pub fn no_frame_is_lost(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let (shown, captured) = (dice.pick(&FIELDS), dice.pick(&FIELDS));
    let views = dice.list(1, |dice| machine.viewer(dice, 0, shown, Kind::View));
    machine.set_views(views, false);
    machine.record(dice, captured);
    machine.run(30 * FRAME_LINES);

    machine.assert_true_sequence(0);
    assert_eq!(machine.recording().mixed, 0);
    assert_eq!(machine.sequencer.counters.late_frames, 0);
    if machine.views.is_empty() {
        assert!(machine.interrupts <= 31);
    }
    let mut frames = machine.recorded();
    frames.extend(machine.views.iter().flat_map(|view| view.frames()));
    frames.sort();
    frames.dedup();
    assert!(frames.len() >= 25);
    assert_consecutive(&frames[..25]);
}

/// A steady view takes no interrupts, and gives way to the next with no frame between them.
pub fn steady_views_change_seamlessly(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let mut frames = Vec::new();
    for _ in 0..6 {
        let fields = dice.pick(&FIELDS);
        let view = machine.viewer(dice, 0, fields, Kind::SteadyView);
        let old = std::mem::take(&mut machine.views);
        machine.set_views(vec![view], false);
        frames.extend(old.iter().flat_map(|view| view.frames()));

        machine.run(4 * FRAME_LINES);
        let interrupts = machine.interrupts;
        machine.run(dice.roll(FRAME_LINES..=40 * FRAME_LINES));
        assert_eq!(machine.interrupts, interrupts);
    }
    assert!(frames.len() >= 20);
    assert_consecutive(&frames);
}

/// A lower rate is kept exactly, at one interrupt for each frame that is delivered.
pub fn frames_are_skipped_in_silence(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let (rate, fields) = (dice.roll(1..=25), dice.pick(&FIELDS));
    machine.dropped = 25 - rate as u32;
    machine.record(dice, fields);
    machine.run(80 * FRAME_LINES);

    let frames = machine.recorded();
    assert_eq!(frames[2 * rate] - frames[0], 50);
    // Two more go to the wait for lock.
    assert!(machine.interrupts <= frames.len() as u64 + 2);
    assert_eq!(machine.sequencer.counters.restarts, 0);
}

/// A buffer that is queued while a frame runs gets the next one.
pub fn a_late_buffer_gets_the_next_frame(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.hoard(true);
    machine.run(8 * FRAME_LINES + dice.roll(0..=FRAME_LINES - 3));
    let frame = machine.card().line / FRAME_LINES;
    machine.hoard(false);
    machine.run(4 * FRAME_LINES);
    assert_eq!(machine.recorded()[2], frame + 1);
    machine.assert_true_sequence(0);
}

/// Sequence numbers stay true through many spells in which only the ticks serve the engine, or
/// nobody.
pub fn lost_frames_are_counted(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(0);
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.run(4 * FRAME_LINES);
    for _ in 0..dice.roll(1..=3) {
        let lines = dice.roll(0..=800 * FRAME_LINES);
        if dice.any() {
            (0..lines).for_each(|_| machine.card().run_line());
        } else {
            machine.latency = u64::MAX / 2;
            machine.run(lines);
            machine.latency = 0;
        }
        machine.run(8 * FRAME_LINES);
    }
    machine.assert_true_sequence(1);
    let frames = machine.recorded();
    let lost = frames.last().unwrap() + 1 - frames[0] - frames.len() as u64;
    assert!(machine.sequencer.counters.late_frames.abs_diff(lost) <= 2 + lost / 20);
}

/// A bad instruction costs two frames at most and no buffer, whether the chip halts or starts over.
pub fn bad_instructions_cost_little(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    machine.card().starts_over = dice.any();
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.run(4 * FRAME_LINES);
    for _ in 0..5 {
        machine.card().fail();
        machine.run(8 * FRAME_LINES + dice.roll(0..=FRAME_LINES));
    }
    let frames = machine.recorded();
    assert!(
        frames.len() >= 30 && frames.windows(2).all(|it| it[1] - it[0] <= 3),
        "{frames:?}"
    );
    assert_eq!(machine.recording().damaged, 0);
    machine.assert_true_sequence(1);
}

/// A bad instruction is answered at once, also if the call that queues a buffer is the first to see it.
pub fn a_new_buffer_hides_no_bad_instruction(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(HARMLESS_LATENCY);
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.hoard(true);
    machine.run(8 * FRAME_LINES + dice.roll(0..=FRAME_LINES));
    machine.card().fail();
    machine.hoard(false);
    machine.run(4 * FRAME_LINES);
    assert!(machine.recorded().len() > 2);
}

/// Fields of one parity are taken in pairs.
pub fn progressive_sources_run(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    machine.card().only_field = Some(dice.pick(&Field::ALL));
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.run(20 * FRAME_LINES);
    machine.recording().frames.clear();
    machine.run(20 * FRAME_LINES);
    assert!(machine.recorded().len() >= 19);
    assert_eq!(machine.recording().damaged, 0);
}

/// Between cameras with a quick line lock, small pictures come as soon as they are right, in fields
/// of either parity. A late handler costs time, and never brings a picture too early.
pub fn cameras_switch_by_the_field(dice: &mut Dice<'_>) {
    let latency = dice.pick(&[0, 0, 1, FIELD_LINES, FRAME_LINES]) * dice.roll(1..=2);
    let (mut machine, settle) = (Machine::new(latency), dice.roll(2..=5));
    machine.card().rolls_for = Some(1 + settle);
    let scheduler = &mut machine.sequencer.schedule.scheduler;
    scheduler.set_settle_fields(settle as u32);
    let views = Vec::from_iter((1..=dice.roll(2..=4)).map(|input| {
        let mut view = machine.viewer(dice, input, Fields::Top, Kind::Capture);
        Arc::get_mut(&mut view).unwrap().takes_either = true;
        view
    }));
    machine.set_views(views, false);
    machine.run(100 * FRAME_LINES);

    let fields_of = |view: &Arc<Viewer>| view.state.lock().unwrap().fields.clone();
    let mut fields = Vec::from_iter(machine.views.iter().flat_map(fields_of));
    fields.sort();
    assert!(fields.len() >= 8);
    if latency == 0 && settle == 2 {
        // After a bottom field the next frame begins before the lock can be believed.
        let turns = fields[1..].windows(2).map(|it| (it[0] % 2, it[1] - it[0]));
        assert!(
            turns.clone().all(|it| it == (0, 3) || it == (1, 5)),
            "{fields:?}"
        );
    }
}

properties! {
    cameras_switch_by_the_field: 300,
    any_timing_is_safe: 3000,
    no_frame_is_lost: 600,
    steady_views_change_seamlessly: 300,
    frames_are_skipped_in_silence: 300,
    a_late_buffer_gets_the_next_frame: 300,
    lost_frames_are_counted: 100,
    bad_instructions_cost_little: 300,
    a_new_buffer_hides_no_bad_instruction: 100,
    progressive_sources_run: 100,
}
