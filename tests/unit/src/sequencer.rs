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

use self::card::{Bus, Card, FIELD_LINES};
use self::schedule::{Consumer, DmaClient, DmaClients, FieldJob, FieldJobs, Outcome, Schedule};
use self::sequencer::{Health, Sequencer, TICK_MS, WATCH_MS};
use crate::bt8xx::{
    field_scheduler::Demand,
    scaler::{FieldSetup, Scaling},
    standard::PAL,
};
use crate::pixel::{
    format::ChipFormat,
    geometry::{Field, Fields, Size},
};
use crate::Dice;
use kernel::prelude::*;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

const FIELDS: [Fields; 3] = [Fields::Top, Fields::Bottom, Fields::Both];
const FRAME_LINES: u64 = 2 * FIELD_LINES;
const TICK_LINES: u64 = TICK_MS as u64 * FIELD_LINES / 20;
const WATCH_LINES: u64 = WATCH_MS as u64 * FIELD_LINES / 20;

/// The greatest delay of the handler, in lines, that must cost no frame.
const HARMLESS_LATENCY: u64 = FIELD_LINES;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Capture,
    Vbi,
    View,
    SteadyView,
}

/// A view, or a stream of video or VBI.
struct Viewer {
    input: u32,
    fields: Fields,
    kind: Kind,
    by_field: bool,
    takes_either: bool,
    state: Mutex<ViewerState>,
}

#[derive(Default)]
struct ViewerState {
    /// A screen has one buffer, which is here twice.
    free: VecDeque<FieldJobs>,
    lent: VecDeque<FieldJobs>,
    is_screen: bool,
    /// The fields in which the top job of the oldest frame ran, if that has ended by itself.
    top_runs: Option<Vec<u64>>,
    /// It keeps the buffers that it has been given back here.
    hoard: Option<Vec<FieldJobs>>,
    /// The number of each frame that has arrived, and what the engine said of it.
    frames: Vec<(u64, Outcome)>,
    /// The number of the first field of each, unless it is a screen.
    fields: Vec<u64>,
    /// Frames that were damaged, and those whose fields came from different frames.
    damaged: u32,
    mixed: u32,
}

impl Viewer {
    fn frames(&self) -> Vec<u64> {
        let state = self.state.lock().unwrap();
        state.frames.iter().map(|&(frame, _)| frame).collect()
    }
}

impl Consumer for Viewer {
    fn begin(&self) -> Option<FieldJobs> {
        let mut state = self.state.lock().unwrap();
        let jobs = state.free.pop_front()?;
        jobs.iter().flatten().for_each(|job| job.program.lend());
        state.lent.push_back(jobs.clone());
        Some(jobs)
    }

    fn finish(&self, outcome: Outcome) {
        let mut state = self.state.lock().unwrap();
        let jobs = state.lent.front().unwrap().clone();
        let mut fields = Vec::from_iter(state.top_runs.take());
        for (field, job) in Field::ALL.into_iter().zip(&jobs) {
            let field = if self.takes_either {
                outcome.last_field
            } else {
                field
            };
            let is_told = !self.by_field || field == outcome.last_field;
            let Some(job) = job.as_ref().filter(|_| is_told) else {
                continue;
            };
            let runs = job.program.take_back();
            for run in &runs {
                assert!(run.parity.is_none_or(|it| it == field));
                let is_scaled = self.kind == Kind::Vbi || run.setup == Some(job.setup);
                assert!(is_scaled, "another's scaling");
                assert_eq!(run.input, Some(self.input));
            }
            fields.push(Vec::from_iter(runs.iter().map(|run| run.field)));
        }

        if fields.len() < jobs.iter().flatten().count() {
            assert!(outcome.last_field == Field::Top, "fields out of order");
            state.top_runs = fields.pop();
            return;
        }

        state.lent.pop_front();
        if !outcome.whole {
            state.damaged += 1;
        } else if state.is_screen {
            // A screen's runs cannot be told apart by frame.
            state
                .frames
                .extend(fields[0].iter().map(|it| (it / 2, outcome)));
        } else {
            let last = Vec::from_iter(
                fields
                    .iter()
                    .map(|it| *it.last().expect("an unwritten field")),
            );
            state.fields.push(last[0]);
            state.mixed += u32::from(matches!(last[..], [top, bottom] if bottom != top + 1));
            state.frames.push((last[0] / 2, outcome));
        }
        match &mut state.hoard {
            Some(hoard) => hoard.push(jobs),
            None => state.free.push_back(jobs),
        }
    }

    fn ends_by_field(&self) -> bool {
        self.by_field
    }

    fn is_steady(&self) -> bool {
        self.kind == Kind::SteadyView
    }
}

/// The driver around the sequencer: the interrupt line, the watchdog and the calls that wait.
struct Machine {
    sequencer: Sequencer<Bus>,
    /// Lines from an interrupt to its handler.
    latency: u64,
    raised_at: Option<u64>,
    next_tick: u64,
    /// The frames a second that capture leaves out.
    dropped: u32,
    /// Whether views hear of each field. With `None` the dice decide that, and whether they take
    /// either field.
    by_field: Option<bool>,
    interrupts: u64,
    views: Vec<Arc<Viewer>>,
    capture: Option<Arc<Viewer>>,
    vbi: Option<Arc<Viewer>>,
}

impl Machine {
    fn new(latency: u64) -> Self {
        let mut sequencer = Sequencer::new(Bus::new());
        sequencer.resume();
        Self {
            sequencer,
            latency,
            raised_at: None,
            next_tick: 0,
            dropped: 0,
            by_field: None,
            interrupts: 0,
            views: Vec::new(),
            capture: None,
            vbi: None,
        }
    }

    fn card(&mut self) -> &mut Card {
        self.sequencer.hardware.0.get_mut()
    }

    fn viewer(
        &mut self,
        dice: &mut Dice<'_>,
        input: u32,
        fields: Fields,
        kind: Kind,
    ) -> Arc<Viewer> {
        let size = Size::new(dice.pick(&[160, 320]), 120);
        let setup = FieldSetup {
            scaling: match kind {
                Kind::Vbi => Scaling::one_line(20),
                _ => Scaling::new(&PAL, PAL.default_crop(), size, false),
            },
            format: ChipFormat::RGB32,
        };
        let mut state = ViewerState {
            is_screen: kind == Kind::SteadyView || (kind == Kind::View && dice.any()),
            ..Default::default()
        };
        for _ in 0..2 {
            let jobs = Field::ALL.map(|field| {
                let program = self.card().program();
                fields
                    .contains(field)
                    .then_some(FieldJob { setup, program })
            });
            let screen = state.free.front().filter(|_| state.is_screen);
            state.free.push_back(screen.cloned().unwrap_or(jobs));
        }
        Arc::new(Viewer {
            input,
            fields,
            kind,
            by_field: matches!(kind, Kind::View | Kind::SteadyView)
                && self.by_field.unwrap_or(dice.any()),
            takes_either: kind == Kind::View
                && fields == Fields::Top
                && !state.is_screen
                && self.by_field.is_none()
                && dice.any(),
            state: Mutex::new(state),
        })
    }

    fn run(&mut self, lines: u64) {
        for _ in 0..lines {
            self.card().run_line();
            let card = self.card();
            let line = card.line;
            if !((card.interrupted && !card.masked) || card.opcode_error) {
                self.raised_at = None;
            } else if line >= *self.raised_at.get_or_insert(line) + self.latency {
                self.raised_at = None;
                self.interrupts += 1;
                self.sequencer.poll();
            }

            if !self.sequencer.needs_tick() {
                self.next_tick = line + TICK_LINES;
            } else if line >= self.next_tick {
                self.next_tick = line + TICK_LINES;
                match (self.sequencer.tick(), self.card().only_field) {
                    (Health::Failed | Health::Reset, _) => self.sequencer.restart(),
                    (Health::Overdue, Some(field)) => self.sequencer.set_only_field(field),
                    _ => {}
                }
            }
            if line % WATCH_LINES == 0 {
                self.sequencer.watch();
            }
        }
    }

    /// Starts a capture of the current input.
    fn record(&mut self, dice: &mut Dice<'_>, fields: Fields) {
        let capture = self.viewer(dice, 0, fields, Kind::Capture);
        self.set_capture(Some(capture), false);
    }

    fn recording(&self) -> MutexGuard<'_, ViewerState> {
        self.capture.as_ref().unwrap().state.lock().unwrap()
    }

    fn recorded(&self) -> Vec<u64> {
        self.capture.as_ref().unwrap().frames()
    }

    /// Checks that the last frame's sequence number is off by no more than `slack`.
    fn assert_true_sequence(&self, slack: u64) {
        let frames = &self.recording().frames;
        let [(first, start), (last, end)] = [frames[0], *frames.last().unwrap()];
        let counted = u64::from(end.sequence - start.sequence);
        assert!(
            counted.abs_diff(last - first) <= slack,
            "{counted} for {}",
            last - first
        );
    }

    /// As `Engine::change`. With `killed` it does not wait.
    fn change<T>(&mut self, killed: bool, edit: impl FnOnce(&mut Schedule) -> T) {
        let frames = self.sequencer.frames_armed();
        let _old = edit(&mut self.sequencer.schedule);
        self.sequencer.reschedule();
        let runs = |it: &Self| it.sequencer.frames_ended() < frames;
        if killed && runs(self) {
            self.sequencer.abandon_frames();
        }
        let deadline = self.card().line + 25 * FRAME_LINES;
        while runs(self) {
            assert!(self.card().line < deadline, "a wait of over a second");
            self.run(1);
        }
    }

    fn set_views(&mut self, views: Vec<Arc<Viewer>>, killed: bool) {
        let mut clients = KVec::new();
        for view in &views {
            let client = DmaClient {
                input: view.input,
                fields: view.fields,
                takes_either: view.takes_either,
                consumer: view.clone(),
                stands_in: false,
            };
            clients.push(client, GFP_KERNEL).unwrap();
        }
        self.change(killed, |it| {
            it.set_clients(DmaClients::new(&clients).unwrap())
        });
        for old in std::mem::replace(&mut self.views, views) {
            assert_let_go(&old);
        }
    }

    fn set_capture(&mut self, capture: Option<Arc<Viewer>>, killed: bool) {
        self.change(killed, |it| it.set_capture(None));
        self.capture.take().iter().for_each(assert_let_go);
        if let Some(capture) = &capture {
            let demand = Demand {
                fields: capture.fields,
                rate: 25,
                dropped: self.dropped,
            };
            self.sequencer
                .schedule
                .set_capture(Some((capture.clone(), demand)));
            self.sequencer.reschedule();
        }
        self.capture = capture;
    }

    fn switch_vbi(&mut self, dice: &mut Dice<'_>, on: bool, killed: bool) {
        if let Some(old) = self.vbi.take() {
            self.change(killed, |it| it.set_vbi(None));
            assert_let_go(&old);
        }
        if on {
            let vbi = self.viewer(dice, 0, Fields::Both, Kind::Vbi);
            self.sequencer.schedule.set_vbi(Some(vbi.clone()));
            self.sequencer.reschedule();
            self.vbi = Some(vbi);
        }
    }

    fn change_anything(&mut self, dice: &mut Dice<'_>) {
        let killed = dice.one_in(8);
        if dice.one_in(4) {
            let on = !dice.one_in(3);
            self.switch_vbi(dice, on, killed);
        } else if dice.any() {
            let views = dice.list(3, |dice| {
                let (input, fields) = (dice.roll(0..=1), dice.pick(&FIELDS));
                let kind = dice.pick(&[Kind::View, Kind::SteadyView]);
                self.viewer(dice, input, fields, kind)
            });
            self.set_views(views, killed);
        } else {
            let fields = dice.pick(&FIELDS);
            let capture = dice
                .any::<bool>()
                .then(|| self.viewer(dice, 0, fields, Kind::Capture));
            self.dropped = dice.pick(&[0, 0, 10, 24]);
            self.set_capture(capture, killed);
        }
    }

    /// Lets capture keep its buffers, or has it queue those that it has kept.
    fn hoard(&mut self, on: bool) {
        self.let_hoard(&self.capture.clone().unwrap(), on);
    }

    fn let_hoard(&mut self, stream: &Viewer, on: bool) {
        let mut state = stream.state.lock().unwrap();
        let kept = std::mem::replace(&mut state.hoard, on.then(Vec::new));
        state.free.extend(kept.into_iter().flatten());
        drop(state);
        self.sequencer.offer_again();
    }
}

fn assert_let_go(viewer: &Arc<Viewer>) {
    assert!(viewer.state.lock().unwrap().lent.is_empty());
    assert_eq!(Arc::strong_count(viewer), 1);
}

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
