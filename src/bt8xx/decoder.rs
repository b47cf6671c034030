// SPDX-License-Identifier: GPL-2.0

//! The chip from its video pins to its FIFO: multiplexer, decoder, scalers and pixel converter.
//!
//! Several settings share a register, and a suspend loses them all. So [`Decoder`] keeps a copy of
//! what it has written, and makes each register whole from that copy instead of reading it back.

use super::{
    boards::{
        Board,
        Identity, //
    },
    digital_input,
    picture_controls::PictureControls,
    pll::Pll,
    regs::*,
    scaler::{
        FieldSetup,
        Scaling, //
    },
    standard::{
        self,
        Clock,
        Standard, //
    },
    Gpio,
    Registers, //
};
use crate::pixel::{
    format::ChipFormat,
    geometry::Field, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        new_spinlock_irq,
        Arc,
        Mutex,
        SpinLockIrq, //
    }, //
};

/// What the decoder finds on the selected input. All false if the card does not answer.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Signal {
    pub(crate) present: bool,
    pub(crate) locked: bool,
    pub(crate) lines_625: bool,
}

impl Signal {
    pub(crate) fn name(self) -> &'static str {
        match (self.present, self.locked, self.lines_625) {
            (false, ..) => "none",
            (true, false, _) => "unlocked",
            (true, true, true) => "625 lines",
            (true, true, false) => "525 lines",
        }
    }
}

/// What the registers hold, so that they need not be read and can be restored.
struct Settings {
    input: u32,
    /// Whether a digital camera stands in for the decoder.
    digital: bool,
    standard: &'static Standard,
    controls: PictureControls,
    /// `None` until a field is first set up.
    scalings: [Option<Scaling>; 2],
    formats: [ChipFormat; 2],
}

/// Methods work in any context, unless they say that they sleep.
#[pin_data]
pub(crate) struct Decoder {
    regs: Arc<Registers>,
    gpio: Arc<Gpio>,
    board: Board,
    can_align_fields: bool,
    /// Taken before `settings`.
    #[pin]
    pll: Mutex<Pll>,
    #[pin]
    settings: SpinLockIrq<Settings>,
}

impl Decoder {
    /// Sets the chip up for PAL on input 0. Sleeps.
    pub(crate) fn new(
        regs: Arc<Registers>,
        gpio: Arc<Gpio>,
        identity: &Identity,
    ) -> Result<Arc<Self>> {
        let settings = Settings {
            input: 0,
            digital: false,
            standard: &standard::PAL,
            controls: PictureControls::default(),
            scalings: [None; 2],
            formats: [ChipFormat::RGB32; 2],
        };
        let decoder = pin_init!(Self {
            regs,
            gpio,
            board: identity.board,
            can_align_fields: identity.revision.is_second_generation(),
            pll <- new_mutex!(Pll::Off),
            settings <- new_spinlock_irq!(settings),
        });
        let decoder = Arc::pin_init(decoder, GFP_KERNEL)?;
        decoder.restore();
        Ok(decoder)
    }

    pub(crate) fn board(&self) -> &Board {
        &self.board
    }

    /// The input that the multiplexer is on, and the standard.
    pub(crate) fn source(&self) -> (u32, &'static Standard) {
        let settings = self.settings.lock();
        (settings.input, settings.standard)
    }

    /// Writes all registers again, those of the pins too. Sleeps.
    pub(crate) fn restore(&self) {
        let mut pll = self.pll.lock();
        self.gpio.restore();
        let standard = {
            let settings = self.settings.lock();
            self.regs.write(DVSIF::zeroed());
            self.write_standard(&settings);
            self.write_input(&settings);
            self.write_picture(&settings);
            settings.standard
        };
        *pll = self.set_clock(standard);
    }

    /// Sleeps until the clock is steady. If the PLL does not lock, [`Self::pll`] says so.
    pub(crate) fn set_standard(&self, standard: &'static Standard) {
        let mut pll = self.pll.lock();
        let old = {
            let mut settings = self.settings.lock();
            let old = core::mem::replace(&mut settings.standard, standard);
            self.write_standard(&settings);
            old
        };
        if old.clock != standard.clock || *pll == Pll::Unlocked || self.is_digital() {
            *pll = self.set_clock(standard);
        }
    }

    /// Starts or stops the board's digital camera, as `input` needs. Sleeps.
    pub(crate) fn set_current_input(&self, input: u32) {
        let mut pll = self.pll.lock();
        let digital = self.board.is_digital(input);
        if core::mem::replace(&mut self.settings.lock().digital, digital) != digital {
            digital_input::stop(&self.regs);
            *pll = self.set_clock(self.source().1);
        }
    }

    /// `off`, `locked` or `unlocked`. Sleeps.
    pub(crate) fn pll(&self) -> &'static str {
        self.pll.lock().name()
    }

    /// Switches to one of the board's inputs.
    pub(crate) fn select_input(&self, input: u32) {
        let mut settings = self.settings.lock();
        if settings.input != input && self.board.input(input).is_some() {
            settings.input = input;
            self.write_input(&settings);
        }
    }

    /// Sets up the next `field`. What stays the same is not written again.
    pub(crate) fn set_field(&self, field: Field, setup: &FieldSetup) {
        let mut settings = self.settings.lock();
        let index = field as usize;
        if settings.scalings[index].replace(setup.scaling) != Some(setup.scaling) {
            self.write_scaling(field, &setup.scaling, settings.controls.comb_filter);
        }
        if core::mem::replace(&mut settings.formats[index], setup.format) != setup.format {
            self.write_formats(&settings);
        }
    }

    pub(crate) fn adjust(&self, change: impl FnOnce(&mut PictureControls)) {
        let mut settings = self.settings.lock();
        change(&mut settings.controls);
        self.write_picture(&settings);
    }

    pub(crate) fn signal(&self) -> Signal {
        let status = self.regs.read(DSTATUS);
        if status.unused() != 0 {
            return Signal::default();
        }
        Signal {
            present: status.present(),
            locked: status.line_lock(),
            lines_625: status.lines_625(),
        }
    }

    /// Tells "Auto Mute" whether the current input has a picture.
    pub(crate) fn set_has_picture(&self, has_picture: bool) {
        self.gpio
            .change_sound(|sound| sound.has_picture = has_picture);
    }

    fn is_digital(&self) -> bool {
        self.settings.lock().digital
    }

    fn set_clock(&self, standard: &Standard) -> Pll {
        match self.is_digital() {
            true => digital_input::start(&self.regs, self.board.crystal, standard),
            false => Pll::supply(&self.regs, self.board.crystal, standard.clock),
        }
    }

    fn is_s_video(&self, settings: &Settings) -> bool {
        let input = self.board.input(settings.input);
        input.is_some_and(|input| input.is_s_video())
    }

    fn write_iform(&self, settings: &Settings) {
        let mux = self.board.input(settings.input).map_or(0, |it| it.mux());
        let iform = IFORM::zeroed()
            .with_mux(low_bits(mux))
            .with_standard(low_bits(settings.standard.code));
        self.regs.write(match settings.standard.clock {
            Clock::Xt0 => iform.with_const_clock::<1>(),
            Clock::Xt1 => iform.with_const_clock::<2>(),
        });
    }

    fn write_input(&self, settings: &Settings) {
        let s_video = self.is_s_video(settings);
        settings.controls.write_control(&self.regs, s_video);
        self.gpio.select_input(settings.input);
        self.write_iform(settings);
    }

    fn write_standard(&self, settings: &Settings) {
        let (regs, standard) = (&self.regs, settings.standard);
        let [low, high] = standard.total_lines.to_le_bytes();
        regs.write(ADELAY::zeroed().with_clocks(standard.agc_delay));
        regs.write(BDELAY::zeroed().with_clocks(standard.burst_delay));
        regs.write(VTOTAL_HI::zeroed().with_value(high));
        regs.write(VTOTAL_LO::zeroed().with_value(low));
        let [low, high] = (standard.vbi_samples() / 4).to_le_bytes();
        regs.write(VBI_PACK_SIZE::zeroed().with_dwords(low));
        regs.write(VBI_PACK_DEL::zeroed().with_dwords_high(high != 0));
        self.write_iform(settings);
    }

    /// Writes every register that an adjustment bears on.
    fn write_picture(&self, settings: &Settings) {
        let controls = &settings.controls;
        controls.write(&self.regs, self.is_s_video(settings));
        self.write_formats(settings);
        for (field, scaling) in Field::ALL.into_iter().zip(&settings.scalings) {
            if let Some(scaling) = scaling {
                self.write_scaling(field, scaling, controls.comb_filter);
            }
        }
    }

    fn write_formats(&self, settings: &Settings) {
        let [odd, even] = settings.formats;
        self.regs.write(
            COLOR_FMT::zeroed()
                .with_odd(low_bits(odd.code))
                .with_even(low_bits(even.code)),
        );
        self.regs.write(
            COLOR_CTL::zeroed()
                .with_colour_bars(settings.controls.colour_bars)
                .with_keep_gamma(true)
                .with_word_swap_odd(odd.word_swap)
                .with_word_swap_even(even.word_swap)
                .with_byte_swap_odd(odd.byte_swap)
                .with_byte_swap_even(even.byte_swap),
        );
    }

    fn write_scaling(&self, field: Field, scaling: &Scaling, comb_filter: bool) {
        let regs = &self.regs;
        let [hactive, hactive_high] = scaling.hactive.to_le_bytes();
        let [hdelay, hdelay_high] = scaling.hdelay.to_le_bytes();
        let [hscale, hscale_high] = scaling.hscale.to_le_bytes();
        let [vactive, vactive_high] = scaling.vactive.to_le_bytes();
        let [vdelay, vdelay_high] = scaling.vdelay.to_le_bytes();
        let [vscale, vscale_high] = scaling.vscale.to_le_bytes();

        // The filters share a store of 768 pixels: the shorter the line, the more lines it holds.
        let (chroma_comb, filter) = match scaling.hactive {
            _ if !comb_filter => (false, 0u8),
            ..=192 => (true, 2),
            193..=384 => (true, 1),
            385..=768 => (true, 0),
            _ => (false, 0),
        };
        let vscale_high = VSCALE_HI::zeroed()
            .with_chroma_comb(chroma_comb)
            .with_interlaced(!scaling.aligns_fields)
            .with_align_fields(scaling.aligns_fields && self.can_align_fields)
            .with_value(low_bits(vscale_high));
        let crop = CROP::zeroed()
            .with_hactive(low_bits(hactive_high))
            .with_hdelay(low_bits(hdelay_high))
            .with_vactive(low_bits(vactive_high))
            .with_vdelay(low_bits(vdelay_high));

        regs.write_for(field, VTC::zeroed().with_filter(low_bits(filter)));
        regs.write_for(field, HSCALE_HI::zeroed().with_value(hscale_high));
        regs.write_for(field, HSCALE_LO::zeroed().with_value(hscale));
        regs.write_for(field, vscale_high);
        regs.write_for(field, VSCALE_LO::zeroed().with_value(vscale));
        regs.write_for(field, HACTIVE_LO::zeroed().with_value(hactive));
        regs.write_for(field, HDELAY_LO::zeroed().with_value(hdelay));
        regs.write_for(field, VACTIVE_LO::zeroed().with_value(vactive));
        regs.write_for(field, VDELAY_LO::zeroed().with_value(vdelay));
        regs.write_for(field, crop);
    }
}
