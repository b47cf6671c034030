// SPDX-License-Identifier: GPL-2.0

//! The consumers of video, and the part that each has in a frame.
//!
//! A *consumer* is a capture stream or a view. For each frame that it is offered it hands in a
//! *job* for each field that it wants, and later it hears how the frame went. A *client* is the
//! consumer of a view together with the input and the fields that it shows. The [`FieldScheduler`]
//! decides whose turn it is, and this file collects their jobs.
//!
//! A VBI stream is a consumer too. Its jobs run ahead of the others in each field, and their setup
//! counts only while nobody wants a picture.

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
    /// For video and VBI capture, a count of the frames that it wanted. For others, 0.
    ///
    /// It starts at 0, or at the other one's count if that is running.
    pub(crate) sequence: u32,
    /// When the last field whose picture anybody took ended. Without any, that is the top field.
    pub(crate) timestamp_ns: u64,
    pub(crate) last_field: Field,
    /// For capture, whether it had a job for the top and for the bottom field.
    pub(crate) captured: [bool; 2],
    /// `false` if most of the picture may be missing. A few lost pixels or lines do not count.
    pub(crate) whole: bool,
}

/// A receiver of frames. Its methods run with interrupts off, and must not call the engine.
pub(crate) trait Consumer: Send + Sync {
    /// Offers a frame. One that was accepted earlier may not have ended yet, but never two.
    ///
    /// The consumer keeps its own reference to each program that it gives.
    fn begin(&self) -> Option<FieldJobs>;

    /// Ends the oldest frame that [`Self::begin`] accepted. The engine has let go of its programs.
    fn finish(&self, outcome: Outcome);

    /// Tells a view that the chip has run its jobs, once or more, and whether its FIFO overran.
    fn has_run(&self, _overrun: bool) {}

    /// Whether the chip may repeat the jobs without a word to the consumer.
    fn is_steady(&self) -> bool {
        false
    }

    /// For video and VBI capture, the line of a field at which it begins.
    fn first_line(&self) -> u32 {
        0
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
    demand: Demand,
    /// `None` until the first frame has been delivered.
    sequence: Option<u32>,
    /// What is left over of the missed frames at a reduced rate, in parts of `demand.rate`.
    missed_parts: u64,
}

struct Vbi {
    consumer: Arc<dyn Consumer>,
    /// `None` until the first frame has been delivered.
    sequence: Option<u32>,
}

/// Returns a frame's sequence number, and counts the frame. A count begins at `first`, if any.
fn count_frame(next: &mut Option<u32>, first: Option<u32>) -> u32 {
    let sequence = next.or(first);
    *next = sequence.map(|it| it.wrapping_add(1));
    sequence.unwrap_or(0)
}

/// A frame that has been scheduled.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) field_jobs: FieldJobs,
    /// For both fields or for none.
    pub(super) vbi_jobs: FieldJobs,
    pub(super) input: u32,
    /// Every later frame would be the same, and nobody needs to hear of it.
    pub(super) steady: bool,
    /// The frames after it that nobody wants.
    pub(super) skips: u32,
    pub(super) damaged: bool,
    shown: [Option<Arc<dyn Consumer>>; 2],
    /// Capture's consumer, and the fields that it has taken.
    captured: Option<(Arc<dyn Consumer>, [bool; 2])>,
    capture_wanted: bool,
    /// Capture was offered the frame, and had no buffer for it.
    capture_declined: bool,
    /// The VBI stream, if it has taken the frame.
    vbi: Option<Arc<dyn Consumer>>,
    /// VBI lines flow, taken or not. Switching them off for a frame would hold up the next.
    vbi_wanted: bool,
    vbi_declined: bool,
}

impl Frame {
    pub(super) fn is_empty(&self) -> bool {
        self.vbi.is_none() && self.field_jobs.iter().all(Option::is_none)
    }

    /// The setup of `field` and whether its VBI lines flow, if it runs any program.
    pub(super) fn settings(&self, field: Field) -> Option<(FieldSetup, bool)> {
        let [picture, vbi] = [&self.field_jobs, &self.vbi_jobs].map(|it| &it[field as usize]);
        let job = picture.as_ref().or(vbi.as_ref())?;
        Some((job.setup, self.vbi_wanted))
    }

    /// The field after whose program the frame counts as ended.
    pub(super) fn last_field(&self) -> Field {
        match self.vbi {
            Some(_) => Field::Bottom,
            None => self.last_picture(),
        }
    }

    fn last_picture(&self) -> Field {
        match self.field_jobs {
            [_, Some(_)] => Field::Bottom,
            [_, None] => Field::Top,
        }
    }

    /// How many of the frame's fields are still to come when it counts as ended.
    pub(super) fn fields_after_end(&self) -> u64 {
        let unused = self.field_jobs.iter().rev().take_while(|it| it.is_none());
        // The bottom field's VBI lines follow the top field closely.
        (unused.count() as u64).min(if self.vbi.is_some() { 1 } else { 2 })
    }

    /// Tells the views that the frame has run. Beside capture an overrun may not be theirs.
    pub(super) fn report_run(&self, overrun: bool) {
        for consumer in self.shown.iter().flatten() {
            consumer.has_run(overrun && self.captured.is_none() && self.vbi.is_none());
        }
    }

    /// Offers the frame to `capture`, and returns whether that has taken it.
    fn offer(&mut self, capture: &Capture) -> bool {
        let field_jobs = capture.consumer.begin();
        self.capture_declined = field_jobs.is_none();
        if let Some(field_jobs) = field_jobs {
            let fields = field_jobs.each_ref().map(Option::is_some);
            self.captured = Some((capture.consumer.clone(), fields));
            self.add(field_jobs, capture.demand.fields);
        }
        !self.capture_declined
    }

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
    vbi: Option<Vbi>,
    /// The latest setup of each field's picture, since the clients or capture last changed.
    setups: [Option<FieldSetup>; 2],
}

impl Schedule {
    /// Returns the old clients, which must be kept until the armed frames have ended.
    pub(super) fn set_clients(&mut self, new: DmaClients) -> DmaClients {
        self.setups = [None; 2];
        DmaClients {
            clients: mem::replace(&mut self.clients, new.clients),
            slots: self.scheduler.set_slots(new.slots),
        }
    }

    /// Returns the old consumer, which must be kept until the armed frames have ended.
    pub(super) fn set_capture(
        &mut self,
        new: Option<(Arc<dyn Consumer>, Demand)>,
    ) -> Option<Arc<dyn Consumer>> {
        self.setups = [None; 2];
        self.scheduler
            .set_demand(new.as_ref().map(|&(_, demand)| demand));
        let new = new.map(|(consumer, demand)| Capture {
            consumer,
            demand,
            sequence: None,
            missed_parts: 0,
        });
        mem::replace(&mut self.capture, new).map(|old| old.consumer)
    }

    /// Like [`Self::set_capture`], but the sequence numbers go on.
    pub(super) fn resume_capture(
        &mut self,
        consumer: Arc<dyn Consumer>,
        demand: Demand,
    ) -> Option<Arc<dyn Consumer>> {
        let capture = self.capture.as_mut()?;
        self.setups = [None; 2];
        self.scheduler.set_demand(Some(demand));
        capture.demand = demand;
        Some(mem::replace(&mut capture.consumer, consumer))
    }

    /// Returns the old consumer, which must be kept until the armed frames have ended.
    pub(super) fn set_vbi(&mut self, new: Option<Arc<dyn Consumer>>) -> Option<Arc<dyn Consumer>> {
        self.scheduler.set_vbi(new.is_some());
        let new = new.map(|consumer| Vbi {
            consumer,
            sequence: None,
        });
        mem::replace(&mut self.vbi, new).map(|old| old.consumer)
    }

    /// The line of a field at which video capture begins, if it runs.
    pub(super) fn first_captured_line(&self) -> Option<u32> {
        self.capture.as_ref().map(|it| it.consumer.first_line())
    }

    /// The same for VBI capture.
    pub(super) fn first_vbi_line(&self) -> Option<u32> {
        self.vbi.as_ref().map(|it| it.consumer.first_line())
    }

    /// Schedules the next frame, if anybody wants one. `locked` reads the decoder's line lock.
    pub(super) fn next_frame(&mut self, locked: impl FnOnce() -> bool) -> Option<Frame> {
        let mut frame = Frame::default();
        let take = || self.capture.as_ref().is_some_and(|it| frame.offer(it));
        let step = self.scheduler.next(locked, take)?;
        frame.input = self.scheduler.input();
        frame.capture_wanted = step.capture != Share::Unwanted;
        frame.skips = step.skips;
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

        for (setup, job) in self.setups.iter_mut().zip(&frame.field_jobs) {
            *setup = job.as_ref().map(|it| it.setup).or(*setup);
        }
        frame.vbi_wanted = step.vbi != Share::Unwanted;
        if step.vbi == Share::Taken {
            self.offer_to_vbi(&mut frame);
        }
        Some(frame)
    }

    /// Whether video or VBI capture had no buffer for `frame`, and could still have its part.
    pub(super) fn has_room(&self, frame: &Frame) -> bool {
        self.has_room_for_capture(frame) || (frame.vbi_declined && self.vbi.is_some())
    }

    /// Offers `frame` once more to those for whom it [has room](Self::has_room).
    pub(super) fn offer_again(&self, frame: &mut Frame) {
        if let Some(capture) = self
            .capture
            .as_ref()
            .filter(|_| self.has_room_for_capture(frame))
        {
            frame.offer(capture);
        }
        if frame.vbi_declined {
            self.offer_to_vbi(frame);
        }
    }

    /// Whether capture had no buffer for `frame`, and no view has its fields.
    fn has_room_for_capture(&self, frame: &Frame) -> bool {
        let is_free = |capture: &Capture| {
            let mut jobs = Field::ALL.into_iter().zip(&frame.field_jobs);
            jobs.all(|(field, job)| job.is_none() || !capture.demand.fields.contains(field))
        };
        frame.capture_declined && self.capture.as_ref().is_some_and(is_free)
    }

    fn offer_to_vbi(&self, frame: &mut Frame) {
        let Some(vbi) = &self.vbi else {
            return;
        };
        let jobs = vbi.consumer.begin();
        frame.vbi_declined = jobs.is_none();
        frame.vbi = jobs.as_ref().map(|_| vbi.consumer.clone());
        frame.vbi_jobs = jobs.unwrap_or_default();

        // A field without a picture keeps the setup of those around it, so that it holds none up.
        let [top, bottom] = self.setups;
        for (job, setup) in frame
            .vbi_jobs
            .iter_mut()
            .zip([top.or(bottom), bottom.or(top)])
        {
            if let Some((job, setup)) = job.as_mut().zip(setup) {
                job.setup = setup;
            }
        }
    }

    /// Tells those who had a part in `frame` how it went.
    pub(super) fn finish(&mut self, frame: Frame, timestamp_ns: u64) {
        let mut outcome = Outcome {
            sequence: 0,
            timestamp_ns,
            last_field: frame.last_picture(),
            captured: [false; 2],
            whole: !frame.damaged,
        };
        // A consumer may free its programs as soon as it has been told.
        drop((frame.field_jobs, frame.vbi_jobs));
        for consumer in frame.shown.into_iter().flatten() {
            consumer.finish(outcome);
        }

        let running = self.capture.as_ref().and_then(|it| it.sequence);
        let first = running
            .or(self.vbi.as_ref().and_then(|it| it.sequence))
            .unwrap_or(0);
        if let Some(vbi) = self.vbi.as_mut().filter(|_| frame.vbi_wanted) {
            outcome.sequence = count_frame(&mut vbi.sequence, frame.vbi.as_ref().map(|_| first));
        }
        if let Some(consumer) = frame.vbi {
            consumer.finish(outcome);
        }

        if let Some(capture) = self.capture.as_mut().filter(|_| frame.capture_wanted) {
            let first = frame.captured.as_ref().map(|_| first);
            outcome.sequence = count_frame(&mut capture.sequence, first);
        }
        if let Some((consumer, captured)) = frame.captured {
            consumer.finish(Outcome {
                captured,
                ..outcome
            });
        }
    }

    /// Leaves a gap in each stream's sequence numbers for its share of so many `frames`.
    pub(super) fn count_missed_frames(&mut self, frames: u64) {
        if let Some(vbi) = &mut self.vbi {
            // CAST: Sequence numbers wrap.
            vbi.sequence = vbi.sequence.map(|it| it.wrapping_add(frames as u32));
        }
        if let Some(capture) = &mut self.capture {
            let rate = u64::from(capture.demand.rate).max(1);
            let parts = capture.missed_parts + frames * u64::from(capture.demand.wanted());
            capture.missed_parts = parts % rate;
            // CAST: Sequence numbers wrap.
            let missed = (parts / rate) as u32;
            capture.sequence = capture.sequence.map(|it| it.wrapping_add(missed));
        }
    }
}
