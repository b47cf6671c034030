// SPDX-License-Identifier: GPL-2.0

//! All that it takes to put a [`DisplayState`] on the screen.
//!
//! A *pipeline* holds the RISC programs of the views that go by DMA, and the buffers, blend groups
//! and save-unders of those that go through the compositor. It is built whole before anything
//! changes on the screen, and takes over from the old one whatever would come out the same.

use super::{
    compositor::{
        blend_group::{
            BlendGroup,
            Plane, //
        },
        frame_ring::FrameRing,
        preview::Preview,
        redraw::Redraw,
        row_source::{
            self,
            Freshness,
            Newer,
            RowSource, //
        },
        save_under::{
            SaveUnder,
            Screen, //
        }, //
    },
    dma_overlay::{
        DmaJob,
        DmaOverlay, //
    },
    dma_watch::DmaWatch,
    frame_events::FrameEvents,
    planner::{
        self,
        Layer,
        Live,
        Path,
        Placement,
        ScalerRequest,
        Scan, //
    },
    state::{
        DisplayState,
        Recording,
        View,
        ViewSource,
        CORNER, //
    },
    target::Target, //
};
use crate::{
    bt8xx::engine::{
        Consumer,
        DmaClient,
        Engine, //
    },
    kapi::invariant::OrWarn,
    pixel::{
        blend::{
            BlendMode,
            Key, //
        },
        format::PixelFormat,
        geometry::{
            Fields,
            Rect, //
        },
        region::Region, //
    },
    source::Selection, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The views of applications, and the corner.
const ALL_VIEWS: usize = CORNER + 1;

/// What applications are told of a pipeline.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// For each view that is shown.
    pub(super) paths: [Option<Path>; ALL_VIEWS],
    pub(super) program_bytes: usize,
    /// A view costs the recording frames.
    pub(super) takes_turns: bool,
}

/// The default shows nothing, and takes no memory.
#[derive(Default)]
pub(super) struct Pipeline {
    pub(super) summary: Summary,
    /// What the engine is to run.
    pub(super) clients: KVec<DmaClient>,
    pub(super) save_unders: KVec<SaveUnder>,
    dma_overlays: [Option<Arc<DmaOverlay>>; ALL_VIEWS],
    watches: [DmaWatch; ALL_VIEWS],
    buffers: [Option<Arc<FrameRing>>; ALL_VIEWS],
    groups: KVec<BlendGroup>,
}

impl Pipeline {
    /// The views that go by DMA: the index, the overlay and the watch of each.
    pub(super) fn watched(&mut self) -> impl Iterator<Item = (usize, &DmaOverlay, &mut DmaWatch)> {
        let views = self.dma_overlays.iter().zip(&mut self.watches).enumerate();
        views.filter_map(|(index, (overlay, watch))| Some((index, overlay.as_deref()?, watch)))
    }

    /// Stops the watches of the overlays that only `old` has, and starts those of the new ones.
    pub(super) fn take_over_watches(&mut self, old: &mut Self) {
        for (index, overlay, watch) in old.watched() {
            let new = self.dma_overlays.get(index).and_then(Option::as_deref);
            if !new.is_some_and(|new| core::ptr::eq(new, overlay)) {
                watch.stop(overlay);
            }
        }
        for (_, overlay, watch) in self.watched() {
            watch.start(overlay);
        }
    }

    /// Draws the blend groups that have a picture at least as fresh as `least`.
    pub(super) fn draw(
        &mut self,
        events: &FrameEvents,
        least: Freshness,
        must_stop: impl Fn() -> bool,
    ) -> Result {
        let mut result = Ok(());
        for group in &mut self.groups {
            result = result.and(group.draw(&mut self.save_unders, events, least, &must_stop));
        }
        result
    }

    /// Whether a blend group has to be drawn even without a new picture.
    pub(super) fn is_stale(&self) -> bool {
        self.groups.iter().any(|group| group.is_stale)
    }

    /// Mends what the old pipelines' RISC programs wrote last, once so many `frames` have ended.
    pub(super) fn mend(&mut self, frames: u64) -> Result {
        self.groups.iter_mut().for_each(|it| it.is_stale = true);

        let (all, mut result) = (&mut self.save_unders, Ok(()));
        let has_left = |it: &SaveUnder| it.leaves_at.is_some_and(|at| at <= frames);
        while let Some(index) = all.iter().position(has_left) {
            let mut key = all.remove(index)?;
            // The compositor is to find the key, and the chip would draw over too much of it.
            let part = key.exposed(all.iter().filter(|it| it.is_key()));
            result = result.and(key.restore(part.unwrap_or(None).as_ref()));
        }
        result
    }
}

/// A view that is to be shown.
struct ActiveView<'a> {
    index: usize,
    view: &'a View,
    target: &'a Arc<Target>,
    window: Rect,
    blend: BlendMode,
    live: Option<Live>,
    /// The captured pictures from which it is drawn, if the recording has its fields.
    preview: Option<&'a Arc<Preview>>,
    has_osd: bool,
    dma_has_failed: bool,
    /// Where the graphics hold a destination key that is not read again.
    latched_key: Option<Region>,
}

impl ActiveView<'_> {
    /// The target's buffer, if it has only one.
    fn only_screen(&self) -> Option<Screen> {
        let [buffer] = self.target.buffers() else {
            return None;
        };
        Some(Screen {
            surface: buffer.surface.clone(),
            layout: self.target.layout,
        })
    }

    /// What the planner needs to know. Views of the same target are in the stack of the first.
    fn layer<'b>(&'b self, all: &[Self], nothing: &'b Region) -> Layer<'b> {
        let stack = all.iter().position(|it| it.target.is_same(self.target));
        Layer {
            stack: stack.unwrap_or_default(),
            order: self.view.order,
            layout: self.target.layout,
            reachable: self.target.is_reachable()
                && !self.has_osd
                && !self.dma_has_failed
                && self.preview.is_none(),
            window: self.window,
            hidden: self.view.clipping.hidden.as_deref().unwrap_or(nothing),
            exact: self.view.clipping.exact,
            blend: self.blend,
            latched_key: self.latched_key.as_ref(),
            live: self.live,
        }
    }
}

/// What a pipeline is built from.
pub(super) struct Builder<'a> {
    pub(super) engine: &'a Engine,
    pub(super) events: &'a Arc<FrameEvents>,
    pub(super) redraw: &'a Arc<Redraw>,
    pub(super) selection: Selection,
    pub(super) state: &'a DisplayState,
    pub(super) old: &'a Pipeline,
}

impl<'a> Builder<'a> {
    pub(super) fn build(&self) -> Result<Pipeline> {
        let (state, mut new) = (self.state, Pipeline::default());
        let corner = state.corner(self.selection.standard);
        let owned = state.views.iter().enumerate();
        let owned = owned.filter(|(_, view)| view.owner.is_some());

        let mut active = KVec::new();
        for (index, view) in Iterator::chain(owned, corner.iter().map(|view| (CORNER, view))) {
            state.check_flags(view)?;
            if !state.is_paused(view) {
                let view = view.memcg.charge(|| self.activate(index, view))?;
                active.push(view, GFP_KERNEL_ACCOUNT)?;
            }
        }

        let (nothing, mut layers) = (Region::default(), KVec::new());
        for view in &active {
            layers.push(view.layer(&active, &nothing), GFP_KERNEL_ACCOUNT)?;
        }

        // The planner numbers a blend group by one of its layers. Popping goes from back to front.
        let mut groups: [KVec<Plane>; ALL_VIEWS] = Default::default();
        let mut placements = planner::plan(&layers)?;
        while let Some(placement) = placements.pop() {
            let (view, path) = (active.get(placement.layer).or_warn()?, placement.path);
            dev_dbg!(
                self.engine.binding().device(),
                "view {}: {path:?}\n",
                view.index
            );
            *new.summary.paths.get_mut(view.index).or_warn()? = Some(path);
            new.watches.get_mut(view.index).or_warn()?.failed = view.dma_has_failed;
            view.view.memcg.charge(|| match path {
                _ if placement.visible.is_empty() => Ok(()),
                Path::Dma => self.add_dma_overlay(&mut new, view, placement),
                Path::Compositor { group } => {
                    let plane = self.plane(&mut new, view, placement)?;
                    let planes = groups.get_mut(group).or_warn()?;
                    Ok(planes.push(plane, GFP_KERNEL_ACCOUNT)?)
                }
            })?;
        }

        let live = !state.is_latched;
        for (planes, ActiveView { view, target, .. }) in groups.into_iter().zip(&active) {
            if !planes.is_empty() {
                let build = || BlendGroup::new(target, planes, live, &mut new.save_unders);
                new.groups
                    .push(view.memcg.charge(build)?, GFP_KERNEL_ACCOUNT)?;
            }
        }
        if let Some(recording) = &state.recording {
            let turns = new.clients.iter().filter(|it| !it.stands_in);
            let mut rivals = turns.filter(|it| it.input == self.selection.input);
            new.summary.takes_turns = rivals.any(|it| it.fields.overlaps(recording.fields));
        }
        Ok(new)
    }

    /// Fails with `EINVAL` if the view has nothing to be drawn in.
    fn activate<'b>(&self, index: usize, view: &'b View) -> Result<ActiveView<'b>>
    where
        'a: 'b,
    {
        let state = self.state;
        let mut active = ActiveView {
            index,
            view,
            target: state.target(view).ok_or(EINVAL)?,
            window: state.window(view),
            blend: view.blend_mode()?,
            live: state.live(view, self.selection),
            preview: None,
            has_osd: view.source == ViewSource::Output && !state.output.osd.blanked,
            dma_has_failed: self.old.watches.get(index).is_some_and(|it| it.failed),
            latched_key: None,
        };

        if let Some((live, recording)) = active.live.as_mut().zip(state.recording.as_ref()) {
            if live.input == self.selection.input {
                active.preview = make_way(live, active.window.height, recording);
            }
        }

        // A destination key that is read only once is just a region, which the chip can fill.
        let key_alone = BlendMode {
            key: Key::Destination(view.key),
            ..BlendMode::default()
        };
        if state.is_latched && active.blend == key_alone {
            if let Some(screen) = active.only_screen() {
                let keyed = screen.find_key(active.window, view.key, &self.old.save_unders)?;
                active.latched_key = Some(keyed);
            }
        }
        Ok(active)
    }

    /// RISC programs that would come out the same stay in use, so that the engine is left alone.
    fn add_dma_overlay(&self, new: &mut Pipeline, view: &ActiveView<'_>, at: Placement) -> Result {
        let request = at.request.or_warn()?;
        let region = Arc::new(at.visible, GFP_KERNEL_ACCOUNT)?;
        let job = DmaJob {
            standard: self.selection.standard,
            request,
            layout: view.target.layout,
            window: view.window,
            visible: region.clone(),
        };
        let overlay = match self.old.dma_overlays.get(view.index) {
            Some(Some(old)) if old.delivers(view.target, &job) => {
                *new.watches.get_mut(view.index).or_warn()? =
                    *self.old.watches.get(view.index).or_warn()?;
                old.clone()
            }
            _ => DmaOverlay::new(self.engine, self.events, view.index, view.target, job)?,
        };
        new.summary.program_bytes += overlay.program_bytes();
        add_client(new, request, overlay.clone(), false)?;
        *new.dma_overlays.get_mut(view.index).or_warn()? = Some(overlay);

        if let Some((_, screen)) = view.latched_key.as_ref().zip(view.only_screen()) {
            let save_under = SaveUnder::of_key(screen, region, view.view.key)?;
            new.save_unders.push(save_under, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(())
    }

    /// Chains the steps that make the view's rows: its video, the OSD, scaling and conversion.
    fn plane(&self, new: &mut Pipeline, view: &ActiveView<'_>, at: Placement) -> Result<Plane> {
        let (output, size) = (&self.state.output, view.window.size());
        let format = match view.has_osd {
            true => PixelFormat::Xrgb8888,
            false => view.target.layout.format(),
        };
        let mut rows = match at.request {
            Some(request) if view.has_osd => {
                self.live_rows(new, view, ScalerRequest { format, ..request })?
            }
            Some(request) => self.live_rows(new, view, request)?,
            None => output.own_video(self.redraw, size)?,
        };
        if let Some((preview, request)) = view.preview.zip(at.request) {
            // Captured frames come whole, so at field rate only the later field is shown.
            let fields = match request.scan {
                Scan::Frame => request.fields,
                _ => Fields::Bottom,
            };
            let captured = Preview::rows(preview, request.input, fields)?;
            let newer = Newer {
                shown: row_source::converted(captured, size, format)?,
                other: row_source::converted(rows, size, format)?,
            };
            rows = KBox::new(newer, GFP_KERNEL_ACCOUNT)?;
        }
        if view.has_osd {
            rows = output.with_osd(rows, size)?;
        }
        let rows = row_source::converted(rows, size, view.target.layout.format())?;
        let visible = Arc::new(at.visible, GFP_KERNEL_ACCOUNT)?;
        Plane::new(view.index, view.window, visible, at.blend, rows)
    }

    /// The buffers that `view` had stay in use if they can, so that moving it costs no frame.
    fn live_rows(
        &self,
        new: &mut Pipeline,
        view: &ActiveView<'_>,
        request: ScalerRequest,
    ) -> Result<KBox<dyn RowSource>> {
        let standard = self.selection.standard;
        let buffer = match self.old.buffers.get(view.index) {
            Some(Some(old)) if old.delivers(standard, request) => old.clone(),
            _ => FrameRing::new(self.engine, self.redraw, standard, request)?,
        };
        new.summary.program_bytes += buffer.program_bytes();
        add_client(new, request, buffer.clone(), view.preview.is_some())?;
        FrameRing::rows(new.buffers.get_mut(view.index).or_warn()?.insert(buffer))
    }
}

/// Keeps a view of `height` off the fields of `recording`. Returns the pictures that it is to be
/// drawn from, unless it can have a field of its own or has to take turns.
fn make_way<'a>(
    live: &mut Live,
    height: u32,
    recording: &'a Recording,
) -> Option<&'a Arc<Preview>> {
    let wanted = live.fields_for(height);
    if live.fields.is_none() && wanted != Fields::Both {
        live.fields = match recording.fields {
            Fields::Top => Some(Fields::Bottom),
            _ => Some(Fields::Top),
        };
    }
    let clashes = live.fields_for(height).overlaps(recording.fields);
    recording
        .preview
        .as_ref()
        .filter(|_| clashes && live.crop == recording.crop)
}

fn add_client(
    new: &mut Pipeline,
    request: ScalerRequest,
    consumer: Arc<dyn Consumer>,
    stands_in: bool,
) -> Result {
    let client = DmaClient {
        input: request.input,
        fields: request.fields,
        takes_either: request.takes_either,
        consumer,
        stands_in,
    };
    Ok(new.clients.push(client, GFP_KERNEL_ACCOUNT)?)
}
