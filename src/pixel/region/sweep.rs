// SPDX-License-Identifier: GPL-2.0

//! The union of many rectangles, in one sweep from top to bottom.
//!
//! Nothing is sorted and no rectangle is compared with another, so the time grows in step with
//! the number of rectangles and the size of the result.

use super::{
    Builder,
    Region,
    MAX_SCREEN, //
};
use crate::{
    kapi::invariant::{
        self,
        OrWarn, //
    },
    pixel::geometry::Rect, //
};
use core::mem;
use kernel::prelude::*;

/// The numbers of 64 rows or columns.
#[derive(Clone)]
struct Group {
    /// A bit for each number that is not zero, so that a scan skips the others.
    marks: u64,
    numbers: [i16; 64],
}

/// A number for each row or column, of which most are zero.
struct Sparse(KVVec<Group>);

impl Sparse {
    fn new(last: i64) -> Result<Self> {
        let zeros = Group {
            marks: 0,
            numbers: [0; 64],
        };
        let groups = last.clamp(0, MAX_SCREEN.right()) as usize / 64 + 1;
        Ok(Self(KVVec::from_elem(zeros, groups, GFP_KERNEL_ACCOUNT)?))
    }

    /// Replaces the number at `index` with another, and returns the old one.
    #[inline(always)]
    fn update(&mut self, index: u16, new: impl FnOnce(i16) -> i16) -> Result<i16> {
        let group = self.0.get_mut(usize::from(index) / 64).or_warn()?;
        let place = usize::from(index) % 64;
        let old = group.numbers[place];
        group.numbers[place] = new(old);
        if old == 0 || group.numbers[place] == 0 {
            group.marks ^= 1 << place;
        }
        Ok(old)
    }

    /// Visits each number that is not zero, in order.
    #[inline(always)]
    fn scan(&self, mut visit: impl FnMut(u16, i16) -> Result) -> Result {
        let mut first: u16 = 0;
        for group in self.0.as_slice() {
            let mut marks = group.marks;
            while marks != 0 {
                let place = marks.trailing_zeros();
                marks &= marks - 1;
                visit(first | place as u16, group.numbers[place as usize])?;
            }
            first = first.wrapping_add(64);
        }
        Ok(())
    }
}

/// The top or bottom edge of a rectangle.
struct Edge {
    /// The columns in which it makes the coverage rise and fall.
    rises: u16,
    falls: u16,
    /// The number, from 1, of another edge in the same row.
    next: i16,
}

pub(super) fn union(rects: &[Rect]) -> Result<Region> {
    if rects.len() > i16::MAX as usize / 2 {
        return Err(invariant::broken());
    }
    // CAST: Sides are within `MAX_SCREEN`.
    let sides = |rect: &Rect| {
        let rect = rect.intersection(MAX_SCREEN)?;
        let (left, top) = (rect.left as u16, rect.top as u16);
        Some([left, top, rect.right() as u16, rect.bottom() as u16])
    };
    let (right, bottom) = rects.iter().fold((0, 0), |(right, bottom), rect| {
        (rect.right().max(right), rect.bottom().max(bottom))
    });

    let mut edges = KVVec::with_capacity(2 * rects.len(), GFP_KERNEL_ACCOUNT)?;
    let mut first_edges = Sparse::new(bottom)?;
    for [left, top, right, bottom] in rects.iter().filter_map(sides) {
        let mut add = |y, rises, falls| -> Result {
            let next = first_edges.update(y, |_| (edges.len() + 1) as i16)?;
            Ok(edges.push_within_capacity(Edge { rises, falls, next })?)
        };
        add(top, left, right)?;
        add(bottom, right, left)?;
    }

    let bands = edges.len().min(bottom as usize);
    let mut builder = Builder::expecting(bands, 3 * edges.len())?;
    // How many rectangles cover each column of the current row, as steps from column to column.
    let mut steps = Sparse::new(right)?;
    let mut top = 0;
    first_edges.scan(|y, mut number| {
        builder.end_band(mem::replace(&mut top, y.into())..y.into())?;
        while let Some(edge) = edges.get((number as usize).wrapping_sub(1)) {
            steps.update(edge.rises, |step| step.wrapping_add(1))?;
            steps.update(edge.falls, |step| step.wrapping_sub(1))?;
            number = edge.next;
        }
        add_covered(&steps, &mut builder)
    })?;
    Ok(builder.finish())
}

#[inline(never)]
fn add_covered(steps: &Sparse, builder: &mut Builder) -> Result {
    let (mut depth, mut start) = (0_i16, 0);
    steps.scan(|x, step| {
        if depth == 0 {
            start = x;
        }
        depth = depth.wrapping_add(step);
        match depth {
            0 => builder.separate_span(start, x),
            _ => Ok(()),
        }
    })
}
