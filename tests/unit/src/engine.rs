// SPDX-License-Identifier: GPL-2.0

//! A strict interpreter of one field's DMA program, written from the datasheet.
//!
//! It panics at anything that the chip would report, or would have to make up for.

use crate::bt8xx::risc::RiscBuilder;
use crate::bus_map::Buffer;

/// Where a program returns to.
const EXIT: u32 = 0x40;
/// Pieces lie this far apart, so that running off the end of one shows.
const PIECE_DISTANCE: u32 = 0x1_0000;

const START_OF_LINE: u32 = 1 << 27;
const END_OF_LINE: u32 = 1 << 26;
const RESYNC: u32 = 1 << 15;

/// One byte of a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub(crate) line: u16,
    /// 0 for packed pixels or luma, 1 for Cb and 2 for Cr.
    pub(crate) fifo: u8,
    pub(crate) byte: u16,
}

impl Sample {
    pub(crate) fn new(line: usize, fifo: usize, byte: usize) -> Self {
        Self {
            line: line as u16,
            fifo: fifo as u8,
            byte: byte as u16,
        }
    }
}

/// The chip while it receives a field.
struct Engine<'a> {
    buffer: &'a Buffer,
    /// The bytes that a line puts in each FIFO.
    line_len: [usize; 3],
    line: usize,
    taken: [usize; 3],
    written: Vec<Option<Sample>>,
}

impl Engine<'_> {
    /// Moves bytes from a FIFO to `address`, or drops them. A bit of `masked` spares a byte lane.
    fn transfer(&mut self, fifo: usize, count: u32, address: Option<u32>, masked: u32) {
        assert!(count > 0 && count % 4 == 0, "a count of {count}");
        if let Some(address) = address {
            assert_eq!(address % 4, 0);
            for at in (0..count as usize).step_by(4) {
                let offset = self.buffer.offset_of(u64::from(address) + at as u64);
                for lane in (0..4).filter(|lane| masked >> lane & 1 == 0) {
                    let sample = Sample::new(self.line, fifo, self.taken[fifo] + at + lane);
                    assert_eq!(
                        self.written[offset + lane].replace(sample),
                        None,
                        "written twice"
                    );
                }
            }
        }
        self.taken[fifo] += count as usize;
    }

    /// Runs an instruction that takes pixels, and returns its length.
    fn take_pixels(&mut self, words: &[u32]) -> usize {
        let (opcode, count, masked) = (words[0] >> 28, words[0] & 0xfff, words[0] >> 12 & 0xf);
        assert_eq!(
            words[0] & 0x03ff_0000,
            0,
            "an interrupt, status or reserved bit"
        );
        assert_eq!(words[0] & START_OF_LINE != 0, self.taken == [0; 3]);
        assert_eq!(
            opcode >= 9,
            self.line_len[1] > 0,
            "the wrong kind of FIFO data"
        );

        let (len, addresses) = match opcode {
            0x1 => (2, &words[1..2]),
            0x2 => (1, &[][..]),
            0x9 => (5, &words[2..5]),
            0xb => (3, &words[2..3]),
            _ => panic!("opcode {opcode:#x}"),
        };
        assert!(masked == 0 || !addresses.is_empty());
        self.transfer(0, count, addresses.first().copied(), masked);
        if opcode >= 9 {
            let chroma = words[1] & 0xfff;
            assert_eq!(words[1], chroma << 16 | chroma);
            assert_eq!(
                chroma as usize * self.line_len[0],
                count as usize * self.line_len[1]
            );
            for fifo in [1, 2] {
                self.transfer(fifo, chroma, addresses.get(fifo).copied(), masked);
            }
        }

        if words[0] & END_OF_LINE != 0 {
            assert_eq!(std::mem::take(&mut self.taken), self.line_len);
            self.line += 1;
        }
        len
    }
}

/// Links and runs `program` on a field of `lines` lines of `line_len` bytes for each FIFO.
///
/// A fork after those lines ends it. Returns what each byte of `buffer` has received.
pub(crate) fn run(
    mut program: RiscBuilder,
    buffer: &Buffer,
    lines: usize,
    line_len: [usize; 3],
) -> Vec<Option<Sample>> {
    let mut pieces = Vec::new();
    let store = |piece: &[u32]| {
        assert!(size_of_val(piece) <= 4096);
        // The chip fetches eight dwords from the closing jump on.
        assert_eq!(piece[piece.len() - 8], 0x7 << 28);
        pieces.push(piece.to_vec());
        Ok(pieces.len() as u32 * PIECE_DISTANCE)
    };
    let forks = program.take_forks();
    let mut counter = program.link(EXIT, store).unwrap();
    for (line, fork) in forks.iter().enumerate() {
        let number = pieces.len() - fork.piece;
        let next = number as u32 * PIECE_DISTANCE + 4 * (fork.word as u32 + 1);
        pieces[number - 1][fork.word] = if line < lines { next } else { EXIT };
    }

    let written = vec![None; buffer.len];
    let mut engine = Engine {
        buffer,
        line_len,
        line: 0,
        taken: [0; 3],
        written,
    };
    let (mut synchronised, mut jumps) = (false, 0);
    while counter != EXIT {
        let piece = &pieces[(counter / PIECE_DISTANCE - 1) as usize];
        let words = &piece[(counter % PIECE_DISTANCE / 4) as usize..];
        if words[0] == 0x7 << 28 {
            jumps += 1;
            assert!(jumps <= pieces.len() + forks.len(), "a loop");
            counter = words[1];
        } else if synchronised {
            counter += 4 * engine.take_pixels(words) as u32;
        } else {
            let mode = if line_len[1] > 0 { 0xe } else { 0x6 };
            assert_eq!([words[0] & !RESYNC, words[1]], [0x8 << 28 | mode, 0]);
            synchronised = true;
            counter += 8;
        }
    }
    assert!(engine.taken == [0; 3] && engine.line <= lines);
    engine.written
}

/// Checks that two buffers have received the same.
pub(crate) fn assert_same(found: &[Option<Sample>], expected: &[Option<Sample>]) {
    assert_eq!(found.len(), expected.len());
    for (offset, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found, expected, "at offset {offset}");
    }
}
