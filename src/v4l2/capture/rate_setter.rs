// SPDX-License-Identifier: GPL-2.0

//! What the capture node remembers of the handle that set the frame rate.
//!
//! bttv has no frame rates, so programs that work with it set one without meaning much by it. They
//! do not put it back, and motion sets the rate of one camera although several share the chip.

use crate::kapi::v4l2::FileId;

/// A change of input by a handle that takes turns between cameras.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// The buffers that it has queued since the last one.
    pub(super) queued: usize,
}

pub(super) struct RateSetter {
    pub(super) file: FileId,
    /// The rate then ends when the handle is closed.
    pub(super) has_streamed: bool,
    /// Buffers since it last changed the input of the running stream, if it has done so.
    queued: Option<usize>,
}

impl RateSetter {
    pub(super) fn new(file: FileId) -> Self {
        Self {
            file,
            has_streamed: false,
            queued: None,
        }
    }

    pub(super) fn note_buffer(&mut self) {
        self.queued = self.queued.map(|it| it.saturating_add(1));
    }

    /// Notes that the handle changes the input of its stream. From the second time, that is a turn.
    pub(super) fn note_switch(&mut self) -> Option<Turn> {
        self.queued.replace(0).map(|queued| Turn { queued })
    }

    pub(super) fn note_stop(&mut self) {
        self.queued = None;
    }
}
