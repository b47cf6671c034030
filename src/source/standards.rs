// SPDX-License-Identifier: GPL-2.0

//! The names that V4L2 has for the video standards.

use crate::{
    bt8xx::standard::{
        self,
        Standard, //
    },
    kapi::uapi::*, //
};

/// In the order of preference.
static TABLE: [(v4l2_std_id, &Standard); 8] = [
    (V4L2_STD_PAL, &standard::PAL),
    (V4L2_STD_NTSC_M | V4L2_STD_NTSC_M_KR, &standard::NTSC),
    (V4L2_STD_SECAM, &standard::SECAM),
    (V4L2_STD_PAL_Nc, &standard::PAL_NC),
    (V4L2_STD_PAL_M, &standard::PAL_M),
    (V4L2_STD_PAL_N, &standard::PAL_N),
    (V4L2_STD_NTSC_M_JP, &standard::NTSC_JP),
    (V4L2_STD_PAL_60, &standard::PAL_60),
];

pub(crate) fn all() -> v4l2_std_id {
    TABLE.iter().fold(0, |all, (id, _)| all | id)
}

/// The preferred one of the standards in `wanted`, and those of them that it serves.
pub(crate) fn choose(wanted: v4l2_std_id) -> Option<(&'static Standard, v4l2_std_id)> {
    let &(id, standard) = TABLE.iter().find(|(id, _)| id & wanted != 0)?;
    Some((standard, id & wanted))
}
