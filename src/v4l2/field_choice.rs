// SPDX-License-Identifier: GPL-2.0

//! Tells a field that an application names from one that it only hands back.
//!
//! The driver chooses a single field for a small picture, and has to report it. Most applications
//! change the size by editing such a report, and so would tie a large picture to one field.

use crate::kapi::{
    uapi::V4L2_FIELD_ANY,
    v4l2::File, //
};
use kernel::sync::atomic::{
    Atomic,
    Relaxed, //
};

/// No handle has this ID.
const NOBODY: usize = 0;

pub(super) struct FieldChoice {
    /// The `V4L2_FIELD_*` that the driver chooses for a small picture.
    single: u32,
    /// The handle that was last told of that choice.
    told: Atomic<usize>,
}

impl FieldChoice {
    pub(super) fn new(single: u32) -> Self {
        Self {
            single,
            told: Atomic::new(NOBODY),
        }
    }

    /// What `file` means by asking for `field`.
    pub(super) fn meaning(&self, file: &File, field: u32) -> u32 {
        match field == self.single && self.told.load(Relaxed) == file.id().into() {
            true => V4L2_FIELD_ANY,
            false => field,
        }
    }

    /// Notes that `file` is told of `field`, which may be the driver's own choice.
    pub(super) fn tell(&self, file: &File, field: u32, is_chosen: bool) {
        match is_chosen && field == self.single {
            true => self.told.store(file.id().into(), Relaxed),
            false => self.forget(file),
        }
    }

    pub(super) fn forget(&self, file: &File) {
        // This fails if another handle was told last, which then stays so.
        let _ = self.told.cmpxchg(file.id().into(), NOBODY, Relaxed);
    }
}
