// SPDX-License-Identifier: GPL-2.0

//! Fragments that compare and select pixels.
//!
//! `v` holds video and `g` what is behind it. `t`, `u` and `b` are free for any use.

fragments! {
    /// Sets the pixels of `$v` that equal those of `$other` to all ones, and the others to zero.
    equal_pixels($v:ident, $other:ident, $t:ident, $u:ident) {
        if "{SIZE} == 4" { pcmpeqd $v, $v, $other; };
        if "{SIZE} == 2" { pcmpeqw $v, $v, $other; };
        if "{SIZE} & 1" { pcmpeqb $v, $v, $other; };
        if "{SIZE} == 3" {
            if "{AVX2}" { load $t, (table TRIPLES_TO_LANES); permd $v, $t, $v; };
            psrldq $t, $v, 1;
            psrldq $u, $v, 2;
            pand $v, $v, (table FIRST_OF_TRIPLES);
            pand $v, $v, $t;
            pand $v, $v, $u;
            pslldq $t, $v, 1;
            pslldq $u, $v, 2;
            por $v, $v, $t;
            por $v, $v, $u;
            if "{AVX2}" { load $t, (table TRIPLES_FROM_LANES); permd $v, $t, $v; };
        };
    }

    /// Fills `keys` for [`key_and_store!`] and [`key_and_store_bytes!`].
    set_keys() {
        splat keys, "{key}";
        if "{SIZE} == 3 && {AVX2} == 0" {
            psrldq keys, keys, 12;
            pslldq t, keys, 3;
            por keys, keys, t;
            pslldq t, keys, 6;
            por keys, keys, t;
        };
    }

    /// Stores `{STEP}` bytes of `$v`.
    store_step($address:literal, $v:ident) {
        if "{STEP} == {WIDTH}" { store $address, $v; } else { expand store_triples, $address, $v; };
    }

    /// Stores the colours of `v` where the key lets video show, and the bits of `g` elsewhere.
    ///
    /// `$spoilt` tells whether `v` has spare bits that are not those of `g` already.
    key_and_store($spoilt:literal) {
        if "{GRAPHICS_KEY} | {VIDEO_KEY}" {
            load t, "{keyed} + {at} + \\ahead";
            if "{SPARE_BITS}" { pand t, t, colours; };
            expand equal_pixels, t, keys, u, b;
            pxor v, v, g;
            if $spoilt { pand v, v, colours; };
            if "{VIDEO_KEY}" { pandn t, t, v; } else { pand t, t, v; };
            pxor v, g, t;
        } else {
            if $spoilt { pxor v, v, g; pand v, v, colours; pxor v, v, g; };
        };
        expand store_step, "{out} + {at} + \\ahead", v;
    }
}

/// AVX2: sets those of eight 24-bit pixels that have the key to all ones, and the rest to zero.
///
/// The pixels lie `$ahead` bytes on. `$order` puts their masks in place.
macro_rules! find_key_triples {
    ($mask:ident, $ahead:literal, $order:ident) => { concat!(
        "vmovdqu ", operand!("x" $mask), ", [{keyed} + {at} + ", $ahead, "]\n",
        "vinserti128 ", operand!("y" $mask), ", ", operand!("y" $mask),
        ", [{keyed} + {at} + ", $ahead, " + 8], 1\n",
        code! {
            pshufb $mask, $mask, (table TRIPLES_TO_DWORDS);
            pcmpeqd $mask, $mask, keys;
            pshufb $mask, $mask, (table TRIPLES_FROM_DWORDS);
            load b, (table $order);
            permd $mask, b, $mask;
        },
    )};
}

fragments! {
    /// AVX2: keys 32 pixels of 24 bits, in three whole vectors.
    key_triples() {
        expand find_key_triples, t, 0, TRIPLES_FROM_LANES;
        expand find_key_triples, u, 24, SECOND_TRIPLES;
        pblendd t, t, u, 0xc0;
        each_step "{WIDTH}", 0 { expand choose_and_store, t; };
        expand find_key_triples, t, 48, THIRD_TRIPLES;
        pblendd u, u, t, 0xf0;
        each_step "{WIDTH}", 1 { expand choose_and_store, u; };
        expand find_key_triples, u, 72, FOURTH_TRIPLES;
        pblendd t, t, u, 0xfc;
        each_step "{WIDTH}", 2 { expand choose_and_store, t; };
    }

    choose_and_store($has_key:ident) {
        load g, "{behind} + {at} + \\ahead";
        load v, "{video} + {at} + \\ahead";
        if "{VIDEO_KEY}" { select v, v, g, $has_key; } else { select v, g, v, $has_key; };
        store "{out} + {at} + \\ahead", v;
    }

    /// AVX2: like [`key_and_store!`], for a key and channels that are whole bytes.
    ///
    /// `v` counts only if it holds a blend. This stores a whole vector, of which the bytes beyond
    /// `{STEP}` are those of `g`.
    key_and_store_bytes() {
        if "{SIZE} == 3" {
            expand find_key_triples, t, "\\ahead", TRIPLES_FROM_LANES;
        } else {
            pand t, colours, "[{keyed} + {at} + \\ahead]";
            pcmpeqd t, t, keys;
        };
        if "{VIDEO_KEY}" { pandn t, t, colours; } else { pand t, t, colours; };
        if "{GLOBAL} | {LOCAL}" {
            select v, g, v, t;
        } else {
            select v, g, (memory "{video} + {at} + \\ahead"), t;
        };
        store "{out} + {at} + \\ahead", v;
    }
}
