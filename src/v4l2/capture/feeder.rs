// SPDX-License-Identifier: GPL-2.0

//! Copies captured pictures for the views that are drawn from them.
//!
//! A filled buffer is held back for as long as one copy takes. That happens in a work item of its
//! own, so the recording does not wait for the compositor.

use super::stream::BufferPrograms;
use crate::{
    display::Preview,
    kapi::{
        task,
        vb2::{
            Buffers,
            Completion, //
        }, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc,
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    }, //
};

#[pin_data]
pub(super) struct Feeder {
    buffers: Arc<Buffers<BufferPrograms>>,
    preview: Arc<Preview>,
    #[pin]
    work: Work<Self>,
}

impl_has_work! {
    impl HasWork<Self> for Feeder { self.work }
}

impl Feeder {
    pub(super) fn new(
        buffers: Arc<Buffers<BufferPrograms>>,
        preview: Arc<Preview>,
    ) -> Result<Arc<Self>> {
        let this = pin_init!(Self {
            buffers,
            preview,
            work <- new_work!("bt8xx_overlay preview"),
        });
        Arc::pin_init(this, GFP_KERNEL_ACCOUNT)
    }

    /// Gives the oldest buffer, which has a picture of `input`, back. It works in any context.
    pub(super) fn complete(this: &Arc<Self>, completion: Completion, input: u32) {
        let is_wanted = completion.whole && this.preview.is_wanted();
        this.buffers.hold(completion, is_wanted.then_some(input));
        if is_wanted {
            // This fails only if the work is already due.
            let _ = task::default_queue().enqueue(this.clone());
        }
    }

    /// Waits until no buffer is held.
    pub(super) fn flush(&self) {
        task::flush(&self.work);
    }
}

impl WorkItem for Feeder {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        (this.buffers)
            .release_held(|picture, input| this.preview.store(input, |to| picture.read(0, to)));
    }
}
