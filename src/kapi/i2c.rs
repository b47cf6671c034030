// SPDX-License-Identifier: GPL-2.0

//! An I2C bus whose two lines the CPU drives.

use super::{
    bindings,
    raw_device,
    uapi,
    MODULE_NAME, //
};
use core::ptr;
use kernel::{
    device::Device,
    error::to_result,
    module::this_module,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    time::msecs_to_jiffies,
    types::Opaque, //
};

/// Half a clock period at 100 kHz.
const HALF_PERIOD_US: c_int = 5;
/// How long a chip may hold the clock low.
const TIMEOUT_MS: u32 = 200;

/// The levels of the two lines. `true` is high.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub(crate) clock: bool,
    pub(crate) data: bool,
}

/// A pair of open-drain pins.
pub(crate) trait Lines: Send + Sync {
    fn drive(&self, levels: Levels);
    fn sense(&self) -> Levels;
}

/// Lets the lines be set one at a time. The adapter's lock orders all uses.
struct Latch {
    lines: Arc<dyn Lines>,
    clock: Atomic<bool>,
    data: Atomic<bool>,
}

impl Latch {
    fn drive(&self) {
        self.lines.drive(Levels {
            clock: self.clock.load(Relaxed),
            data: self.data.load(Relaxed),
        });
    }

    /// # Safety
    ///
    /// `raw` must be the `data` of a registered adapter's algorithm. So for the four that follow.
    unsafe fn from_raw<'a>(raw: *mut c_void) -> &'a Self {
        // SAFETY: That is the adapter's latch, which outlives its registration.
        unsafe { &*raw.cast() }
    }

    extern "C" fn set_clock(raw: *mut c_void, level: c_int) {
        // SAFETY: The algorithm passes its `data`.
        let this = unsafe { Self::from_raw(raw) };
        this.clock.store(level != 0, Relaxed);
        this.drive();
    }

    extern "C" fn set_data(raw: *mut c_void, level: c_int) {
        // SAFETY: The algorithm passes its `data`.
        let this = unsafe { Self::from_raw(raw) };
        this.data.store(level != 0, Relaxed);
        this.drive();
    }

    extern "C" fn clock(raw: *mut c_void) -> c_int {
        // SAFETY: The algorithm passes its `data`.
        unsafe { Self::from_raw(raw) }.lines.sense().clock.into()
    }

    extern "C" fn data(raw: *mut c_void) -> c_int {
        // SAFETY: The algorithm passes its `data`.
        unsafe { Self::from_raw(raw) }.lines.sense().data.into()
    }
}

#[pin_data]
struct Parts {
    #[pin]
    adapter: Opaque<bindings::i2c_adapter>,
    #[pin]
    algorithm: Opaque<bindings::i2c_algo_bit_data>,
    latch: Latch,
}

/// A registered bus. Dropping it removes the chips on it from their drivers.
///
/// # Invariants
///
/// `adapter` is registered, and points to `algorithm`, which points to `latch`.
pub(crate) struct Adapter(Pin<KBox<Parts>>);

// SAFETY: The I2C core locks the bus for each transfer, and any thread may delete an adapter.
unsafe impl Send for Adapter {}
// SAFETY: As above.
unsafe impl Sync for Adapter {}

impl Adapter {
    pub(crate) fn new(parent: &Device, lines: Arc<dyn Lines>) -> Result<Self> {
        let parts = pin_init!(Parts {
            adapter: Opaque::zeroed(),
            algorithm: Opaque::zeroed(),
            latch: Latch {
                lines,
                clock: Atomic::new(true),
                data: Atomic::new(true),
            },
        });
        let parts = KBox::pin_init(parts, GFP_KERNEL)?;
        parts.latch.drive();

        // SAFETY: Both are zeroed, which is valid, and not shared yet.
        let (adapter, algorithm) =
            unsafe { (&mut *parts.adapter.get(), &mut *parts.algorithm.get()) };
        algorithm.data = ptr::from_ref(&parts.latch).cast_mut().cast();
        algorithm.setscl = Some(Latch::set_clock);
        algorithm.setsda = Some(Latch::set_data);
        algorithm.getscl = Some(Latch::clock);
        algorithm.getsda = Some(Latch::data);
        algorithm.udelay = HALF_PERIOD_US;
        algorithm.timeout = msecs_to_jiffies(TIMEOUT_MS) as c_int;
        uapi::set_name(&mut adapter.name, fmt!("{} {}", MODULE_NAME, parent.name()));
        adapter.owner = this_module::<crate::LocalModule>().as_ptr();
        adapter.dev.parent = raw_device(parent);
        adapter.algo_data = parts.algorithm.get().cast();

        // SAFETY: The adapter is complete and pinned. It takes a reference to its parent.
        to_result(unsafe { bindings::i2c_bit_add_bus(parts.adapter.get()) })?;
        // INVARIANT: It has just been registered.
        Ok(Self(parts))
    }

    pub(super) fn as_raw(&self) -> *mut bindings::i2c_adapter {
        self.0.adapter.get()
    }

    /// Sends `command`, unless it is empty, to the chip at `address` and then reads `reply`.
    pub(crate) fn query(&self, address: u16, command: &[u8], reply: &mut [u8]) -> Result {
        let mut messages = [
            bindings::i2c_msg {
                addr: address,
                flags: 0,
                len: command.len().try_into()?,
                buf: command.as_ptr().cast_mut(),
            },
            bindings::i2c_msg {
                addr: address,
                flags: bindings::I2C_M_RD as u16,
                len: reply.len().try_into()?,
                buf: reply.as_mut_ptr(),
            },
        ];
        // SAFETY: Each message describes a live slice, and only the mutable one is for reading.
        unsafe { self.transfer(&mut messages[usize::from(command.is_empty())..]) }
    }

    pub(crate) fn send(&self, address: u16, bytes: &[u8]) -> Result {
        let message = bindings::i2c_msg {
            addr: address,
            flags: 0,
            len: bytes.len().try_into()?,
            buf: bytes.as_ptr().cast_mut(),
        };
        // SAFETY: The message describes a live slice, and is not for reading.
        unsafe { self.transfer(&mut [message]) }
    }

    /// # Safety
    ///
    /// Each message must describe a live buffer, which is writable if the message is for reading.
    unsafe fn transfer(&self, messages: &mut [bindings::i2c_msg]) -> Result {
        let count = messages.len() as c_int;
        // SAFETY: The adapter is registered, and the caller vouches for the messages.
        let done = unsafe { bindings::i2c_transfer(self.as_raw(), messages.as_mut_ptr(), count) };
        to_result(done)?;
        (done == count).then_some(()).ok_or(EIO)
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // SAFETY: The adapter is registered. The function returns once nothing refers to it.
        unsafe { bindings::i2c_del_adapter(self.as_raw()) };
    }
}
