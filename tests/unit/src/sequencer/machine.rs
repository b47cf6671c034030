// SPDX-License-Identifier: GPL-2.0

//! The driver around the sequencer: the interrupt line, the watchdog and the calls that wait.

use super::card::{Bus, Card, FIELD_LINES};
use super::schedule::{DmaClient, DmaClients, FieldJob, Schedule};
use super::sequencer::{Health, Sequencer, TICK_MS, WATCH_MS};
use super::viewer::{Kind, Viewer, ViewerState};
use super::{FIELDS, FRAME_LINES};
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
use std::sync::{Arc, Mutex, MutexGuard};

const TICK_LINES: u64 = TICK_MS as u64 * FIELD_LINES / 20;
const WATCH_LINES: u64 = WATCH_MS as u64 * FIELD_LINES / 20;

pub(super) struct Machine {
    pub(super) sequencer: Sequencer<Bus>,
    /// Lines from an interrupt to its handler.
    pub(super) latency: u64,
    raised_at: Option<u64>,
    next_tick: u64,
    /// The frames a second that capture leaves out.
    pub(super) dropped: u32,
    /// Whether views hear of each field. With `None` the dice decide that, and whether they take
    /// either field.
    pub(super) by_field: Option<bool>,
    pub(super) interrupts: u64,
    pub(super) views: Vec<Arc<Viewer>>,
    pub(super) capture: Option<Arc<Viewer>>,
    pub(super) vbi: Option<Arc<Viewer>>,
}

impl Machine {
    pub(super) fn new(latency: u64) -> Self {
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

    pub(super) fn card(&mut self) -> &mut Card {
        self.sequencer.hardware.0.get_mut()
    }

    pub(super) fn viewer(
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

    pub(super) fn run(&mut self, lines: u64) {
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
    pub(super) fn record(&mut self, dice: &mut Dice<'_>, fields: Fields) {
        let capture = self.viewer(dice, 0, fields, Kind::Capture);
        self.set_capture(Some(capture), false);
    }

    pub(super) fn recording(&self) -> MutexGuard<'_, ViewerState> {
        self.capture.as_ref().unwrap().state.lock().unwrap()
    }

    pub(super) fn recorded(&self) -> Vec<u64> {
        self.capture.as_ref().unwrap().frames()
    }

    /// Checks that the last frame's sequence number is off by no more than `slack`.
    pub(super) fn assert_true_sequence(&self, slack: u64) {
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

    pub(super) fn set_views(&mut self, views: Vec<Arc<Viewer>>, killed: bool) {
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

    pub(super) fn switch_vbi(&mut self, dice: &mut Dice<'_>, on: bool, killed: bool) {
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

    pub(super) fn change_anything(&mut self, dice: &mut Dice<'_>) {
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
    pub(super) fn hoard(&mut self, on: bool) {
        self.let_hoard(&self.capture.clone().unwrap(), on);
    }

    pub(super) fn let_hoard(&mut self, stream: &Viewer, on: bool) {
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
