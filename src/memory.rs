// SPDX-License-Identifier: GPL-2.0

//! Memory that the card or the compositor may write, and the proofs that it is safe to.
//!
//! This is one of the places that may have `unsafe`: it turns addresses and descriptors from user
//! space into values that are safe to use.

pub(crate) mod aperture;
pub(crate) mod bus_map;
mod dma_buf;
pub(crate) mod error;
pub(crate) mod exporter;
pub(crate) mod ram;
pub(crate) mod surface;
