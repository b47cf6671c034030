// SPDX-License-Identifier: GPL-2.0

//! A tick for each frame of a video signal that has no hardware behind it.
//!
//! Ticks fall on the multiples of their period on the monotonic clock, so all who wait for one
//! agree on when it is.

use super::{
    bindings,
    task, //
};
use kernel::{
    impl_has_hr_timer,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        ArcBorrow,
        Mutex, //
    },
    time::{
        hrtimer::*,
        Delta,
        Monotonic, //
    },
    workqueue::{
        impl_has_work,
        new_work,
        Work,
        WorkItem, //
    },
};

/// Sleeps until the next tick. Fails with `ERESTARTSYS` on a signal.
pub(crate) fn wait_for_tick(period_ns: u64) -> Result {
    let tick = (task::monotonic_ns() + 1).next_multiple_of(period_ns.max(1));
    // SAFETY: It only sleeps.
    while unsafe { bindings::bt8xx_sleep_until(tick as i64) } != 0 {
        if current!().signal_pending() {
            return Err(ERESTARTSYS);
        }
    }
    Ok(())
}

type Callback = KBox<dyn FnMut(u64) + Send>;

/// The timer fires in interrupt context, so it leaves the call to a work item.
#[pin_data]
struct Ticker {
    period_ns: u64,
    #[pin]
    timer: HrTimer<Self>,
    #[pin]
    work: Work<Self>,
    /// The time of the latest tick, and what to call for the next.
    #[pin]
    callback: Mutex<(u64, Callback)>,
}

impl_has_hr_timer! {
    impl HasHrTimer<Self> for Ticker { mode: RelativeMode<Monotonic>, field: self.timer }
}

impl_has_work! {
    impl HasWork<Self> for Ticker { self.work }
}

impl HrTimerCallback for Ticker {
    type Pointer<'a> = Arc<Self>;

    fn run(
        this: ArcBorrow<'_, Self>,
        mut timer: HrTimerCallbackContext<'_, Self>,
    ) -> HrTimerRestart {
        timer.forward_now(Delta::from_nanos(this.period_ns as i64));
        // This fails only if the work is still due for an earlier tick.
        let _ = task::default_queue().enqueue(Arc::from(this));
        HrTimerRestart::Restart
    }
}

impl WorkItem for Ticker {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        let now = task::monotonic_ns();
        let tick = now - now % this.period_ns.max(1);
        let (latest, callback) = &mut *this.callback.lock();
        // Work that is late for one tick may take the next before the timer has fired for it.
        if core::mem::replace(latest, tick) != tick {
            callback(tick);
        }
    }
}

/// Calls a function on each tick, and skips the ticks for which it is too late.
///
/// Dropping it waits for a call that is running.
pub(crate) struct FrameTimer {
    ticker: Arc<Ticker>,
    timer: ArcHrTimerHandle<Ticker>,
}

impl FrameTimer {
    /// `callback` may sleep, and is given the time of the tick.
    pub(crate) fn start(
        period_ns: u64,
        callback: impl FnMut(u64) + Send + 'static,
    ) -> Result<Self> {
        let callback: Callback = KBox::new(callback, GFP_KERNEL)?;
        let ticker = pin_init!(Ticker {
            period_ns,
            timer <- HrTimer::new(),
            work <- new_work!("FrameTimer::work"),
            callback <- new_mutex!((0, callback)),
        });
        let ticker = Arc::pin_init(ticker, GFP_KERNEL)?;
        let first = period_ns - task::monotonic_ns() % period_ns.max(1);
        let timer = ticker.clone().start(Delta::from_nanos(first as i64));
        Ok(Self { ticker, timer })
    }
}

impl Drop for FrameTimer {
    fn drop(&mut self) {
        self.timer.cancel();
        task::flush(&self.ticker.work);
    }
}
