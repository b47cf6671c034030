// SPDX-License-Identifier: GPL-2.0

//! Memory that the card or the compositor may write.

pub(crate) mod aperture;
pub(crate) mod bus_map;
mod dma_buf;
pub(crate) mod error;
pub(crate) mod exporter;
pub(crate) mod ram;
pub(crate) mod surface;
