// SPDX-License-Identifier: GPL-2.0

//! The path on which the CPU draws a view.

pub(super) mod blend_group;
pub(super) mod row_source;
pub(super) mod save_under;
pub(super) mod triple_buffer;
