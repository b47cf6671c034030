// SPDX-License-Identifier: GPL-2.0

//! The decoder's controls. Numbers, ranges and defaults are bttv's, so that saved settings apply.

use crate::{
    bt8xx::picture_controls::PictureControls,
    kapi::{
        uapi::*,
        v4l2::Control, //
    },
    parameters::ControlDefaults, //
};

const COMB_FILTER: u32 = V4L2_CID_USER_BTTV_BASE;
const AUTO_MUTE: u32 = V4L2_CID_USER_BTTV_BASE + 1;
const LUMA_FILTER: u32 = V4L2_CID_USER_BTTV_BASE + 2;
const AGC_CRUSH: u32 = V4L2_CID_USER_BTTV_BASE + 3;
pub(super) const VCR_HACK: u32 = V4L2_CID_USER_BTTV_BASE + 4;
const WHITE_CRUSH_LOWER: u32 = V4L2_CID_USER_BTTV_BASE + 5;
const WHITE_CRUSH_UPPER: u32 = V4L2_CID_USER_BTTV_BASE + 6;
const UV_RATIO: u32 = V4L2_CID_USER_BTTV_BASE + 7;
const FULL_LUMA_RANGE: u32 = V4L2_CID_USER_BTTV_BASE + 8;
const CORING: u32 = V4L2_CID_USER_BTTV_BASE + 9;

pub(super) const VCR_HACK_CONTROL: Control = Control::boolean(VCR_HACK, c"VCR Hack", false);
/// The lines at the end of a field that "VCR Hack" leaves out: a recorder switches heads there.
pub(super) const VCR_HACK_LINES: usize = 4;

/// Line lock returns within a field after a switch between cameras that are not in step. Vertical
/// lock takes a few more, and no status bit shows it.
pub(super) const SETTLE_FIELDS_CONTROL: Control =
    Control::integer(BT8XX_CID_SETTLE_FIELDS, c"Settle Fields", 50, 2);

pub(super) static DECODER: [Control; 15] = [
    Control::standard(V4L2_CID_BRIGHTNESS, 0xff00, 0x100, 0x8000),
    Control::standard(V4L2_CID_CONTRAST, 0xff80, 0x80, 0x6c00),
    Control::standard(V4L2_CID_SATURATION, 0xff80, 0x80, 0x8000),
    Control::standard(V4L2_CID_HUE, 0xff00, 0x100, 0x8000),
    Control::standard(V4L2_CID_CHROMA_AGC, 1, 1, 0),
    Control::standard(V4L2_CID_COLOR_KILLER, 1, 1, 0),
    Control::standard_menu(V4L2_CID_TEST_PATTERN, &[c"Disabled", c"Color Bars"]),
    Control::boolean(COMB_FILTER, c"Comb Filter", false),
    Control::boolean(LUMA_FILTER, c"Luma Decimation Filter", false),
    Control::boolean(AGC_CRUSH, c"AGC Crush", true),
    Control::integer(WHITE_CRUSH_LOWER, c"Whitecrush Lower", 0xff, 0x7f),
    Control::integer(WHITE_CRUSH_UPPER, c"Whitecrush Upper", 0xff, 0xcf),
    Control::integer(UV_RATIO, c"UV Ratio", 100, 50),
    Control::boolean(FULL_LUMA_RANGE, c"Full Luma Range", false),
    Control::integer(CORING, c"Coring", 3, 0),
];

/// Gives `control` the default that the module's parameters have for it, if any.
pub(super) fn with_default(control: Control, given: &ControlDefaults) -> Control {
    control.with_default(match control.id() {
        AUTO_MUTE => given.automute.map(i32::from),
        COMB_FILTER => given.combfilter.map(i32::from),
        LUMA_FILTER => given.lumafilter.map(i32::from),
        V4L2_CID_CHROMA_AGC => given.chroma_agc.map(i32::from),
        AGC_CRUSH => given.agc_crush.map(i32::from),
        FULL_LUMA_RANGE => given.full_luma_range.map(i32::from),
        VCR_HACK => given.vcr_hack.map(i32::from),
        WHITE_CRUSH_UPPER => given.whitecrush_upper.map(i32::from),
        WHITE_CRUSH_LOWER => given.whitecrush_lower.map(i32::from),
        UV_RATIO => given.uv_ratio.map(i32::from),
        CORING => given.coring.map(i32::from),
        _ => None,
    })
}

/// Stores a `value` of one of the [`DECODER`]'s controls. The framework has brought it into range.
pub(super) fn store(it: &mut PictureControls, id: u32, value: i32) {
    match id {
        V4L2_CID_BRIGHTNESS => it.brightness = value as u16,
        V4L2_CID_CONTRAST => it.contrast = value as u16,
        V4L2_CID_SATURATION => it.saturation = value as u16,
        V4L2_CID_HUE => it.hue = value as u16,
        V4L2_CID_CHROMA_AGC => it.chroma_agc = value != 0,
        V4L2_CID_COLOR_KILLER => it.colour_killer = value != 0,
        V4L2_CID_TEST_PATTERN => it.colour_bars = value != 0,
        COMB_FILTER => it.comb_filter = value != 0,
        LUMA_FILTER => it.luma_filter = value != 0,
        AGC_CRUSH => it.agc_crush = value != 0,
        WHITE_CRUSH_LOWER => it.white_crush_lower = value as u8,
        WHITE_CRUSH_UPPER => it.white_crush_upper = value as u8,
        UV_RATIO => it.uv_ratio = value as u8,
        FULL_LUMA_RANGE => it.full_luma_range = value != 0,
        CORING => it.coring = value as u8,
        _ => {}
    }
}
