// SPDX-License-Identifier: GPL-2.0

//! Teletext, system B (EN 300 706). Each frame carries all of pages 100 and 888.

use super::waveform::{Pulses, low_bit_first, with_odd_parity};

const RUN_IN_AND_FRAMING: [u8; 3] = [0x55, 0x55, 0x27];
const HAMMING_8_4: [u8; 16] = [
    0x15, 0x02, 0x49, 0x5e, 0x64, 0x73, 0x38, 0x2f, 0xd0, 0xc7, 0x8c, 0x9b, 0xa1, 0xb6, 0xfd, 0xea,
];
const PACKET_BYTES: usize = 42;

// A header's control bits, as they lie in the six nibbles after the page number.
const ERASE_PAGE: u32 = 1 << 7;
const SUBTITLE: u32 = 1 << 15;
const SUPPRESS_HEADER: u32 = 1 << 16;

const START_BOX: &str = "\x0b\x0b";
const END_BOX: &str = "\x0a\x0a";
const SUBTITLE_ROW: u32 = 22;

/// The packet on `line` of the frame.
///
/// The two magazines are sent in parallel. A page's rows follow its header by a field, which
/// a decoder may need to erase the page, and the header of the unused page FF ends it.
pub fn line(line: u32, source: u8, subtitle: &str) -> Pulses {
    let packet = match line {
        7 => row(1, 1, &format!("TELETEXT FROM INPUT {source}")),
        8..=21 => row(1, line - 6, &format!("THIS ROW IS ON LINE {line}")),
        22 => header(0x888, ERASE_PAGE | SUBTITLE | SUPPRESS_HEADER),
        320 => header(0x1ff, 0),
        333 if subtitle.is_empty() => row(8, SUBTITLE_ROW, ""),
        333 => {
            let boxed = format!("{START_BOX}{subtitle}{END_BOX}");
            row(8, SUBTITLE_ROW, &format!("{boxed:^40}"))
        }
        334 => header(0x8ff, 0),
        335 => header(0x100, ERASE_PAGE),
        _ => header(0x2ff, 0),
    };
    let bytes = RUN_IN_AND_FRAMING.into_iter().chain(packet);
    let bits = bytes.flat_map(|byte| low_bit_first(byte.into(), 8));
    Pulses::new(10.3e-6, 6_937_500.0, 0.66, bits)
}

fn header(page: u32, control: u32) -> Vec<u8> {
    let text = format!("BT878 MODEL {page:X}         12:00:00");
    packet((page >> 8) & 7, &[(page & 0xff, 2), (control, 6)], &text)
}

fn row(magazine: u32, row: u32, text: &str) -> Vec<u8> {
    packet((magazine & 7) | (row << 3), &[], text)
}

/// `fields` are values and their lengths in nibbles. Spaces fill what `text` leaves.
fn packet(address: u32, fields: &[(u32, u32)], text: &str) -> Vec<u8> {
    let protect = |&(value, nibbles): &(u32, u32)| {
        (0..nibbles).map(move |nibble| HAMMING_8_4[(value >> (4 * nibble)) as usize & 0xf])
    };
    let characters = text.bytes().chain(std::iter::repeat(b' '));
    (protect(&(address, 2)).chain(fields.iter().flat_map(protect)))
        .chain(characters.map(with_odd_parity))
        .take(PACKET_BYTES)
        .collect()
}
