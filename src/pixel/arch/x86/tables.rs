// SPDX-License-Identifier: GPL-2.0

//! Constant vectors, most of them orders for `pshufb` and `vpermd`.

#[repr(align(32))]
pub(super) struct Table(#[expect(dead_code, reason = "only assembly reads it")] [u32; 8]);

const fn both_lanes([a, b, c, d]: [u32; 4]) -> Table {
    Table([a, b, c, d, a, b, c, d])
}

pub(super) static COUNT: Table = Table([0, 1, 2, 3, 4, 5, 6, 7]);

/// Moves 24-bit pixels so that each 128-bit lane starts with four of them, and back.
pub(super) static TRIPLES_TO_LANES: Table = Table([0, 1, 2, 3, 3, 4, 5, 6]);
pub(super) static TRIPLES_FROM_LANES: Table = Table([0, 1, 2, 4, 5, 6, 7, 7]);

/// Like [`TRIPLES_FROM_LANES`], but rotated so that each goes on where the one before ends.
pub(super) static SECOND_TRIPLES: Table = Table([2, 4, 5, 6, 7, 7, 0, 1]);
pub(super) static THIRD_TRIPLES: Table = Table([5, 6, 7, 7, 0, 1, 2, 4]);
pub(super) static FOURTH_TRIPLES: Table = Table([7, 7, 0, 1, 2, 4, 5, 6]);

/// Gives a dword each to the first four 24-bit pixels of the lower lane and the last of the upper.
pub(super) static TRIPLES_TO_DWORDS: Table = Table([
    0xff02_0100,
    0xff05_0403,
    0xff08_0706,
    0xff0b_0a09,
    0xff06_0504,
    0xff09_0807,
    0xff0c_0b0a,
    0xff0f_0e0d,
]);

/// Packs each lane's four dwords into 24-bit pixels.
pub(super) static TRIPLES_FROM_DWORDS: Table =
    both_lanes([0x0402_0100, 0x0908_0605, 0x0e0d_0c0a, 0xffff_ffff]);

/// A mask of the whole pixels that one step takes.
pub(super) static EIGHT_TRIPLES: Table = Table([!0, !0, !0, !0, !0, !0, 0, 0]);

/// A mask of the first byte of each 24-bit pixel in a lane.
pub(super) static FIRST_OF_TRIPLES: Table = both_lanes([0xff00_00ff, 0x00ff_0000, 0x0000_ff00, 0]);

pub(super) static LOWER_WORDS: Table =
    both_lanes([0x0100_0100, 0x0504_0504, 0x0908_0908, 0x0d0c_0d0c]);
pub(super) static UPPER_WORDS: Table =
    both_lanes([0x0302_0302, 0x0706_0706, 0x0b0a_0b0a, 0x0f0e_0f0e]);

/// Gives both words of each pixel the value of its green.
pub(super) static GREEN_WORDS: Table =
    both_lanes([0xff01_ff01, 0xff05_ff05, 0xff09_ff09, 0xff0d_ff0d]);

pub(super) static LOW_WORD_PER_CHANNEL: Table =
    both_lanes([0x0302_0302, 0x0302_0302, 0x0706_0706, 0x0706_0706]);
pub(super) static HIGH_WORD_PER_CHANNEL: Table =
    both_lanes([0x0b0a_0b0a, 0x0b0a_0b0a, 0x0f0e_0f0e, 0x0f0e_0f0e]);

/// Fills three words of each pixel with its alpha byte, and clears the fourth.
pub(super) static LOW_ALPHA_PER_COLOUR: Table =
    both_lanes([0x0303_0303, 0xffff_0303, 0x0707_0707, 0xffff_0707]);
pub(super) static HIGH_ALPHA_PER_COLOUR: Table =
    both_lanes([0x0b0b_0b0b, 0xffff_0b0b, 0x0f0f_0f0f, 0xffff_0f0f]);

/// Turns those words into pairs of weights for video and graphics. Alpha stays the graphics'.
pub(super) static COMPLEMENTS: Table =
    both_lanes([0x00ff_00ff, 0xff00_00ff, 0x00ff_00ff, 0xff00_00ff]);
