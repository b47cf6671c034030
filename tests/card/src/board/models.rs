// SPDX-License-Identifier: GPL-2.0

//! The chips and boards that the model can be.

#[derive(Clone, Copy, PartialEq)]
pub struct Silicon {
    pub device: u16,
    pub revision: u8,
}

const fn silicon(device: u16, revision: u8) -> Silicon {
    Silicon { device, revision }
}

const BT848: Silicon = silicon(0x0350, 0x11);
const BT848A: Silicon = silicon(0x0350, 0x12);
const BT849: Silicon = silicon(0x0351, 0x12);
const BT878: Silicon = silicon(0x036e, 0x02);
const FUSION_878A: Silicon = silicon(0x036e, 0x11);
const BT879: Silicon = silicon(0x036f, 0x02);

impl Silicon {
    pub fn has_pll(self) -> bool {
        self != BT848
    }

    pub fn is_878(self) -> bool {
        self.device >= BT878.device
    }

    pub fn has_capabilities(self) -> bool {
        self == FUSION_878A
    }
}

#[derive(Clone, Copy)]
pub enum Wiring {
    /// Each input goes to the chip's multiplexer, at this value of IFORM.
    Direct(&'static [u32]),
    /// GPIO pins 21:20 pick one of four cameras.
    Switched,
    /// GPIO pins 9:0 drive a switch with sixteen cameras.
    Crosspoint,
}

#[derive(Clone, Copy)]
pub struct Model {
    pub name: &'static str,
    pub silicon: Silicon,
    /// Vendor and device.
    pub subsystem: (u16, u16),
    /// The second crystal is fitted, so PAL needs no PLL.
    pub has_xt1: bool,
    pub wiring: Wiring,
    /// The S-Video input, if it shares a pin.
    pub s_video: usize,
    pub has_tuner: bool,
    pub has_msp: bool,
    /// The model number, if the EEPROM has Hauppauge's layout.
    pub hauppauge: Option<u16>,
    /// An offset in the EEPROM, and what it holds from there on.
    pub eeprom: Option<(u8, &'static [u8])>,
    /// The I2C addresses of chips that only take messages.
    pub listeners: &'static [u8],
    /// The levels of the GPIO pins that the chip does not drive.
    pub straps: u32,
}

const GENERIC: Model = Model {
    name: "generic",
    silicon: BT878,
    subsystem: (0, 0),
    has_xt1: false,
    wiring: Wiring::Direct(&[2, 3, 1, 0]),
    s_video: 2,
    has_tuner: false,
    has_msp: false,
    hauppauge: None,
    eeprom: None,
    listeners: &[],
    straps: 0xff_ffff,
};

const fn bare(name: &'static str, silicon: Silicon) -> Model {
    Model {
        name,
        silicon,
        ..GENERIC
    }
}

const fn grabber(name: &'static str, subsystem: (u16, u16), wiring: Wiring) -> Model {
    Model {
        name,
        subsystem,
        wiring,
        ..GENERIC
    }
}

const PCTV: Model = Model {
    has_tuner: true,
    // Pins 15:10 read 13, for a Philips PAL tuner.
    straps: 0xff_03ff | (13 << 10),
    ..grabber("pctv", (0x11bd, 0x0012), Wiring::Direct(&[2, 3, 1]))
};

/// A board with several chips is modelled by its first.
static MODELS: [Model; 18] = [
    grabber("pv143", (0xaa00, 0x1430), GENERIC.wiring),
    GENERIC,
    Model {
        has_xt1: true,
        wiring: Wiring::Direct(&[2, 3, 1]),
        ..bare("bt848", BT848)
    },
    bare("bt848a", BT848A),
    bare("bt849", BT849),
    bare("bt879", BT879),
    bare("fusion878a", FUSION_878A),
    Model {
        has_xt1: true,
        wiring: Wiring::Direct(&[2, 3, 1, 1]),
        has_tuner: true,
        hauppauge: Some(56104),
        ..bare("hauppauge848", BT848)
    },
    Model {
        has_tuner: true,
        hauppauge: Some(61204),
        ..grabber("wintv", (0x0070, 0x13eb), Wiring::Direct(&[2, 0, 1, 1]))
    },
    Model {
        has_xt1: true,
        hauppauge: Some(64900),
        ..grabber("impactvcb", (0x0070, 0x13eb), Wiring::Direct(&[0, 1, 3, 2]))
    },
    PCTV,
    Model {
        name: "pctv-pro",
        wiring: Wiring::Direct(&[2, 3, 1, 1]),
        s_video: 3,
        has_msp: true,
        ..PCTV
    },
    grabber("ivc100", (0xff00, 0xa132), GENERIC.wiring),
    grabber("ivc200", (0x0000, 0xa155), Wiring::Direct(&[2])),
    grabber("pv150", (0xaa00, 0x1460), Wiring::Direct(&[2, 3])),
    grabber("picolo-tetra", (0x1805, 0x0105), Wiring::Switched),
    grabber("kodicom4400r", (0, 0), Wiring::Crosspoint),
    // Each model stands alone, so a slave's camera cannot follow the master's switch.
    grabber("kodicom4400r-slave", (0, 0), Wiring::Direct(&[3])),
];

impl Model {
    pub fn named(name: &str) -> Result<&'static Self, String> {
        let found = MODELS.iter().find(|model| model.name == name);
        found.ok_or_else(|| {
            let names = MODELS.map(|model| model.name).join(" ");
            format!("no board is called {name}; there are: {names}")
        })
    }
}
