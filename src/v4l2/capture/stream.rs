// SPDX-License-Identifier: GPL-2.0

//! A running capture: the queued buffers, offered to the engine frame by frame.
//!
//! A buffer's RISC programs are built when it is first queued, and kept while its memory stays the
//! same.

use super::{
    rate_setter::Turn,
    settings::{
        field_code,
        Settings, //
    }, //
};
use crate::{
    bt8xx::{
        capture_format::{
            FieldOrder,
            Format, //
        },
        engine::{
            Consumer,
            Engine,
            FieldJob,
            FieldJobs,
            Outcome,
            RiscProgram, //
        },
        scaler::FieldSetup, //
    },
    kapi::vb2::{
        Buffers,
        Completion, //
    },
    memory::bus_map::BusMap,
    pixel::geometry::Field, //
};
use kernel::{
    prelude::*,
    scatterlist::SGTable,
    sync::{
        atomic::{
            Acquire,
            Atomic,
            Relaxed,
            Release, //
        },
        Arc, //
    }, //
};

/// The RISC programs that fill one buffer.
pub(crate) struct BufferPrograms {
    by_field: [Option<Arc<RiscProgram>>; 2],
    /// The lines that they leave out at the end of each field.
    pub(super) omitted: usize,
}

impl BufferPrograms {
    pub(super) fn new(
        engine: &Engine,
        memory: &SGTable,
        format: Format,
        omitted: usize,
    ) -> Result<Self> {
        let mut map = BusMap::default();
        for segment in memory.iter() {
            map.push(segment.dma_address(), segment.dma_len().try_into()?)?;
        }

        let mut by_field = [None, None];
        for (field, program) in Field::ALL.into_iter().zip(&mut by_field) {
            if format.field_order().fields().contains(field) {
                let write = |builder: &mut _| format.assemble(builder, &map, field, omitted);
                *program = Some(engine.build(write)?);
            }
        }
        Ok(Self { by_field, omitted })
    }
}

/// The engine's lock and the node's order all uses of the atomics, except where they say otherwise.
pub(super) struct CaptureStream {
    buffers: Arc<Buffers<BufferPrograms>>,
    field_order: FieldOrder,
    setup: FieldSetup,
    field_period_ns: u64,
    /// With alternate fields: the next buffer is to get a bottom field.
    bottom_is_next: Atomic<bool>,
    /// The buffers at the head of the queue that the engine has.
    lent: Atomic<usize>,
    /// Frames that end are thrown away, and their buffers stay in the queue.
    is_retired: Atomic<bool>,
    /// The next buffer that is queued goes back unfilled, so the engine must not get it.
    skips_next: Atomic<bool>,
    /// Of the last buffer that was filled.
    sequence: Atomic<u32>,
    timestamp_ns: Atomic<u64>,
}

impl CaptureStream {
    pub(super) fn new(buffers: Arc<Buffers<BufferPrograms>>, settings: &Settings) -> Self {
        Self {
            buffers,
            field_order: settings.format.field_order(),
            setup: settings.format.setup(settings.standard, settings.crop),
            field_period_ns: settings.standard.frame_period_ns() / 2,
            bottom_is_next: Atomic::new(false),
            lent: Atomic::new(0),
            is_retired: Atomic::new(false),
            skips_next: Atomic::new(false),
            sequence: Atomic::new(0),
            timestamp_ns: Atomic::new(0),
        }
    }

    /// A stream into the same buffers. The format of `settings` must be theirs.
    pub(super) fn successor(&self, settings: &Settings) -> Self {
        Self {
            skips_next: Atomic::new(self.skips_next.load(Relaxed)),
            sequence: Atomic::new(self.sequence.load(Relaxed)),
            timestamp_ns: Atomic::new(self.timestamp_ns.load(Relaxed)),
            ..Self::new(self.buffers.clone(), settings)
        }
    }

    /// Fills no more buffers, not even those that the engine has begun.
    pub(super) fn retire(&self, engine: &Engine) {
        self.is_retired.store(true, Relaxed);
        engine.pause_capture();
    }

    /// Spares a program that throws a whole round of buffers away at each `turn` the wait for them.
    ///
    /// Those that are queued go back unfilled, and so will the one that it holds. The stream must
    /// be retired.
    pub(super) fn skip_round(&self, turn: Turn) {
        let is_queued = |&position: &usize| self.buffers.peek(position, |_| ()).is_some();
        let queued = (0..).take_while(is_queued).count();
        if queued > 0 && turn.queued > queued + 1 {
            (0..queued).for_each(|_| self.skip_buffer());
            self.skips_next.store(true, Relaxed);
        }
    }

    /// To be called when a buffer has been queued.
    pub(super) fn buffer_queued(&self) {
        if self.skips_next.load(Relaxed) {
            self.skip_buffer();
            self.skips_next.store(false, Release);
        }
    }

    fn skip_buffer(&self) {
        self.buffers.complete(Completion {
            sequence: self.sequence.load(Relaxed),
            timestamp_ns: self.timestamp_ns.load(Relaxed),
            field: field_code(match self.field_order {
                FieldOrder::Alternate => FieldOrder::Top,
                other => other,
            }),
            whole: false,
        });
    }

    /// The job that puts `field` in the buffer at `position` among those that are not lent.
    fn job(&self, position: usize, field: Field) -> Option<FieldJob> {
        let program = |programs: &BufferPrograms| programs.by_field[field as usize].clone();
        let position = self.lent.load(Relaxed) + position;
        Some(FieldJob {
            setup: self.setup,
            program: self.buffers.peek(position, program)??,
        })
    }

    /// Gives back the oldest buffer, which holds the fields of `field_order`.
    fn complete(&self, field_order: FieldOrder, outcome: Outcome) {
        // A timestamp marks the end of the buffer's last field.
        let earlier = match (field_order, outcome.last_field) {
            (FieldOrder::Top, Field::Bottom) => self.field_period_ns,
            _ => 0,
        };
        self.lent
            .store(self.lent.load(Relaxed).saturating_sub(1), Relaxed);
        let timestamp_ns = outcome.timestamp_ns.saturating_sub(earlier);
        self.sequence.store(outcome.sequence, Relaxed);
        self.timestamp_ns.store(timestamp_ns, Relaxed);
        self.buffers.complete(Completion {
            sequence: outcome.sequence,
            timestamp_ns,
            field: field_code(field_order),
            whole: outcome.whole,
        });
    }
}

impl Consumer for CaptureStream {
    fn begin(&self) -> Option<FieldJobs> {
        if self.skips_next.load(Acquire) {
            return None;
        }
        let field_jobs = match self.field_order {
            FieldOrder::Top => [Some(self.job(0, Field::Top)?), None],
            FieldOrder::Alternate if !self.bottom_is_next.load(Relaxed) => {
                [Some(self.job(0, Field::Top)?), self.job(1, Field::Bottom)]
            }
            FieldOrder::Bottom | FieldOrder::Alternate => [None, Some(self.job(0, Field::Bottom)?)],
            FieldOrder::Interlaced | FieldOrder::Sequential => [
                Some(self.job(0, Field::Top)?),
                Some(self.job(0, Field::Bottom)?),
            ],
        };

        let mut buffers = 1;
        if self.field_order == FieldOrder::Alternate {
            buffers = field_jobs.iter().flatten().count();
            self.bottom_is_next.store(field_jobs[1].is_none(), Relaxed);
        }
        self.lent.store(self.lent.load(Relaxed) + buffers, Relaxed);
        Some(field_jobs)
    }

    fn finish(&self, outcome: Outcome) {
        if self.is_retired.load(Relaxed) {
            return;
        }
        if self.field_order != FieldOrder::Alternate {
            return self.complete(self.field_order, outcome);
        }
        for (field, captured) in [FieldOrder::Top, FieldOrder::Bottom]
            .into_iter()
            .zip(outcome.captured)
        {
            if captured {
                self.complete(field, outcome);
            }
        }
    }

    fn first_line(&self) -> u32 {
        self.setup.scaling.first_line()
    }
}
