// SPDX-License-Identifier: GPL-2.0

//! The buffers that vb2 has handed to the driver.
//!
//! They stay in this list rather than with the driver, so that none can be used after vb2 has
//! taken it back.

use super::{
    dma_path::DmaPath,
    Payload, //
};
use crate::kapi::bindings;
use core::{
    mem,
    ptr, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        new_spinlock_irq,
        Arc,
        Mutex,
        SpinLockIrq, //
    }, //
};

/// The most buffers that a queue has.
pub(super) const CAPACITY: usize = bindings::VB2_MAX_FRAME as usize;

/// What a buffer says of its picture when it goes back.
#[derive(Clone, Copy)]
pub(crate) struct Completion {
    pub(crate) sequence: u32,
    pub(crate) timestamp_ns: u64,
    /// `V4L2_FIELD_*`.
    pub(crate) field: u32,
    /// If not, the buffer gets the error flag.
    pub(crate) whole: bool,
}

/// What is kept for a buffer while its memory stays the same.
pub(super) struct Kept<D> {
    pub(super) data: Option<D>,
    pub(super) path: DmaPath,
}

impl<D> Default for Kept<D> {
    fn default() -> Self {
        Self {
            data: None,
            path: DmaPath::Direct,
        }
    }
}

/// # Invariants
///
/// The first `len` entries of `queued` are buffers that the driver owns, oldest first.
struct List<D> {
    queued: [*mut bindings::vb2_v4l2_buffer; CAPACITY],
    len: usize,
    /// By buffer index.
    kept: KVec<Kept<D>>,
}

// SAFETY: A buffer that the driver owns may be used and returned from any thread.
unsafe impl<D: Send> Send for List<D> {}

impl<D> List<D> {
    fn pop(&mut self) -> Option<*mut bindings::vb2_v4l2_buffer> {
        self.len = self.len.checked_sub(1)?;
        let oldest = self.queued[0];
        self.queued.copy_within(1.., 0);
        Some(oldest)
    }
}

/// Gives a buffer back to vb2.
///
/// # Safety
///
/// The driver must own `buffer`, and must not use it again.
unsafe fn give_back(buffer: *mut bindings::vb2_v4l2_buffer, completion: Completion) {
    let state = if completion.whole {
        bindings::VB2_BUF_STATE_DONE
    } else {
        bindings::VB2_BUF_STATE_ERROR
    };
    // SAFETY: These fields are the owner's to write.
    unsafe {
        (*buffer).sequence = completion.sequence;
        (*buffer).field = completion.field;
        (*buffer).vb2_buf.timestamp = completion.timestamp_ns;
        bindings::vb2_buffer_done(buffer.cast(), state);
    }
}

/// The queued buffers, oldest first, each with the `D` that the driver keeps for it.
#[pin_data]
pub(crate) struct Buffers<D> {
    #[pin]
    list: SpinLockIrq<List<D>>,
    /// Held while a buffer is out of the list to be read.
    #[pin]
    reading: Mutex<()>,
}

impl<D: Send + Unpin> Buffers<D> {
    pub(super) fn new() -> Result<Arc<Self>> {
        let mut kept = KVec::with_capacity(CAPACITY, GFP_KERNEL)?;
        for _ in 0..CAPACITY {
            kept.push(Kept::default(), GFP_KERNEL)?;
        }
        Arc::pin_init(
            pin_init!(Self {
                list <- new_spinlock_irq!(List {
                    queued: [ptr::null_mut(); CAPACITY],
                    len: 0,
                    kept,
                }),
                reading <- new_mutex!(()),
            }),
            GFP_KERNEL,
        )
    }

    /// Looks at what is kept for the buffer at `position` in the list, under a spinlock.
    pub(crate) fn peek<R>(&self, position: usize, look: impl FnOnce(&D) -> R) -> Option<R> {
        let list = self.list.lock();
        let buffer = *list.queued.get(position).filter(|_| position < list.len)?;
        // SAFETY: The buffer is valid by the list's invariants.
        let index = unsafe { (*buffer).vb2_buf.index };
        list.kept.get(index as usize)?.data.as_ref().map(look)
    }

    /// Gives the oldest buffer back, from any context.
    pub(crate) fn complete(&self, completion: Completion) {
        let mut list = self.list.lock();
        if let Some(buffer) = list.pop() {
            // SAFETY: The buffer was in the list. `return_all` waits for the lock that we hold.
            unsafe { give_back(buffer, completion) };
        }
    }

    /// Lets `read`, which may sleep, see the oldest output buffer, and then gives that back.
    ///
    /// Returns whether there was one. It is empty if it cannot be reached.
    pub(crate) fn consume(&self, read: impl FnOnce(&Payload<'_>) -> Completion) -> bool {
        let _reading = self.reading.lock();
        let Some(buffer) = self.list.lock().pop() else {
            return false;
        };
        // SAFETY: The buffer was in the list, and `return_all` waits for the mutex that we hold.
        let payload = unsafe { Payload::of(buffer.cast()) };
        let completion = read(&payload.unwrap_or(Payload::EMPTY));
        // SAFETY: As above, and the payload is gone.
        unsafe { give_back(buffer, completion) };
        true
    }

    /// # Safety
    ///
    /// The driver must own `buffer`, and call [`Self::return_all`] before vb2 takes it back.
    pub(super) unsafe fn push(&self, buffer: *mut bindings::vb2_v4l2_buffer) {
        let list = &mut *self.list.lock();
        // There is always room: a buffer is queued only once.
        if let Some(entry) = list.queued.get_mut(list.len) {
            *entry = buffer;
            list.len += 1;
        }
    }

    pub(super) fn return_all(&self, state: bindings::vb2_buffer_state) {
        let _reading = self.reading.lock();
        let mut list = self.list.lock();
        while let Some(buffer) = list.pop() {
            // SAFETY: The buffer was in the list.
            unsafe { bindings::vb2_buffer_done(buffer.cast(), state) };
        }
    }

    /// Lets `change`, which may sleep, work on what is kept for a buffer that is not in the list.
    pub(super) fn with_kept<R>(&self, index: u32, change: impl FnOnce(&mut Kept<D>) -> R) -> R {
        let swap = |kept: &mut Kept<D>| {
            if let Some(stored) = self.list.lock().kept.get_mut(index as usize) {
                mem::swap(stored, kept);
            }
        };
        let mut kept = Kept::default();
        swap(&mut kept);
        let result = change(&mut kept);
        swap(&mut kept);
        result
    }

    pub(super) fn forget_all(&self) {
        for index in 0..CAPACITY as u32 {
            self.with_kept(index, |kept| *kept = Kept::default());
        }
    }
}
