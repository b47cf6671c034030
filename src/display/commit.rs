// SPDX-License-Identifier: GPL-2.0

//! The step from one pipeline to the next.
//!
//! All that can fail is done when the [`Commit`] is made. Carrying it out needs no memory, and
//! does not wait for the chip, which may write one more frame or two for the old pipeline. That is
//! harmless where it has destroyed the graphics anyway. A latched key has to be put back, though, so
//! its save-under stays in the new pipeline as *leaving* until those frames have ended.

use super::pipeline::Pipeline;
use crate::{
    bt8xx::engine::{
        DmaClient,
        DmaClients, //
    },
    kapi::invariant::OrWarn,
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

    pub(super) fn new(mut pipeline: Pipeline, old: &Pipeline) -> Result<Self> {
        let mut exposed = KVec::new();
        if !pipeline.save_unders.is_empty() {
            for save_under in &old.save_unders {
                let part = match save_under.is_key() {
                    true => None,
                    false => save_under.exposed(pipeline.save_unders.iter())?,
                };
                exposed.push(part, GFP_KERNEL_ACCOUNT)?;
            }
            let room = old.save_unders.len();
            pipeline.save_unders.reserve(room, GFP_KERNEL_ACCOUNT)?;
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

    /// Hands the screen over from `old`. If the engine's clients have changed, the old ones run until
    /// it has ended so many `frames`.
    ///
    /// It goes on after an error, which only a dma-buf's exporter can cause, and returns the first.
    pub(super) fn take_over(&mut self, old: Pipeline, frames: Option<u64>) -> Result {
        let (mut old, new) = (old.save_unders, &mut self.pipeline.save_unders);
        let mut result = Ok(());
        for (index, save_under) in old.iter_mut().enumerate() {
            if save_under.is_key() {
                save_under.leaves_at = save_under.leaves_at.or(frames);
            } else {
                let part = self.exposed.get(index).and_then(Option::as_ref);
                result = result.and(save_under.restore(part));
            }
        }
        for save_under in new.iter_mut() {
            result = result.and(save_under.load(&old));
        }

        old.retain(|it| it.leaves_at.is_some());
        if new.is_empty() {
            *new = old;
            return result;
        }
        for key in old {
            // `new` has made room.
            new.push_within_capacity(key).ok().or_warn()?;
        }
        result
    }
}
