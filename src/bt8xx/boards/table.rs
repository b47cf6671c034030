// SPDX-License-Identifier: GPL-2.0

//! The known boards. One with several chips appears as that many cards.

use super::{
    Board,
    Input::{
        Composite,
        SVideo, //
    },
    SoundSwitch,
    TunerSource,
    VideoSwitch, //
};
use crate::bt8xx::standard::Clock;

/// It assumes one crystal: the PLL also works on a board that has two, whereas a board with one
/// gets no PAL without it.
pub(super) const GENERIC: Board = Board {
    name: "generic",
    title: "Generic Bt8xx card",
    subsystems: &[],
    inputs: &[Composite(2), Composite(3), SVideo(1), Composite(0)],
    crystal: Some(Clock::Xt0),
    outputs: 0,
    video_switch: VideoSwitch::None,
    sound_switch: None,
    sound_reset: 0,
    tuner: TunerSource::None,
};

pub(super) const GENERIC_848: Board = Board {
    name: "generic-848",
    title: "Generic Bt848 card",
    inputs: &[Composite(2), Composite(3), SVideo(1)],
    crystal: None,
    ..GENERIC
};

pub(super) const HAUPPAUGE_848: Board = Board {
    name: "hauppauge848",
    title: "Hauppauge WinTV (Bt848)",
    inputs: &[Composite(2), Composite(3), SVideo(1), Composite(1)],
    crystal: None,
    outputs: 0x27,
    sound_switch: Some(SoundSwitch {
        tuner: 0,
        line: 2,
        mute: 4,
    }),
    sound_reset: 0x20,
    tuner: TunerSource::HauppaugeEeprom,
    ..GENERIC
};

const WINTV: Board = Board {
    name: "wintv",
    title: "Hauppauge WinTV (Bt878)",
    subsystems: &[
        (0x0070..=0x0070, 0x13eb..=0x13eb),
        (0x0070..=0x0070, 0x3900..=0x3900),
    ],
    inputs: &[Composite(2), Composite(0), SVideo(1), Composite(1)],
    crystal: Some(Clock::Xt0),
    outputs: 0x2f,
    ..HAUPPAUGE_848
};

/// It has the WinTV's subsystem ID. Only the EEPROM tells them apart.
pub(super) const IMPACT_VCB: Board = Board {
    name: "impactvcb",
    title: "Hauppauge ImpactVCB",
    inputs: &[Composite(0), Composite(1), Composite(3), Composite(2)],
    crystal: None,
    outputs: WINTV.outputs,
    sound_reset: WINTV.sound_reset,
    ..GENERIC
};

const PCTV: Board = Board {
    name: "pctv",
    title: "Pinnacle PCTV",
    subsystems: &[
        (0x11bd..=0x11bd, 0x0012..=0x0012),
        (0x11bd..=0x11bd, 0xff12..=0xff12),
        (0xbd11..=0xbd11, 0x1200..=0x1200),
        (0xbd11..=0xbd11, 0xff00..=0xff00),
    ],
    inputs: &[Composite(2), Composite(3), SVideo(1)],
    outputs: 0x03_000f,
    sound_switch: Some(SoundSwitch {
        tuner: 2,
        line: 0,
        mute: 1,
    }),
    tuner: TunerSource::PinnacleStraps,
    ..GENERIC
};

/// It has the PCTV's subsystem IDs. Only its sound processor tells them apart.
pub(super) const PCTV_PRO: Board = Board {
    name: "pctv-pro",
    title: "Pinnacle PCTV Pro",
    subsystems: &[],
    inputs: &[Composite(2), Composite(3), Composite(1), SVideo(1)],
    sound_switch: Some(SoundSwitch {
        tuner: 1,
        line: 0,
        mute: 10,
    }),
    ..PCTV
};

const PV143: Board = Board {
    name: "pv143",
    title: "ProVideo PV143",
    subsystems: &[(0xaa00..=0xaa03, 0x1430..=0x1433)],
    inputs: &[Composite(2), Composite(3), Composite(1), Composite(0)],
    ..GENERIC
};

const PV150: Board = Board {
    name: "pv150",
    title: "ProVideo PV150",
    subsystems: &[(0xaa00..=0xaa07, 0x1460..=0x1467)],
    inputs: &[Composite(2), Composite(3)],
    ..GENERIC
};

const IVC100: Board = Board {
    name: "ivc100",
    title: "IVC-100",
    subsystems: &[(0xff00..=0xff00, 0xa132..=0xa132)],
    outputs: 0xdf,
    ..PV143
};

const IVC200: Board = Board {
    name: "ivc200",
    title: "IVC-200",
    subsystems: &[
        (0x0000..=0x0003, 0xa155..=0xa155),
        (0x0100..=0x0103, 0xa155..=0xa155),
        (0x0800..=0x0803, 0xa155..=0xa155),
    ],
    inputs: &[Composite(2)],
    ..IVC100
};

const PICOLO_TETRA: Board = Board {
    name: "picolo-tetra",
    title: "Euresys Picolo Tetra",
    subsystems: &[(0x1805..=0x1805, 0x0105..=0x0108)],
    inputs: &[Composite(2); 4],
    outputs: 0x3c_0000,
    video_switch: VideoSwitch::Pins { lowest: 20 },
    ..GENERIC
};

const KODICOM: Board = Board {
    name: "kodicom4400r",
    title: "Kodicom 4400R (master)",
    inputs: &[Composite(3); 16],
    outputs: 0x3ff,
    video_switch: VideoSwitch::Crosspoint { master: true },
    ..GENERIC
};

const KODICOM_SLAVE: Board = Board {
    name: "kodicom4400r-slave",
    title: "Kodicom 4400R (slave)",
    outputs: 0x01_0000,
    video_switch: VideoSwitch::Crosspoint { master: false },
    ..KODICOM
};

pub(super) const ALL: &[Board] = &[
    GENERIC,
    GENERIC_848,
    HAUPPAUGE_848,
    WINTV,
    IMPACT_VCB,
    PCTV,
    PCTV_PRO,
    PV143,
    PV150,
    IVC100,
    IVC200,
    PICOLO_TETRA,
    KODICOM,
    KODICOM_SLAVE,
];
