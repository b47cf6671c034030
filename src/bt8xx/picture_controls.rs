// SPDX-License-Identifier: GPL-2.0

//! What a user can adjust in the decoder's picture, and the registers that it goes to.
//!
//! The values have the ranges of bttv's controls, so that saved settings give the same picture.

use super::{
    regs::*,
    Registers, //
};
use crate::pixel::geometry::Field;
use kernel::prelude::*;

/// The greatest value of a 9-bit gain.
const MAX_GAIN: u32 = 0x1ff;

/// The first four span 16 bits, of which the chip takes the upper eight or nine.
#[derive(Clone, Copy, Default)]
pub(crate) struct PictureControls {
    pub(crate) brightness: u16,
    pub(crate) contrast: u16,
    pub(crate) saturation: u16,
    pub(crate) hue: u16,
    /// U's share of the saturation, in percent.
    pub(crate) uv_ratio: u8,
    /// Luma below 4 << `coring` becomes black, unless it is 0.
    pub(crate) coring: u8,
    pub(crate) white_crush_upper: u8,
    pub(crate) white_crush_lower: u8,
    pub(crate) agc_crush: bool,
    pub(crate) chroma_agc: bool,
    pub(crate) colour_killer: bool,
    pub(crate) luma_filter: bool,
    pub(crate) full_luma_range: bool,
    /// Takes effect in the scalers.
    pub(crate) comb_filter: bool,
    /// Takes effect in the pixel converter.
    pub(crate) colour_bars: bool,
}

impl PictureControls {
    /// The gains of luma, U and V.
    fn gains(&self) -> [u32; 3] {
        let chroma = |percent: u8| (u32::from(self.saturation) * u32::from(percent) / 50) >> 7;
        // The chip's gains for true colours are 254 and 180.
        let v = chroma(100u8.saturating_sub(self.uv_ratio)) * 180 / 254;
        [u32::from(self.contrast) >> 7, chroma(self.uv_ratio), v].map(|gain| gain.min(MAX_GAIN))
    }

    pub(super) fn write(&self, regs: &Registers, s_video: bool) {
        let signed = |value: u16| (value >> 8) as u8 ^ 0x80;
        regs.write(BRIGHT::zeroed().with_offset(signed(self.brightness)));
        regs.write(HUE::zeroed().with_angle(signed(self.hue)));

        let [luma, u, v] = self.gains();
        regs.write(CONTRAST_LO::zeroed().with_gain(luma as u8));
        regs.write(SAT_U_LO::zeroed().with_gain(u as u8));
        regs.write(SAT_V_LO::zeroed().with_gain(v as u8));
        self.write_control(regs, s_video);

        let chroma = SCLOOP::zeroed()
            .with_chroma_agc(self.chroma_agc)
            .with_colour_killer(self.colour_killer);
        for field in Field::ALL {
            regs.write_for(field, chroma);
        }

        regs.write(ADC::zeroed().with_reserved(true).with_crush(self.agc_crush));
        regs.write(WC_UP::zeroed().with_threshold(self.white_crush_upper));
        regs.write(WC_DOWN::zeroed().with_threshold(self.white_crush_lower));
        regs.write(
            OFORM::zeroed()
                .with_full_range(self.full_luma_range)
                .with_coring(low_bits(self.coring)),
        );
    }

    /// Writes the register that the adjustments share with the choice of input.
    pub(super) fn write_control(&self, regs: &Registers, s_video: bool) {
        let [luma, u, v] = self.gains().map(|gain| gain > 0xff);
        let control = CONTROL::zeroed()
            .with_s_video(s_video)
            .with_luma_filter_off(!self.luma_filter)
            .with_contrast_msb(luma)
            .with_u_gain_msb(u)
            .with_v_gain_msb(v);
        for field in Field::ALL {
            regs.write_for(field, control);
        }
    }
}
