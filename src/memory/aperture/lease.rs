// SPDX-License-Identifier: GPL-2.0

//! The right to write a range of video memory, for as long as its adapter stays as it is.
//!
//! `watch.rs` revokes a lease when the adapter changes. A revoked lease never becomes valid again.

use super::adapter::DisplayAdapter;
use crate::memory::error::MapError;
use core::ops::Range;
use kernel::{
    device::Device,
    io::poll::read_poll_timeout,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_mutex,
        Arc,
        Mutex,
        MutexGuard, //
    },
    time::Delta, //
};

struct State {
    adapter: DisplayAdapter,
    /// This cannot change without a notification, which revokes the lease.
    can_move_silently: bool,
    revoked: Atomic<bool>,
}

/// The leases of all cards.
#[pin_data]
pub(crate) struct Leases {
    #[pin]
    list: Mutex<KVec<Arc<State>>>,
}

impl Leases {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self { list <- new_mutex!(KVec::new()) });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Revokes the leases that a change to `device` bears on. Returns whether there are any.
    pub(super) fn revoke(&self, device: &Device) -> bool {
        let mut any = false;
        for lease in self.list.lock().iter() {
            if lease.adapter.involves(device) || lease.adapter.has_moved() {
                lease.revoked.store(true, Relaxed);
                any = true;
            }
        }
        any
    }
}

/// The proof that a range is video memory, until it is revoked.
pub(crate) struct ApertureLease {
    state: Arc<State>,
    all: Arc<Leases>,
}

impl ApertureLease {
    pub(super) fn new(all: &Arc<Leases>, range: Range<u64>) -> Result<Self, MapError> {
        let no_memory = |_| MapError::new(ENOMEM, "out of memory");

        // Searching under the lock leaves no moment at which a change could go unnoticed.
        let mut list = all.list.lock();
        let adapter = DisplayAdapter::find(range)?;
        let state = State {
            can_move_silently: adapter.can_move_silently(),
            adapter,
            revoked: Atomic::new(false),
        };
        let state = Arc::new(state, GFP_KERNEL).map_err(no_memory)?;
        list.push(state.clone(), GFP_KERNEL).map_err(no_memory)?;
        let all = all.clone();
        Ok(Self { state, all })
    }

    pub(crate) fn is_revoked(&self) -> bool {
        if self.state.adapter.has_moved() {
            self.state.revoked.store(true, Relaxed);
        }
        self.state.revoked.load(Relaxed)
    }

    pub(super) fn can_move_silently(&self) -> bool {
        self.state.can_move_silently
    }

    pub(crate) fn is_behind_bridge(&self) -> bool {
        self.state.adapter.is_behind_bridge()
    }

    /// The CPU may use the memory while the result lives. That is the adapter's lock, if only the
    /// lock keeps the memory in place.
    ///
    /// May sleep. Fails with `ENODEV` once revoked.
    pub(crate) fn pin(&self) -> Result<Option<MutexGuard<'_, ()>>> {
        let mut guard = None;
        if self.can_move_silently() {
            // Sleeping on the lock could deadlock: its holder may be in our notifier, waiting for
            // a lock that our caller holds.
            guard = read_poll_timeout(
                || Ok(self.state.adapter.lock().try_lock()),
                |lock| lock.is_some() || self.is_revoked(),
                Delta::from_millis(1),
                Delta::from_secs(1),
            )?;
        }
        if self.is_revoked() {
            return Err(ENODEV);
        }
        Ok(guard)
    }
}

impl Drop for ApertureLease {
    fn drop(&mut self) {
        let mut list = self.all.list.lock();
        list.retain(|it| !Arc::ptr_eq(it, &self.state));
    }
}
