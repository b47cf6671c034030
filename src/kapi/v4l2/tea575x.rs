// SPDX-License-Identifier: GPL-2.0

//! A TEA5757 radio chip whose pins the CPU drives, run by the kernel's own library.
//!
//! C header: [`include/media/drv-intf/tea575x.h`](srctree/include/media/drv-intf/tea575x.h)

use super::File;
use crate::kapi::{
    bindings,
    uapi::*, //
};
use core::ptr;
use kernel::{
    error::to_result,
    prelude::*,
    types::Opaque, //
};

/// Every call of the library depends on this, so that the module also links on a kernel without it.
const AVAILABLE: bool = cfg!(CONFIG_RADIO_TEA575X);

/// The FM band, in the unit of 62.5 Hz. The library leaves it to its caller to keep within that.
const LOWEST: u32 = 87_500 * 16;
const HIGHEST: u32 = 108_000 * 16;
/// The bit of the chip's register that turns its stereo decoder off.
const MONO: c_uint = 1 << 22;

/// The chip's three-wire bus and its status pin. `true` is high.
pub(crate) trait Tea575xPins: Send {
    /// Makes the data pin an output, or an input.
    fn set_writing(&self, writing: bool);
    fn drive(&self, write_enable: bool, clock: bool, data: bool);
    /// The data pin and the status pin.
    fn sense(&self) -> (bool, bool);
}

#[pin_data]
struct Parts<T> {
    #[pin]
    raw: Opaque<bindings::snd_tea575x>,
    pins: T,
}

/// A chip that has answered. Its methods sleep.
///
/// # Invariants
///
/// `raw` has [`Self::OPS`], and `pins` as its private data.
pub(crate) struct Tea575x<T>(Pin<KBox<Parts<T>>>);

// SAFETY: The library keeps no state but that in `raw`, and the pins are `Send`.
unsafe impl<T: Tea575xPins> Send for Tea575x<T> {}

impl<T: Tea575xPins> Tea575x<T> {
    const OPS: &'static bindings::snd_tea575x_ops = &bindings::snd_tea575x_ops {
        write_val: None,
        read_val: None,
        set_pins: Some(Self::set_pins),
        get_pins: Some(Self::get_pins),
        set_direction: Some(Self::set_direction),
    };

    /// Looks for the chip, and leaves it muted.
    pub(crate) fn probe(pins: T) -> Result<Option<Self>> {
        if !AVAILABLE {
            return Ok(None);
        }
        let parts = pin_init!(Parts::<T> {
            raw <- Opaque::ffi_init(|raw: *mut bindings::snd_tea575x| {
                // SAFETY: `raw` is valid for writes.
                unsafe { raw.write_bytes(0, 1) }
            }),
            pins,
        });
        let mut this = Self(KBox::pin_init(parts, GFP_KERNEL)?);
        // INVARIANT: The pins are pinned beside `raw`.
        this.state().private_data = ptr::from_ref(&this.0.pins).cast_mut().cast();
        this.state().ops = Self::OPS;
        // SAFETY: The callbacks are all that the function needs.
        let error = unsafe { bindings::snd_tea575x_hw_init(this.state()) };
        Ok((error == 0).then_some(this))
    }

    fn state(&mut self) -> &mut bindings::snd_tea575x {
        // SAFETY: Zeroes are a valid value, and the library uses it only during our calls.
        unsafe { &mut *self.0.raw.get() }
    }

    /// Writes all settings to the chip.
    pub(crate) fn restore(&mut self) {
        if AVAILABLE {
            // SAFETY: The state is valid by the invariants.
            unsafe { bindings::snd_tea575x_set_freq(self.state()) };
        }
    }

    pub(crate) fn set_muted(&mut self, muted: bool) {
        self.state().mute = muted;
        self.restore();
    }

    pub(crate) fn set_mono(&mut self, mono: bool) {
        let register = &mut self.state().val;
        *register = *register & !MONO | if mono { MONO } else { 0 };
        self.restore();
    }

    pub(crate) fn frequency(&mut self) -> u32 {
        self.state().freq
    }

    /// Takes the nearest frequency that the chip has.
    pub(crate) fn set_frequency(&mut self, frequency: u32) {
        self.state().freq = frequency.clamp(LOWEST, HIGHEST);
        self.restore();
    }

    pub(crate) fn tuner(&mut self, tuner: &mut v4l2_tuner) -> Result {
        if !AVAILABLE {
            return Err(ENODEV);
        }
        // SAFETY: The state is valid by the invariants, and the argument is valid for the call.
        to_result(unsafe { bindings::snd_tea575x_g_tuner(self.state(), tuner) })
    }

    /// Takes up to ten seconds, unless a signal comes.
    pub(crate) fn seek(&mut self, file: &File, request: &v4l2_hw_freq_seek) -> Result {
        if !AVAILABLE {
            return Err(ENODEV);
        }
        // CAST: `File` is a transparent wrapper of an `Opaque<struct file>`.
        let file = ptr::from_ref(file).cast_mut().cast();
        // SAFETY: The state is valid by the invariants, and the arguments are valid for the call.
        to_result(unsafe { bindings::snd_tea575x_s_hw_freq_seek(file, self.state(), request) })
    }

    /// # Safety
    ///
    /// `raw` must be the state of a `Tea575x<T>` that lives for `'a`.
    unsafe fn pins<'a>(raw: *mut bindings::snd_tea575x) -> &'a T {
        // SAFETY: By the invariants its private data is a `T`.
        unsafe { &*(*raw).private_data.cast() }
    }

    extern "C" fn set_pins(raw: *mut bindings::snd_tea575x, levels: u8) {
        let is_high = |pin| u32::from(levels) & pin != 0;
        // SAFETY: The library passes the state that it was called with.
        unsafe { Self::pins(raw) }.drive(
            is_high(bindings::TEA575X_WREN),
            is_high(bindings::TEA575X_CLK),
            is_high(bindings::TEA575X_DATA),
        );
    }

    extern "C" fn get_pins(raw: *mut bindings::snd_tea575x) -> u8 {
        // SAFETY: The library passes the state that it was called with.
        let (data, status) = unsafe { Self::pins(raw) }.sense();
        let level = |is_high, pin: u32| if is_high { pin as u8 } else { 0 };
        level(data, bindings::TEA575X_DATA) | level(status, bindings::TEA575X_MOST)
    }

    extern "C" fn set_direction(raw: *mut bindings::snd_tea575x, output: bool) {
        // SAFETY: The library passes the state that it was called with.
        unsafe { Self::pins(raw) }.set_writing(output);
    }
}
