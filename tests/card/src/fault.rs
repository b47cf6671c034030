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
    LateIrq,
    IrqStorm,
    ForeignIrq,
    AllOnes,
}

const NAMES: [(&str, Fault); 14] = [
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

    pub fn inject(&mut self, fault: Fault, fields: u64) {
        self.fields_left[fault as usize] = fields;
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.fields_left[fault as usize] > 0
            || matches!((fault, self.deadline), (Fault::Stall, Some(0)))
    }

    pub fn end_field(&mut self) {
        self.deadline = self.deadline.map(|fields| fields.saturating_sub(1));
        for left in &mut self.fields_left {
            *left = left.saturating_sub(1);
        }
    }
}
