// SPDX-License-Identifier: GPL-2.0

//! The path on which the CPU draws a view, for all that the chip cannot do: keys, alpha,
//! enlargement, and memory that the card does not reach.
//!
//! ```text
//! chip ->  FrameRing   -> RowSource -> Plane -> BlendGroup -> target
//!         frames in RAM   scale, convert          ^   v
//!                                               SaveUnder
//! ```
//!
//! One work item for each card does the drawing, a row at a time, so that the rows stay in the
//! cache.

pub(super) mod blend_group;
pub(super) mod frame_ring;
pub(super) mod preview;
pub(super) mod redraw;
pub(super) mod row_source;
pub(super) mod save_under;
