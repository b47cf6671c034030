// SPDX-License-Identifier: GPL-2.0

//! A consumer that records its frames, and checks each against what it asked for.

use super::schedule::{Consumer, FieldJobs, Outcome};
use crate::pixel::geometry::{Field, Fields};
use std::collections::VecDeque;
use std::sync::Mutex;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Capture,
    Vbi,
    View,
    SteadyView,
}

/// A view, or a stream of video or VBI.
pub(super) struct Viewer {
    pub(super) input: u32,
    pub(super) fields: Fields,
    pub(super) kind: Kind,
    pub(super) by_field: bool,
    pub(super) takes_either: bool,
    pub(super) state: Mutex<ViewerState>,
}

#[derive(Default)]
pub(super) struct ViewerState {
    /// A screen has one buffer, which is here twice.
    pub(super) free: VecDeque<FieldJobs>,
    pub(super) lent: VecDeque<FieldJobs>,
    pub(super) is_screen: bool,
    /// The fields in which the top job of the oldest frame ran, if that has ended by itself.
    pub(super) top_runs: Option<Vec<u64>>,
    /// It keeps the buffers that it has been given back here.
    pub(super) hoard: Option<Vec<FieldJobs>>,
    /// The number of each frame that has arrived, and what the engine said of it.
    pub(super) frames: Vec<(u64, Outcome)>,
    /// The number of the first field of each, unless it is a screen.
    pub(super) fields: Vec<u64>,
    /// Frames that were damaged, and those whose fields came from different frames.
    pub(super) damaged: u32,
    pub(super) mixed: u32,
}

impl Viewer {
    pub(super) fn frames(&self) -> Vec<u64> {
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
