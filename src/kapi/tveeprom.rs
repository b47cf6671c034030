// SPDX-License-Identifier: GPL-2.0

//! The kernel's decoder of Hauppauge's EEPROMs.

use super::bindings;

pub(crate) const SIZE: usize = 256;

/// What an EEPROM says of its board.
pub(crate) struct Description {
    pub(crate) model: u32,
    /// The tuner's number in the kernel's list.
    pub(crate) tuner: Option<u8>,
    pub(crate) has_radio: bool,
}

pub(crate) fn decode(eeprom: &[u8; SIZE]) -> Description {
    // The decoder reads the fields of a record even if a damaged EEPROM starts it at the end.
    let mut padded = [0; 2 * SIZE];
    padded[..SIZE].copy_from_slice(eeprom);

    let mut decoded = bindings::tveeprom::default();
    // SAFETY: Both are valid for the call, and no field lies as far out as the padding is long.
    unsafe { bindings::tveeprom_hauppauge_analog(&mut decoded, padded.as_mut_ptr()) };
    let tuner = Some(decoded.tuner_type).filter(|&it| it != bindings::TUNER_ABSENT);
    Description {
        model: decoded.model,
        tuner: tuner.and_then(|number| number.try_into().ok()),
        has_radio: decoded.has_radio != 0,
    }
}
