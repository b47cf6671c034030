// SPDX-License-Identifier: GPL-2.0

//! Closed captions (CEA-608). Channel CC1 carries one pop-on caption, over and over.

use super::waveform::{Pulses, low_bit_first, with_odd_parity};

/// The frames from one start of the caption to the next.
const PERIOD: u64 = 32;

const BIT_RATE: f64 = 503_496.5;
const START: f64 = 10.5e-6;
/// The clock run-in has six and a half cycles.
const RUN_IN_HALVES: u32 = 13;

pub const NOTHING: [u8; 2] = [0, 0];
const RESUME_LOADING: [u8; 2] = [0x14, 0x20];
const ERASE_HIDDEN_MEMORY: [u8; 2] = [0x14, 0x2e];
const LAST_ROW: [u8; 2] = [0x14, 0x70];
const END_OF_CAPTION: [u8; 2] = [0x14, 0x2f];

/// The two characters that the first field of `frame` has of `text`.
pub fn pair(text: &str, frame: u64) -> [u8; 2] {
    // Commands are sent twice, and a decoder ignores the repetition.
    let twice = |command| [command; 2];
    let start = [RESUME_LOADING, ERASE_HIDDEN_MEMORY, LAST_ROW];
    let pairs = text.as_bytes().chunks(2);
    (start.into_iter().flat_map(twice))
        .chain(pairs.map(|pair| [pair[0], pair.get(1).copied().unwrap_or(0)]))
        .chain(twice(END_OF_CAPTION))
        .nth((frame % PERIOD) as usize)
        .unwrap_or(NOTHING)
}

pub fn line(pair: [u8; 2]) -> Vec<Pulses> {
    let run_in = (0..RUN_IN_HALVES).map(|half| half % 2 == 0);
    let characters = u16::from_le_bytes(pair.map(with_odd_parity));
    let data = [false, false, true].into_iter();
    let data = data.chain(low_bit_first(characters.into(), 16));
    let data_start = START + f64::from(RUN_IN_HALVES) / (2.0 * BIT_RATE);
    vec![
        Pulses::new(START, 2.0 * BIT_RATE, 0.5, run_in),
        Pulses::new(data_start, BIT_RATE, 0.5, data).with_edge(240e-9),
    ]
}
