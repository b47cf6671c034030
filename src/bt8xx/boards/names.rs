// SPDX-License-Identifier: GPL-2.0

//! Finding a board by its name, or the names that a wrong one may have meant.

use super::{
    board::Board,
    table, //
};

/// No name is longer, so the rest of a text is not compared.
const LONGEST: usize = 32;

fn all() -> impl Iterator<Item = &'static Board> {
    table::ALL.iter().chain([&table::GENERIC_848])
}

pub(super) fn find(name: &str) -> Option<&'static Board> {
    all().find(|board| board.name.eq_ignore_ascii_case(name))
}

/// The three names that are most like `text`, the likeliest first.
pub(super) fn nearest(text: &str) -> [&'static str; 3] {
    let mut best = [((usize::MAX, 0), ""); 3];
    for Board { name, .. } in all() {
        let mut entry = ((distance(text, name), name.len()), *name);
        for place in &mut best {
            if entry.0 < place.0 {
                core::mem::swap(place, &mut entry);
            }
        }
    }
    best.map(|(_, name)| name)
}

/// How many letters of `text` must be added, dropped or changed to make it a part of `name`.
fn distance(text: &str, name: &str) -> usize {
    // For each start of the text, its distance from the best part that ends at this letter.
    let mut costs: [usize; LONGEST] = core::array::from_fn(|index| index + 1);
    let mut least = usize::MAX;
    for letter in name.bytes() {
        let (mut diagonal, mut last) = (0, 0);
        for (cost, typed) in costs.iter_mut().zip(text.bytes()) {
            let changed = diagonal + usize::from(!typed.eq_ignore_ascii_case(&letter));
            last = changed.min(last + 1).min(*cost + 1);
            diagonal = core::mem::replace(cost, last);
        }
        least = least.min(last);
    }
    least
}
