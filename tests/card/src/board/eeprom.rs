// SPDX-License-Identifier: GPL-2.0

//! A write-protected EEPROM of 256 bytes.

use super::Model;

const HAUPPAUGE_PHILIPS_PAL: u8 = 8;
const HAUPPAUGE_PAL_BG: u8 = 1 << 2;

pub struct Eeprom {
    bytes: [u8; 256],
    pointer: u8,
}

impl Eeprom {
    pub const ADDRESS: u8 = 0x50;

    pub fn of(model: &Model) -> Option<Self> {
        let mut bytes = [0xff; 256];
        if let Some(number) = model.hauppauge {
            let block = hauppauge_block(number, model.has_tuner);
            bytes[..block.len()].copy_from_slice(&block);
        } else if model.subsystem == (0, 0) && model.eeprom.is_none() {
            return None;
        }
        if let Some((offset, contents)) = model.eeprom {
            bytes[offset.into()..][..contents.len()].copy_from_slice(contents);
        }
        let (vendor, device) = model.subsystem;
        bytes[0xfc..0xfe].copy_from_slice(&device.to_be_bytes());
        bytes[0xfe..].copy_from_slice(&vendor.to_be_bytes());
        Some(Self { bytes, pointer: 0 })
    }

    /// Takes the byte at `index` of a message.
    pub fn write(&mut self, index: usize, byte: u8) {
        if index == 0 {
            self.pointer = byte;
        }
    }

    pub fn read(&mut self) -> u8 {
        let byte = self.bytes[usize::from(self.pointer)];
        self.pointer = self.pointer.wrapping_add(1);
        byte
    }
}

/// One long packet with tag 0, and the header that ends the list.
fn hauppauge_block(model: u16, has_tuner: bool) -> [u8; 22] {
    let mut block = [0; 22];
    block[..2].copy_from_slice(&[0x84, 18]);
    if has_tuner {
        block[8] = HAUPPAUGE_PAL_BG;
        block[9] = HAUPPAUGE_PHILIPS_PAL;
    }
    block[11..13].copy_from_slice(&model.to_le_bytes());
    block[21] = 0x78;
    block
}
