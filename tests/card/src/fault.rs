// SPDX-License-Identifier: GPL-2.0

//! The faults that a test can inject, each for a number of fields.

use std::num::NonZeroU64;

#[derive(Clone, Copy)]
pub enum Fault {
    ShortField,
    LongField,
    Overrun,
    Scerr,
    Ocerr,
    Pabort,
    Riperr,
    Pperr,
    Stall,
    LostIrq,
    LateIrq,
    IrqStorm,
    ForeignIrq,
    AllOnes,
    LostLine,
    Restart,
    DecimationFdsr,
    LostPeerWrites,
    NoDma,
}

const NAMES: [(&str, Fault); 19] = [
    ("short-field", Fault::ShortField),
    ("long-field", Fault::LongField),
    ("overrun", Fault::Overrun),
    ("scerr", Fault::Scerr),
    ("ocerr", Fault::Ocerr),
    ("pabort", Fault::Pabort),
    ("riperr", Fault::Riperr),
    ("pperr", Fault::Pperr),
    ("stall", Fault::Stall),
    ("lost-irq", Fault::LostIrq),
    ("late-irq", Fault::LateIrq),
    ("irq-storm", Fault::IrqStorm),
    ("foreign-irq", Fault::ForeignIrq),
    ("all-ones", Fault::AllOnes),
    ("lost-line", Fault::LostLine),
    ("restart", Fault::Restart),
    ("decimation-fdsr", Fault::DecimationFdsr),
    ("lost-peer-writes", Fault::LostPeerWrites),
    ("no-dma", Fault::NoDma),
];

impl Fault {
    pub fn named(wanted: &str) -> Result<Self, String> {
        let found = NAMES.iter().find(|(name, _)| *name == wanted);
        found.map(|&(_, fault)| fault).ok_or_else(|| {
            let names = NAMES.map(|(name, _)| name).join(" ");
            format!("no fault is called {wanted}; there are: {names}")
        })
    }

    /// Whether it happens once in a field. The others are states, which begin at once.
    fn is_event(self) -> bool {
        use Fault::*;
        matches!(
            self,
            ShortField | LongField | Overrun | Scerr | Ocerr | Riperr | Pperr | LostLine
        )
    }
}

#[derive(Clone, Copy, Default)]
struct Injection {
    /// The fields that it lasts, and those of them that have opened.
    fields: u64,
    opened: u64,
    /// It hits one field in this many.
    every: u64,
    active: bool,
}

impl Injection {
    fn hits_next_field(&self) -> bool {
        self.opened < self.fields && self.opened % self.every == 0
    }
}

#[derive(Default)]
pub struct Faults {
    injections: [Injection; NAMES.len()],
    /// The fields until the engine stalls for good.
    deadline: Option<u32>,
}

impl Faults {
    /// No fault for `fields` fields. What has not reached memory by then never does.
    pub fn with_deadline(fields: u32) -> Self {
        Self {
            deadline: Some(fields),
            ..Self::default()
        }
    }

    pub fn inject(&mut self, fault: Fault, fields: u64, every: NonZeroU64) {
        self.injections[fault as usize] = Injection {
            fields,
            opened: 0,
            every: every.get(),
            active: fields > 0 && !fault.is_event(),
        };
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.injections[fault as usize].active
            || matches!((fault, self.deadline), (Fault::Stall, Some(0)))
    }

    pub fn begin_field(&mut self) {
        for injection in &mut self.injections {
            injection.active = injection.hits_next_field();
            injection.opened += 1;
        }
    }

    pub fn end_field(&mut self) {
        self.deadline = self.deadline.map(|fields| fields.saturating_sub(1));
        for injection in &mut self.injections {
            injection.active &= injection.hits_next_field();
        }
    }
}
