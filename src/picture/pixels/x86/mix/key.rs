// SPDX-License-Identifier: GPL-2.0

//! Fragments that compare and select pixels.
//!
//! `v` holds video and `g` what is behind it. `t`, `u` and `b` are free for any use.

/// Sets the pixels of `$v` that equal those of `$other` to all ones, and the others to zero.
macro_rules! equal_pixels {
    ($v:ident, $other:ident, $t:ident, $u:ident) => {
        code! {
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
    };
}

/// Fills `keys` for [`key_and_store!`] and [`key_and_store_bytes!`].
macro_rules! set_keys {
    () => {
        code! {
            splat keys, "{key}";
            if "{SIZE} == 3 && {AVX2} == 0" {
                psrldq keys, keys, 12;
                pslldq t, keys, 3;
                por keys, keys, t;
                pslldq t, keys, 6;
                por keys, keys, t;
            };
        }
    };
}

/// Stores `{STEP}` bytes of `$v`.
macro_rules! store_step {
    ($address:literal, $v:ident) => { code! {
        if "{STEP} == {WIDTH}" { store $address, $v; } else { expand store_triples, $address, $v; };
    }};
}

/// Stores the colours of `v` where the key lets video show, and the bits of `g` elsewhere.
///
/// `$spoilt` tells whether `v` has spare bits that are not those of `g` already.
macro_rules! key_and_store {
    ($spoilt:literal) => {
        code! {
            if "{GRAPHICS_KEY} | {VIDEO_KEY}" {
                if "{VIDEO_KEY}" { load t, "{video} + {at} + \\ahead"; } else { load t, "{graphics} + {at} + \\ahead"; };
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
    };
}

/// AVX2: sets the pixels of `t` to all ones where those at `$row` have the key, and else to zero.
macro_rules! find_key_bytes {
    ($row:literal) => { concat!(
        ".if {SIZE} == 3\n",
        "vmovdqu xmm{t}, [", $row, "]\nvinserti128 ymm{t}, ymm{t}, [", $row, " + 12], 1\n",
        code! {
            pshufb t, t, (table TRIPLES_TO_DWORDS);
            pcmpeqd t, t, keys;
            pshufb t, t, (table TRIPLES_FROM_DWORDS);
            load u, (table TRIPLES_FROM_LANES);
            permd t, u, t;
        },
        ".else\n",
        code! { pand t, colours, (memory $row); pcmpeqd t, t, keys; },
        ".endif\n",
    )};
}

/// AVX2: like [`key_and_store!`], for a key and channels that are whole bytes.
///
/// It stores a whole vector, of which the bytes beyond `{STEP}` are those of `g`.
macro_rules! key_and_store_bytes {
    () => {
        code! {
            if "{VIDEO_KEY}" {
                expand find_key_bytes, "{video} + {at} + \\ahead";
                pandn t, t, colours;
            } else {
                expand find_key_bytes, "{graphics} + {at} + \\ahead";
                if "{SPARE_BITS}" { pand t, t, colours; };
            };
            select v, g, v, t;
            store "{out} + {at} + \\ahead", v;
        }
    };
}
