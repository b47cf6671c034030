// SPDX-License-Identifier: GPL-2.0

//! Conversion of pixel formats. In these loops `{at}` counts pixels.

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

/// A [`vector_asm!`] in the widest vectors that `$ops` allow, which converts the pixels of `$from`
/// bytes in `$row` to pixels of `$to` bytes in `$out`. Its value is the number of pixels done.
///
/// The inputs are `out`, `row` and `end`. Both rows have `end` pixels, a multiple of `{WIDTH} / 2`.
macro_rules! convert_asm {
    (
        ops: $ops:ident,
        rows: [$out:ident: $to:literal, $row:ident: $from:literal],
        vectors: $vectors:tt,
        $($rest:tt)*
    ) => {
        widest!($ops, {
            let pixels = ($out.len() / $to).min($row.len() / $from);
            let end = crate::pixel::arch::x86::whole_steps(pixels, WIDTH / 2, WIDTH / 2);
            if end > 0 {
                let (out, row) = ($out.as_mut_ptr(), $row.as_ptr());
                vector_asm! { width: WIDTH, vectors: $vectors, inputs: [out, row, end], $($rest)* }
            }
            end
        })
    };
}

pub(crate) mod bytes;
pub(crate) mod words;
pub(crate) mod ycbcr;
