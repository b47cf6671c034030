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
//! The source's lock for switches comes first, then `active`, then `published`.

mod commit;
mod compositor;
mod dma_overlay;
mod frame_events;
pub(crate) mod osd;
pub(crate) mod output;
mod pipeline;
pub(crate) mod planner;
pub(crate) mod state;
pub(crate) mod target;
pub(crate) mod window;

use self::{
    commit::Commit,
    compositor::{
        redraw::Redraw,
        row_source::Freshness, //
    },
    frame_events::FrameEvents,
    pipeline::{
        Pipeline,
        Summary, //
    },
    planner::Path,
    state::DisplayState,
    target::Target, //
};
use crate::{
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
        Mutex, //
    },
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    }, //
};

/// Locked for as long as a change or the compositor takes, which includes waiting for the chip.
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
    compositor: Work<Self>,
    #[pin]
    log: RateLimit,
}

impl_has_work! {
    impl HasWork<Self> for Inner { self.compositor }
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
            compositor <- new_work!("bt8xx_overlay compositor"),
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
        let wake = move || drop(task::default_queue().enqueue(inner.clone()));
        this.display
            .0
            .redraw
            .connect(Some(KBox::new(wake, GFP_KERNEL)?));
        Ok(this)
    }

    /// Hides the views for good, and lets go of their memory.
    pub(crate) fn close(&self) {
        let (display, mut active) = (&self.display, self.display.0.active.lock());
        let empty = DisplayState::new(display.source().selection().standard);
        display.commit(&mut active, empty, Commit::to_nothing(), None);
        active.closed = true;
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        self.close();
        self.display.0.redraw.connect(None);
        task::flush(&self.display.0.compositor);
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

    /// Changes the state whole or not at all. On return, the area given up is out of use.
    pub(crate) fn change<T>(&self, edit: impl FnOnce(&mut DisplayState) -> Result<T>) -> Result<T> {
        self.change_with(None, edit)
    }

    /// Like [`Self::change`], and carries out a switch of the source in the same step.
    pub(crate) fn switch(
        &self,
        switch: Switch<'_>,
        edit: impl FnOnce(&mut DisplayState) -> Result,
    ) -> Result {
        self.change_with(Some(&switch), edit)?;
        switch.finish();
        Ok(())
    }

    /// Hides `view`. It needs no memory, but fails if the view is another handle's than `file`.
    pub(crate) fn hide(&self, file: FileId, view: u32) -> Result {
        let mut active = killable::lock(&self.0.active)?;
        let mut state = self.read(DisplayState::clone);
        if state.view_for(file, view)?.owner.take().is_some() {
            self.force(&mut active, state);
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
        let mut active = self.0.active.lock();
        let mut state = self.read(DisplayState::clone);
        if edit(&mut state) {
            self.force(&mut active, state);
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

    fn change_with<T>(
        &self,
        switch: Option<&Switch<'_>>,
        edit: impl FnOnce(&mut DisplayState) -> Result<T>,
    ) -> Result<T> {
        let mut active = killable::lock(&self.0.active)?;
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
        self.commit(&mut active, state, commit, switch);
        Ok(result)
    }

    fn drop_revoked_targets(&self, active: &mut Active) {
        if self.read(|state| state.targets().any(Target::is_revoked)) {
            self.warn(fmt!("the display adapter has changed; its views stop"));
            let mut state = self.read(DisplayState::clone);
            state.drop_revoked_targets();
            self.force(active, state);
        }
    }

    /// Takes on a state that shows less than the current one. Without memory for the views that
    /// remain, it turns those off too rather than fail.
    fn force(&self, active: &mut Active, state: DisplayState) {
        let commit = self.prepare(&state, self.0.source.selection(), &active.pipeline);
        let commit = commit.unwrap_or_else(|error| {
            self.warn(fmt!("all views are off until the next change: {error:?}"));
            Commit::to_nothing()
        });
        self.commit(active, state, commit, None);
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
    ) {
        match (switch, commit.clients.take()) {
            (Some(switch), clients) => switch.apply(clients),
            (None, Some(clients)) => self.0.source.set_clients(clients),
            (None, None) => {}
        }

        self.report(commit.take_over(mem::take(&mut active.pipeline)));
        active.pipeline = commit.pipeline;
        let summary = active.pipeline.summary;
        // Letting go of a target can take long, so the old state is dropped after the lock.
        let _old = mem::replace(&mut *self.0.published.lock(), Published { state, summary });
        self.draw(active, Freshness::Same);
    }

    fn draw(&self, active: &mut Active, least: Freshness) {
        if !active.suspended {
            self.report(active.pipeline.draw(&self.0.events, least));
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
        self.drop_revoked_targets(&mut self.0.active.lock());
    }

    fn set_bridges_moving(&self, moving: bool) {
        let mut active = self.0.active.lock();
        let was_moving = mem::replace(&mut self.0.published.lock().state.bridges_moving, moving);
        let state = self.read(DisplayState::clone);
        if moving != was_moving && state.targets().any(Target::is_behind_bridge) {
            self.force(&mut active, state);
        }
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
