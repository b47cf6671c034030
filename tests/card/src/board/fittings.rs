// SPDX-License-Identifier: GPL-2.0

//! Makes another board out of a model, by changing what a driver can tell boards apart by.

use super::Model;

const USAGE: &str = "subsystem=ID straps=LEVELS eeprom=OFFSET:BYTES listeners=ADDRESSES tuner msp";

impl Model {
    /// The board with each of `fittings`, whose numbers are hexadecimal.
    pub fn with(&'static self, fittings: &[&str]) -> Result<&'static Self, String> {
        if fittings.is_empty() {
            return Ok(self);
        }
        let mut model = *self;
        for fitting in fittings {
            let known = model.fit(fitting);
            known.ok_or_else(|| format!("{fitting} is not one of: {USAGE}"))?;
        }
        // A run makes a few hundred at most.
        Ok(Box::leak(Box::new(model)))
    }

    fn fit(&mut self, fitting: &str) -> Option<()> {
        match fitting.split_once('=').unwrap_or((fitting, "")) {
            ("subsystem", id) => {
                let id = u32::from_str_radix(id, 16).ok()?;
                self.subsystem = ((id >> 16) as u16, id as u16);
            }
            ("straps", levels) => {
                let levels = u32::from_str_radix(levels, 16).ok();
                self.straps = levels.filter(|&levels| levels < 1 << 24)?;
            }
            ("eeprom", contents) => {
                let (offset, text) = contents.split_once(':')?;
                let (offset, bytes) = (u8::from_str_radix(offset, 16).ok()?, bytes(text)?);
                let fits = usize::from(offset) + bytes.len() <= 256;
                self.eeprom = Some(fits.then_some((offset, bytes))?);
            }
            ("listeners", addresses) => self.listeners = bytes(addresses)?,
            ("tuner", "") => self.has_tuner = true,
            ("msp", "") => self.has_msp = true,
            _ => return None,
        }
        Some(())
    }
}

fn bytes(digits: &str) -> Option<&'static [u8]> {
    let starts = (0..digits.len()).step_by(2);
    let bytes = starts.map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok());
    Some(bytes.collect::<Option<Vec<u8>>>()?.leak())
}
