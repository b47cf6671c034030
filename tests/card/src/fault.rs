// SPDX-License-Identifier: GPL-2.0

//! The faults that a test can inject, each for a number of fields.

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
    IrqStorm,
    ForeignIrq,
    AllOnes,
}

const NAMES: [(&str, Fault); 13] = [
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
    ("irq-storm", Fault::IrqStorm),
    ("foreign-irq", Fault::ForeignIrq),
    ("all-ones", Fault::AllOnes),
];

impl Fault {
    pub fn named(wanted: &str) -> Result<Self, String> {
        let found = NAMES.iter().find(|(name, _)| *name == wanted);
        found.map(|&(_, fault)| fault).ok_or_else(|| {
            let names = NAMES.map(|(name, _)| name).join(" ");
            format!("no fault is called {wanted}; there are: {names}")
        })
    }
}

#[derive(Default)]
pub struct Faults {
    fields_left: [u64; NAMES.len()],
}

impl Faults {
    pub fn inject(&mut self, fault: Fault, fields: u64) {
        self.fields_left[fault as usize] = fields;
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.fields_left[fault as usize] > 0
    }

    pub fn end_field(&mut self) {
        for left in &mut self.fields_left {
            *left = left.saturating_sub(1);
        }
    }
}
