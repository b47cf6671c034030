// SPDX-License-Identifier: GPL-2.0

//! `BT8XX_EVENT_VIEW_FRAME`, which tells an application that a view has finished a buffer.
//!
//! Subscribers are counted, since a view that nobody waits for can run without interrupts.

use super::target::VIEWS;
use crate::kapi::{
    uapi::{
        bt8xx_event_view_frame,
        BT8XX_EVENT_VIEW_FRAME, //
    },
    v4l2::Events, //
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

/// Works in any context.
pub(super) struct FrameEvents {
    events: Arc<Events>,
    subscribers: [Atomic<i32>; VIEWS],
}

impl FrameEvents {
    pub(super) fn new(events: Arc<Events>) -> Self {
        Self {
            events,
            subscribers: [const { Atomic::new(0) }; VIEWS],
        }
    }

    /// Changes the number of subscribers to `view` by `change`.
    pub(super) fn count(&self, view: usize, change: i32) -> Result {
        let subscribers = self.subscribers.get(view).ok_or(EINVAL)?;
        subscribers.add(change, Relaxed);
        Ok(())
    }

    pub(super) fn is_heard(&self, view: usize) -> bool {
        let subscribers = self.subscribers.get(view);
        subscribers.is_some_and(|count| count.load(Relaxed) > 0)
    }

    pub(super) fn send(&self, view: usize, buffer: usize) {
        if self.is_heard(view) {
            let buffer = buffer as u32;
            let frame = bt8xx_event_view_frame { buffer };
            self.events
                .queue(BT8XX_EVENT_VIEW_FRAME, view as u32, &frame);
        }
    }
}
