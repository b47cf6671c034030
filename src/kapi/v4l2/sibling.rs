// SPDX-License-Identifier: GPL-2.0

//! One node's way to another of the same card, for the settings that they share.

use super::{
    controls::{
        ControlOps,
        Controls,
        Handler, //
    },
    node_data::NodeData,
    Node, //
};
use crate::kapi::{
    bindings,
    killable, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// Keeps a node allocated, though not registered.
pub(crate) struct Sibling<T: Node>(pub(super) Arc<NodeData<T>>);

impl<T: Node> Sibling<T> {
    /// Runs `call` with the node locked, as its own ioctls are, and tells it whether the node's
    /// queue has buffers. The caller's own node may be locked.
    pub(crate) fn with<R>(&self, call: impl FnOnce(&T, bool) -> Result<R>) -> Result<R> {
        let _locked = killable::lock(&self.0.lock)?;
        // SAFETY: The queue is set before the node is registered, and lives as long as the node.
        let has_buffers = unsafe {
            let queue = (*self.0.vdev.get()).queue;
            !queue.is_null() && bindings::bt8xx_vb2_is_busy(queue)
        };
        call(&self.0.node, has_buffers)
    }

    /// Offers the node's sound controls among another's `controls` too.
    pub(crate) fn share_sound<U: ControlOps>(&self, controls: &mut Controls<'_, U>) -> Result {
        controls.share_sound(self.0.clone())
    }

    pub(crate) fn controls(&self) -> &Handler {
        &self.0.controls
    }
}

/// For the methods that need no lock.
impl<T: Node> core::ops::Deref for Sibling<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.node
    }
}
