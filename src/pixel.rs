// SPDX-License-Identifier: GPL-2.0

//! Pure logic about pictures.
//!
//! Nothing here touches hardware or the rest of the driver, and only allocation and error codes
//! come from the kernel, so the host tests compile these files as they are.

pub(crate) mod bilinear;
pub(crate) mod format;
pub(crate) mod geometry;
pub(crate) mod key;
pub(crate) mod layout;
pub(crate) mod ops;
pub(crate) mod region;
