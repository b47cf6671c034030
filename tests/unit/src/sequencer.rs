// SPDX-License-Identifier: GPL-2.0

//! The sequencer, its main loop and its schedule on a simulated [`card`].
//!
//! Whatever a test does, the card panics if it runs a program that is not lent to the engine, and a
//! [`Viewer`] if a frame that is called whole had another field, scaling or input than it asked for.

#![allow(dead_code)] // The module's build is the one that knows what is dead.

mod card;
#[path = "../../../src/bt8xx/engine/counters.rs"]
mod counters;
#[path = "../../../src/bt8xx/engine/hardware.rs"]
mod hardware;
#[path = "../../../src/bt8xx/engine/main_loop.rs"]
mod main_loop;
mod program;
#[path = "../../../src/bt8xx/engine/schedule.rs"]
mod schedule;
#[allow(clippy::module_inception)]
#[path = "../../../src/bt8xx/engine/sequencer.rs"]
mod sequencer;

use self::card::{Bus, Card, FIELD_LINES};
use self::main_loop::MainLoop;
use self::schedule::{Consumer, DmaClient, DmaClients, FieldJob, FieldJobs, Outcome, Schedule};
use self::sequencer::{Health, Sequencer, TICK_MS};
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
use std::sync::{Arc, Mutex};

const FIELDS: [Fields; 3] = [Fields::Top, Fields::Bottom, Fields::Both];
const FRAME_LINES: u64 = 2 * FIELD_LINES;
const TICK_LINES: u64 = TICK_MS as u64 * FIELD_LINES / 20;

/// The greatest delay of the handler, in lines, that must cost no frame.
const HARMLESS_LATENCY: u64 = 0;

/// A view or a capture stream.
struct Viewer {
    input: u32,
    fields: Fields,
    steady: bool,
    state: Mutex<ViewerState>,
}

#[derive(Default)]
struct ViewerState {
    free: VecDeque<FieldJobs>,
    lent: VecDeque<FieldJobs>,
    /// The number of each frame that has arrived, and what the engine said of the last run.
    frames: Vec<(u64, Outcome)>,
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
        let jobs = state.lent.pop_front().unwrap();
        let mut frames = Vec::new();
        for (parity, job) in (0..).zip(&jobs) {
            let Some(job) = job else { continue };
            let runs = job.program.take_back();
            for run in &runs {
                assert_eq!(run.field % 2, parity);
                assert!(run.setup == Some(job.setup), "another's scaling");
                assert_eq!(run.input, Some(self.input));
            }
            assert!(self.steady || runs.len() <= 1);
            frames.push(Vec::from_iter(runs.iter().map(|run| run.field / 2)));
        }
        if outcome.whole {
            assert!(!frames[0].is_empty() && frames.iter().all(|it| *it == frames[0]));
            state
                .frames
                .extend(frames[0].iter().map(|&it| (it, outcome)));
        }
        state.free.push_back(jobs);
    }

    fn is_steady(&self) -> bool {
        self.steady
    }
}

/// The driver around the sequencer: the interrupt line, the watchdog and the calls that wait.
struct Machine {
    sequencer: Sequencer<Bus>,
    /// Lines from an interrupt to its handler.
    latency: u64,
    raised_at: Option<u64>,
    next_tick: u64,
    interrupts: u64,
    views: Vec<Arc<Viewer>>,
    capture: Option<Arc<Viewer>>,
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
            interrupts: 0,
            views: Vec::new(),
            capture: None,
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
        steady: bool,
    ) -> Arc<Viewer> {
        let size = Size::new(dice.pick(&[160, 320]), 120);
        let setup = FieldSetup {
            scaling: Scaling::new(&PAL, PAL.default_crop(), size, false),
            format: ChipFormat::RGB32,
        };
        let mut state = ViewerState::default();
        for _ in 0..2 {
            state.free.push_back(Field::ALL.map(|field| {
                let exit = MainLoop(&self.sequencer.hardware).exit(field);
                let program = self.card().program(exit);
                fields
                    .contains(field)
                    .then_some(FieldJob { setup, program })
            }));
        }
        Arc::new(Viewer {
            input,
            fields,
            steady,
            state: Mutex::new(state),
        })
    }

    fn run(&mut self, lines: u64) {
        for _ in 0..lines {
            self.card().run_line();
            let (line, status) = (self.card().line, self.card().status);
            if !(status.interrupted || status.opcode_error) {
                self.raised_at = None;
            } else if line >= *self.raised_at.get_or_insert(line) + self.latency {
                self.raised_at = None;
                self.interrupts += 1;
                self.sequencer.interrupt();
            }

            if !self.sequencer.needs_watchdog() {
                self.next_tick = line + TICK_LINES;
            } else if line >= self.next_tick {
                self.next_tick = line + TICK_LINES;
                if self.sequencer.tick() == Health::Failed {
                    self.sequencer.restart();
                }
            }
        }
    }

    /// As `Engine::change`. With `killed` it does not wait.
    fn change<T>(&mut self, killed: bool, edit: impl FnOnce(&mut Schedule) -> T) {
        let frame = self.sequencer.current_frame();
        let _old = edit(&mut self.sequencer.schedule);
        self.sequencer.reschedule();
        let runs = |it: &Self| frame.is_some() && it.sequencer.current_frame() == frame;
        if killed && runs(self) {
            self.sequencer.abandon_frame();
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
                consumer: view.clone(),
            };
            clients.push(client, GFP_KERNEL).unwrap();
        }
        self.change(killed, |it| {
            it.set_clients(DmaClients::new(clients).unwrap())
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
                dropped: 0,
            };
            self.sequencer
                .schedule
                .set_capture(Some((capture.clone(), demand)));
            self.sequencer.reschedule();
        }
        self.capture = capture;
    }

    fn change_anything(&mut self, dice: &mut Dice<'_>, last_input: u32) {
        let killed = dice.one_in(8);
        if dice.any() {
            let views = dice.list(3, |dice| {
                let (input, fields, steady) =
                    (dice.roll(0..=last_input), dice.pick(&FIELDS), dice.any());
                self.viewer(dice, input, fields, steady)
            });
            self.set_views(views, killed);
        } else {
            let fields = dice.pick(&FIELDS);
            let capture = dice
                .any::<bool>()
                .then(|| self.viewer(dice, 0, fields, false));
            self.set_capture(capture, killed);
        }
    }
}

fn assert_let_go(viewer: &Arc<Viewer>) {
    assert!(viewer.state.lock().unwrap().lent.is_empty());
    assert_eq!(Arc::strong_count(viewer), 1);
}

fn assert_consecutive(frames: &[u64]) {
    assert!(frames.windows(2).all(|it| it[1] == it[0] + 1), "{frames:?}");
}

/// However the card, the handler, changes and faults interleave, no frame is wrong, and video returns.
pub fn any_timing_is_safe(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(0);
    for _ in 0..12 {
        machine.latency = dice.pick(&[0, 1, FIELD_LINES, 2 * FRAME_LINES, 1000]) + dice.roll(0..=3);
        machine.card().haste = dice.list(7, |dice| dice.pick(&[0, 0, 0, 1, 2, 5])).into();
        machine.change_anything(dice, 1);
        machine.run(dice.roll(0..=8 * FRAME_LINES));
        if dice.one_in(6) {
            machine.card().fail();
        }
    }

    machine.latency = 0;
    machine.card().haste.clear();
    machine.set_views(Vec::new(), false);
    let capture = machine.viewer(dice, 0, Fields::Both, false);
    machine.set_capture(Some(capture), false);
    machine.run(25 * FRAME_LINES);
    assert!(!machine.capture.unwrap().frames().is_empty());
}

/// Every frame goes to somebody, and capture's sequence numbers are those of the frames.
pub fn no_frame_is_lost(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let (shown, captured) = (dice.pick(&FIELDS), dice.pick(&FIELDS));
    let capture = machine.viewer(dice, 0, captured, false);
    let views = dice.list(1, |dice| machine.viewer(dice, 0, shown, false));
    machine.set_views(views, false);
    machine.set_capture(Some(capture), false);
    machine.run(30 * FRAME_LINES);

    let capture = machine.capture.unwrap();
    let mut frames = capture.frames();
    for &(frame, outcome) in &capture.state.lock().unwrap().frames {
        assert_eq!(u64::from(outcome.sequence), frame - frames[0]);
    }
    frames.extend(machine.views.iter().flat_map(|view| view.frames()));
    frames.sort();
    frames.dedup();
    assert!(frames.len() >= 25);
    assert_consecutive(&frames);
}

/// A steady view takes no interrupts, and gives way to the next with no frame between them.
pub fn steady_views_change_seamlessly(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let mut frames = Vec::new();
    for _ in 0..6 {
        let fields = dice.pick(&FIELDS);
        let view = machine.viewer(dice, 0, fields, true);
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

properties! {
    any_timing_is_safe: 3000,
    no_frame_is_lost: 300,
    steady_views_change_seamlessly: 300,
}
