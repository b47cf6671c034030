// SPDX-License-Identifier: GPL-2.0

//! A running capture: the queued buffers, offered to the engine frame by frame.

use super::capture::{
    field_code,
    Settings, //
};
use crate::{
    chip::engine::{
        Consumer,
        Engine,
        Outcome,
        Pass,
        Passes,
        Program, //
    },
    kapi::vb2::{
        Buffers,
        Completion, //
    },
    picture::{
        bus_map::BusMap,
        capture::{
            Format,
            Weave, //
        },
        geometry::Field,
        scaler::FieldSetup, //
    },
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
    },
};

/// The programs that fill one buffer.
pub(crate) struct Programs {
    by_field: [Option<Arc<Program>>; 2],
    /// The lines that they leave out at the end of each field.
    pub(super) omitted: usize,
}

impl Programs {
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
            if format.weave().fields().contains(field) {
                let write = |asm: &mut _| format.assemble(asm, &map, field, omitted);
                *program = Some(engine.build(field, write)?);
            }
        }
        Ok(Self { by_field, omitted })
    }
}

/// The engine's lock orders all uses of the atomics.
pub(super) struct Stream {
    buffers: Arc<Buffers<Programs>>,
    weave: Weave,
    setup: FieldSetup,
    field_period_ns: u64,
    /// With alternate fields: the next buffer is to get a bottom field.
    bottom_is_next: Atomic<bool>,
    /// With alternate fields: the running frame fills two buffers.
    fills_two: Atomic<bool>,
}

impl Stream {
    pub(super) fn new(buffers: Arc<Buffers<Programs>>, settings: &Settings) -> Self {
        Self {
            buffers,
            weave: settings.format.weave(),
            setup: settings.format.setup(settings.standard, settings.crop),
            field_period_ns: settings.standard.frame_period_ns() / 2,
            bottom_is_next: Atomic::new(false),
            fills_two: Atomic::new(false),
        }
    }

    /// The pass that puts `field` in the buffer at `position` in the queue.
    fn pass(&self, position: usize, field: Field) -> Option<Pass> {
        let program = |programs: &Programs| programs.by_field[field as usize].clone();
        Some(Pass {
            setup: self.setup,
            program: self.buffers.peek(position, program)??,
        })
    }

    /// Gives back the oldest buffer, which holds the fields of `weave`.
    fn complete(&self, weave: Weave, outcome: Outcome) {
        // A timestamp marks the end of the buffer's last field.
        let earlier = match (weave, outcome.last_field) {
            (Weave::Top, Field::Bottom) => self.field_period_ns,
            _ => 0,
        };
        self.buffers.complete(Completion {
            sequence: outcome.sequence,
            timestamp_ns: outcome.timestamp_ns.saturating_sub(earlier),
            field: field_code(weave),
            whole: outcome.whole,
        });
    }
}

impl Consumer for Stream {
    fn begin(&self) -> Option<Passes> {
        Some(match self.weave {
            Weave::Top => [Some(self.pass(0, Field::Top)?), None],
            Weave::Alternate if !self.bottom_is_next.load(Relaxed) => {
                let top = self.pass(0, Field::Top)?;
                let bottom = self.pass(1, Field::Bottom);
                self.fills_two.store(bottom.is_some(), Relaxed);
                [Some(top), bottom]
            }
            Weave::Bottom | Weave::Alternate => [None, Some(self.pass(0, Field::Bottom)?)],
            Weave::Interlaced | Weave::Sequential => [
                Some(self.pass(0, Field::Top)?),
                Some(self.pass(0, Field::Bottom)?),
            ],
        })
    }

    fn finish(&self, outcome: Outcome) {
        if self.weave != Weave::Alternate {
            return self.complete(self.weave, outcome);
        }

        let had_top = !self.bottom_is_next.load(Relaxed);
        let had_bottom = !had_top || self.fills_two.load(Relaxed);
        if had_top {
            self.complete(Weave::Top, outcome);
        }
        if had_bottom {
            self.complete(Weave::Bottom, outcome);
        }
        self.bottom_is_next.store(!had_bottom, Relaxed);
    }
}
