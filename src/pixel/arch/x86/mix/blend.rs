// SPDX-License-Identifier: GPL-2.0

//! Fragments that blend the video in `v` with what is behind it, in `g`, by the weights in `a`.
//!
//! Division by 255 is exact throughout: `x / 255 == (x + 1) * 257 >> 16` for `x` below 65535.

fragments! {
    /// Turns the alphas in the words of `a` into weights, in the byte in which they are.
    ///
    /// `factor` is `global * 257 + 1`, so that the upper half of its product is the quotient by
    /// 255.
    local_weight() {
        pxor a, a, inversion;
        if "{GLOBAL}" { pmulhuw a, a, factor; };
    }

    /// Turns the alpha byte of each pixel in `$s` into its pairs of weights, in `a` and `b`.
    weights_avx2($s:ident) {
        pshufb b, $s, (table HIGH_ALPHA_PER_COLOUR);
        pshufb a, $s, (table LOW_ALPHA_PER_COLOUR);
        pxor b, b, complements;
        pxor a, a, complements;
    }

    /// Sets `v` to the blend of both rows, all four bytes of a pixel at once.
    ///
    /// `pmaddubsw` takes the weights unsigned and the pixels signed, which `bias` makes up for.
    blend_bytes_avx2() {
        if "{LOCAL} && {GLOBAL}" {
            pandn a, low_bytes, g;
            expand local_weight;
            expand weights_avx2, a;
        } else {
            if "{LOCAL}" { expand weights_avx2, g; };
        };
        pxor t, signs, "[{behind} + {at} + \\ahead]";
        pxor v, signs, "[{video} + {at} + \\ahead]";
        punpckhbw u, v, t;
        punpcklbw v, v, t;
        if "{LOCAL}" { pmaddubsw u, b, u; } else { pmaddubsw u, a, u; };
        pmaddubsw v, a, v;
        paddw u, u, bias;
        paddw v, v, bias;
        pmulhuw u, u, by257;
        pmulhuw v, v, by257;
        packuswb v, v, u;
    }

    /// Sets the constants of [`blend_bytes_avx2!`].
    prepare_avx2() {
        constant signs, 0x8080_8080;
        constant bias, "(128 * 255 + 1) * 0x10001";
        load complements, (table COMPLEMENTS);
        if "{LOCAL} == 0" {
            pmullw a, factor, by257;
            if "{SIZE} == 4" { expand weights_avx2, a; } else { pxor a, a, low_bytes; };
        };
        // Without a global alpha, inverting can be part of complementing.
        if "{GLOBAL} == 0" {
            pmullw t, inversion, by257;
            pshufb t, t, (table LOW_ALPHA_PER_COLOUR);
            pxor complements, complements, t;
        } else {
            psllw inversion, inversion, 8;
        };
    }

    /// Blends the bytes of `g` into `v`: the odd ones in `u`, then the even ones.
    blend_bytes_sse2() {
        if "{LOCAL}" { psrlw a, g, 8; expand local_weight; upper_words a, a; };
        pxor b, a, low_bytes;
        psrlw t, g, 8;
        psrlw u, v, 8;
        expand blend_halves_sse2, u;
        pand t, g, low_bytes;
        pand v, v, low_bytes;
        expand blend_halves_sse2, v;
        psllw u, u, 8;
        por v, v, u;
    }

    blend_halves_sse2($v:ident) {
        pmullw t, t, a;
        pmullw $v, $v, b;
        paddw t, t, bias;
        paddw $v, $v, t;
        pmulhuw $v, $v, by257;
    }
}
