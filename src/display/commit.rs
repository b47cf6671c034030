// SPDX-License-Identifier: GPL-2.0

//! The step from one pipeline to the next.
//!
//! All that can fail is done when the [`Commit`] is made. Carrying it out needs no memory.

use super::pipeline::Pipeline;
use crate::{
    bt8xx::engine::{
        DmaClient,
        DmaClients, //
    },
    pixel::region::Region, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

#[derive(Default)]
pub(super) struct Commit {
    pub(super) pipeline: Pipeline,
    /// `None` if the engine's clients stay as they are.
    pub(super) clients: Option<DmaClients>,
    /// For each save-under of the old pipeline, the part whose graphics must be put back. `None`,
    /// or no entry, stands for all of it.
    exposed: KVec<Option<Region>>,
}

impl Commit {
    /// The commit that shows nothing. Even making it cannot fail.
    pub(super) fn to_nothing() -> Self {
        Self {
            clients: Some(DmaClients::default()),
            ..Self::default()
        }
    }

    pub(super) fn new(pipeline: Pipeline, old: &Pipeline) -> Result<Self> {
        let mut exposed = KVec::new();
        if !pipeline.save_unders.is_empty() {
            for save_under in &old.save_unders {
                let part = save_under.exposed(&pipeline.save_unders)?;
                exposed.push(part, GFP_KERNEL_ACCOUNT)?;
            }
        }

        let (ours, theirs) = (&pipeline.clients, &old.clients);
        let same = |(a, b): (&DmaClient, &DmaClient)| {
            Arc::ptr_eq(&a.consumer, &b.consumer) && a.stands_in == b.stands_in
        };
        let mut clients = None;
        if ours.len() != theirs.len() || !ours.iter().zip(theirs).all(same) {
            clients = Some(DmaClients::new(ours)?);
        }
        Ok(Self {
            pipeline,
            clients,
            exposed,
        })
    }

    /// Whether the CPU reads or writes the screen in this step or after it.
    pub(super) fn touches_screen(&self, old: &Pipeline) -> bool {
        !(old.save_unders.is_empty() && self.pipeline.save_unders.is_empty())
    }

    /// Hands the screen over from `old`. If that [touches it](Self::touches_screen), the chip must
    /// have stopped writing for `old`.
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
