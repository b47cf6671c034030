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
    /// The source sends the same lines in every field, as a games console does.
    pub(crate) is_progressive: bool,
    pub(crate) input: u32,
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

    /// Whether it is to hear of each field that it takes as soon as that has ended.
    /// [`Self::finish`] is then called once for each, with that one as the last field.
    fn ends_by_field(&self) -> bool {
        false
    }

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
    /// Its job for the top field serves for the bottom one too.
    pub(crate) takes_either: bool,
    pub(crate) consumer: Arc<dyn Consumer>,
    /// It is drawn from captured pictures, and so takes no turn. It gets frames only while capture
    /// has no buffers.
    pub(crate) stands_in: bool,
}

/// Clients, arranged in time slots.
#[derive(Default)]
pub(crate) struct DmaClients {
    clients: KVec<DmaClient>,
    slots: KVec<TimeSlot>,
}

impl DmaClients {
    pub(crate) fn new(all: &[DmaClient]) -> Result<Self> {
        let mut clients = KVec::new();
        for stands_in in [false, true] {
            for client in all.iter().filter(|it| it.stands_in == stands_in) {
                clients.push(client.clone(), GFP_KERNEL_ACCOUNT)?;
            }
        }
        let turns = clients.iter().take_while(|client| !client.stands_in);
        let slots = TimeSlot::arrange(turns.map(|client| (client.input, client.fields)))?;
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
    /// The frames in a row for which it has had no buffer.
    declined: usize,
    is_paused: bool,
}

/// After so many of those, views stand in. Earlier they would take the frames for which a buffer is
/// queued at the last moment.
const STAND_IN_AFTER: usize = 2;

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
    /// It has only a bottom field, which can be that of the empty frame before it.
    pub(super) is_early: bool,
    /// For each field, the view that is told when it has ended. One that takes a frame whole is
    /// entered for the bottom field alone.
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

    /// Whether anybody is to hear of the top field before the frame has ended.
    pub(super) fn reports_top(&self) -> bool {
        let capture = self.captured.as_ref().filter(|(_, fields)| fields[0]);
        let takers = [
            self.shown[0].as_ref(),
            capture.map(|(consumer, _)| consumer),
        ];
        let is_awaited = takers.into_iter().flatten().any(|it| it.ends_by_field());
        is_awaited && !self.steady && self.last_field() == Field::Bottom
    }

    fn outcome(&self, timestamp_ns: u64, is_progressive: bool) -> Outcome {
        Outcome {
            sequence: 0,
            timestamp_ns,
            last_field: self.last_picture(),
            is_progressive,
            input: self.input,
            captured: [false; 2],
            whole: !self.damaged,
        }
    }

    /// Tells the views that the frame has run. Beside capture an overrun may not be theirs.
    pub(super) fn report_run(&self, overrun: bool) {
        let [top, bottom] = self.shown.each_ref().map(Option::as_ref);
        let is_other = |top: &&Arc<_>| !bottom.is_some_and(|bottom| Arc::ptr_eq(top, bottom));
        for consumer in [top.filter(is_other), bottom].into_iter().flatten() {
            consumer.has_run(overrun && self.captured.is_none() && self.vbi.is_none());
        }
    }

    fn is_free(&self, fields: Fields) -> bool {
        let mut jobs = Field::ALL.into_iter().zip(&self.field_jobs);
        jobs.all(|(field, job)| job.is_none() || !fields.contains(field))
    }

    /// Offers the frame to a view.
    fn show(&mut self, client: &DmaClient) {
        let (consumer, field_jobs) = (&client.consumer, client.consumer.begin());
        self.steady &= field_jobs.is_some() && consumer.is_steady();
        let Some(field_jobs) = field_jobs else {
            return;
        };
        self.add(field_jobs, client.fields);
        let told = match client.fields {
            Fields::Both if !consumer.ends_by_field() => Fields::Bottom,
            fields => fields,
        };
        for field in Field::ALL.into_iter().filter(|&it| told.contains(it)) {
            self.shown[field as usize] = Some(consumer.clone());
        }
    }

    /// Moves a lone picture from the top field to the bottom field that comes before it.
    fn bring_forward(&mut self) {
        self.field_jobs.swap(0, 1);
        self.shown.swap(0, 1);
        self.is_early = !self.is_empty();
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
            declined: 0,
            is_paused: false,
        });
        mem::replace(&mut self.capture, new).map(|old| old.consumer)
    }

    /// Offers capture no frames until [`Self::resume_capture`].
    pub(super) fn pause_capture(&mut self) {
        self.scheduler.set_demand(None);
        if let Some(capture) = &mut self.capture {
            capture.is_paused = true;
        }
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
        (capture.demand, capture.is_paused) = (demand, false);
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
    ///
    /// `is_prompt` says that the last frame's bottom field has not begun.
    pub(super) fn next_frame(
        &mut self,
        locked: impl FnOnce() -> bool,
        is_prompt: bool,
    ) -> Option<Frame> {
        let mut frame = Frame::default();
        let take = || self.capture.as_ref().is_some_and(|it| frame.offer(it));
        let step = self.scheduler.next(locked, take)?;
        frame.input = self.scheduler.input();
        frame.capture_wanted = step.capture != Share::Unwanted;
        frame.skips = step.skips;
        frame.steady = step.steady;

        let [top, bottom] = step.slot.map_or([None; 2], |slot| slot.clients);
        let indices = [top, bottom.filter(|_| bottom != top)];
        for client in indices.into_iter().filter_map(|it| self.clients.get(it?)) {
            frame.show(client);
            if is_prompt && step.may_be_early && client.takes_either && bottom.is_none() {
                frame.bring_forward();
            }
        }

        let declined = self.capture.as_ref().map_or(0, |it| it.declined);
        if frame.capture_declined && declined >= STAND_IN_AFTER {
            // They begin with another in each frame, so that those of one field take turns.
            let all = self.clients.iter().filter(|it| it.stands_in);
            let count = all.clone().count();
            for client in all.cycle().skip(declined % count.max(1)).take(count) {
                if client.input == frame.input && frame.is_free(client.fields) {
                    frame.show(client);
                }
            }
        }

        for (setup, job) in self.setups.iter_mut().zip(&frame.field_jobs) {
            *setup = job.as_ref().map(|it| it.setup).or(*setup);
        }
        frame.vbi_wanted = step.vbi != Share::Unwanted;
        // A pause must not put the two streams' sequence numbers apart.
        let is_paused = self.capture.as_ref().is_some_and(|it| it.is_paused);
        frame.capture_wanted |= frame.vbi_wanted && is_paused;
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
        if let (Some(capture), true) = (&self.capture, self.has_room_for_capture(frame)) {
            frame.offer(capture);
        }
        if frame.vbi_declined {
            self.offer_to_vbi(frame);
        }
    }

    /// Whether capture had no buffer for `frame`, and no view has its fields.
    fn has_room_for_capture(&self, frame: &Frame) -> bool {
        let is_free = |capture: &Capture| frame.is_free(capture.demand.fields);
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

    /// Tells whoever [waits for it](Consumer::ends_by_field) that the top field of `frame` has ended.
    pub(super) fn finish_top(&self, frame: &mut Frame, timestamp_ns: u64, is_progressive: bool) {
        let mut outcome = Outcome {
            last_field: Field::Top,
            ..frame.outcome(timestamp_ns, is_progressive)
        };
        let consumer = match &mut frame.captured {
            Some((consumer, [top @ true, _])) if consumer.ends_by_field() => {
                (*top, outcome.captured, outcome.sequence) =
                    (false, [true, false], self.sequence());
                Some(consumer.clone())
            }
            _ => frame.shown[0].take_if(|it| it.ends_by_field()),
        };
        if let Some(consumer) = consumer {
            frame.field_jobs[0] = None;
            consumer.finish(outcome);
        }
    }

    /// The next frame's sequence number for video capture, or else for VBI capture.
    fn sequence(&self) -> u32 {
        let video = self.capture.as_ref().and_then(|it| it.sequence);
        let vbi = self.vbi.as_ref().and_then(|it| it.sequence);
        video.or(vbi).unwrap_or(0)
    }

    /// Tells those who had a part in `frame` how it went.
    pub(super) fn finish(&mut self, frame: Frame, timestamp_ns: u64, is_progressive: bool) {
        let mut outcome = frame.outcome(timestamp_ns, is_progressive);
        // A consumer may free its programs as soon as it has been told.
        drop((frame.field_jobs, frame.vbi_jobs));
        for (last_field, consumer) in Field::ALL.into_iter().zip(frame.shown) {
            if let Some(consumer) = consumer {
                consumer.finish(Outcome {
                    last_field,
                    ..outcome
                });
            }
        }

        let first = self.sequence();
        if let Some(vbi) = self.vbi.as_mut().filter(|_| frame.vbi_wanted) {
            outcome.sequence = count_frame(&mut vbi.sequence, frame.vbi.as_ref().map(|_| first));
        }
        if let Some(consumer) = frame.vbi {
            consumer.finish(outcome);
        }

        if let Some(capture) = self.capture.as_mut().filter(|_| frame.capture_wanted) {
            let first = frame.captured.as_ref().map(|_| first);
            outcome.sequence = count_frame(&mut capture.sequence, first);
            capture.declined = match frame.capture_declined {
                true => capture.declined.wrapping_add(1),
                false => 0,
            };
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
