// SPDX-License-Identifier: GPL-2.0

//! A running VBI capture: the queued buffers, offered to the engine frame by frame.

use crate::{
    bt8xx::{
        engine::{
            Consumer,
            Engine,
            FieldJob,
            FieldJobs,
            Outcome, //
        },
        standard::Standard,
        vbi::Window, //
    },
    kapi::{
        uapi::V4L2_FIELD_NONE,
        vb2::{
            Buffers,
            Completion, //
        }, //
    },
    memory::bus_map::BusMap,
    pixel::geometry::Field, //
};
use kernel::{
    prelude::*,
    scatterlist::SGTable,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

/// The jobs that fill one buffer.
pub(crate) struct BufferJobs {
    by_field: FieldJobs,
    /// The length of their lines is this standard's.
    pub(super) standard: &'static Standard,
}

impl BufferJobs {
    pub(super) fn new(
        engine: &Engine,
        memory: &SGTable,
        window: Window,
        standard: &'static Standard,
    ) -> Result<Self> {
        let mut map = BusMap::default();
        for segment in memory.iter() {
            map.push(segment.dma_address(), segment.dma_len().try_into()?)?;
        }
        let job = |field| -> Result<_> {
            Ok(Some(FieldJob {
                setup: window.setup(standard),
                program: engine.build(|builder| window.assemble(builder, &map, field, standard))?,
            }))
        };
        Ok(Self {
            by_field: [job(Field::Top)?, job(Field::Bottom)?],
            standard,
        })
    }
}

pub(super) struct VbiStream {
    buffers: Arc<Buffers<BufferJobs>>,
    first_line: u32,
    /// The buffers at the head of the queue that the engine has. Its lock orders all uses.
    lent: Atomic<usize>,
}

impl VbiStream {
    pub(super) fn new(buffers: Arc<Buffers<BufferJobs>>, window: Window) -> Self {
        Self {
            buffers,
            first_line: window.first_line(),
            lent: Atomic::new(0),
        }
    }
}

impl Consumer for VbiStream {
    fn begin(&self) -> Option<FieldJobs> {
        let lent = self.lent.load(Relaxed);
        let jobs = self.buffers.peek(lent, |it| it.by_field.clone())?;
        self.lent.store(lent + 1, Relaxed);
        Some(jobs)
    }

    fn finish(&self, outcome: Outcome) {
        // The last samples arrive soon after the top field, whether a picture follows or not.
        let earlier = match outcome.last_field {
            Field::Top => None,
            Field::Bottom => self.buffers.peek(0, |it| it.standard.frame_period_ns() / 2),
        };
        self.lent
            .store(self.lent.load(Relaxed).saturating_sub(1), Relaxed);
        self.buffers.complete(Completion {
            sequence: outcome.sequence,
            timestamp_ns: outcome.timestamp_ns.saturating_sub(earlier.unwrap_or(0)),
            field: V4L2_FIELD_NONE,
            whole: outcome.whole,
        });
    }

    fn first_line(&self) -> u32 {
        self.first_line
    }
}
