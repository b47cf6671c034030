// SPDX-License-Identifier: GPL-2.0

//! What counts as a change of the signal.

use crate::source::debounce::{Debouncer, Lines, Sample};

/// The numbers, from 1, of the samples that change the state. `P` and `N` are a locked PAL and NTSC
/// signal, `u` is sync without lock, `~` is that amid changes, and `.` is nothing.
fn changes(first: Option<Lines>, samples: &str) -> Vec<usize> {
    let mut debouncer = Debouncer::new(first);
    let sample = |letter| Sample {
        lines: match letter {
            '.' => None,
            'N' => Some(Lines::Of525),
            _ => Some(Lines::Of625),
        },
        locked: letter == 'P' || letter == 'N',
        disturbed: letter == '~',
    };
    let numbered = (1..).zip(samples.chars());
    let changing = numbered.filter(|&(_, letter)| debouncer.add(sample(letter)));
    changing.map(|(number, _)| number).collect()
}

#[test]
fn a_lasting_change_is_reported_once() {
    assert_eq!(changes(Some(Lines::Of625), "P....PPPNNN"), [3, 7, 10]);
}

#[test]
fn drop_outs_are_not() {
    assert_eq!(changes(Some(Lines::Of625), "P.P~PP.PNP"), []);
}

#[test]
fn noise_is_no_signal() {
    assert_eq!(changes(Some(Lines::Of625), "~.~~.~uuuu~.u~"), [2]);
}

#[test]
fn steady_sync_without_lock_is_one() {
    assert_eq!(changes(None, "uuuuuu"), [5]);
}
