// SPDX-License-Identifier: GPL-2.0

//! Taking video memory back when its adapter changes.
//!
//! The kernel moves a BAR on three occasions:
//!
//! - The device or its driver comes or goes. A notification precedes that, and revokes the grant.
//! - It makes room for a hot-plugged device, by laying out the windows of bridges anew. That
//!   device's notification precedes it, and writing pauses until the outcome is known.
//! - The BAR is resized through sysfs. Where no notification would precede that, only the CPU may
//!   write the memory, and it does so under the adapter's lock.
//!
//! The locks nest in this order: the PCI core's lock for rescans, a bus's notifier chain, whatever
//! a [`Watcher`] takes, the list of grants. So a [`Watch`] must not be made or dropped under a lock
//! that its watcher takes.

use super::adapter::{
    self,
    DisplayAdapter, //
};
use crate::{
    kapi::{
        bindings,
        task::OwnedQueue, //
    },
    memory::error::MapError, //
};
use core::{
    cell::UnsafeCell,
    ops::Range, //
};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    io::poll::read_poll_timeout,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc,
        Mutex,
        MutexGuard, //
    },
    time::Delta,
    types::Opaque,
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    }, //
};

struct LeaseState {
    adapter: DisplayAdapter,
    /// It holds for as long as the grant does, since what could change it is notified.
    can_move_silently: bool,
    revoked: Atomic<bool>,
}

/// The grants of all cards.
struct Grants(UnsafeCell<KVec<Arc<LeaseState>>>);

// SAFETY: The list is only reached through `with_grants`, which locks it.
unsafe impl Sync for Grants {}

fn with_grants<R>(work: impl FnOnce(&mut KVec<Arc<LeaseState>>) -> R) -> R {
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
pub(super) struct ApertureLease(Arc<LeaseState>);

impl ApertureLease {
    pub(super) fn new(range: Range<u64>) -> Result<Self, MapError> {
        let no_memory = |_| MapError::new(ENOMEM, "out of memory");

        // Searching under the lock leaves no moment at which a change could go unnoticed.
        with_grants(|grants| {
            let adapter = DisplayAdapter::find(range)?;
            let grant = LeaseState {
                can_move_silently: adapter.can_move_silently(),
                adapter,
                revoked: Atomic::new(false),
            };
            let grant = Arc::new(grant, GFP_KERNEL).map_err(no_memory)?;
            grants.push(grant.clone(), GFP_KERNEL).map_err(no_memory)?;
            Ok(Self(grant))
        })
    }

    pub(super) fn is_revoked(&self) -> bool {
        if self.0.adapter.has_moved() {
            self.0.revoked.store(true, Relaxed);
        }
        self.0.revoked.load(Relaxed)
    }

    pub(super) fn can_move_silently(&self) -> bool {
        self.0.can_move_silently
    }

    pub(super) fn is_behind_bridge(&self) -> bool {
        self.0.adapter.is_behind_bridge()
    }

    /// Keeps the memory from moving silently while the result lives. May sleep.
    pub(super) fn pin(&self) -> Result<Pinned<'_>> {
        let mut _lock = None;
        if self.can_move_silently() {
            // The holder may be in a notifier, and be waiting for a lock of our caller.
            _lock = read_poll_timeout(
                || Ok(self.0.adapter.lock().try_lock()),
                |lock| lock.is_some() || self.is_revoked(),
                Delta::from_millis(1),
                Delta::from_secs(1),
            )?;
        }
        if self.is_revoked() {
            return Err(ENODEV);
        }
        Ok(Pinned { _lock })
    }
}

pub(crate) struct Pinned<'a> {
    _lock: Option<MutexGuard<'a, ()>>,
}

impl Drop for ApertureLease {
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

    /// While `moving`, nothing may write a surface behind a bridge. It returns as the above does.
    fn set_bridges_moving(&self, moving: bool);
}

/// Tells a watcher when a hot-plug is over, which no notification does.
#[pin_data]
struct HotPlug {
    watcher: Arc<dyn Watcher>,
    #[pin]
    end: Work<Self>,
}

impl_has_work! {
    impl HasWork<Self> for HotPlug { self.end }
}

impl WorkItem for HotPlug {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        // SAFETY: A work item may sleep. A hot-plug holds this lock from start to end.
        unsafe { bindings::pci_lock_rescan_remove() };
        this.watcher.revoked();
        this.watcher.set_bridges_moving(false);
        // SAFETY: Locked above.
        unsafe { bindings::pci_unlock_rescan_remove() };
    }
}

/// # Invariants
///
/// `block` is registered with `bus`, or was refused by it.
#[pin_data(PinnedDrop)]
struct Notifier {
    #[pin]
    block: Opaque<bindings::notifier_block>,
    bus: *const bindings::bus_type,
    hot_plug: Arc<HotPlug>,
    queue: Arc<OwnedQueue>,
}

// SAFETY: The block may be unregistered from any thread.
unsafe impl Send for Notifier {}

// SAFETY: A shared reference gives no access to the block or the bus.
unsafe impl Sync for Notifier {}

impl Notifier {
    /// # Safety
    ///
    /// `bus` must be registered for as long as the result exists.
    unsafe fn new(
        bus: *const bindings::bus_type,
        hot_plug: Arc<HotPlug>,
        queue: Arc<OwnedQueue>,
    ) -> Result<Pin<KBox<Self>>> {
        let block = Opaque::new(bindings::notifier_block {
            notifier_call: Some(Self::notify),
            ..Default::default()
        });
        let notifier = KBox::pin(
            Self {
                block,
                bus,
                hot_plug,
                queue,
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
        event: c_ulong,
        dev: *mut c_void,
    ) -> c_int {
        // SAFETY: A bus passes the device concerned, which is valid during the call.
        let device = unsafe { Device::from_raw(dev.cast()) };
        // SAFETY: The block is that of a `Notifier`, whose drop waits for this call.
        let this = unsafe { &*container_of!(Opaque::cast_from(block), Self, block) };

        if revoke(device) {
            this.hot_plug.watcher.revoked();
        }
        let is_new = event == bindings::bus_notifier_event_BUS_NOTIFY_ADD_DEVICE as c_ulong;
        if is_new && adapter::is_behind_bridge(device) {
            this.hot_plug.watcher.set_bridges_moving(true);
            // This fails only if the work is already due.
            let _ = this.queue.enqueue(this.hot_plug.clone());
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
    /// A card is unbound under the lock that its work waits for, so that work may outlive the
    /// watch. `queue` must therefore last until the module is unloaded.
    pub(crate) fn new(watcher: Arc<dyn Watcher>, queue: Arc<OwnedQueue>) -> Result<Self> {
        let hot_plug = pin_init!(HotPlug {
            watcher,
            end <- new_work!("bt8xx_overlay hot-plug"),
        });
        let hot_plug = Arc::pin_init(hot_plug, GFP_KERNEL)?;
        let (pci, platform) = (
            &raw const bindings::pci_bus_type,
            &raw const bindings::platform_bus_type,
        );
        // SAFETY: Both buses are built in, and are never unregistered.
        let _notifiers = unsafe {
            [
                Notifier::new(pci, hot_plug.clone(), queue.clone())?,
                Notifier::new(platform, hot_plug, queue)?,
            ]
        };
        Ok(Self { _notifiers })
    }
}
