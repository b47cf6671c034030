// SPDX-License-Identifier: GPL-2.0

//! All that it takes to put a scene on the screen, made before anything changes there.

use super::{
    compositor::{
        blend_group::{
            BlendGroup,
            Plane, //
        },
        row_source::{
            self,
            Freshness,
            RowSource, //
        },
        save_under::{
            SaveUnder,
            Screen, //
        },
        triple_buffer::TripleBuffer, //
    },
    dma_overlay::{
        DmaJob,
        DmaOverlay, //
    },
    frame_events::FrameEvents,
    planner::{
        self,
        Layer,
        Live,
        Path,
        Placement,
        ScalerRequest, //
    },
    Display,
    DisplayState,
    Target,
    Tracking,
    View,
    ViewSource,
    CORNER, //
};
use crate::{
    bt8xx::engine::{
        Consumer,
        DmaClient,
        DmaClients, //
    },
    pixel::{
        format::PixelFormat,
        geometry::Rect,
        ops::{
            BlendMode,
            Key, //
        },
        region::Region, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The views of programs, and the corner.
const SLOTS: usize = CORNER + 1;

/// A view that is to be shown.
struct ActiveView<'a> {
    index: usize,
    view: &'a View,
    target: &'a Arc<Target>,
    window: Rect,
    mix: BlendMode,
    live: Option<Live>,
    has_osd: bool,
    /// Where the graphics hold a destination key that is not read again.
    latched_key: Option<Region>,
}

impl<'a> ActiveView<'a> {
    fn new(scene: &'a DisplayState, index: usize, view: &'a View, old: &Pipeline) -> Result<Self> {
        let mut this = Self {
            index,
            view,
            target: scene.target(view).ok_or(EINVAL)?,
            window: scene.window(view),
            mix: view.mix()?,
            live: scene.live(view),
            has_osd: view.source == ViewSource::Output && !scene.output.osd.blanked,
            latched_key: None,
        };

        let key_alone = BlendMode {
            key: Key::Destination(view.key),
            ..BlendMode::default()
        };
        if scene.tracking == Tracking::Latched && this.mix == key_alone {
            if let Some(screen) = this.only_screen() {
                this.latched_key =
                    Some(screen.find_key(this.window, view.key, &old.save_unders)?);
            }
        }
        Ok(this)
    }

    fn only_screen(&self) -> Option<Screen> {
        let [buffer] = self.target.buffers() else {
            return None;
        };
        Some(Screen {
            surface: buffer.surface.clone(),
            layout: self.target.layout,
        })
    }

    fn layer<'b>(&'b self, all: &[Self], nothing: &'b Region) -> Layer<'b> {
        let stack = all.iter().position(|it| it.target.is_same(self.target));
        Layer {
            stack: stack.unwrap_or_default(),
            order: self.view.order,
            layout: self.target.layout,
            reachable: self.target.is_reachable() && !self.has_osd,
            window: self.window,
            hidden: self.view.clipping.hidden.as_deref().unwrap_or(nothing),
            exact: self.view.clipping.exact,
            mix: self.mix,
            latched_key: self.latched_key.as_ref(),
            live: self.live,
        }
    }
}

/// What programs are told of a show.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// For each view that is shown.
    pub(super) paths: [Option<Path>; SLOTS],
    pub(super) program_bytes: usize,
}

/// The default shows nothing, and takes no memory.
#[derive(Default)]
pub(super) struct Pipeline {
    pub(super) summary: Summary,
    clients: KVec<DmaClient>,
    dma_overlays: [Option<Arc<DmaOverlay>>; SLOTS],
    frames: [Option<Arc<TripleBuffer>>; SLOTS],
    groups: KVec<BlendGroup>,
    save_unders: KVec<SaveUnder>,
}

/// The way from one show to the next.
#[derive(Default)]
pub(super) struct Commit {
    pub(super) pipeline: Pipeline,
    /// `None` if the engine's feeds stay.
    pub(super) clients: Option<DmaClients>,
    /// For the old show's backdrops, as [`SaveUnder::exposed`] has it. Missing ones are `None`.
    exposed: KVec<Option<Region>>,
}

impl Commit {
    /// The change that shows nothing. It cannot fail.
    pub(super) fn to_nothing() -> Self {
        Self {
            clients: Some(DmaClients::default()),
            ..Self::default()
        }
    }

    pub(super) fn new(display: &Display, scene: &DisplayState, old: &Pipeline) -> Result<Self> {
        let mut builder = PipelineBuilder {
            display,
            scene,
            old,
            pipeline: Pipeline::default(),
        };
        builder.add_views()?;
        let pipeline = builder.pipeline;

        let mut exposed = KVec::new();
        if !pipeline.save_unders.is_empty() {
            for save_under in &old.save_unders {
                exposed.push(
                    save_under.exposed(&pipeline.save_unders)?,
                    GFP_KERNEL_ACCOUNT,
                )?;
            }
        }

        let same = |(new, old): (&DmaClient, &DmaClient)| Arc::ptr_eq(&new.consumer, &old.consumer);
        let mut clients = None;
        if pipeline.clients.len() != old.clients.len()
            || !pipeline.clients.iter().zip(&old.clients).all(same)
        {
            let mut copy = KVec::new();
            copy.extend_from_slice(&pipeline.clients, GFP_KERNEL_ACCOUNT)?;
            clients = Some(DmaClients::new(copy)?);
        }
        Ok(Self {
            pipeline,
            clients,
            exposed,
        })
    }

    /// Hands the screen over from `old`, which the chip must have stopped writing for.
    ///
    /// It goes on after an error, which only a dma-buf's exporter can cause, and returns the first.
    pub(super) fn take_over(&mut self, mut old: Pipeline) -> Result {
        let mut result = Ok(());
        for (index, save_under) in old.save_unders.iter_mut().enumerate() {
            let part = self.exposed.get(index).and_then(Option::as_ref);
            result = result.and(save_under.restore(part));
        }
        for save_under in &mut self.pipeline.save_unders {
            result = result.and(save_under.load(&old.save_unders));
        }
        result
    }
}

impl Pipeline {
    pub(super) fn needs_chip(&self) -> bool {
        !self.clients.is_empty()
    }

    /// Draws the stages that have a picture at least as fresh as `least`.
    pub(super) fn draw(&mut self, frame_events: &FrameEvents, least: Freshness) -> Result {
        let mut result = Ok(());
        for group in &mut self.groups {
            result = result.and(group.draw(&mut self.save_unders, frame_events, least));
        }
        result
    }
}

struct PipelineBuilder<'a> {
    display: &'a Display,
    scene: &'a DisplayState,
    old: &'a Pipeline,
    pipeline: Pipeline,
}

impl PipelineBuilder<'_> {
    fn add_views(&mut self) -> Result {
        let corner = self.scene.corner().filter(|it| !self.scene.is_paused(it));
        let mut shown = KVec::new();
        for (index, view) in self.scene.views.iter().enumerate() {
            if view.owner.is_some() {
                self.scene.check_flags(index as u32)?;
                if !self.scene.is_paused(view) {
                    let active = view
                        .memcg
                        .charge(|| ActiveView::new(self.scene, index, view, self.old));
                    shown.push(active?, GFP_KERNEL_ACCOUNT)?;
                }
            }
        }
        if let Some(view) = &corner {
            shown.push(
                ActiveView::new(self.scene, CORNER, view, self.old)?,
                GFP_KERNEL_ACCOUNT,
            )?;
        }

        let nothing = Region::default();
        let mut layers = KVec::new();
        for view in &shown {
            layers.push(view.layer(&shown, &nothing), GFP_KERNEL_ACCOUNT)?;
        }

        // A stage has the number of one of its layers.
        let mut groups: [KVec<Plane>; SLOTS] = Default::default();
        let mut placements = planner::plan(&layers)?;
        while let Some(placement) = placements.pop() {
            let view = shown.get(placement.layer).ok_or(EINVAL)?;
            *self
                .pipeline
                .summary
                .paths
                .get_mut(view.index)
                .ok_or(EINVAL)? = Some(placement.path);
            let memcg = &view.view.memcg;
            match placement.path {
                _ if placement.visible.is_empty() => {}
                Path::Dma => memcg.charge(|| self.add_dma_overlay(view, placement))?,
                Path::Compositor { group } => {
                    let planes = groups.get_mut(group).ok_or(EINVAL)?;
                    planes.push(
                        memcg.charge(|| self.plane(view, placement))?,
                        GFP_KERNEL_ACCOUNT,
                    )?;
                }
            }
        }

        let live = self.scene.tracking == Tracking::Live;
        for (planes, view) in groups.into_iter().zip(&shown) {
            if !planes.is_empty() {
                let save_unders = &mut self.pipeline.save_unders;
                let group = view
                    .view
                    .memcg
                    .charge(|| BlendGroup::new(view.target, planes, live, save_unders))?;
                self.pipeline.groups.push(group, GFP_KERNEL_ACCOUNT)?;
            }
        }
        Ok(())
    }

    /// Programs that would come out the same stay in use, so that the engine is left alone.
    fn add_dma_overlay(&mut self, view: &ActiveView<'_>, placement: Placement) -> Result {
        let take = placement.take.ok_or(EINVAL)?;
        let region = Arc::new(placement.visible, GFP_KERNEL_ACCOUNT)?;
        let job = DmaJob {
            standard: self.scene.standard(),
            take,
            layout: view.target.layout,
            window: view.window,
            visible: region.clone(),
        };
        let overlay = match self.old.dma_overlays.get(view.index) {
            Some(Some(old)) if old.delivers(view.target, &job) => old.clone(),
            _ => DmaOverlay::new(self.display, view.index, view.target, job)?,
        };
        self.pipeline.summary.program_bytes += overlay.program_bytes();
        self.add_client(take, overlay.clone())?;
        *self
            .pipeline
            .dma_overlays
            .get_mut(view.index)
            .ok_or(EINVAL)? = Some(overlay);

        if let Some((_, screen)) = view.latched_key.as_ref().zip(view.only_screen()) {
            let save_under = SaveUnder::of_key(screen, region, view.view.key)?;
            self.pipeline
                .save_unders
                .push(save_under, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(())
    }

    fn plane(&mut self, view: &ActiveView<'_>, placement: Placement) -> Result<Plane> {
        let (output, size) = (&self.scene.output, view.window.size());
        let mut source = match placement.take {
            Some(take) if view.has_osd => {
                let format = PixelFormat::Xrgb8888;
                self.live_picture(view.index, ScalerRequest { format, ..take })?
            }
            Some(take) => self.live_picture(view.index, take)?,
            None => output.own_video(self.display, size)?,
        };
        if view.has_osd {
            source = output.with_osd(source, size)?;
        }
        let picture = row_source::converted(source, size, view.target.layout.format())?;
        let visible = Arc::new(placement.visible, GFP_KERNEL_ACCOUNT)?;
        Plane::new(view.index, view.window, visible, placement.mix, picture)
    }

    /// The frames that `view` had stay in use if they can, so that moving it costs none.
    fn live_picture(&mut self, view: usize, take: ScalerRequest) -> Result<KBox<dyn RowSource>> {
        let standard = self.scene.standard();
        let frames = match self.old.frames.get(view) {
            Some(Some(old)) if old.delivers(standard, take) => old.clone(),
            _ => TripleBuffer::new(self.display, standard, take)?,
        };
        self.pipeline.summary.program_bytes += frames.program_bytes();
        self.add_client(take, frames.clone())?;

        let slot = self.pipeline.frames.get_mut(view).ok_or(EINVAL)?;
        TripleBuffer::picture(slot.insert(frames))
    }

    fn add_client(&mut self, take: ScalerRequest, consumer: Arc<dyn Consumer>) -> Result {
        let client = DmaClient {
            input: take.input,
            fields: take.fields,
            consumer,
        };
        Ok(self.pipeline.clients.push(client, GFP_KERNEL_ACCOUNT)?)
    }
}
