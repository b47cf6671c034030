// SPDX-License-Identifier: GPL-2.0

//! Finding out which board a chip is on, and which tuner that has.

use super::{
    table,
    Board,
    TunerSource, //
};
use crate::{
    bt8xx::{
        regs::GPIO_DATA,
        ChipRevision,
        Registers, //
    },
    kapi::{
        i2c,
        parameters,
        tveeprom,
        v4l2::{
            SoundCarrier,
            TunerType, //
        }, //
    }, //
};
use kernel::{
    device::Device,
    fmt,
    pci,
    prelude::*, //
};

const EEPROM: u16 = 0x50;
const SOUND_PROCESSOR: u16 = 0x40;

const IMPACT_VCB_MODEL: u32 = 64900;

/// The kernel's numbers for the tuners that a Pinnacle's straps name as 1 to 32.
const PINNACLE_TUNERS: [u8; 32] = [
    0, 6, 2, 3, 4, 5, 6, 0, 3, 0, 4, 5, 5, 2, 16, 1, 14, 2, 17, 1, 4, 1, 4, 3, 1, 2, 16, 1, 4, 4,
    4, 4,
];
const TUNER_ABSENT: u32 = 4;
const TUNER_MT2032: u32 = 33;

/// What a card is.
#[derive(Clone, Copy)]
pub(crate) struct Identity {
    pub(crate) revision: ChipRevision,
    pub(crate) board: &'static Board,
    pub(crate) tuner: Option<TunerType>,
}

impl Identity {
    /// Asks the module's parameters, and then the card, whose pins must all be inputs.
    ///
    /// Fails with `EINVAL` if a parameter makes no sense for it.
    pub(crate) fn find(pdev: &pci::Device, regs: &Registers, bus: &i2c::Adapter) -> Result<Self> {
        let dev = pdev.as_ref();
        let revision = ChipRevision::of(pdev);
        let chosen = chosen_board(dev)?;
        let board = chosen
            .or_else(|| by_subsystem(pdev))
            .or_else(|| by_eeprom(bus))
            .unwrap_or_else(|| generic(pdev, revision));

        let (variant, tuner) = match board.tuner {
            TunerSource::None => (None, None),
            TunerSource::HauppaugeEeprom => hauppauge(bus),
            TunerSource::PinnacleStraps => pinnacle(regs, bus),
        };
        let tuner = chosen_tuner(dev)?.or(tuner);
        Ok(Self {
            revision,
            board: chosen.or(variant).unwrap_or(board),
            tuner: tuner.filter(|tuner| tuner.number != TUNER_ABSENT),
        })
    }
}

/// What a list of `[PCI-ADDRESS=]VALUE` says for `dev`. An entry with its address comes first.
fn value_for<'a>(list: &'a CStr, dev: &Device) -> Result<Option<&'a str>> {
    let address = dev.name().to_str()?;
    let mut entries = list.to_str()?.split(',').map(str::trim_ascii);
    let own = entries.clone().find_map(|entry| {
        let (card, value) = entry.split_once('=')?;
        // The domain may be left out.
        (card == address || Some(card) == address.strip_prefix("0000:")).then_some(value)
    });
    Ok(own.or_else(|| entries.find(|entry| !entry.is_empty() && !entry.contains('='))))
}

/// Prints the names of all boards.
struct Names;

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        table::ALL
            .iter()
            .try_for_each(|board| write!(f, " {}", board.name))
    }
}

fn chosen_board(dev: &Device) -> Result<Option<&'static Board>> {
    let list = parameters::string(c"board")?;
    let Some(name) = value_for(&list, dev)? else {
        return Ok(None);
    };
    let board = table::ALL.iter().find(|board| board.name == name);
    if board.is_none() {
        dev_err!(dev, "no board is called '{}'; there are:{}\n", name, Names);
        return Err(EINVAL);
    }
    Ok(board)
}

fn chosen_tuner(dev: &Device) -> Result<Option<TunerType>> {
    let list = parameters::string(c"tuner")?;
    let Some(text) = value_for(&list, dev)? else {
        return Ok(None);
    };
    let Ok(number) = text.parse::<u8>() else {
        dev_err!(dev, "'{}' is not the number of a tuner type\n", text);
        return Err(EINVAL);
    };
    Ok(Some(plain_tuner(number.into())))
}

fn plain_tuner(number: u32) -> TunerType {
    TunerType {
        number,
        carrier: None,
    }
}

fn by_subsystem(pdev: &pci::Device) -> Option<&'static Board> {
    let (vendor, device) = (pdev.subsystem_vendor_id(), pdev.subsystem_device_id());
    table::ALL.iter().find(|board| {
        let mut known = board.subsystems.iter();
        known.any(|(vendors, devices)| vendors.contains(&vendor) && devices.contains(&device))
    })
}

/// The first generation of chips has no subsystem ID.
fn by_eeprom(bus: &i2c::Adapter) -> Option<&'static Board> {
    let mut start = [0; 3];
    bus.query(EEPROM, &[0], &mut start).ok()?;
    matches!(start, [0x84, _, 0]).then_some(&table::HAUPPAUGE_848)
}

fn generic(pdev: &pci::Device, revision: ChipRevision) -> &'static Board {
    dev_info!(
        pdev,
        "unknown board {:04x}:{:04x}; choose one with board={}=NAME, from:{}\n",
        pdev.subsystem_vendor_id(),
        pdev.subsystem_device_id(),
        pdev.as_ref().name(),
        Names
    );
    match revision {
        ChipRevision::Bt848 => &table::GENERIC_848,
        _ => &table::GENERIC,
    }
}

/// The real board, if another one has its subsystem ID, and the tuner.
type Details = (Option<&'static Board>, Option<TunerType>);

fn hauppauge(bus: &i2c::Adapter) -> Details {
    let mut eeprom = [0; tveeprom::SIZE];
    if bus.query(EEPROM, &[0], &mut eeprom).is_err() {
        return (None, None);
    }
    let description = tveeprom::decode(&eeprom);
    match description.model {
        IMPACT_VCB_MODEL => (Some(&table::IMPACT_VCB), None),
        _ => (None, description.tuner.map(plain_tuner)),
    }
}

fn pinnacle(regs: &Registers, bus: &i2c::Adapter) -> Details {
    let straps = (*regs.read(GPIO_DATA).pins() >> 10 & 0x3f) as usize;
    let tuner = match straps {
        0 => None,
        1..=32 => Some(plain_tuner(PINNACLE_TUNERS[straps - 1].into())),
        _ => Some(TunerType {
            number: TUNER_MT2032,
            carrier: match straps {
                60..=62 => Some(SoundCarrier::QuasiSplit),
                57..=59 | 63 => Some(SoundCarrier::Intercarrier),
                _ => None,
            },
        }),
    };
    let stereo = bus.query(SOUND_PROCESSOR, &[], &mut [0]).is_ok();
    (stereo.then_some(&table::PCTV_PRO), tuner)
}
