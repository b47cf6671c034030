// SPDX-License-Identifier: GPL-2.0

//! The consumers of video, and the part that each has in a frame.
//!
//! A *consumer* is a capture stream or a view. For each frame that it is offered it hands in a
//! *job* for each field that it wants, and later it hears how the frame went. A *client* is the
//! consumer of a view together with the input and the fields that it shows. The [`FieldScheduler`]
//! decides whose turn it is, and this file collects their jobs.

use super::program::RiscProgram;
use crate::{
    bt8xx::{
        field_scheduler::{
            Demand,
            FieldScheduler,
            Share,
            TimeSlot, //
        },
        scaler::FieldSetup, //
    },
    pixel::geometry::{
        Field,
        Fields, //
    }, //
};
use core::mem;
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// How one field is scaled, and where it goes.
#[derive(Clone)]
pub(crate) struct FieldJob {
    pub(crate) setup: FieldSetup,
    pub(crate) program: Arc<RiscProgram>,
}

/// A job for the top and for the bottom field.
pub(crate) type FieldJobs = [Option<FieldJob>; 2];

/// How a frame went.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    /// For capture, the frames that it wanted since its first. For others, 0.
    pub(crate) sequence: u32,
    /// When the last field that anybody took ended.
    pub(crate) timestamp_ns: u64,
    pub(crate) last_field: Field,
    /// Whether every pixel arrived.
    pub(crate) whole: bool,
}

/// A receiver of frames. Its methods run with interrupts off, and must not call the engine.
pub(crate) trait Consumer: Send + Sync {
    /// Offers the next frame. The consumer keeps its own reference to each program that it gives.
    fn begin(&self) -> Option<FieldJobs>;

    /// Ends the frame that [`Self::begin`] accepted. The engine has let go of its programs.
    fn finish(&self, outcome: Outcome);

    /// Whether the chip may repeat the jobs without a word to the consumer.
    fn is_steady(&self) -> bool {
        false
    }
}

/// A consumer that shows an input.
#[derive(Clone)]
pub(crate) struct DmaClient {
    pub(crate) input: u32,
    pub(crate) fields: Fields,
    pub(crate) consumer: Arc<dyn Consumer>,
}

/// Clients, arranged in time slots.
#[derive(Default)]
pub(crate) struct DmaClients {
    clients: KVec<DmaClient>,
    slots: KVec<TimeSlot>,
}

impl DmaClients {
    pub(crate) fn new(clients: KVec<DmaClient>) -> Result<Self> {
        let slots = TimeSlot::arrange(clients.iter().map(|client| (client.input, client.fields)))?;
        Ok(Self { clients, slots })
    }
}

struct Capture {
    consumer: Arc<dyn Consumer>,
    fields: Fields,
    /// `None` until the first frame has been delivered.
    sequence: Option<u32>,
}

/// A frame that has been scheduled.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) field_jobs: FieldJobs,
    /// Every later frame would be the same, and nobody needs to hear of it.
    pub(super) steady: bool,
    pub(super) damaged: bool,
    shown: [Option<Arc<dyn Consumer>>; 2],
    captured: Option<Arc<dyn Consumer>>,
    capture_missed: bool,
}

impl Frame {
    fn add(&mut self, field_jobs: FieldJobs, fields: Fields) {
        for (field, job) in Field::ALL.into_iter().zip(field_jobs) {
            if fields.contains(field) {
                self.field_jobs[field as usize] = job;
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    pub(super) scheduler: FieldScheduler,
    clients: KVec<DmaClient>,
    capture: Option<Capture>,
}

impl Schedule {
    /// Returns the old clients, which must be kept until the current frame has ended.
    pub(super) fn set_clients(&mut self, new: DmaClients) -> DmaClients {
        DmaClients {
            clients: mem::replace(&mut self.clients, new.clients),
            slots: self.scheduler.set_slots(new.slots),
        }
    }

    /// Returns the old consumer, which must be kept until the current frame has ended.
    pub(super) fn set_capture(
        &mut self,
        new: Option<(Arc<dyn Consumer>, Demand)>,
    ) -> Option<Arc<dyn Consumer>> {
        self.scheduler
            .set_demand(new.as_ref().map(|&(_, demand)| demand));
        let new = new.map(|(consumer, demand)| Capture {
            consumer,
            fields: demand.fields,
            sequence: None,
        });
        mem::replace(&mut self.capture, new).map(|old| old.consumer)
    }

    /// Schedules the next frame, if anybody wants one. `locked` reads the decoder's line lock.
    pub(super) fn next_frame(&mut self, locked: impl FnOnce() -> bool) -> Option<Frame> {
        let mut frame = Frame::default();
        let step = self.scheduler.next(locked, || {
            let Some(capture) = &self.capture else {
                return false;
            };
            if let Some(field_jobs) = capture.consumer.begin() {
                frame.add(field_jobs, capture.fields);
                frame.captured = Some(capture.consumer.clone());
            }
            frame.captured.is_some()
        })?;
        frame.capture_missed = step.capture == Share::Missed;
        frame.steady = step.steady;

        let [top, bottom] = step.slot.map_or([None; 2], |slot| slot.clients);
        let indices = [top, bottom.filter(|_| bottom != top)];
        frame.shown = indices.map(|index| {
            let client = self.clients.get(index?)?;
            let field_jobs = client.consumer.begin();
            frame.steady &= field_jobs.is_some() && client.consumer.is_steady();
            frame.add(field_jobs?, client.fields);
            Some(client.consumer.clone())
        });
        Some(frame)
    }

    /// Tells those who had a part in `frame` how it went.
    pub(super) fn finish(&mut self, frame: Frame, timestamp_ns: u64) {
        let last_field = match frame.field_jobs {
            [_, Some(_)] => Field::Bottom,
            [_, None] => Field::Top,
        };
        // A consumer may free its programs as soon as it has been told.
        drop(frame.field_jobs);
        let mut outcome = Outcome {
            sequence: 0,
            timestamp_ns,
            last_field,
            whole: !frame.damaged,
        };
        for consumer in frame.shown.into_iter().flatten() {
            consumer.finish(outcome);
        }

        if let Some(consumer) = frame.captured {
            if let Some(capture) = &mut self.capture {
                outcome.sequence = capture.sequence.unwrap_or(0);
                capture.sequence = Some(outcome.sequence.wrapping_add(1));
            }
            consumer.finish(outcome);
        } else if frame.capture_missed {
            self.count_missed_frame();
        }
    }

    /// Leaves a gap in capture's sequence numbers.
    pub(super) fn count_missed_frame(&mut self) {
        if let Some(sequence) = self.capture.as_mut().and_then(|it| it.sequence.as_mut()) {
            *sequence = sequence.wrapping_add(1);
        }
    }
}
