// SPDX-License-Identifier: GPL-2.0

//! Pixels and their geometry: formats, rectangles, regions, and operations on rows.
//!
//! Nothing here knows the chip or V4L2's ioctls. Only allocation and error codes come from the
//! kernel, so the host tests compile these files as they are.

#[allow(unsafe_code)]
pub(crate) mod arch;
pub(crate) mod axis;
pub(crate) mod bilinear;
pub(crate) mod blend;
pub(crate) mod colour;
pub(crate) mod format;
pub(crate) mod geometry;
pub(crate) mod key;
pub(crate) mod layout;
pub(crate) mod ops;
pub(crate) mod region;
