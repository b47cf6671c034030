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
use core::mem;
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

/// A filled buffer that has not gone back yet.
#[derive(Clone, Copy)]
struct Held {
    buffer: *mut bindings::vb2_v4l2_buffer,
    completion: Completion,
    /// `None` if it only waits for those before it.
    tag: Option<u32>,
}

/// # Invariants
///
/// `queued` and `held` are buffers that the driver owns, oldest first. Each has room for every buffer.
struct List<D> {
    queued: KVec<*mut bindings::vb2_v4l2_buffer>,
    held: KVec<Held>,
    /// Whether the CPU may read what the device has written.
    is_readable: bool,
    /// By buffer index.
    kept: KVec<Kept<D>>,
}

// SAFETY: A buffer that the driver owns may be used and returned from any thread.
unsafe impl<D: Send> Send for List<D> {}

/// Gives a buffer back to vb2.
///
/// # Safety
///
/// The driver must own `buffer`, and must not use it again.
unsafe fn give_back(buffer: *mut bindings::vb2_v4l2_buffer, completion: Completion) {
    let state = match completion.whole {
        true => bindings::VB2_BUF_STATE_DONE,
        false => bindings::VB2_BUF_STATE_ERROR,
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
    /// Locked while a buffer is read.
    #[pin]
    reading: Mutex<()>,
}

impl<D: Send + Unpin> Buffers<D> {
    pub(super) fn new() -> Result<Arc<Self>> {
        let mut kept = KVec::with_capacity(CAPACITY, GFP_KERNEL)?;
        for _ in 0..CAPACITY {
            kept.push(Kept::default(), GFP_KERNEL)?;
        }
        let list = List {
            queued: KVec::with_capacity(CAPACITY, GFP_KERNEL)?,
            held: KVec::with_capacity(CAPACITY, GFP_KERNEL)?,
            is_readable: false,
            kept,
        };
        let this = pin_init!(Self { list <- new_spinlock_irq!(list), reading <- new_mutex!(()) });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Looks at what is kept for the buffer at `position` in the list, under a spinlock.
    pub(crate) fn peek<R>(&self, position: usize, look: impl FnOnce(&D) -> R) -> Option<R> {
        let list = self.list.lock();
        let buffer = *list.queued.get(position)?;
        // SAFETY: The buffer is valid by the list's invariants.
        let index = unsafe { (*buffer).vb2_buf.index };
        list.kept.get(index as usize)?.data.as_ref().map(look)
    }

    /// Gives the oldest buffer back, from any context.
    pub(crate) fn complete(&self, completion: Completion) {
        self.hold(completion, None);
    }

    /// The same, but with a `tag` the buffer waits for [`Self::release_held`]. So does any behind it.
    pub(crate) fn hold(&self, completion: Completion, tag: Option<u32>) {
        let list = &mut *self.list.lock();
        let Ok(buffer) = list.queued.remove(0) else {
            return;
        };
        let (tag, is_behind) = (tag.filter(|_| list.is_readable), !list.held.is_empty());
        let held = Held {
            buffer,
            completion,
            tag,
        };
        if !(tag.is_some() || is_behind) || list.held.push_within_capacity(held).is_err() {
            // SAFETY: The buffer was in the list. `return_all` waits for the lock that we hold.
            unsafe { give_back(buffer, completion) };
        }
    }

    /// Gives the held capture buffers back. `read`, which may sleep, first sees the newest and its tag.
    pub(crate) fn release_held(&self, read: impl Fn(&Payload<'_>, u32)) {
        let _reading = self.reading.lock();
        let oldest = || {
            let list = self.list.lock();
            Some((*list.held.first()?, list.held.len() == 1))
        };
        while let Some((held, is_newest)) = oldest() {
            if let Some(tag) = held.tag.filter(|_| is_newest) {
                let buffer = held.buffer.cast::<bindings::vb2_buffer>();
                // SAFETY: The driver owns the buffer, and `return_all` waits for the mutex that we
                // hold. The path was found for it, and it got its tag because it is readable.
                unsafe {
                    self.with_kept((*buffer).index, |kept| {
                        if let Ok(payload) = kept.path.picture(buffer) {
                            read(&payload, tag);
                        }
                    });
                }
            }
            let mut list = self.list.lock();
            if list.held.remove(0).is_ok() {
                // SAFETY: The buffer was in the list, and the payload is gone.
                unsafe { give_back(held.buffer, held.completion) };
            }
        }
    }

    /// Whether [`Self::release_held`] can read the buffers of the stream that is starting.
    pub(crate) fn is_readable(&self) -> bool {
        self.list.lock().is_readable
    }

    /// # Safety
    ///
    /// If it `is_readable`, no buffer may be a dma-buf that was accepted only for the device.
    pub(super) unsafe fn set_readable(&self, is_readable: bool) {
        self.list.lock().is_readable = is_readable;
    }

    /// Lets `read`, which may sleep, see the oldest output buffer, and then gives that back.
    ///
    /// Returns whether there was one. It is empty if it cannot be reached.
    pub(crate) fn consume(&self, read: impl FnOnce(&Payload<'_>) -> Completion) -> bool {
        let _reading = self.reading.lock();
        let Ok(buffer) = self.list.lock().queued.remove(0) else {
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
        // There is always room: a buffer is queued only once.
        let _ = self.list.lock().queued.push_within_capacity(buffer);
    }

    pub(super) fn return_all(&self, state: bindings::vb2_buffer_state) {
        let _reading = self.reading.lock();
        let mut list = self.list.lock();
        for buffer in list.queued.drain_all() {
            // SAFETY: The buffer was in the list.
            unsafe { bindings::vb2_buffer_done(buffer.cast(), state) };
        }
        for held in list.held.drain_all() {
            // SAFETY: As above.
            unsafe { bindings::vb2_buffer_done(held.buffer.cast(), state) };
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
