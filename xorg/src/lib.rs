// SPDX-License-Identifier: GPL-2.0

//! An Xorg module that offers each card as an Xv adaptor with one port.
//!
//! Video takes one of two paths. On the *direct* path the card writes the screen. On the *copy*
//! path it fills buffers of ours, from which the server draws each frame. `plan` chooses the path,
//! `view` sets the card up for it and `port` decides when.
//!
//! All `unsafe` code is in `server`, which wraps Xorg's interface, and `sys`, which wraps the
//! kernel's.

mod attribute;
mod card;
mod encoding;
mod format;
mod geometry;
mod plan;
mod port;
mod server;
mod sys;
mod view;

#[allow(
    unsafe_code,
    warnings,
    clippy::all,
    clippy::indexing_slicing,
    clippy::undocumented_unsafe_blocks
)]
mod bindings {
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
}
