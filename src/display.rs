// SPDX-License-Identifier: GPL-2.0

//! Puts views on the screen.
//!
//! Every change takes the same way. It edits a copy of the [`DisplayState`], from which a new show is
//! built with all the programs and memory that it needs. Only then does the screen change, and that
//! cannot fail.

mod compositor;
mod dma_overlay;
mod frame_events;
pub(crate) mod osd;
pub(crate) mod output;
mod pipeline;
pub(crate) mod planner;
mod state;
mod target;
pub(crate) mod window;

pub(crate) use self::{
    output::OutputStream,
    state::{
        Clipping,
        DisplayState,
        Tracking,
        View,
        ViewSource, //
    },
    target::{
        Buffer,
        Target, //
    }, //
};

use self::{
    compositor::row_source::Freshness,
    frame_events::FrameEvents,
    pipeline::{
        Commit,
        Pipeline,
        Summary, //
    },
    planner::Path, //
};
use crate::{
    bt8xx::{
        engine::Engine,
        standard::{
            self,
            Standard, //
        },
        Decoder, //
    },
    kapi::{
        killable,
        ratelimit::RateLimit,
        task::{
            self,
            OwnedQueue, //
        },
        uapi::BT8XX_VIEWS,
        v4l2::{
            Events,
            FileId, //
        }, //
    },
    memory::aperture::{
        Watch,
        Watcher, //
    }, //
};
use core::mem;
use kernel::{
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

pub(crate) const VIEWS: usize = BT8XX_VIEWS as usize;

/// The driver's own view, which shows the output while no other does.
const CORNER: usize = VIEWS;

/// Locked for as long as a change or the compositor takes, which includes waiting for the chip.
struct State {
    pipeline: Pipeline,
    suspended: bool,
    closed: bool,
}

/// What is on the screen. It changes only under [`State`]'s lock, but has its own for readers.
struct Current {
    scene: DisplayState,
    summary: Summary,
}

/// A handle of a card's views. Methods sleep, unless they say otherwise.
#[derive(Clone)]
pub(crate) struct Display(Arc<Inner>);

#[pin_data]
struct Inner {
    engine: Engine,
    decoder: Arc<Decoder>,
    frame_events: FrameEvents,
    #[pin]
    state: Mutex<State>,
    #[pin]
    current: Mutex<Current>,
    #[pin]
    compositor: Work<Self>,
    #[pin]
    log: RateLimit,
}

impl_has_work! {
    impl HasWork<Self> for Inner { self.compositor }
}

/// Keeps a display open until it is closed or dropped.
pub(crate) struct Opened {
    display: Display,
    _watch: Watch,
}

impl Opened {
    /// The subscribers of `events` hear of finished buffers.
    pub(crate) fn new(
        engine: Engine,
        decoder: Arc<Decoder>,
        events: Arc<Events>,
        queue: Arc<OwnedQueue>,
    ) -> Result<Self> {
        let state = State {
            pipeline: Pipeline::default(),
            suspended: false,
            closed: false,
        };
        let current = Current {
            scene: DisplayState::new(&standard::PAL),
            summary: Summary::default(),
        };
        let inner = pin_init!(Inner {
            engine,
            decoder,
            frame_events: FrameEvents::new(events),
            state <- new_mutex!(state),
            current <- new_mutex!(current),
            compositor <- new_work!("bt8xx_overlay compositor"),
            log <- RateLimit::new(),
        });
        let display = Display(Arc::pin_init(inner, GFP_KERNEL)?);
        let watcher = Arc::new(display.clone(), GFP_KERNEL)?;
        Ok(Self {
            display,
            _watch: Watch::new(watcher, queue)?,
        })
    }

    /// Hides the views for good, and lets go of their memory.
    pub(crate) fn close(&self) {
        let mut state = self.0.state.lock();
        let (standard, input) = self.source();
        let mut scene = DisplayState::new(standard);
        scene.set_input(input);
        self.commit(&mut state, scene, Commit::to_nothing());
        state.closed = true;
    }
}

impl core::ops::Deref for Opened {
    type Target = Display;

    fn deref(&self) -> &Display {
        &self.display
    }
}

impl Drop for Opened {
    fn drop(&mut self) {
        self.close();
        task::flush(&self.0.compositor);
    }
}

impl Display {
    pub(crate) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    /// Reads the scene.
    pub(crate) fn scene<T>(&self, read: impl FnOnce(&DisplayState) -> T) -> T {
        read(&self.0.current.lock().scene)
    }

    /// How `view` reaches the screen, if it is shown.
    pub(crate) fn path(&self, view: usize) -> Option<Path> {
        *self.0.current.lock().summary.paths.get(view)?
    }

    /// The DMA memory that the views' programs take.
    pub(crate) fn program_bytes(&self) -> usize {
        self.0.current.lock().summary.program_bytes
    }

    /// Changes the scene whole or not at all. On return, the area given up is out of use.
    pub(crate) fn change<T>(&self, edit: impl FnOnce(&mut DisplayState) -> Result<T>) -> Result<T> {
        let mut state = killable::lock(&self.0.state)?;
        if state.closed {
            return Err(ENODEV);
        }
        self.drop_revoked_targets(&mut state);
        let mut scene = self.scene(DisplayState::clone);
        let result = edit(&mut scene)?;
        scene.drop_revoked_targets();

        let change = Commit::new(self, &scene, &state.pipeline)?;
        if change.pipeline.needs_chip() {
            self.0.engine.check()?;
        }
        self.commit(&mut state, scene, change);
        Ok(result)
    }

    /// Hides `view`. It needs no memory, but fails if the view is another handle's than `file`.
    pub(crate) fn hide(&self, file: FileId, view: u32) -> Result {
        let mut state = killable::lock(&self.0.state)?;
        let mut scene = self.scene(DisplayState::clone);
        if scene.view_for(file, view)?.owner.take().is_some() {
            self.force(&mut state, scene);
        }
        Ok(())
    }

    /// Hides the views of a handle that is being closed, and lets go of its dma-bufs.
    pub(crate) fn release(&self, file: FileId) {
        // No other handle can involve `file`, so most handles close without a wait.
        if self.scene(|scene| scene.involves(file)) {
            self.reduce(|scene| {
                scene.release(file);
                true
            });
        }
    }

    /// Makes a change that only takes something away, and that must not fail, as when a handle is
    /// closed. `edit` tells whether it has changed anything.
    pub(crate) fn reduce(&self, edit: impl FnOnce(&mut DisplayState) -> bool) {
        let mut state = self.0.state.lock();
        let mut scene = self.scene(DisplayState::clone);
        if edit(&mut scene) {
            self.force(&mut state, scene);
        }
    }

    /// Waits for the frame that the compositor is drawing, if any, unless the task is killed.
    pub(crate) fn finish_drawing(&self) {
        drop(killable::lock(&self.0.state));
    }

    /// Counts a new subscriber to the buffers of `view`.
    pub(crate) fn subscribe(&self, view: u32) -> Result {
        self.0.frame_events.count(view as usize, 1)?;
        self.0.engine.kick();
        Ok(())
    }

    pub(crate) fn unsubscribe(&self, view: u32) {
        // `subscribe` has accepted the view.
        let _ = self.0.frame_events.count(view as usize, -1);
    }

    /// Has the compositor look for new pictures. It works in any context.
    pub(crate) fn redraw(&self) {
        // This fails only if the compositor is already due.
        let _ = task::default_queue().enqueue(self.0.clone());
    }

    /// Keeps the compositor off the screen, or lets it back on.
    pub(crate) fn set_suspended(&self, suspended: bool) {
        self.0.state.lock().suspended = suspended;
    }

    /// Logs `message`, unless there have been too many.
    pub(crate) fn warn(&self, message: Arguments<'_>) {
        if self.0.log.allows() {
            dev_warn!(self.0.engine.binding().device(), "{message}\n");
        }
    }

    fn source(&self) -> (&'static Standard, u32) {
        self.scene(|scene| (scene.standard(), scene.input()))
    }

    fn frame_events(&self) -> &FrameEvents {
        &self.0.frame_events
    }

    fn drop_revoked_targets(&self, state: &mut State) {
        if self.scene(|scene| scene.targets().any(Target::is_revoked)) {
            self.warn(fmt!("the display adapter has changed; its views stop"));
            let mut scene = self.scene(DisplayState::clone);
            scene.drop_revoked_targets();
            self.force(state, scene);
        }
    }

    /// Takes on a scene that shows less than the current one, even when memory is short.
    fn force(&self, state: &mut State, scene: DisplayState) {
        let change = Commit::new(self, &scene, &state.pipeline).unwrap_or_else(|error| {
            self.warn(fmt!("all views are off until the next change: {error:?}"));
            Commit::to_nothing()
        });
        self.commit(state, scene, change);
    }

    fn commit(&self, state: &mut State, scene: DisplayState, mut change: Commit) {
        let (standard, input) = self.source();
        if scene.standard() != standard {
            self.0.decoder.set_standard(scene.standard());
        }
        match change.clients.take() {
            Some(clients) => self.0.engine.set_clients(clients, scene.input()),
            None if scene.input() != input => self.0.engine.set_input(scene.input()),
            None => {}
        }

        let result = change.take_over(mem::take(&mut state.pipeline));
        self.report(result);
        state.pipeline = change.pipeline;
        let summary = state.pipeline.summary;
        // Letting go of a target can take long, so the old scene outlives the lock.
        let _old = mem::replace(&mut *self.0.current.lock(), Current { scene, summary });
        self.draw(state, Freshness::Same);
    }

    fn draw(&self, state: &mut State, least: Freshness) {
        if !state.suspended {
            self.report(state.pipeline.draw(&self.0.frame_events, least));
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
        self.drop_revoked_targets(&mut self.0.state.lock());
    }

    fn set_bridges_moving(&self, moving: bool) {
        let mut state = self.0.state.lock();
        let was_moving = mem::replace(&mut self.0.current.lock().scene.bridges_moving, moving);
        if moving != was_moving && self.scene(|scene| scene.targets().any(Target::is_behind_bridge))
        {
            let scene = self.scene(DisplayState::clone);
            self.force(&mut state, scene);
        }
    }
}

impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let display = Display(this);
        let mut state = display.0.state.lock();
        display.drop_revoked_targets(&mut state);
        display.draw(&mut state, Freshness::New);
    }
}
