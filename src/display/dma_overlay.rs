// SPDX-License-Identifier: GPL-2.0

//! The DMA path: the chip writes a view into its target.
//!
//! Each field gets a RISC program that writes the visible spans of every line and skips the others.
//! With one buffer and nobody waiting for frame events, the chip repeats them by itself, and
//! the view costs no interrupt and no CPU time.

use super::{
    frame_events::FrameEvents,
    planner::{
        ScalerRequest,
        Scan, //
    },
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
    memory::{
        bus_map::BusMap,
        surface::Surface, //
    },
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
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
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
        let (request, fields) = (self.request, self.request.fields);
        let is_woven = request.is_woven();
        let setup = FieldSetup {
            scaling: Scaling {
                aligns_fields: request.scan == Scan::AlignedField || request.takes_either,
                ..Scaling::new(self.standard, request.crop, request.size, is_woven)
            },
            format: request.format.chip().or_warn()?,
        };
        // A field that is a picture by itself fills every row.
        let rows = if is_woven { fields } else { Fields::Top };

        let mut field_jobs = FieldJobs::default();
        for (field, job) in Field::ALL.into_iter().zip(&mut field_jobs) {
            if fields.contains(field) {
                let program = engine.build(|program| {
                    program.window(map, self.layout, self.window, &self.visible, rows, field)
                })?;
                *job = Some(FieldJob { setup, program });
            }
        }
        Ok(field_jobs)
    }
}

/// The jobs of a frame with this `scan`. `next` gives those of the next buffer to fill.
pub(super) fn frame_jobs<'a>(
    scan: Scan,
    mut next: impl FnMut() -> Option<&'a FieldJobs>,
) -> Option<FieldJobs> {
    let first = next()?;
    let second = if scan == Scan::Frame { first } else { next()? };
    Some([first[0].clone(), second[1].clone()])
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
    runs: Atomic<u32>,
    overruns: Atomic<u32>,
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
            runs: Atomic::new(0),
            overruns: Atomic::new(0),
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

    pub(super) fn target(&self) -> &Target {
        &self.target
    }

    /// How often the engine has reported that it [has run](Consumer::has_run), and with an overrun.
    pub(super) fn runs(&self) -> (u32, u32) {
        (self.runs.load(Relaxed), self.overruns.load(Relaxed))
    }

    /// The first buffer, and the offset in it of the first dword that the chip writes.
    pub(super) fn first_dword(&self) -> Result<(&Surface, usize)> {
        let y = self.job.visible.rows().start;
        let x = self.job.visible.row(y).first().or_warn()?.start();
        let surface = self.target.surfaces().next().or_warn()?;
        Ok((surface, self.job.layout.offset(x, y)))
    }
}

impl Consumer for DmaOverlay {
    fn begin(&self) -> Option<FieldJobs> {
        let next = || self.field_jobs.get(self.target.lend(self.view));
        frame_jobs(self.job.request.scan, next)
    }

    fn finish(&self, outcome: Outcome) {
        let buffer = self.target.take_back(self.view);
        if outcome.whole {
            self.events.send(self.view, buffer);
        }
    }

    fn ends_by_field(&self) -> bool {
        self.job.request.scan != Scan::Frame
    }

    fn has_run(&self, overrun: bool) {
        self.overruns.add(overrun.into(), Relaxed);
        self.runs.add(1, Relaxed);
    }

    fn is_steady(&self) -> bool {
        self.field_jobs.len() == 1 && !self.events.is_heard(self.view)
    }
}
