// SPDX-License-Identifier: GPL-2.0

//! RISC instructions, and the status codes that they synchronise on.

#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    /// FM1: packed data follows.
    Packed,
    /// FM3: planar data follows.
    Planar,
    /// VRE.
    EvenEnd,
    /// VRO.
    OddEnd,
}

impl Code {
    pub fn ends_field(self) -> bool {
        matches!(self, Self::EvenEnd | Self::OddEnd)
    }
}

#[derive(Clone, Copy, Default)]
pub enum Target {
    #[default]
    Nowhere,
    Address(u32),
    /// Wherever the last write or skip ended.
    Onward,
}

/// What an instruction takes from one of the three FIFOs.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub count: usize,
    pub target: Target,
}

#[derive(Clone, Copy)]
pub enum Action {
    Move([Part; 3]),
    Jump(u32),
    Sync(Code),
}

#[derive(Clone, Copy)]
pub struct Instruction {
    first: u32,
    pub action: Action,
    pub dwords: usize,
}

impl Instruction {
    /// `None` if the instruction is illegal, or `dword` cannot give all of it.
    pub fn decode(mut dword: impl FnMut(usize) -> Option<u32>) -> Option<Self> {
        let first = dword(0)?;
        let mut dwords = 1;
        let mut next = || {
            dwords += 1;
            dword(dwords - 1)
        };
        let part = |count: u32, target| Part {
            count: count as usize & 0xfff,
            target,
        };
        let packed = |target| Action::Move([part(first, target), Part::default(), Part::default()]);
        let planar = |counts: u32, [y, cb, cr]: [Target; 3]| {
            Action::Move([part(first, y), part(counts, cb), part(counts >> 16, cr)])
        };
        use Target::{Address, Nowhere, Onward};

        let action = match first >> 28 {
            0x1 => packed(Address(next()?)),
            0x2 => packed(Nowhere),
            0x5 => packed(Onward),
            0x7 => Action::Jump(next()?),
            0x8 => {
                next()?;
                Action::Sync(match first & 0xf {
                    0x6 => Code::Packed,
                    0xe => Code::Planar,
                    0x4 => Code::EvenEnd,
                    0xc => Code::OddEnd,
                    _ => return None,
                })
            }
            0x9 => planar(next()?, [next()?, next()?, next()?].map(Address)),
            0xa => planar(next()?, [Nowhere; 3]),
            0xb => planar(next()?, [Address(next()?), Nowhere, Nowhere]),
            _ => return None,
        };
        Some(Self {
            first,
            action,
            dwords,
        })
    }

    fn flag(&self, bit: u32) -> bool {
        self.first & (1 << bit) != 0
    }

    pub fn starts_line(&self) -> bool {
        self.flag(27)
    }

    pub fn ends_line(&self) -> bool {
        self.flag(26)
    }

    pub fn interrupts(&self) -> bool {
        self.flag(24)
    }

    pub fn resyncs(&self) -> bool {
        self.flag(15)
    }

    /// One bit for each byte of a dword that a write leaves alone.
    pub fn suppressed_lanes(&self) -> u32 {
        (self.first >> 12) & 0xf
    }

    /// The RISCS bits after this instruction.
    pub fn update_status(&self, status: u32) -> u32 {
        ((status & !(self.first >> 20)) | (self.first >> 16)) & 0xf
    }
}
