// SPDX-License-Identifier: GPL-2.0

//! Conversion of pixel formats. In these loops `{at}` counts pixels.

use super::whole_steps;

fragments! {
    /// Swaps the bytes of each word if the constant `SWAP` is set.
    reorder($v:ident, $scratch:ident) {
        if "{SWAP}" {
            psrlw $scratch, $v, 8;
            psllw $v, $v, 8;
            por $v, $v, $scratch;
        };
    }

    /// Exchanges the middle quarters of an AVX2 vector, since packing and unpacking work by lane.
    cross_lanes($v:ident) {
        if "{AVX2}" { permq $v, $v, 0xd8; };
    }
}

/// A load and [`cross_lanes!`], without the shuffle unit, which conversions keep busy.
macro_rules! load_crossed {
    ($v:ident, $address:literal, $scratch:ident) => {
        concat!(
            ".if {AVX2}\nvbroadcasti128 ", operand!("y" $scratch), ", [", $address, " + 8]\n",
            "vpblendd ", operand!("y" $v), ", ", operand!("y" $scratch), ", [", $address, "], 0xc3\n",
            ".else\n", code! { load $v, $address; }, ".endif\n",
        )
    };
}

/// Stores the two vectors that the instructions `$low` and `$high` make of `$a` and `$b`.
macro_rules! store_interleaved {
    ($address:literal, $low:ident, $high:ident, $a:ident, $b:ident, $scratch:ident) => {
        concat!(
            code! {
                $low $scratch, $a, $b;
                $high $a, $a, $b;
                store $address, $scratch;
            },
            either!("movdqu", (beyond $address), $a),
        )
    };
}

pub(crate) mod bytes;
pub(crate) mod words;
pub(crate) mod ycbcr;

/// The pixels that whole vectors cover in a row of 16-bit pixels and one of 32-bit pixels.
fn word_pixels(width: usize, narrow: &[u8], wide: &[u8]) -> usize {
    whole_steps((narrow.len() / 2).min(wide.len() / 4), width / 2, width / 2)
}
