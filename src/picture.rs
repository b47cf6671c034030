// SPDX-License-Identifier: GPL-2.0

//! Pure logic about pictures.
//!
//! Nothing here touches hardware or the rest of the driver, and only allocation and error codes
//! come from the kernel, so the host tests compile these files as they are.

pub(crate) mod bilinear;
pub(crate) mod bus_map;
pub(crate) mod capture;
pub(crate) mod format;
pub(crate) mod frames;
pub(crate) mod geometry;
pub(crate) mod key;
pub(crate) mod layout;
pub(crate) mod osd;
pub(crate) mod pixels;
pub(crate) mod planner;
pub(crate) mod program;
pub(crate) mod region;
pub(crate) mod request;
pub(crate) mod rota;
pub(crate) mod scaler;
pub(crate) mod standard;
pub(crate) mod window;
