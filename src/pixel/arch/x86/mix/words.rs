// SPDX-License-Identifier: GPL-2.0

//! Fragments that blend 16-bit pixels. Each kind of weight has its own shortcut, and all are exact.

fragments! {
    /// Sets the constants of [`blend_words!`].
    prepare_words() {
        splat factor, "{factor_value}";
        splat inversion, "{invert}";
        constant blues, "{BLUES}";
        constant greens, "{GREENS}";
        constant reds, "{REDS}";
        // A one in each channel.
        constant excess, "(1 + (1 << {GREEN}) + (1 << {RED})) * 0x10001";
        if "{LOCAL} == 0" {
            constant bias, 0x00ff_00ff;
            psllw green_bias, bias, "{GREEN}";
            pmulhuw t, factor, bias;
            pmullw excess, excess, t;
        };
        if "{LOCAL} && {GLOBAL}" {
            constant by257, 0x0101_0101;
            constant bias, "(64 * 255 + 1) * 0x10001";
            psllw excess, excess, 6;
        };
        if "{LOCAL} && {GLOBAL} == 0 && {SPARE_BITS} == 4" {
            constant by15, "(65536 / 15 + 1) * 0x10001";
            constant low_bytes, 0x00ff_00ff;
            por outer, blues, reds;
            pand inversion, inversion, blues;
        };
    }

    /// Sets `g` to the next pixels of what is behind the video, and the colours of `v` to their
    /// blend.
    blend_words() {
        if "{GLOBAL} && {LOCAL} == 0" {
            load g, "{heavy} + {at} + \\ahead";
            load v, "{light} + {at} + \\ahead";
            expand blend_words_alike;
            if "{SPARE_BITS} | {GRAPHICS_KEY} | {VIDEO_KEY}" {
                load g, "{behind} + {at} + \\ahead";
            };
        } else {
            load g, "{behind} + {at} + \\ahead";
            load v, "{video} + {at} + \\ahead";
        };
        if "{LOCAL} && {GLOBAL}" { expand blend_words_twice; };
        if "{LOCAL} && {GLOBAL} == 0" {
            if "{SPARE_BITS} == 1" { expand choose_words; } else { expand blend_nibbles; };
        };
    }

    /// Blends `g` into `v` by one weight `w` for all, which is at least 128.
    ///
    /// A channel gains `(g - v + 255) * w / 255`, which is `w` too much. With so great a weight,
    /// one multiplication by `factor` is precise enough for that.
    blend_words_alike() {
        psubw b, v, excess;
        pand t, g, blues;
        pand u, v, blues;
        expand scale_difference, bias;
        paddw b, b, t;
        pand t, g, greens;
        pand u, v, greens;
        expand scale_difference, green_bias;
        pandn u, blues, t;
        paddw b, b, u;
        if "{SPARE_BITS}" { pand g, g, reds; pand v, v, reds; };
        psrlw t, g, "{RED}";
        psrlw u, v, "{RED}";
        expand scale_difference, bias;
        psllw t, t, "{RED}";
        paddw v, b, t;
    }

    scale_difference($bias:ident) {
        psubw t, t, u;
        paddw t, t, $bias;
        pmulhuw t, t, factor;
    }

    /// Blends `g` into `v` by four bits of alpha, which weigh in fifteenths.
    ///
    /// Blue and red share a word, since their weighted sums fit a byte each.
    blend_nibbles() {
        psrlw a, g, 12;
        pxor a, a, inversion;
        pxor b, a, blues;
        expand weigh_nibbles, t, outer;
        expand weigh_nibbles, v, greens;
        pmulhuw v, v, by15;
        pand v, v, greens;
        pand u, t, low_bytes;
        pmulhuw u, u, by15;
        por v, v, u;
        pmulhuw t, t, by15;
        pand t, t, reds;
        por v, v, t;
    }

    weigh_nibbles($sum:ident, $mask:ident) {
        pand u, g, $mask;
        pand $sum, v, $mask;
        pmullw u, u, a;
        pmullw $sum, $sum, b;
        paddw $sum, $sum, u;
    }

    /// Blends `g` into `v` where one bit is the whole weight, and so only chooses.
    choose_words() {
        psllw a, inversion, 8;
        pxor a, a, g;
        psraw a, a, 15;
        pxor t, v, g;
        pand t, t, a;
        pxor v, v, t;
    }

    /// Blends `g` into `v` by both a local and a global alpha.
    blend_words_twice() {
        if "{SPARE_BITS} == 1" {
            psraw a, g, 15;
            psrlw a, a, 8;
        } else {
            psrlw a, g, 12;
            psllw t, a, 4;
            por a, a, t;
        };
        expand local_weight;
        psubw b, v, excess;
        expand blend_channel, blues, 0;
        expand blend_channel, greens, "{GREEN}";
        expand blend_channel, reds, "{RED}";
        copy v, b;
    }

    /// Adds `(g - v) * a / 255` to one channel of `b`, and 64 more, which keeps the dividend
    /// positive.
    blend_channel($mask:ident, $shift:literal) {
        pand t, g, $mask;
        pand u, v, $mask;
        psubw t, t, u;
        if $shift { psraw t, t, $shift; };
        pmullw t, t, a;
        paddw t, t, bias;
        pmulhuw t, t, by257;
        if $shift { psllw t, t, $shift; };
        paddw b, b, t;
    }
}
