// SPDX-License-Identifier: GPL-2.0

//! Loads bttv for the cards that are left to it.
//!
//! udev does that too, but not for someone who loads this driver by hand. bttv takes every card
//! that is free, so it must wait until this driver has seen them all.

use crate::kapi::kmod;
use kernel::{
    prelude::*,
    sync::atomic::{
        Atomic,
        Relaxed, //
    }, //
};

const PROBING: u32 = 0;
const WANTED: u32 = 1;
const PROBED: u32 = 2;

static STATE: Atomic<u32> = Atomic::new(PROBING);

/// A card has been left to bttv.
pub(super) fn want_bttv() {
    if STATE.cmpxchg(PROBING, WANTED, Relaxed) == Err(PROBED) {
        load_bttv();
    }
}

/// The driver is registered, and has probed the cards that were there.
pub(crate) fn all_probed() {
    if STATE.xchg(PROBED, Relaxed) == WANTED {
        load_bttv();
    }
}

fn load_bttv() {
    if kmod::request_nowait(c"bttv").is_err() {
        pr_warn!("cannot start modprobe for bttv\n");
    }
}
