// SPDX-License-Identifier: GPL-2.0

//! What boards say of themselves in their EEPROMs. The kernel decodes Hauppauge's.
//!
//! Each function takes only the bytes that it needs, as the bus is slow.

use super::{
    board::Board,
    table, //
};

/// Recognises a board without a subsystem ID by the first bytes.
pub(super) fn maker(bytes: &[u8; 27]) -> Option<&'static Board> {
    match bytes {
        _ if bytes.starts_with(b"GET MM20xPCTV") => Some(table::MODTEC),
        _ if bytes.ends_with(b"Picolo\0") => Some(table::PICOLO),
        [0x84, _, 0, ..] => Some(table::HAUPPAUGE_848),
        _ => None,
    }
}

pub(super) const AVERMEDIA: u8 = 0x41;

pub(super) fn avermedia(board: &mut Board, [maker, format]: [u8; 2]) {
    board.remote |= format & 1 != 0;
    let tuner = match (maker & 7, format >> 4) {
        // Philips
        (0 | 2, 0) => 2,
        (0 | 2, 1..=5 | 9) => 5,
        (0 | 2, 6..=8) => 3,
        (0 | 2, 10) => 38,
        // Temic. bttv takes type 0 for no answer, so a board that has a usual type keeps it.
        (1, 0) => 6,
        (1, 1..=5 | 9) => board.tuner.unwrap_or(0),
        (1, 6..=8) => 35,
        // LG
        (4, 9) => 39,
        _ => return,
    };
    board.tuner = Some(tuner);
}

pub(super) const MODTEC: u8 = 0x1e;

/// The tuner's type, from its name.
pub(super) fn modtec(text: &[u8; 14]) -> Option<u8> {
    let types: [(&[u8], u8); 3] = [
        (b"Temic 4066 FY5", 18),
        (b"Alps TSBB5", 11),
        (b"Philips FM1246", 2),
    ];
    let (_, tuner) = types.iter().find(|(name, _)| text.starts_with(name))?;
    Some(*tuner)
}

/// Where an Osprey may have its descriptor.
pub(super) const OSPREY: [u8; 4] = [0x40, 0x50, 0x60, 0x70];

/// The product code, if the descriptor's checksum is right.
pub(super) fn osprey_product(descriptor: &[u8; 16]) -> Option<u16> {
    // The Internet checksum of the words, whose two bytes must add up to 0xff.
    let words = descriptor.iter().zip([0, 8].into_iter().cycle());
    let mut sum: u32 = words.map(|(&byte, shift)| u32::from(byte) << shift).sum();
    while sum > 0xffff {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    ((sum & 0xff) + (sum >> 8) == 0xff).then(|| u16::from_be_bytes([descriptor[4], descriptor[5]]))
}

pub(super) fn osprey_board(product: u16) -> Option<&'static Board> {
    table::numbered(match product {
        0x04 => 83,
        0x05 => 84,
        0x12 | 0x13 => 82,
        0x14 | 0x15 => 85,
        0x16 | 0x17 | 0x20 => 86,
        0x18 | 0x19 | 0x1e | 0x1f => 87,
        0x1a | 0x1b => 88,
        0x40 => 90,
        0x50 | 0x56 => 91,
        0x60 | 0x70 | 0xa0 => table::OSPREY_2X0.number,
        0xd8 => 140,
        _ => return None,
    })
}
