// SPDX-License-Identifier: GPL-2.0

//! All that it takes to put a scene on the screen, made before anything changes there.

use super::{
    announcer::Announcer,
    backdrop::{
        Backdrop,
        Screen, //
    },
    direct::{
        Delivery,
        Direct, //
    },
    frames::Frames,
    picture::{
        self,
        Freshness,
        Picture, //
    },
    stage::{
        Actor,
        Stage, //
    },
    Display,
    Scene,
    Source,
    Target,
    Tracking,
    View,
    CORNER, //
};
use crate::{
    chip::engine::{
        Consumer,
        Feed,
        Feeds, //
    },
    picture::{
        format::PixelFormat,
        geometry::Rect,
        pixels::{
            Key,
            Mix, //
        },
        planner::{
            self,
            Layer,
            Live,
            Path,
            Placement,
            Take, //
        },
        region::Region,
    },
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The views of programs, and the corner.
const SLOTS: usize = CORNER + 1;

/// A view that is to be shown.
struct Shown<'a> {
    index: usize,
    view: &'a View,
    target: &'a Arc<Target>,
    window: Rect,
    mix: Mix,
    live: Option<Live>,
    has_osd: bool,
    /// Where the graphics hold a destination key that is not read again.
    latched_key: Option<Region>,
}

impl<'a> Shown<'a> {
    fn new(scene: &'a Scene, index: usize, view: &'a View, old: &Show) -> Result<Self> {
        let mut this = Self {
            index,
            view,
            target: scene.target(view).ok_or(EINVAL)?,
            window: scene.window(view),
            mix: view.mix()?,
            live: scene.live(view),
            has_osd: view.source == Source::Output && !scene.output.osd.blanked,
            latched_key: None,
        };

        let key_alone = Mix {
            key: Key::Graphics(view.key),
            ..Mix::default()
        };
        if scene.tracking == Tracking::Latched && this.mix == key_alone {
            if let Some(screen) = this.only_screen() {
                this.latched_key = Some(screen.find_key(this.window, view.key, &old.backdrops)?);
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
pub(super) struct Show {
    pub(super) summary: Summary,
    feeds: KVec<Feed>,
    directs: [Option<Arc<Direct>>; SLOTS],
    frames: [Option<Arc<Frames>>; SLOTS],
    stages: KVec<Stage>,
    backdrops: KVec<Backdrop>,
}

/// The way from one show to the next.
#[derive(Default)]
pub(super) struct Change {
    pub(super) show: Show,
    /// `None` if the engine's feeds stay.
    pub(super) feeds: Option<Feeds>,
    /// For the old show's backdrops, as [`Backdrop::given_up`] has it. Missing ones are `None`.
    given_up: KVec<Option<Region>>,
}

impl Change {
    /// The change that shows nothing. It cannot fail.
    pub(super) fn to_nothing() -> Self {
        Self {
            feeds: Some(Feeds::default()),
            ..Self::default()
        }
    }

    pub(super) fn new(display: &Display, scene: &Scene, old: &Show) -> Result<Self> {
        let mut builder = ShowBuilder {
            display,
            scene,
            old,
            show: Show::default(),
        };
        builder.add_views()?;
        let show = builder.show;

        let mut given_up = KVec::new();
        if !show.backdrops.is_empty() {
            for backdrop in &old.backdrops {
                given_up.push(backdrop.given_up(&show.backdrops)?, GFP_KERNEL)?;
            }
        }

        let same = |(new, old): (&Feed, &Feed)| Arc::ptr_eq(&new.consumer, &old.consumer);
        let mut feeds = None;
        if show.feeds.len() != old.feeds.len() || !show.feeds.iter().zip(&old.feeds).all(same) {
            let mut copy = KVec::new();
            copy.extend_from_slice(&show.feeds, GFP_KERNEL)?;
            feeds = Some(Feeds::new(copy)?);
        }
        Ok(Self {
            show,
            feeds,
            given_up,
        })
    }

    /// Hands the screen over from `old`, which the chip must have stopped writing for.
    ///
    /// It goes on after an error, which only a dma-buf's exporter can cause, and returns the first.
    pub(super) fn take_over(&mut self, mut old: Show) -> Result {
        let mut result = Ok(());
        for (index, backdrop) in old.backdrops.iter_mut().enumerate() {
            let part = self.given_up.get(index).and_then(Option::as_ref);
            result = result.and(backdrop.restore(part));
        }
        for backdrop in &mut self.show.backdrops {
            result = result.and(backdrop.load(&old.backdrops));
        }
        result
    }
}

impl Show {
    pub(super) fn needs_chip(&self) -> bool {
        !self.feeds.is_empty()
    }

    /// Draws the stages that have a picture at least as fresh as `least`.
    pub(super) fn draw(&mut self, announcer: &Announcer, least: Freshness) -> Result {
        let mut result = Ok(());
        for stage in &mut self.stages {
            result = result.and(stage.draw(&mut self.backdrops, announcer, least));
        }
        result
    }
}

struct ShowBuilder<'a> {
    display: &'a Display,
    scene: &'a Scene,
    old: &'a Show,
    show: Show,
}

impl ShowBuilder<'_> {
    fn add_views(&mut self) -> Result {
        let corner = self.scene.corner().filter(|it| !self.scene.is_paused(it));
        let mut shown = KVec::new();
        for (index, view) in self.scene.views.iter().enumerate() {
            if view.owner.is_some() {
                self.scene.check_flags(index as u32)?;
                if !self.scene.is_paused(view) {
                    shown.push(Shown::new(self.scene, index, view, self.old)?, GFP_KERNEL)?;
                }
            }
        }
        if let Some(view) = &corner {
            shown.push(Shown::new(self.scene, CORNER, view, self.old)?, GFP_KERNEL)?;
        }

        let nothing = Region::default();
        let mut layers = KVec::new();
        for view in &shown {
            layers.push(view.layer(&shown, &nothing), GFP_KERNEL)?;
        }

        // A stage has the number of one of its layers.
        let mut casts: [KVec<Actor>; SLOTS] = Default::default();
        let mut placements = planner::plan(&layers)?;
        while let Some(placement) = placements.pop() {
            let view = shown.get(placement.layer).ok_or(EINVAL)?;
            *self.show.summary.paths.get_mut(view.index).ok_or(EINVAL)? = Some(placement.path);
            match placement.path {
                _ if placement.visible.is_empty() => {}
                Path::Dma => self.add_direct(view, placement)?,
                Path::Compositor { stage } => {
                    let cast = casts.get_mut(stage).ok_or(EINVAL)?;
                    cast.push(self.actor(view, placement)?, GFP_KERNEL)?;
                }
            }
        }

        let live = self.scene.tracking == Tracking::Live;
        for (cast, view) in casts.into_iter().zip(&shown) {
            if !cast.is_empty() {
                let stage = Stage::new(view.target, cast, live, &mut self.show.backdrops)?;
                self.show.stages.push(stage, GFP_KERNEL)?;
            }
        }
        Ok(())
    }

    /// Programs that would come out the same stay in use, so that the engine is left alone.
    fn add_direct(&mut self, view: &Shown<'_>, placement: Placement) -> Result {
        let take = placement.take.ok_or(EINVAL)?;
        let region = Arc::new(placement.visible, GFP_KERNEL)?;
        let delivery = Delivery {
            standard: self.scene.standard(),
            take,
            layout: view.target.layout,
            window: view.window,
            visible: region.clone(),
        };
        let direct = match self.old.directs.get(view.index) {
            Some(Some(old)) if old.delivers(view.target, &delivery) => old.clone(),
            _ => Direct::new(self.display, view.index, view.target, delivery)?,
        };
        self.show.summary.program_bytes += direct.program_bytes();
        self.add_feed(take, direct.clone())?;
        *self.show.directs.get_mut(view.index).ok_or(EINVAL)? = Some(direct);

        if let Some((_, screen)) = view.latched_key.as_ref().zip(view.only_screen()) {
            let backdrop = Backdrop::of_key(screen, region, view.view.key)?;
            self.show.backdrops.push(backdrop, GFP_KERNEL)?;
        }
        Ok(())
    }

    fn actor(&mut self, view: &Shown<'_>, placement: Placement) -> Result<Actor> {
        let (output, size) = (&self.scene.output, view.window.size());
        let mut source = match placement.take {
            Some(take) if view.has_osd => {
                let format = PixelFormat::Xrgb8888;
                self.live_picture(view.index, Take { format, ..take })?
            }
            Some(take) => self.live_picture(view.index, take)?,
            None => output.own_video(self.display, size)?,
        };
        if view.has_osd {
            source = output.with_osd(source, size)?;
        }
        let picture = picture::converted(source, size, view.target.layout.format())?;
        let visible = Arc::new(placement.visible, GFP_KERNEL)?;
        Actor::new(view.index, view.window, visible, placement.mix, picture)
    }

    /// The frames that `view` had stay in use if they can, so that moving it costs none.
    fn live_picture(&mut self, view: usize, take: Take) -> Result<KBox<dyn Picture>> {
        let standard = self.scene.standard();
        let frames = match self.old.frames.get(view) {
            Some(Some(old)) if old.delivers(standard, take) => old.clone(),
            _ => Frames::new(self.display, standard, take)?,
        };
        self.show.summary.program_bytes += frames.program_bytes();
        self.add_feed(take, frames.clone())?;

        let slot = self.show.frames.get_mut(view).ok_or(EINVAL)?;
        Frames::picture(slot.insert(frames))
    }

    fn add_feed(&mut self, take: Take, consumer: Arc<dyn Consumer>) -> Result {
        let feed = Feed {
            input: take.input,
            fields: take.fields,
            consumer,
        };
        Ok(self.show.feeds.push(feed, GFP_KERNEL)?)
    }
}
