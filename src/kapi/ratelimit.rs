// SPDX-License-Identifier: GPL-2.0

//! Rate limits for log messages.

use super::{
    bindings,
    MODULE_NAME, //
};
use kernel::{
    prelude::*,
    types::Opaque, //
};

/// Lets through as many messages as `dev_warn_ratelimited()` does.
///
/// # Invariants
///
/// `state` is initialised.
#[pin_data]
pub(crate) struct RateLimit {
    #[pin]
    state: Opaque<bindings::ratelimit_state>,
}

// SAFETY: The state is tied to no thread, and has a lock of its own.
unsafe impl Send for RateLimit {}
// SAFETY: As above.
unsafe impl Sync for RateLimit {}

impl RateLimit {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `state` is valid for writes and pinned.
            state <- Opaque::ffi_init(|state| unsafe { bindings::bt8xx_ratelimit_init(state) }),
        })
    }

    /// Whether one more message may be logged now.
    pub(crate) fn allows(&self) -> bool {
        let name = MODULE_NAME.as_char_ptr();
        // SAFETY: The state is initialised, and the name is a static string.
        unsafe { bindings::___ratelimit(self.state.get(), name) != 0 }
    }
}
