// SPDX-License-Identifier: GPL-2.0

//! The part of the Linux `kernel` crate that the pure logic uses, with the same signatures.

pub mod alloc;
pub mod error;

/// Reference counts.
pub mod sync {
    pub use std::sync::Arc;
}

/// What `use kernel::prelude::*` brings in.
pub mod prelude {
    pub use crate::alloc::{flags::*, KVVec, KVec};
    pub use crate::error::{code::*, Error, Result};
}
