// SPDX-License-Identifier: GPL-2.0

//! The registers in BAR 0, under the datasheet's names.
//!
//! An array of two holds the even (bottom) field's copy, and then the odd (top) field's.

use kernel::{
    io::register,
    num::Bounded, //
};

pub(super) const SIZE: usize = 0x1000;

/// As much of `value` as a field of `N` bits holds.
#[inline(always)]
pub(crate) fn low_bits<const N: u32>(value: impl Into<u32>) -> Bounded<u32, N> {
    Bounded::from_expr(value.into() & ((1 << N) - 1))
}

// The decoder.
register! {
    pub(crate) DSTATUS(u32) @ 0x000 {
        /// Zero, unless the card does not answer.
        31:8 unused;
        7:7 present => bool;
        6:6 line_lock => bool;
        4:4 lines_625 => bool;
        /// Latches a loss of lock until it is written as 0.
        2:2 pll_unlocked => bool;
    }

    pub(crate) IFORM(u32) @ 0x004 {
        6:5 mux;
        /// 1 is XT0 and 2 is XT1.
        4:3 clock;
        2:0 standard;
    }

    /// Temporal decimation. Writing 0 restarts its count.
    pub(crate) TDEC(u32) @ 0x008 {
        7:7 count_fields => bool;
        6:6 start_on_even => bool;
        /// How many to drop of each 50 (625 lines) or 60 (525 lines).
        5:0 dropped;
    }

    pub(crate) BRIGHT(u32) @ 0x028 {
        7:0 offset;
    }

    pub(crate) CONTROL(u32)[2, stride = 0x80] @ 0x02c {
        /// Chroma comes on a pin of its own.
        6:6 s_video => bool;
        5:5 luma_filter_off => bool;
        2:2 contrast_msb => bool;
        1:1 u_gain_msb => bool;
        0:0 v_gain_msb => bool;
    }

    pub(crate) CONTRAST_LO(u32) @ 0x030 {
        7:0 gain;
    }

    pub(crate) SAT_U_LO(u32) @ 0x034 {
        7:0 gain;
    }

    pub(crate) SAT_V_LO(u32) @ 0x038 {
        7:0 gain;
    }

    pub(crate) HUE(u32) @ 0x03c {
        7:0 angle;
    }

    pub(crate) SCLOOP(u32)[2, stride = 0x80] @ 0x040 {
        6:6 chroma_agc => bool;
        5:5 colour_killer => bool;
    }

    pub(crate) WC_UP(u32) @ 0x044 {
        7:0 threshold;
    }

    pub(crate) OFORM(u32) @ 0x048 {
        7:7 full_range => bool;
        6:5 coring;
    }

    pub(crate) ADELAY(u32) @ 0x060 {
        7:0 clocks;
    }

    pub(crate) BDELAY(u32) @ 0x064 {
        7:0 clocks;
    }

    pub(crate) ADC(u32) @ 0x068 {
        /// Must be set.
        7:7 reserved => bool;
        /// The gain adapts to pictures that are too white.
        0:0 crush => bool;
    }

    pub(crate) WC_DOWN(u32) @ 0x078 {
        7:0 threshold;
    }

    pub(crate) VTOTAL_LO(u32) @ 0x0b0 {
        7:0 value;
    }

    pub(crate) VTOTAL_HI(u32) @ 0x0b4 {
        7:0 value;
    }

    /// The digital video input. Zero turns it off.
    pub(crate) DVSIF(u32) @ 0x0fc {
        7:0 value;
    }
}

// The clock.
register! {
    /// Takes the timing generator's table, byte by byte.
    pub(crate) TGLB(u32) @ 0x080 {
        7:0 value;
    }

    pub(crate) TGCTRL(u32) @ 0x084 {
        4:4 clock_from_gpclk => bool;
        3:3 clock_from_pll => bool;
        /// Sends the timing generator to the start of its table.
        1:1 rewind => bool;
        0:0 generate => bool;
    }

    pub(crate) PLL_F_LO(u32) @ 0x0f0 {
        7:0 fraction;
    }

    pub(crate) PLL_F_HI(u32) @ 0x0f4 {
        7:0 fraction;
    }

    pub(crate) PLL_XCI(u32) @ 0x0f8 {
        7:7 halve_input => bool;
        /// Zero puts the PLL to sleep.
        5:0 integer;
    }
}

// The scalers and the pixel converter.
register! {
    /// Bits 9:8 of the four values that follow.
    pub(crate) CROP(u32)[2, stride = 0x80] @ 0x00c {
        7:6 vdelay;
        5:4 vactive;
        3:2 hdelay;
        1:0 hactive;
    }

    pub(crate) VDELAY_LO(u32)[2, stride = 0x80] @ 0x010 {
        7:0 value;
    }

    pub(crate) VACTIVE_LO(u32)[2, stride = 0x80] @ 0x014 {
        7:0 value;
    }

    pub(crate) HDELAY_LO(u32)[2, stride = 0x80] @ 0x018 {
        7:0 value;
    }

    pub(crate) HACTIVE_LO(u32)[2, stride = 0x80] @ 0x01c {
        7:0 value;
    }

    pub(crate) HSCALE_HI(u32)[2, stride = 0x80] @ 0x020 {
        7:0 value;
    }

    pub(crate) HSCALE_LO(u32)[2, stride = 0x80] @ 0x024 {
        7:0 value;
    }

    pub(crate) VSCALE_HI(u32)[2, stride = 0x80] @ 0x04c {
        6:6 chroma_comb => bool;
        5:5 interlaced => bool;
        4:0 value;
    }

    pub(crate) VSCALE_LO(u32)[2, stride = 0x80] @ 0x050 {
        7:0 value;
    }

    pub(crate) VTC(u32)[2, stride = 0x80] @ 0x06c {
        /// The vertical filter's taps, less two.
        1:0 filter;
    }

    pub(crate) COLOR_FMT(u32) @ 0x0d4 {
        7:4 odd;
        3:0 even;
    }

    pub(crate) COLOR_CTL(u32) @ 0x0d8 {
        6:6 colour_bars => bool;
        /// Turns gamma removal off.
        4:4 keep_gamma => bool;
        3:3 word_swap_odd => bool;
        2:2 word_swap_even => bool;
        1:1 byte_swap_odd => bool;
        0:0 byte_swap_even => bool;
    }
}

// The DMA engine and the interrupts.
register! {
    /// The fields that enter the FIFO.
    pub(crate) CAP_CTL(u32) @ 0x0dc {
        3:3 vbi_odd => bool;
        2:2 vbi_even => bool;
        1:1 odd => bool;
        0:0 even => bool;
    }

    /// The dwords in a VBI line, with a ninth bit in VBI_PACK_DEL.
    pub(crate) VBI_PACK_SIZE(u32) @ 0x0e0 {
        7:0 dwords;
    }

    /// Bits 7:2 would delay the first sample.
    pub(crate) VBI_PACK_DEL(u32) @ 0x0e4 {
        0:0 dwords_high => bool;
    }

    /// Bits 19:0 latch, masked or not, until they are written as 1.
    pub(crate) INT_STAT(u32) @ 0x100 {
        /// Set and cleared by instructions.
        31:28 risc_status;
        27:27 risc_enabled => bool;
        24:24 even_field => bool;
        19:19 sync_error => bool;
        18:18 opcode_error => bool;
        17:17 pci_abort => bool;
        16:16 fetch_parity_error => bool;
        15:15 parity_error => bool;
        14:14 fifo_resync => bool;
        13:13 target_overrun => bool;
        12:12 bus_overrun => bool;
        11:11 risc => bool;
        /// GPINT, from a pin of its own.
        9:9 gpio => bool;
        5:5 presence_change => bool;
        4:4 lock_change => bool;
        1:1 vsync => bool;
        0:0 format_change => bool;
    }

    pub(crate) INT_MASK(u32) @ 0x104 {
        /// The Bt848's way to get on with the Triton chipsets. It is no interrupt.
        23:23 triton => bool;
        /// As in [`INT_STAT`].
        19:0 enabled;
    }

    pub(crate) GPIO_DMA_CTL(u32) @ 0x10c {
        /// The modes of the GPIO pins, and the edge or level that raises GPINT.
        15:8 gpio;
        /// This and the next two: the FIFO asks for the bus at 4 << n dwords.
        7:6 chroma_threshold;
        5:4 luma_threshold;
        3:2 packed_threshold;
        1:1 risc_enable => bool;
        0:0 fifo_enable => bool;
    }

    /// Where the engine starts when it is enabled.
    pub(crate) RISC_STRT_ADD(u32) @ 0x114 {
        31:0 address;
    }

    /// The engine's program counter.
    pub(crate) RISC_COUNT(u32) @ 0x120 {
        31:0 address;
    }
}

// The pins.
register! {
    /// Resets the audio function of a Bt878.
    pub(crate) ARESET(u32) @ 0x058 {
        7:7 reset => bool;
    }

    /// Writing 1 lets a line go; reading gives its level.
    pub(crate) I2C(u32) @ 0x110 {
        1:1 scl => bool;
        0:0 sda => bool;
    }

    pub(crate) GPIO_OUT_EN(u32) @ 0x118 {
        23:0 pins;
    }

    pub(crate) GPIO_REG_INP(u32) @ 0x11c {
        23:0 pins;
    }

    pub(crate) GPIO_DATA(u32) @ 0x200 {
        23:0 pins;
    }
}
