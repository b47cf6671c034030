// SPDX-License-Identifier: GPL-2.0

//! The registers of BAR 0.

pub const BAR_SIZE: u32 = 0x1000;

/// Added to the offset of an even field's register for the odd field's copy.
pub const ODD: u32 = 0x80;

pub const DSTATUS: u32 = 0x000;
pub const IFORM: u32 = 0x004;
pub const TDEC: u32 = 0x008;
pub const CROP: u32 = 0x00c;
pub const VDELAY_LO: u32 = 0x010;
pub const VACTIVE_LO: u32 = 0x014;
pub const HDELAY_LO: u32 = 0x018;
pub const HACTIVE_LO: u32 = 0x01c;
pub const HSCALE_HI: u32 = 0x020;
pub const HSCALE_LO: u32 = 0x024;
pub const BRIGHT: u32 = 0x028;
pub const CONTROL: u32 = 0x02c;
pub const CONTRAST_LO: u32 = 0x030;
pub const SAT_U_LO: u32 = 0x034;
pub const SAT_V_LO: u32 = 0x038;
pub const HUE: u32 = 0x03c;
pub const WC_UP: u32 = 0x044;
pub const OFORM: u32 = 0x048;
pub const VSCALE_HI: u32 = 0x04c;
pub const VSCALE_LO: u32 = 0x050;
pub const ADELAY: u32 = 0x060;
pub const BDELAY: u32 = 0x064;
pub const ADC: u32 = 0x068;
pub const WC_DOWN: u32 = 0x078;
pub const SRESET: u32 = 0x07c;
pub const TGCTRL: u32 = 0x084;
pub const COLOR_FMT: u32 = 0x0d4;
pub const COLOR_CTL: u32 = 0x0d8;
pub const CAP_CTL: u32 = 0x0dc;
pub const VBI_PACK_SIZE: u32 = 0x0e0;
pub const VBI_PACK_DEL: u32 = 0x0e4;
pub const FCNTR: u32 = 0x0e8;
pub const PLL_F_LO: u32 = 0x0f0;
pub const PLL_F_HI: u32 = 0x0f4;
pub const PLL_XCI: u32 = 0x0f8;
pub const INT_STAT: u32 = 0x100;
pub const INT_MASK: u32 = 0x104;
pub const GPIO_DMA_CTL: u32 = 0x10c;
pub const I2C: u32 = 0x110;
pub const RISC_STRT_ADD: u32 = 0x114;
pub const GPIO_OUT_EN: u32 = 0x118;
pub const GPIO_REG_INP: u32 = 0x11c;
pub const RISC_COUNT: u32 = 0x120;
pub const GPIO_DATA: u32 = 0x200;

pub mod dstatus {
    pub const PRES: u32 = 1 << 7;
    pub const HLOC: u32 = 1 << 6;
    pub const FIELD: u32 = 1 << 5;
    pub const NUML: u32 = 1 << 4;
    pub const CSEL: u32 = 1 << 3;
    pub const PLOCK: u32 = 1 << 2;
}

pub mod dma_ctl {
    pub const FIFO_ENABLE: u32 = 1 << 0;
    pub const RISC_ENABLE: u32 = 1 << 1;
}

pub mod int {
    pub const FMTCHG: u32 = 1 << 0;
    pub const VSYNC: u32 = 1 << 1;
    pub const HSYNC: u32 = 1 << 2;
    pub const HLOCK: u32 = 1 << 4;
    pub const VPRES: u32 = 1 << 5;
    pub const I2CDONE: u32 = 1 << 8;
    pub const RISCI: u32 = 1 << 11;
    pub const FBUS: u32 = 1 << 12;
    pub const FTRGT: u32 = 1 << 13;
    pub const FDSR: u32 = 1 << 14;
    pub const PPERR: u32 = 1 << 15;
    pub const RIPERR: u32 = 1 << 16;
    pub const PABORT: u32 = 1 << 17;
    pub const OCERR: u32 = 1 << 18;
    pub const SCERR: u32 = 1 << 19;
    /// The bits that latch and can interrupt.
    pub const SOURCES: u32 = (1 << 20) - 1;
    pub const FIELD: u32 = 1 << 24;
    pub const RACK: u32 = 1 << 25;
    pub const RISC_EN: u32 = 1 << 27;
    pub const RISCS_SHIFT: u32 = 28;
}

const FIELD_RESET_VALUES: [(u32, u32); 9] = [
    (CROP, 0x12),
    (VDELAY_LO, 0x16),
    (VACTIVE_LO, 0xe0),
    (HDELAY_LO, 0x78),
    (HACTIVE_LO, 0x80),
    (HSCALE_HI, 0x02),
    (HSCALE_LO, 0xac),
    (CONTROL, 0x20),
    (VSCALE_HI, 0x60),
];

const COMMON_RESET_VALUES: [(u32, u32); 9] = [
    (IFORM, 0x58),
    (CONTRAST_LO, 0xd8),
    (SAT_U_LO, 0xfe),
    (SAT_V_LO, 0xb4),
    (WC_UP, 0xcf),
    (ADELAY, 0x68),
    (BDELAY, 0x5d),
    (ADC, 0x82),
    (WC_DOWN, 0x7f),
];

/// What has been stored in the registers.
pub struct Registers([u32; BAR_SIZE as usize / 4]);

impl Registers {
    pub fn new() -> Self {
        let mut registers = Self([0; BAR_SIZE as usize / 4]);
        registers.reset_decoder();
        registers
    }

    pub fn reset_decoder(&mut self) {
        self.0[..COLOR_FMT as usize / 4].fill(0);
        for (offset, value) in FIELD_RESET_VALUES {
            self.set(offset, value);
            self.set(offset + ODD, value);
        }
        for (offset, value) in COMMON_RESET_VALUES {
            self.set(offset, value);
        }
    }

    /// Folds the mirrors of `GPIO_DATA` into one.
    pub fn unmirror(offset: u32) -> u32 {
        match offset {
            GPIO_DATA..0x300 => GPIO_DATA,
            _ => offset,
        }
    }

    pub fn get(&self, offset: u32) -> u32 {
        self.0[offset as usize / 4]
    }

    pub fn set(&mut self, offset: u32, value: u32) {
        let width = match offset {
            0..INT_STAT => 0xff,
            GPIO_DMA_CTL => 0xffff,
            INT_MASK | GPIO_OUT_EN | GPIO_REG_INP | GPIO_DATA => 0xff_ffff,
            _ => u32::MAX,
        };
        self.0[offset as usize / 4] = value & width;
    }

    /// The field of `width` bits whose lowest is `shift`.
    pub fn bits(&self, offset: u32, shift: u32, width: u32) -> u32 {
        (self.get(offset) >> shift) & ((1 << width) - 1)
    }

    pub fn bit(&self, offset: u32, shift: u32) -> bool {
        self.bits(offset, shift, 1) != 0
    }
}
