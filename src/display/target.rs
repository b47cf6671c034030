// SPDX-License-Identifier: GPL-2.0

//! The memory that a view is drawn in.
//!
//! A *target* is one to six surfaces with one layout. A view fills them in turn, so that an
//! application can flip between them without tearing.

use crate::{
    kapi::{
        invariant,
        uapi::BT8XX_VIEWS, //
    },
    memory::surface::Surface,
    pixel::layout::Layout, //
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

pub(crate) const VIEWS: usize = BT8XX_VIEWS as usize;

/// One of a target's buffers.
#[derive(Clone)]
pub(crate) struct Buffer {
    pub(crate) surface: Arc<Surface>,
    /// The physical address, or the offset in the dma-buf, that the application gave.
    pub(crate) base: u64,
}

/// Buffers of one layout, which each view fills in turn.
pub(crate) struct Target {
    pub(crate) layout: Layout,
    /// The code under which the application knows the format.
    pub(crate) fourcc: u32,
    buffers: KVec<Buffer>,
    /// For each view, the index of the buffer that it fills next.
    next: [Atomic<usize>; VIEWS],
    /// For each view, how many buffers from that one on the engine has. Its lock orders their
    /// changes.
    lent: [Atomic<usize>; VIEWS],
}

impl Target {
    pub(crate) fn new(layout: Layout, fourcc: u32, buffers: KVec<Buffer>) -> Result<Arc<Self>> {
        if buffers.is_empty() {
            return Err(invariant::broken());
        }
        let target = Self {
            layout,
            fourcc,
            buffers,
            next: [const { Atomic::new(0) }; VIEWS],
            lent: [const { Atomic::new(0) }; VIEWS],
        };
        Ok(Arc::new(target, GFP_KERNEL_ACCOUNT)?)
    }

    pub(crate) fn buffers(&self) -> &[Buffer] {
        &self.buffers
    }

    pub(super) fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.buffers.iter().map(|buffer| &buffer.surface)
    }

    /// Whether the buffers are video memory rather than dma-bufs.
    pub(crate) fn is_physical(&self) -> bool {
        self.surfaces().all(|surface| surface.base().is_some())
    }

    /// Whether the two have the same pixels in the same places.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let mut pairs = self.surfaces().zip(other.surfaces());
        self.layout == other.layout
            && self.buffers.len() == other.buffers.len()
            && pairs.all(|(ours, theirs)| ours.is_same(theirs))
    }

    /// Whether the card can write every buffer itself.
    pub(super) fn is_reachable(&self) -> bool {
        self.surfaces().all(|surface| surface.bus_map().is_some())
    }

    pub(super) fn is_revoked(&self) -> bool {
        self.surfaces().any(|surface| surface.is_revoked())
    }

    pub(super) fn is_behind_bridge(&self) -> bool {
        self.surfaces().any(|surface| surface.is_behind_bridge())
    }

    /// The index of the buffer that `view` fills next.
    pub(super) fn next(&self, view: usize) -> usize {
        self.next.get(view).map_or(0, |next| next.load(Relaxed))
    }

    /// The index of the buffer of `view` that follows those that the engine has.
    pub(super) fn lend(&self, view: usize) -> usize {
        let lent = self.lent.get(view).map_or(0, |it| it.fetch_add(1, Relaxed));
        (self.next(view) + lent) % self.buffers.len().max(1)
    }

    /// The index of the oldest buffer of `view` that the engine had.
    pub(super) fn take_back(&self, view: usize) -> usize {
        if let Some(lent) = self.lent.get(view) {
            lent.store(lent.load(Relaxed).saturating_sub(1), Relaxed);
        }
        let buffer = self.next(view);
        self.filled(view, buffer);
        buffer
    }

    /// Moves `view` on from `buffer`.
    pub(super) fn filled(&self, view: usize, buffer: usize) {
        if let Some(next) = self.next.get(view) {
            let is_last = buffer + 1 >= self.buffers.len();
            next.store(if is_last { 0 } else { buffer + 1 }, Relaxed);
        }
    }
}
