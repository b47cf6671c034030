// SPDX-License-Identifier: GPL-2.0

//! Video capture and overlay for cards built on the Bt848 and Bt878.
//!
//! `Documentation/architecture.rst` is the way in. Each module imports only from those after it in
//! this list: `driver`, `card`, `debugfs`, `v4l2`, `display`, `source`, `bt8xx`, `memory`, `pixel`,
//! `parameters`, `kapi`.

#![deny(unsafe_code)]

mod bt8xx;
mod card;
mod debugfs;
mod display;
mod driver;
#[allow(unsafe_code)]
mod kapi;
mod kunit;
#[allow(unsafe_code)]
mod memory;
mod parameters;
mod pixel;
mod source;
mod v4l2;

use crate::driver::Module;

kernel::prelude::module! {
    type: Module,
    name: "bt8xx_overlay",
    description: "Bt848/Bt878 video capture and overlay",
    license: "GPL",
    imports_ns: ["DMA_BUF"],
    params: {
        clip_origin: u32 {
            default: 0,
            description: "Clips are measured from the framebuffer (0) or the window (1)",
        },
        force_compositor: bool {
            default: false,
            description: "Never let the card write to the screen itself",
        },
    },
}
