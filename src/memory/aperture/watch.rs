// SPDX-License-Identifier: GPL-2.0

//! Hearing that a display adapter's memory is about to move.
//!
//! The kernel moves a BAR on three occasions:
//!
//! - The device or its driver comes or goes. A notification precedes that, and revokes the lease.
//! - It makes room for a hot-plugged device, by laying out the windows of bridges anew. That
//!   device's notification precedes it, and writing pauses until the outcome is known.
//! - The BAR is resized through sysfs. Where no notification would precede that, only the CPU may
//!   write the memory, and it does so under the adapter's lock.
//!
//! The locks nest in this order: the PCI core's lock for rescans, a bus's notifier chain, whatever
//! a [`Watcher`] takes, the list of leases. So a [`Watch`] must not be made or dropped under a lock
//! that its watcher takes.

use super::{
    adapter,
    lease::Leases, //
};
use crate::kapi::{
    bindings,
    task::OwnedQueue, //
};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    prelude::*,
    sync::Arc,
    types::Opaque,
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    }, //
};

/// A writer of video memory, which has to stop when that memory moves.
pub(crate) trait Watcher: Send + Sync {
    /// Some leases, maybe another card's, have been revoked. May sleep, and must return only
    /// when nothing writes their memory any more.
    fn revoked(&self);

    /// While `moving`, nothing may write a surface behind a bridge. Sleeps until nothing does.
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
/// `bus` is built in, and so never unregistered. `block` is registered with it, or was refused.
#[pin_data(PinnedDrop)]
struct Notifier {
    #[pin]
    block: Opaque<bindings::notifier_block>,
    bus: *const bindings::bus_type,
    hot_plug: Arc<HotPlug>,
    leases: Arc<Leases>,
    queue: Arc<OwnedQueue>,
}

// SAFETY: The block may be unregistered from any thread.
unsafe impl Send for Notifier {}

// SAFETY: A shared reference gives no access to the block or the bus.
unsafe impl Sync for Notifier {}

impl Notifier {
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

        if this.leases.revoke(device) {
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
    _pci: Pin<KBox<Notifier>>,
    _platform: Pin<KBox<Notifier>>,
}

impl Watch {
    /// The work that ends a hot-plug waits for the PCI core's rescan lock, and a card can be
    /// unbound under that lock. So dropping the watch cannot wait for the work, and `queue` must
    /// last until the module is unloaded.
    pub(crate) fn new(
        watcher: Arc<dyn Watcher>,
        leases: &Arc<Leases>,
        queue: &Arc<OwnedQueue>,
    ) -> Result<Self> {
        let hot_plug = pin_init!(HotPlug {
            watcher,
            end <- new_work!("bt8xx_overlay hot-plug"),
        });
        let hot_plug = Arc::pin_init(hot_plug, GFP_KERNEL)?;

        let register = |bus| -> Result<_> {
            let notifier = Notifier {
                block: Opaque::new(bindings::notifier_block {
                    notifier_call: Some(Notifier::notify),
                    ..Default::default()
                }),
                bus,
                hot_plug: hot_plug.clone(),
                leases: leases.clone(),
                queue: queue.clone(),
            };
            let notifier = KBox::pin(notifier, GFP_KERNEL)?;
            // SAFETY: Both buses below are built in. The block is pinned, and is unregistered when
            // it is dropped.
            to_result(unsafe { bindings::bus_register_notifier(bus, notifier.block.get()) })?;
            Ok(notifier)
        };
        Ok(Self {
            _pci: register(&raw const bindings::pci_bus_type)?,
            _platform: register(&raw const bindings::platform_bus_type)?,
        })
    }
}
