// SPDX-License-Identifier: GPL-2.0

//! Finding out which board a chip is on, and what is fitted to that.
//!
//! The parameters or the subsystem ID choose an entry of the table. The board's EEPROM or straps
//! may then correct it, and the remaining parameters have the last word.

use super::{
    board::{
        Detect,
        TUNER_ABSENT, //
    },
    eeprom,
    names,
    sound::SoundSwitch,
    start_up,
    straps,
    table,
    video_switch,
    Board,
    Crystal,
    Radio, //
};
use crate::{
    bt8xx::{
        pins::{
            self,
            Pins, //
        },
        ChipRevision,
        Registers, //
    },
    kapi::{
        i2c,
        tveeprom,
        v4l2::{
            SoundCarrier,
            TunerType, //
        }, //
    },
    parameters::{
        AudioDevice,
        Parameters,
        Pll, //
    }, //
};
use kernel::{
    device::Device,
    pci,
    prelude::*,
    sync::Arc, //
};

const EEPROM: u16 = 0x50;
const SOUND_PROCESSOR: u16 = 0x40;

const IMPACT_VCB_MODEL: u32 = 64900;
const MSP_RADIO_MODEL: u32 = 61334;

const PXC200_A_ID: u32 = 0x1295_200a;
const VOODOO_TV_100_ID: u32 = 0x121a_3060;
const TUNER_TEMIC_NTSC: u8 = 6;

/// What chose a board.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ground {
    /// The `board` parameter, which nothing overrules.
    Name,
    /// The `card` parameter.
    Number,
    Id,
}

/// The board that a card is taken for before it is touched.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    board: &'static Board,
    ground: Ground,
    position: usize,
}

impl Choice {
    /// Fails with `EINVAL` for an unknown name, and with `ENODEV` for a board that is left to bttv.
    ///
    /// `position` is the card's place in the order of probing.
    pub(crate) fn new(
        pdev: &pci::Device,
        parameters: &Parameters,
        position: usize,
    ) -> Result<Self> {
        let dev = pdev.as_ref();
        let numbered = parameters.card.and_then(table::numbered);
        if let (Some(number), None) = (parameters.card, numbered) {
            dev_warn!(dev, "card={} is ignored: there is no such board\n", number);
        }
        let (board, ground) = match (&parameters.board, numbered) {
            (Some(name), _) => (named(dev, name.to_str()?)?, Ground::Name),
            (None, Some(board)) => (board, Ground::Number),
            (None, None) => (
                table::with_id(subsystem_id(pdev)).unwrap_or(table::GENERIC),
                Ground::Id,
            ),
        };
        if let Some(other) = numbered.filter(|other| other.number != board.number) {
            dev_warn!(
                dev,
                "card={} is ignored for board={}\n",
                other.number,
                board.name
            );
        }

        if let Some(why) = board.unserved {
            dev_info!(dev, "{} is left to bttv: {}\n", board.title, why.reason());
            return Err(ENODEV);
        }
        Ok(Self {
            board,
            ground,
            position,
        })
    }
}

fn subsystem_id(pdev: &pci::Device) -> u32 {
    u32::from(pdev.subsystem_vendor_id()) << 16 | u32::from(pdev.subsystem_device_id())
}

fn named(dev: &Device, name: &str) -> Result<&'static Board> {
    names::find(name).ok_or_else(|| {
        let [first, second, third] = names::nearest(name);
        dev_err!(
            dev,
            "no board is called '{}'; the nearest are {}, {} and {}\n",
            name,
            first,
            second,
            third
        );
        EINVAL
    })
}

/// What a card is.
#[derive(Clone, Copy)]
pub(crate) struct Identity {
    pub(crate) revision: ChipRevision,
    /// The table's entry, with what the card and the parameters have changed in it.
    pub(crate) board: Board,
    pub(crate) tuner: Option<TunerType>,
    pub(crate) sound_chip: AudioDevice,
    /// The card's place in the order of probing.
    pub(crate) position: usize,
}

impl Identity {
    /// Asks the card, whose pins must all be inputs. Sleeps.
    pub(crate) fn find(
        pdev: &pci::Device,
        regs: &Arc<Registers>,
        bus: &i2c::Adapter,
        choice: Choice,
        parameters: &Parameters,
    ) -> Self {
        let revision = ChipRevision::of(pdev);
        let mut probe = Probe {
            pdev,
            regs,
            bus,
            ground: choice.ground,
            board: *choice.board,
            carrier: None,
        };
        if probe.board.number == table::GENERIC.number && choice.ground != Ground::Name {
            probe.board = *probe.unknown(revision);
        }
        probe.detect();

        let mut board = probe.board;
        adjust(pdev.as_ref(), &mut board, revision, parameters);
        let tuner = board.tuner.filter(|&number| number != TUNER_ABSENT);
        Self {
            revision,
            board,
            tuner: tuner.map(|number| TunerType {
                number: number.into(),
                address: board.tuner_address,
                carrier: probe.carrier,
                has_radio: board.radio != Radio::None,
            }),
            sound_chip: parameters.audiodev,
            position: choice.position,
        }
    }
}

/// A card, and what has been found out about it so far.
struct Probe<'a> {
    pdev: &'a pci::Device,
    regs: &'a Arc<Registers>,
    bus: &'a i2c::Adapter,
    ground: Ground,
    board: Board,
    carrier: Option<SoundCarrier>,
}

impl Probe<'_> {
    /// A missing EEPROM reads as zeros, as in bttv.
    fn eeprom<const N: usize>(&self, offset: u8) -> [u8; N] {
        let mut bytes = [0; N];
        match self.bus.query(EEPROM, &[offset], &mut bytes) {
            Ok(()) => bytes,
            Err(_) => [0; N],
        }
    }

    /// Takes the card for another board, which has the same subsystem ID.
    fn correct(&mut self, board: &Board) {
        if self.ground != Ground::Name {
            self.board = *board;
        }
    }

    fn unknown(&self, revision: ChipRevision) -> &'static Board {
        if let Some(board) = eeprom::maker(&self.eeprom(0)) {
            return board;
        }
        if self.ground == Ground::Number {
            return table::GENERIC;
        }
        dev_info!(
            self.pdev,
            "unknown board {:04x}:{:04x}; choose one with board={}=NAME or card=NUMBER\n",
            self.pdev.subsystem_vendor_id(),
            self.pdev.subsystem_device_id(),
            self.pdev.as_ref().name()
        );
        match revision {
            ChipRevision::Bt848 => &table::GENERIC_848,
            _ => table::GENERIC,
        }
    }

    fn detect(&mut self) {
        match self.board.detect {
            Detect::Nothing => {}
            Detect::AverMediaEeprom => {
                let bytes = self.eeprom(eeprom::AVERMEDIA);
                eeprom::avermedia(&mut self.board, bytes);
            }
            Detect::HauppaugeEeprom => self.hauppauge(),
            Detect::ModtecEeprom => {
                let tuner = eeprom::modtec(&self.eeprom(eeprom::MODTEC));
                self.board.tuner = tuner.or(self.board.tuner);
            }
            Detect::OspreyEeprom => self.osprey(),
            Detect::FlyVideoStraps => straps::flyvideo(&mut self.board, pins::read(self.regs)),
            Detect::PinnacleStraps => self.pinnacle(),
            Detect::Pci8604Slot => self.pci_8604pw(),
            Detect::Pxc200Controller => self.pxc200(),
            Detect::VoodooTv100Id => {
                if subsystem_id(self.pdev) == VOODOO_TV_100_ID {
                    self.board.tuner = Some(TUNER_TEMIC_NTSC);
                }
            }
        }
    }

    fn hauppauge(&mut self) {
        let description = tveeprom::decode(&self.eeprom(0));
        if description.model == IMPACT_VCB_MODEL {
            return self.correct(table::IMPACT_VCB);
        }
        self.board.tuner = description.tuner;
        self.board.radio = match description.model {
            _ if !description.has_radio => Radio::None,
            MSP_RADIO_MODEL => Radio::TunerAndMsp,
            _ => Radio::Tuner,
        };
    }

    fn osprey(&mut self) {
        let mut places = eeprom::OSPREY.into_iter();
        let product = places.find_map(|offset| eeprom::osprey_product(&self.eeprom(offset)));
        let Some(board) = product.and_then(eeprom::osprey_board) else {
            return;
        };
        if self.ground == Ground::Id {
            self.correct(board);
        }
        if board.number == table::OSPREY_2X0.number {
            self.board.start_up = start_up::OSPREY_210;
        }
    }

    fn pinnacle(&mut self) {
        let straps = straps::Pinnacle(pins::read(self.regs));
        if self.bus.query(SOUND_PROCESSOR, &[], &mut [0]).is_ok() {
            let is_miro = [table::MIRO.number, table::MIRO_PRO.number].contains(&self.board.number);
            self.correct(if is_miro && !straps.is_late() {
                table::MIRO_PRO
            } else {
                table::PCTV_PRO
            });
        }
        (self.board.tuner, self.board.radio) = (straps.tuner(), straps.radio());
        self.carrier = straps.is_quasi_split().map(|split| match split {
            true => SoundCarrier::QuasiSplit,
            false => SoundCarrier::Intercarrier,
        });
    }

    /// The board's chips are in the slots 12 to 15 of its bridge, and the second has the CPLD.
    fn pci_8604pw(&mut self) {
        match self.pdev.dev_id() as u8 >> 3 {
            13 => self.board.start_up = start_up::PCI_8604PW,
            12..=15 => {}
            _ => dev_warn!(self.pdev, "a PCI-8604PW has no chip in this slot\n"),
        }
    }

    /// The F models have a multiplexer of their own. The controller knows, once it runs.
    fn pxc200(&mut self) {
        const CONFIGURATION: u8 = 0;
        const MODEL_F: u8 = 1 << 0;

        Pins::new(self.regs.clone()).start(self.pdev.as_ref(), self.bus, self.board.start_up);
        if pins::ask_pxc200(self.bus, CONFIGURATION).is_ok_and(|answer| answer & MODEL_F != 0) {
            (self.board.inputs, self.board.video_switch) = match subsystem_id(self.pdev) {
                PXC200_A_ID => (&[2; 5], video_switch::PXC200_AF),
                _ => (&[0; 5], video_switch::PXC200_F),
            };
        }
    }
}

/// Applies the parameters that describe a part of the board.
fn adjust(dev: &Device, board: &mut Board, revision: ChipRevision, parameters: &Parameters) {
    board.tuner = parameters.tuner.or(board.tuner);
    board.s_video = parameters.svhs.or(board.s_video);
    board.remote = parameters.remote.unwrap_or(board.remote);
    if parameters.radio && board.radio == Radio::None {
        board.radio = Radio::Tuner;
    }

    board.crystal = match parameters.pll {
        None => board.crystal,
        Some(Pll::Off) => None,
        Some(Pll::Mhz14) => Some(Crystal::Mhz14),
        Some(Pll::Mhz28) => Some(Crystal::Mhz28),
        Some(Pll::Mhz35) => Some(Crystal::Mhz35),
    };
    if !revision.has_pll() && board.crystal.take().is_some() && parameters.pll.is_some() {
        dev_warn!(dev, "pll is ignored: this chip has none\n");
    }

    let all = parameters.audioall.map(|levels| [levels; 4]);
    if parameters.audiomux.is_some() && all.is_some() {
        dev_warn!(dev, "audioall is ignored for audiomux\n");
    }
    match (parameters.audiomux.or(all), parameters.gpiomask) {
        (Some([television, radio, line, internal]), mask) => {
            let pins = mask.unwrap_or(television | radio | line | internal);
            let mute = board.sound_switch.mute;
            board.sound_switch = SoundSwitch::new(pins, [television, radio, line, mute]);
        }
        (None, Some(_)) => dev_warn!(dev, "gpiomask is ignored without audiomux or audioall\n"),
        (None, None) => {}
    }
}
