// SPDX-License-Identifier: GPL-2.0

//! Memory that the card or the compositor may write.

pub(crate) mod bus_map;
