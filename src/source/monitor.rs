// SPDX-License-Identifier: GPL-2.0

//! Watches the signal on the current input, for `V4L2_EVENT_SOURCE_CHANGE` and for "Auto Mute".
//!
//! A steady signal costs nothing: the chip interrupts when PRES or the number of lines changes. The
//! first such interrupt masks the others, and a work item samples the signal until it has settled.
//! So a flickering signal costs ten samples a second, and no interrupts.

use super::{
    debounce::{
        Debouncer,
        Lines,
        Sample, //
    },
    Source, //
};
use crate::{
    bt8xx::{
        irq::{
            self,
            Interrupts, //
        },
        regs::INT_STAT,
        Signal, //
    },
    kapi::{
        task,
        uapi::*,
        v4l2::Events, //
    }, //
};
use core::marker::PhantomData;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::{
        new_mutex,
        new_spinlock_irq,
        Arc,
        Mutex,
        SpinLockIrq, //
    },
    time::msecs_to_jiffies,
    workqueue::{
        impl_has_delayed_work,
        new_delayed_work,
        DelayedWork,
        WorkItem, //
    }, //
};

const SAMPLE_PERIOD_MS: u32 = 100;

/// The bits of INT_STAT that the monitor serves. They latch even while they are masked.
fn changes() -> INT_STAT {
    INT_STAT::zeroed()
        .with_format_change(true)
        .with_presence_change(true)
}

fn lines(signal: Signal) -> Option<Lines> {
    signal.present.then_some(match signal.lines_625 {
        true => Lines::Of625,
        false => Lines::Of525,
    })
}

#[pin_data]
struct Inner {
    source: Arc<Source>,
    interrupts: Arc<Interrupts>,
    events: Arc<Events>,
    /// Only the work item uses it.
    #[pin]
    debouncer: Mutex<Debouncer>,
    /// Locked while the work item is queued, so that none is once this is set.
    #[pin]
    suspended: SpinLockIrq<bool>,
    #[pin]
    work: DelayedWork<Self>,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Inner { self.work }
}

/// The monitor as a client of the interrupt line.
struct Handle(Arc<Inner>);

impl Handle {
    fn sample_later(&self) {
        let suspended = self.0.suspended.lock();
        if !*suspended {
            // This fails only if a sample is already due.
            let delay = msecs_to_jiffies(SAMPLE_PERIOD_MS);
            let _ = task::default_queue().enqueue_delayed(self.0.clone(), delay);
        }
    }
}

impl irq::Client for Handle {
    fn sources(&self) -> INT_STAT {
        changes()
    }

    fn interrupt(&self) {
        self.0.interrupts.set_enabled(changes(), false);
        self.0.interrupts.acknowledge(changes());
        self.sample_later();
    }
}

impl WorkItem for Inner {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let source = &this.source;
        let latched = this.interrupts.status().map_or(0, u32::from) & u32::from(changes());
        this.interrupts.acknowledge(latched.into());
        let signal = source.engine.signal();

        let mut debouncer = this.debouncer.lock();
        let sample = Sample {
            lines: lines(signal),
            locked: signal.locked,
            disturbed: latched != 0,
        };
        if debouncer.add(sample) {
            let confirmed = debouncer.confirmed();
            dev_dbg!(source.device(), "the signal is now {confirmed:?}\n");
            let change = v4l2_event_src_change {
                changes: V4L2_EVENT_SRC_CH_RESOLUTION,
            };
            let input = source.selection().input;
            this.events.queue(V4L2_EVENT_SOURCE_CHANGE, input, &change);
        }

        if !debouncer.is_undecided() {
            let has_picture = debouncer.confirmed().is_some();
            source.decoder.set_has_picture(has_picture);
        }

        // While views share the multiplexer, the engine learns of a change only at the current
        // input's next turn, which may be long after the interrupt.
        if sample.disturbed || debouncer.is_undecided() || source.engine.is_multiplexing() {
            Handle(this.clone()).sample_later();
        } else {
            this.interrupts.set_enabled(changes(), true);
        }
    }
}

/// Keeps the monitor running while the card is bound.
pub(crate) struct Monitor<'bound>(Handle, PhantomData<&'bound Device<Bound>>);

impl<'bound> Monitor<'bound> {
    pub(crate) fn new(
        _device: &'bound Device<Bound>,
        source: Arc<Source>,
        interrupts: Arc<Interrupts>,
        events: Arc<Events>,
    ) -> Result<Self> {
        let first = lines(source.decoder.signal());
        let inner = pin_init!(Inner {
            source,
            interrupts,
            events,
            debouncer <- new_mutex!(Debouncer::new(first)),
            suspended <- new_spinlock_irq!(false),
            work <- new_delayed_work!("bt8xx_overlay signal"),
        });
        let handle = Handle(Arc::pin_init(inner, GFP_KERNEL)?);
        // The tuner has only just been set, so the sound stays off until a sample agrees.
        handle.sample_later();
        Ok(Self(handle, PhantomData))
    }

    pub(crate) fn irq_client(&self) -> Result<Arc<dyn irq::Client>> {
        let Handle(inner) = &self.0;
        Ok(Arc::new(Handle(inner.clone()), GFP_KERNEL)?)
    }

    pub(crate) fn suspend(&self) {
        let Handle(inner) = &self.0;
        *inner.suspended.lock() = true;
        task::flush_delayed(&inner.work);
    }

    /// The signal may have changed unseen, so this takes a sample.
    pub(crate) fn resume(&self) {
        let Handle(inner) = &self.0;
        *inner.suspended.lock() = false;
        self.0.sample_later();
    }
}

impl Drop for Monitor<'_> {
    fn drop(&mut self) {
        self.suspend();
    }
}
