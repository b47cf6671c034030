// SPDX-License-Identifier: GPL-2.0

//! What the module's parameters say about a card.
//!
//! They have bttv's names and meanings, and `parameters/declarations.c` declares them. A value that
//! makes no sense is logged and counts as not given, so that the card still gets its driver.

mod list;

use self::list::List;
use crate::kapi::{
    parameters,
    pci::for_each_device, //
};
use core::ops::RangeInclusive;
use kernel::{
    device::Device,
    pci,
    prelude::*,
    str::CString, //
};

/// The parameters of bttv that have nothing to act on in this driver.
const UNUSED: [&CStr; 18] = [
    c"autoload",
    c"bigendian",
    c"bttv_debug",
    c"bttv_gpio",
    c"bttv_verbose",
    c"debug_latency",
    c"fdsr",
    c"gbufsize",
    c"i2c_debug",
    c"i2c_hw",
    c"i2c_scan",
    c"i2c_udelay",
    c"ir_debug",
    c"irq_debug",
    c"irq_iswitch",
    c"reset_crop",
    c"v4l2",
    c"vbi_debug",
];

const BYTE: RangeInclusive<u8> = 0..=u8::MAX;
const WORD: RangeInclusive<u32> = 0..=u32::MAX;
const BUFFERS: RangeInclusive<u32> = 2..=32;
const NODE_NUMBERS: RangeInclusive<u16> = 0..=255;

/// Logs each parameter that is given and has no effect.
pub(crate) fn report_unused() -> Result {
    for name in UNUSED {
        if !parameters::string(name)?.is_empty() {
            pr_info!("{} has no effect in this driver\n", name);
        }
    }
    Ok(())
}

/// What `video_nr` says about a card that is not being probed, so without a word in the log.
pub(crate) fn video_nr(dev: &Device, position: usize) -> Result<Option<u16>> {
    let it = Reader {
        dev,
        position,
        logs: false,
    };
    it.number(c"video_nr", Scope::Card, NODE_NUMBERS)
}

/// What `pll` says of a board's crystals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pll {
    /// There is one for each clock.
    Off,
    Mhz14,
    Mhz28,
    Mhz35,
}

/// The sound chip that `audiodev` names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AudioDevice {
    None,
    Detect,
    Msp3400,
    Tda7432,
    TvAudio,
}

/// The first values of controls.
#[derive(Clone, Copy)]
pub(crate) struct ControlDefaults {
    pub(crate) automute: Option<bool>,
    pub(crate) combfilter: Option<bool>,
    pub(crate) lumafilter: Option<bool>,
    pub(crate) chroma_agc: Option<bool>,
    pub(crate) agc_crush: Option<bool>,
    pub(crate) full_luma_range: Option<bool>,
    pub(crate) vcr_hack: Option<bool>,
    pub(crate) whitecrush_upper: Option<u8>,
    pub(crate) whitecrush_lower: Option<u8>,
    pub(crate) uv_ratio: Option<u8>,
    pub(crate) coring: Option<u8>,
}

/// One card's parameters, under their own names. `None` leaves the choice to the driver.
pub(crate) struct Parameters {
    pub(crate) board: Option<CString>,
    pub(crate) card: Option<u8>,
    pub(crate) tuner: Option<u8>,
    pub(crate) pll: Option<Pll>,
    /// A number beyond the last input means that none is S-Video.
    pub(crate) svhs: Option<u8>,
    /// Adds a radio to a board that is not known to have one.
    pub(crate) radio: bool,
    pub(crate) remote: Option<bool>,
    pub(crate) audiodev: AudioDevice,

    pub(crate) gpiomask: Option<u32>,
    /// For the tuner, the radio, the line input and the internal input. As in bttv, a level that
    /// the list leaves out has all bits set.
    pub(crate) audiomux: Option<[u32; 4]>,
    pub(crate) audioall: Option<u32>,

    pub(crate) triton1: bool,
    pub(crate) vsfx: bool,
    pub(crate) latency: Option<u8>,

    pub(crate) video_nr: Option<u16>,
    pub(crate) vbi_nr: Option<u16>,
    pub(crate) radio_nr: Option<u16>,
    pub(crate) output_nodes: bool,
    pub(crate) paired_nodes: bool,
    pub(crate) gbuffers: Option<u32>,
    pub(crate) vbibufs: Option<u32>,

    pub(crate) controls: ControlDefaults,

    pub(crate) disable_ir: bool,
    /// In microseconds.
    pub(crate) ir_rc5_remote_gap: Option<u32>,
}

impl Parameters {
    /// Reads the present values for `dev`, which has the place `position` in lists.
    pub(crate) fn read(dev: &Device, position: usize) -> Result<Self> {
        let it = Reader {
            dev,
            position,
            logs: true,
        };
        Ok(Self {
            board: it.board()?,
            card: it.number(c"card", Scope::Card, BYTE)?,
            tuner: it.number(c"tuner", Scope::CardOrAll, BYTE)?,
            pll: it.value(c"pll", Scope::Card, |number| match number {
                0 => Some(Pll::Off),
                1 | 28 => Some(Pll::Mhz28),
                2 | 35 => Some(Pll::Mhz35),
                3 | 14 => Some(Pll::Mhz14),
                _ => None,
            })?,
            svhs: it.number(c"svhs", Scope::Card, BYTE)?,
            radio: it.flag(c"radio", Scope::Card)?.unwrap_or(false),
            remote: it.value(c"remote", Scope::Card, |number| {
                (number >= 0).then_some(number != 0)
            })?,
            audiodev: it.audio_device()?.unwrap_or(AudioDevice::Detect),

            gpiomask: it.number(c"gpiomask", Scope::All, WORD)?,
            audiomux: it.sound_levels()?,
            audioall: it.number(c"audioall", Scope::All, WORD)?,

            triton1: it.flag(c"triton1", Scope::All)?.unwrap_or(false),
            vsfx: it.flag(c"vsfx", Scope::All)?.unwrap_or(false),
            latency: it.number(c"latency", Scope::All, BYTE)?,

            video_nr: it.number(c"video_nr", Scope::Card, NODE_NUMBERS)?,
            vbi_nr: it.number(c"vbi_nr", Scope::Card, NODE_NUMBERS)?,
            radio_nr: it.number(c"radio_nr", Scope::Card, NODE_NUMBERS)?,
            output_nodes: it.flag(c"output_nodes", Scope::All)?.unwrap_or(true),
            paired_nodes: it.flag(c"paired_nodes", Scope::All)?.unwrap_or(false),
            gbuffers: it.number(c"gbuffers", Scope::All, BUFFERS)?,
            vbibufs: it.number(c"vbibufs", Scope::All, BUFFERS)?,

            controls: ControlDefaults {
                automute: it.flag(c"automute", Scope::All)?,
                combfilter: it.flag(c"combfilter", Scope::All)?,
                lumafilter: it.flag(c"lumafilter", Scope::All)?,
                chroma_agc: it.flag(c"chroma_agc", Scope::All)?,
                agc_crush: it.flag(c"agc_crush", Scope::All)?,
                full_luma_range: it.flag(c"full_luma_range", Scope::All)?,
                vcr_hack: it.flag(c"vcr_hack", Scope::All)?,
                whitecrush_upper: it.number(c"whitecrush_upper", Scope::All, BYTE)?,
                whitecrush_lower: it.number(c"whitecrush_lower", Scope::All, BYTE)?,
                uv_ratio: it.number(c"uv_ratio", Scope::All, 0..=100)?,
                coring: it.number(c"coring", Scope::All, 0..=3)?,
            },

            disable_ir: it.flag(c"disable_ir", Scope::All)?.unwrap_or(false),
            ir_rc5_remote_gap: it.number(c"ir_rc5_remote_gap", Scope::All, 1..=100_000)?,
        })
    }
}

fn card_exists(address: &str) -> Result<bool> {
    let mut exists = false;
    for_each_device(pci::Vendor::BROOKTREE, |pdev, _| {
        exists |= list::is_address(address, pdev.as_ref().name().to_str()?);
        Ok(())
    })?;
    Ok(exists)
}

/// Which cards a parameter speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// It is one value.
    All,
    /// It is a [`List`].
    Card,
    /// It is a [`List`], whose entry without an address serves all other cards if it is alone.
    CardOrAll,
}

struct Reader<'a> {
    dev: &'a Device,
    position: usize,
    logs: bool,
}

impl Reader<'_> {
    fn ignore(&self, name: &CStr, text: &str, why: &str) {
        if self.logs {
            dev_warn!(self.dev, "{}={} is ignored: {}\n", name, text, why);
        }
    }

    /// Gives this card's part of the parameter `name` to `parse`, and logs it if that refuses.
    fn text<T>(
        &self,
        name: &CStr,
        scope: Scope,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let whole = parameters::string(name)?;
        let Ok(whole) = whole.to_str() else {
            self.ignore(name, "...", "not text");
            return Ok(None);
        };
        let text = match scope {
            Scope::All => whole.trim_ascii(),
            _ => self.entry(name, scope, List(whole))?.unwrap_or(""),
        };
        if text.is_empty() {
            return Ok(None);
        }
        let value = parse(text);
        // -1 is how bttv's lists pass over a card.
        if value.is_none() && text != "-1" {
            self.ignore(name, text, "not a valid value");
        }
        Ok(value)
    }

    fn entry<'a>(&self, name: &CStr, scope: Scope, list: List<'a>) -> Result<Option<&'a str>> {
        // One card is enough to say so.
        for (address, _) in list.addressed().filter(|_| self.position == 0) {
            if !card_exists(address)? {
                self.ignore(name, address, "no card has this address");
            }
        }
        if let Some(own) = list.named(self.dev.name().to_str()?) {
            return Ok(Some(own));
        }
        match list.only().filter(|only| !matches!(*only, "" | "-1")) {
            Some(only) if scope == Scope::CardOrAll && self.position > 0 => {
                dev_info!(self.dev, "{}={} serves this card too\n", name, only);
                Ok(Some(only))
            }
            _ => Ok(list.positional().nth(self.position)),
        }
    }

    fn value<T>(
        &self,
        name: &CStr,
        scope: Scope,
        convert: impl FnOnce(i64) -> Option<T>,
    ) -> Result<Option<T>> {
        self.text(name, scope, |text| list::number(text).and_then(convert))
    }

    fn flag(&self, name: &CStr, scope: Scope) -> Result<Option<bool>> {
        self.value(name, scope, |number| Some(number != 0))
    }

    fn number<T>(&self, name: &CStr, scope: Scope, range: RangeInclusive<T>) -> Result<Option<T>>
    where
        T: TryFrom<i64> + PartialOrd,
    {
        self.value(name, scope, |number| {
            T::try_from(number).ok().filter(|it| range.contains(it))
        })
    }

    fn board(&self) -> Result<Option<CString>> {
        let copy = |name: &str| (name != "-1").then(|| CString::try_from_fmt(fmt!("{name}")));
        self.text(c"board", Scope::CardOrAll, copy)?.transpose()
    }

    fn audio_device(&self) -> Result<Option<AudioDevice>> {
        self.value(c"audiodev", Scope::Card, |number| match number {
            -1 => Some(AudioDevice::None),
            0 => Some(AudioDevice::Detect),
            1 => Some(AudioDevice::Msp3400),
            2 => Some(AudioDevice::Tda7432),
            3 => Some(AudioDevice::TvAudio),
            _ => None,
        })
    }

    fn sound_levels(&self) -> Result<Option<[u32; 4]>> {
        const UNSET: u32 = u32::MAX;

        let levels: Option<[u32; 4]> = self.text(c"audiomux", Scope::All, |text| {
            // bttv takes a fifth level, and does not use it.
            let mut levels = [UNSET; 5];
            for (index, entry) in text.split(',').enumerate() {
                *levels.get_mut(index)? = list::number(entry)? as u32;
            }
            levels.first_chunk().copied()
        })?;
        Ok(levels.filter(|&[tuner, ..]| tuner != UNSET))
    }
}
