// SPDX-License-Identifier: GPL-2.0

//! The DMA path: the chip writes a view into its target.
//!
//! Each field gets a RISC program that writes the visible spans of every line and skips the others.
//! With one buffer and nobody waiting for frame events, the chip repeats them by itself, and
//! the view costs no interrupt and no CPU time.

use super::{
    frame_events::FrameEvents,
    planner::ScalerRequest,
    target::Target, //
};
use crate::{
    bt8xx::{
        engine::{
            Consumer,
            Engine,
            FieldJob,
            FieldJobs,
            Outcome, //
        },
        scaler::{
            FieldSetup,
            Scaling, //
        },
        standard::Standard, //
    },
    kapi::invariant::OrWarn,
    memory::bus_map::BusMap,
    pixel::{
        geometry::{
            Field,
            Fields,
            Rect, //
        },
        layout::Layout,
        region::Region, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// A picture from the chip, and the place in a buffer where it goes.
pub(super) struct DmaJob {
    pub(super) standard: &'static Standard,
    pub(super) request: ScalerRequest,
    pub(super) layout: Layout,
    pub(super) window: Rect,
    pub(super) visible: Arc<Region>,
}

impl DmaJob {
    /// The RISC programs and scaler settings that fill the buffer at `map`.
    pub(super) fn field_jobs(&self, engine: &Engine, map: &BusMap) -> Result<FieldJobs> {
        let ScalerRequest {
            crop, fields, size, ..
        } = self.request;
        let setup = FieldSetup {
            scaling: Scaling::new(self.standard, crop, size, fields == Fields::Both),
            format: self.request.format.chip().or_warn()?,
        };

        let mut field_jobs = FieldJobs::default();
        for (field, job) in Field::ALL.into_iter().zip(&mut field_jobs) {
            if fields.contains(field) {
                let program = engine.build(field, |program| {
                    program.window(map, self.layout, self.window, &self.visible, fields, field)
                })?;
                *job = Some(FieldJob { setup, program });
            }
        }
        Ok(field_jobs)
    }
}

/// The DMA memory that the RISC programs of `field_jobs` take.
pub(super) fn program_bytes<'a>(field_jobs: impl Iterator<Item = &'a FieldJobs>) -> usize {
    let field_jobs = field_jobs.flatten().flatten();
    field_jobs.map(|job| job.program.bytes()).sum()
}

/// A view that the chip draws by itself.
pub(super) struct DmaOverlay {
    events: Arc<FrameEvents>,
    view: usize,
    target: Arc<Target>,
    job: DmaJob,
    /// For each buffer.
    field_jobs: KVec<FieldJobs>,
}

impl DmaOverlay {
    pub(super) fn new(
        engine: &Engine,
        events: &Arc<FrameEvents>,
        view: usize,
        target: &Arc<Target>,
        job: DmaJob,
    ) -> Result<Arc<Self>> {
        let mut field_jobs = KVec::new();
        for surface in target.surfaces() {
            let map = surface.bus_map().or_warn()?;
            field_jobs.push(job.field_jobs(engine, map)?, GFP_KERNEL_ACCOUNT)?;
        }
        let this = Self {
            events: events.clone(),
            view,
            target: target.clone(),
            job,
            field_jobs,
        };
        Ok(Arc::new(this, GFP_KERNEL_ACCOUNT)?)
    }

    /// Whether a new one for `target` and `job` would be the same as this.
    pub(super) fn delivers(&self, target: &Arc<Target>, job: &DmaJob) -> bool {
        let place = |it: &DmaJob| (it.standard, it.request, it.window);
        Arc::ptr_eq(&self.target, target)
            && place(&self.job) == place(job)
            && *self.job.visible == *job.visible
    }

    pub(super) fn program_bytes(&self) -> usize {
        program_bytes(self.field_jobs.iter())
    }
}

impl Consumer for DmaOverlay {
    fn begin(&self) -> Option<FieldJobs> {
        self.field_jobs.get(self.target.next(self.view)).cloned()
    }

    fn finish(&self, outcome: Outcome) {
        if outcome.whole {
            let buffer = self.target.next(self.view);
            self.target.filled(self.view, buffer);
            self.events.send(self.view, buffer);
        }
    }

    fn is_steady(&self) -> bool {
        self.field_jobs.len() == 1 && !self.events.is_heard(self.view)
    }
}
