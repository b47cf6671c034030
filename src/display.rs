// SPDX-License-Identifier: GPL-2.0

//! Puts views on the screen.
//!
//! Every change takes the same way, as an atomic commit does in DRM:
//!
//! 1. The caller edits a copy of the [`DisplayState`].
//! 2. A new [`Pipeline`] is built from that, with all the RISC programs and memory that it needs.
//!    If this fails, the copy is dropped and the picture runs on as it was.
//! 3. The [`Commit`] switches the engine over between two frames, and puts back the graphics that
//!    are no longer covered. This cannot fail.
//!
//! `contention.rs` keeps changes from holding each other up.
//!
//! The source's lock for switches comes first, then `active`, then `published`.

mod commit;
mod compositor;
mod contention;
mod dma_overlay;
mod dma_watch;
mod frame_events;
pub(crate) mod osd;
pub(crate) mod output;
mod pipeline;
pub(crate) mod planner;
pub(crate) mod state;
pub(crate) mod target;
pub(crate) mod window;

pub(crate) use self::compositor::preview::Preview;

use self::{
    commit::Commit,
    compositor::{
        redraw::Redraw,
        row_source::Freshness, //
    },
    contention::{
        Contention,
        Retiring, //
    },
    dma_watch::Verdict,
    frame_events::FrameEvents,
    pipeline::{
        Pipeline,
        Summary, //
    },
    planner::Path,
    state::{
        DisplayState,
        Recording, //
    },
    target::Target, //
};
use crate::{
    bt8xx::{
        capture_format::Format,
        engine::OldClients, //
    },
    kapi::{
        killable,
        ratelimit::RateLimit,
        task::{
            self,
            OwnedQueue, //
        },
        v4l2::{
            Events,
            FileId, //
        }, //
    },
    memory::aperture::{
        Leases,
        Watch,
        Watcher, //
    },
    pixel::geometry::{
        Fields,
        Rect, //
    },
    source::{
        Selection,
        Source,
        Switch, //
    }, //
};
use core::{
    marker::PhantomData,
    mem, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    fmt::Arguments,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex,
        MutexGuard, //
    },
    time::msecs_to_jiffies,
    workqueue::{
        impl_has_delayed_work,
        impl_has_work,
        new_delayed_work,
        new_work,
        DelayedWork,
        Work,
        WorkItem, //
    }, //
};

/// Locked while a change is made or the compositor draws.
#[derive(Default)]
struct Active {
    pipeline: Pipeline,
    suspended: bool,
    closed: bool,
}

/// What is on the screen. It changes only under the lock of [`Active`], but has a lock of its own,
/// so that a call which only asks never waits for a frame.
struct Published {
    state: DisplayState,
    summary: Summary,
}

/// The rest of a change: dropping it waits until the area given up is out of use.
#[must_use]
struct Retirement<'a> {
    old: Option<(OldClients, Retiring<'a>)>,
    /// Until then the chip writes to the screen for the old pipeline.
    had_dma: bool,
}

/// A handle of a card's views. Methods sleep, unless they say otherwise.
#[derive(Clone)]
pub(crate) struct Display(Arc<Inner>);

#[pin_data]
struct Inner {
    source: Arc<Source>,
    events: Arc<FrameEvents>,
    redraw: Arc<Redraw>,
    #[pin]
    active: Mutex<Active>,
    #[pin]
    published: Mutex<Published>,
    #[pin]
    contention: Contention,
    #[pin]
    compositor: Work<Self>,
    #[pin]
    dma_watch: DelayedWork<Self, DMA_WATCH>,
    #[pin]
    log: RateLimit,
}

impl_has_work! {
    impl HasWork<Self> for Inner { self.compositor }
}

const DMA_WATCH: u64 = 1;

impl_has_delayed_work! {
    impl HasDelayedWork<Self, DMA_WATCH> for Inner { self.dma_watch }
}

/// Keeps a display open while the card is bound. Open files may keep a [`Display`] longer, but it
/// then holds no mapping of the card or of a screen.
pub(crate) struct Registration<'bound> {
    pub(crate) display: Display,
    _watch: Watch,
    _bound: PhantomData<&'bound Device<Bound>>,
}

impl<'bound> Registration<'bound> {
    /// The subscribers of `events` hear of finished buffers.
    pub(crate) fn new(
        _device: &'bound Device<Bound>,
        source: Arc<Source>,
        events: Arc<Events>,
        leases: &Arc<Leases>,
        queue: &Arc<OwnedQueue>,
    ) -> Result<Self> {
        let published = Published {
            state: DisplayState::new(source.selection().standard),
            summary: Summary::default(),
        };
        let inner = try_pin_init!(Inner {
            source,
            events: Arc::new(FrameEvents::new(events), GFP_KERNEL)?,
            redraw: Redraw::new()?,
            active <- new_mutex!(Active::default()),
            published <- new_mutex!(published),
            contention <- Contention::new(),
            compositor <- new_work!("bt8xx_overlay compositor"),
            dma_watch <- new_delayed_work!("bt8xx_overlay DMA watch"),
            log <- RateLimit::new(),
        });
        let inner = Arc::pin_init(inner, GFP_KERNEL)?;
        let display = Display(inner.clone());
        let this = Self {
            _watch: Watch::new(Arc::new(display.clone(), GFP_KERNEL)?, leases, queue)?,
            display,
            _bound: PhantomData,
        };
        // Queueing fails only if the compositor is already due.
        let wake = move || drop(task::default_queue().enqueue::<_, 0>(inner.clone()));
        let wake = KBox::new(wake, GFP_KERNEL)?;
        this.display.0.redraw.connect(Some(wake));
        Ok(this)
    }

    /// Hides the views for good, and lets go of their memory.
    pub(crate) fn close(&self) {
        let (display, mut active) = (&self.display, self.display.lock());
        let empty = DisplayState::new(display.source().selection().standard);
        drop(display.commit(&mut active, empty, Commit::to_nothing(), None));
        display.settle(&mut active);
        active.closed = true;
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        self.close();
        self.display.0.redraw.connect(None);
        task::flush(&self.display.0.compositor);
        task::flush_delayed(&self.display.0.dma_watch);
    }
}

impl Display {
    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.0.source
    }

    pub(crate) fn read<T>(&self, read: impl FnOnce(&DisplayState) -> T) -> T {
        read(&self.0.published.lock().state)
    }

    /// How `view` reaches the screen, if it is shown.
    pub(crate) fn path(&self, view: usize) -> Option<Path> {
        *self.0.published.lock().summary.paths.get(view)?
    }

    /// The DMA memory that the views' RISC programs take.
    pub(crate) fn program_bytes(&self) -> usize {
        self.0.published.lock().summary.program_bytes
    }

    /// Whether a view takes turns with a recording, and so costs it frames.
    pub(crate) fn takes_turns(&self) -> bool {
        self.0.published.lock().summary.takes_turns
    }

    /// Makes way for a capture of `crop` and `fields`, which is about to start. If the compositor can
    /// read its `format`, this returns the place for its pictures.
    pub(crate) fn begin_recording(
        &self,
        crop: Rect,
        fields: Fields,
        format: Option<Format>,
    ) -> Result<Option<Arc<Preview>>> {
        let preview = format.map_or(Ok(None), |it| Preview::new(it, &self.0.redraw))?;
        let recording = Recording {
            crop,
            fields,
            preview: preview.clone(),
        };
        self.change(|state| {
            state.recording = Some(recording);
            Ok(preview)
        })
    }

    pub(crate) fn end_recording(&self) {
        self.reduce(|state| state.recording.take().is_some());
    }

    /// Changes the state whole or not at all. On return, the area given up is out of use.
    pub(crate) fn change<T>(&self, edit: impl FnOnce(&mut DisplayState) -> Result<T>) -> Result<T> {
        let (result, retirement) = self.change_with(None, edit)?;
        self.retire(retirement);
        Ok(result)
    }

    /// Like [`Self::change`], and carries out a switch of the source in the same step.
    pub(crate) fn switch(
        &self,
        switch: Switch<'_>,
        edit: impl FnOnce(&mut DisplayState) -> Result,
    ) -> Result {
        let ((), retirement) = self.change_with(Some(&switch), edit)?;
        switch.finish();
        self.retire(retirement);
        Ok(())
    }

    /// Hides `view`. It needs no memory, but fails if the view is another handle's than `file`.
    pub(crate) fn hide(&self, file: FileId, view: u32) -> Result {
        let mut active = self.lock_killably()?;
        let mut state = self.read(DisplayState::clone);
        if state.view_for(file, view)?.owner.take().is_some() {
            let retirement = self.force(&mut active, state);
            drop(active);
            self.retire(retirement);
        }
        Ok(())
    }

    /// Hides the views of a handle that is being closed, and lets go of its dma-bufs.
    pub(crate) fn release(&self, file: FileId) {
        // Only calls on `file` could give it a view, so most handles close without a wait.
        if self.read(|state| state.involves(file)) {
            self.reduce(|state| {
                state.release(file);
                true
            });
        }
    }

    /// Makes a change that only takes something away, and that must not fail, as when a handle is
    /// closed. `edit` tells whether it has changed anything.
    pub(crate) fn reduce(&self, edit: impl FnOnce(&mut DisplayState) -> bool) {
        let mut active = self.lock();
        let mut state = self.read(DisplayState::clone);
        if edit(&mut state) {
            let retirement = self.force(&mut active, state);
            drop(active);
            self.retire(retirement);
        }
    }

    /// Waits for the frame that the compositor is drawing, if any, unless the task is killed.
    pub(crate) fn finish_drawing(&self) {
        drop(killable::lock(&self.0.active));
    }

    /// Counts a new subscriber to the buffers of `view`.
    pub(crate) fn subscribe(&self, view: u32) -> Result {
        self.0.events.count(view as usize, 1)?;
        // An overlay that ran without interrupts now has to report its frames.
        self.0.source.engine.kick();
        Ok(())
    }

    pub(crate) fn unsubscribe(&self, view: u32) {
        // `subscribe` has accepted the view.
        let _ = self.0.events.count(view as usize, -1);
    }

    /// Has the compositor look for new pictures. It works in any context.
    pub(crate) fn redraw(&self) {
        self.0.redraw.request();
    }

    /// Keeps the compositor off the screen, or lets it back on.
    pub(crate) fn set_suspended(&self, suspended: bool) {
        self.0.active.lock().suspended = suspended;
    }

    /// Logs `message`, unless there have been too many.
    pub(crate) fn warn(&self, message: Arguments<'_>) {
        if self.0.log.allows() {
            dev_warn!(self.0.source.device(), "{message}\n");
        }
    }

    fn lock(&self) -> MutexGuard<'_, Active> {
        let active = self.0.contention.queue(|| self.0.active.lock());
        if active.pipeline.is_stale() {
            self.redraw();
        }
        active
    }

    fn lock_killably(&self) -> Result<MutexGuard<'_, Active>> {
        let active = self.0.contention.queue(|| killable::lock(&self.0.active));
        if !active.as_ref().is_ok_and(|it| !it.pipeline.is_stale()) {
            self.redraw();
        }
        active
    }

    fn change_with<T>(
        &self,
        switch: Option<&Switch<'_>>,
        edit: impl FnOnce(&mut DisplayState) -> Result<T>,
    ) -> Result<(T, Retirement<'_>)> {
        let mut active = self.lock_killably()?;
        if active.closed {
            return Err(ENODEV);
        }
        self.drop_revoked_targets(&mut active);

        // A switch is applied under the lock that we hold, so this stays true.
        let old = self.0.source.selection();
        let new = switch.map_or(old, Switch::selection);
        let mut state = self.read(DisplayState::clone);
        state.follow_standard(old.standard, new.standard);
        let result = edit(&mut state)?;
        state.drop_revoked_targets();

        let commit = self.prepare(&state, new, &active.pipeline)?;
        if !commit.pipeline.clients.is_empty() {
            self.0.source.engine.check()?;
        }
        Ok((result, self.commit(&mut active, state, commit, switch)))
    }

    /// Ends a change. The display must not be locked.
    fn retire(&self, retirement: Retirement<'_>) {
        let Retirement { old, had_dma } = retirement;
        let frames = old.as_ref().map(|(clients, _)| clients.frames());
        drop(old);
        if let Some(frames) = frames.filter(|_| had_dma) {
            self.mend(&mut self.lock(), frames);
        }
    }

    /// Ends all changes with the display locked. The caller must hold no [`Retirement`].
    fn settle(&self, active: &mut Active) {
        self.0.contention.wait_for_retiring();
        self.mend(active, u64::MAX);
    }

    fn mend(&self, active: &mut Active, frames: u64) {
        self.report(active.pipeline.mend(frames));
        if active.pipeline.is_stale() {
            self.redraw();
        }
    }

    fn drop_revoked_targets(&self, active: &mut Active) {
        if self.read(|state| state.targets().any(Target::is_revoked)) {
            self.warn(fmt!("the display adapter has changed; its views stop"));
            let mut state = self.read(DisplayState::clone);
            state.drop_revoked_targets();
            drop(self.force(active, state));
            self.settle(active);
        }
    }

    /// Takes on a state that shows less than the current one. Without memory for the views that
    /// remain, it turns those off too rather than fail.
    fn force(&self, active: &mut Active, state: DisplayState) -> Retirement<'_> {
        let commit = self.prepare(&state, self.0.source.selection(), &active.pipeline);
        let commit = commit.unwrap_or_else(|error| {
            self.warn(fmt!("all views are off until the next change: {error:?}"));
            Commit::to_nothing()
        });
        self.commit(active, state, commit, None)
    }

    fn prepare(
        &self,
        state: &DisplayState,
        selection: Selection,
        old: &Pipeline,
    ) -> Result<Commit> {
        let builder = pipeline::Builder {
            engine: &self.0.source.engine,
            events: &self.0.events,
            redraw: &self.0.redraw,
            selection,
            state,
            old,
        };
        Commit::new(builder.build()?, old)
    }

    fn commit(
        &self,
        active: &mut Active,
        state: DisplayState,
        mut commit: Commit,
        switch: Option<&Switch<'_>>,
    ) -> Retirement<'_> {
        if !active.suspended {
            commit.pipeline.take_over_watches(&mut active.pipeline);
        }
        let old_clients = match (switch, commit.clients.take()) {
            (Some(switch), clients) => switch.apply(clients),
            (None, clients) => clients.map(|clients| self.0.source.set_clients(clients)),
        };
        let had_dma = active.pipeline.watched().next().is_some();

        let frames = old_clients.as_ref().map(OldClients::frames);
        self.report(commit.take_over(mem::take(&mut active.pipeline), frames));
        active.pipeline = commit.pipeline;
        let summary = active.pipeline.summary;
        // Letting go of a target can take long, so the old state is dropped after the lock.
        let _old = mem::replace(&mut *self.0.published.lock(), Published { state, summary });
        self.draw(active, Freshness::Same);
        self.watch_dma_in(active, dma_watch::PERIOD_MS);
        Retirement {
            old: old_clients.map(|clients| (clients, self.0.contention.retire())),
            had_dma,
        }
    }

    fn watch_dma_in(&self, active: &mut Active, delay_ms: u32) {
        if active.pipeline.watched().next().is_some() {
            // This fails only if a look is already due.
            let (queue, delay) = (task::default_queue(), msecs_to_jiffies(delay_ms));
            let _ = queue.enqueue_delayed::<_, DMA_WATCH>(self.0.clone(), delay);
        }
    }

    /// Moves the views whose DMA does not work to the compositor. Returns whether to look again
    /// soon.
    fn watch_dma(&self, active: &mut Active) -> bool {
        self.0.source.engine.poll();
        let (mut soon, mut failed) = (false, false);
        for (view, overlay, watch) in active.pipeline.watched().filter(|it| !it.2.failed) {
            match watch.look(overlay) {
                Verdict::Fine => {}
                Verdict::LookSoon => soon = true,
                Verdict::Failed(why) => {
                    let device = self.0.source.device();
                    dev_warn!(device, "{why}; view {view} moves to the compositor\n");
                    failed = true;
                }
            }
        }
        if failed {
            let state = self.read(DisplayState::clone);
            match self.prepare(&state, self.0.source.selection(), &active.pipeline) {
                Ok(commit) => drop(self.commit(active, state, commit, None)),
                Err(error) => self.warn(fmt!("that has to wait for the next change: {error:?}")),
            }
            self.settle(active);
        }
        soon
    }

    fn draw(&self, active: &mut Active, least: Freshness) {
        if !active.suspended {
            let must_stop = || self.0.contention.is_any_queued();
            self.report(active.pipeline.draw(&self.0.events, least, must_stop));
        }
    }

    fn report(&self, result: Result) {
        if let Err(error) = result {
            self.warn(fmt!("cannot reach a view's buffer: {error:?}"));
        }
    }
}

impl Watcher for Display {
    fn revoked(&self) {
        let mut active = self.lock();
        self.drop_revoked_targets(&mut active);
        self.settle(&mut active);
    }

    fn set_bridges_moving(&self, moving: bool) {
        let mut active = self.lock();
        self.settle(&mut active);
        let was_moving = mem::replace(&mut self.0.published.lock().state.bridges_moving, moving);
        let state = self.read(DisplayState::clone);
        if moving != was_moving && state.targets().any(Target::is_behind_bridge) {
            drop(self.force(&mut active, state));
            self.settle(&mut active);
        }
    }
}

impl WorkItem<DMA_WATCH> for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let display = Display(this);
        let active = &mut *display.0.active.lock();
        let delay_ms = match !active.suspended && !active.closed && display.watch_dma(active) {
            true => dma_watch::SOON_MS,
            false => dma_watch::PERIOD_MS,
        };
        display.watch_dma_in(active, delay_ms);
    }
}

/// The compositor.
impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let display = Display(this);
        let mut active = display.0.active.lock();
        display.drop_revoked_targets(&mut active);
        display.draw(&mut active, Freshness::New);
    }
}
