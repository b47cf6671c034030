// SPDX-License-Identifier: GPL-2.0

//! Taking video memory back when its adapter changes.
//!
//! The locks nest in this order: a bus's notifier chain, whatever a [`Watcher`] takes, the list of
//! grants. So a [`Watch`] must not be made or dropped under a lock that its watcher takes.

use super::adapter::Adapter;
use crate::kapi::{
    bindings,
    surface::Refusal, //
};
use core::{
    cell::UnsafeCell,
    ops::Range, //
};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

struct Grant {
    adapter: Adapter,
    revoked: Atomic<bool>,
}

/// The grants of all cards.
struct Grants(UnsafeCell<KVec<Arc<Grant>>>);

// SAFETY: The list is only reached through `with_grants`, which locks it.
unsafe impl Sync for Grants {}

fn with_grants<R>(work: impl FnOnce(&mut KVec<Arc<Grant>>) -> R) -> R {
    static GRANTS: Grants = Grants(UnsafeCell::new(KVec::new()));

    // SAFETY: The mutex is static, and defined in C because only C can initialise one statically.
    let _locked = unsafe { Mutex::<()>::from_raw(&raw mut bindings::bt8xx_grants_lock) }.lock();
    // SAFETY: We hold the mutex.
    let grants = unsafe { &mut *GRANTS.0.get() };
    let result = work(grants);
    if grants.is_empty() {
        // Nothing else frees a static when the module is unloaded.
        *grants = KVec::new();
    }
    result
}

/// The proof that a range is video memory, until its adapter changes.
pub(super) struct Claim(Arc<Grant>);

impl Claim {
    pub(super) fn new(range: Range<u64>) -> Result<Self, Refusal> {
        let no_memory = |_| Refusal::new(ENOMEM, "out of memory");

        // Searching under the lock leaves no moment at which a change could go unnoticed.
        with_grants(|grants| {
            let grant = Grant {
                adapter: Adapter::find(range)?,
                revoked: Atomic::new(false),
            };
            let grant = Arc::new(grant, GFP_KERNEL).map_err(no_memory)?;
            grants.push(grant.clone(), GFP_KERNEL).map_err(no_memory)?;
            Ok(Self(grant))
        })
    }

    pub(super) fn is_revoked(&self) -> bool {
        self.0.revoked.load(Relaxed) || self.0.adapter.has_moved()
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        with_grants(|grants| grants.retain(|grant| !Arc::ptr_eq(grant, &self.0)));
    }
}

/// Marks the grants that a change to `device` bears on. Returns whether there are any.
fn revoke(device: &Device) -> bool {
    with_grants(|grants| {
        let mut any = false;
        for grant in grants.iter() {
            if grant.adapter.involves(device) || grant.adapter.has_moved() {
                grant.revoked.store(true, Relaxed);
                any = true;
            }
        }
        any
    })
}

/// One who writes video memory.
pub(crate) trait Watcher: Send + Sync {
    /// Some surfaces, maybe another card's, have been revoked. May sleep, and must return only
    /// when nothing writes them any more.
    fn revoked(&self);
}

/// # Invariants
///
/// `block` is registered with `bus`, or was refused by it.
#[pin_data(PinnedDrop)]
struct Notifier {
    #[pin]
    block: Opaque<bindings::notifier_block>,
    bus: *const bindings::bus_type,
    watcher: Arc<dyn Watcher>,
}

// SAFETY: The block may be unregistered from any thread.
unsafe impl Send for Notifier {}

// SAFETY: A shared reference gives access only to the watcher.
unsafe impl Sync for Notifier {}

impl Notifier {
    /// # Safety
    ///
    /// `bus` must be registered for as long as the result exists.
    unsafe fn new(
        bus: *const bindings::bus_type,
        watcher: Arc<dyn Watcher>,
    ) -> Result<Pin<KBox<Self>>> {
        let block = Opaque::new(bindings::notifier_block {
            notifier_call: Some(Self::notify),
            ..Default::default()
        });
        let notifier = KBox::pin(
            Self {
                block,
                bus,
                watcher,
            },
            GFP_KERNEL,
        )?;
        // SAFETY: The block is pinned, and is unregistered when it is dropped.
        to_result(unsafe { bindings::bus_register_notifier(bus, notifier.block.get()) })?;
        Ok(notifier)
    }

    /// Every event counts: each comes before or after a change of driver or of presence.
    extern "C" fn notify(
        block: *mut bindings::notifier_block,
        _event: c_ulong,
        dev: *mut c_void,
    ) -> c_int {
        // SAFETY: A bus passes the device concerned, which is valid during the call.
        if revoke(unsafe { Device::from_raw(dev.cast()) }) {
            // SAFETY: The block is that of a `Notifier`, whose drop waits for this call.
            let this = unsafe { &*container_of!(Opaque::cast_from(block), Self, block) };
            this.watcher.revoked();
        }
        bindings::NOTIFY_DONE as c_int
    }
}

#[pinned_drop]
impl PinnedDrop for Notifier {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: The bus is registered. It ignores a block that it does not have.
        unsafe { bindings::bus_unregister_notifier(self.bus, self.block.get()) };
    }
}

/// Tells a [`Watcher`] before an adapter's memory can move or vanish, until it is dropped.
pub(crate) struct Watch {
    _notifiers: [Pin<KBox<Notifier>>; 2],
}

impl Watch {
    pub(crate) fn new(watcher: Arc<dyn Watcher>) -> Result<Self> {
        // SAFETY: Both buses are built in, and are never unregistered.
        let _notifiers = unsafe {
            [
                Notifier::new(&raw const bindings::pci_bus_type, watcher.clone())?,
                Notifier::new(&raw const bindings::platform_bus_type, watcher)?,
            ]
        };
        Ok(Self { _notifiers })
    }
}
