// SPDX-License-Identifier: GPL-2.0

//! The union of many rectangles, in one sweep from top to bottom.
//!
//! Nothing is sorted and no rectangle is compared with another, so the time grows in step with
//! the number of rectangles and the size of the result.

use kernel::prelude::*;

use super::{
    Builder,
    Region,
    PLANE, //
};
use crate::picture::geometry::Rect;

/// The top or bottom edge of a rectangle.
struct Edge {
    left: usize,
    right: usize,
    /// 1 where the rectangle begins, -1 where it ends.
    change: i32,
    /// Another edge in the same row.
    next: Option<usize>,
}

/// How many rectangles cover each column of the current row, as steps from column to column.
struct Coverage {
    steps: KVVec<i32>,
    /// A bit for each step that is not zero, so that a row's scan skips the others.
    marks: KVec<u64>,
}

impl Coverage {
    fn new(columns: usize) -> Result<Self> {
        Ok(Self {
            steps: KVVec::from_elem(0, columns + 1, GFP_KERNEL)?,
            marks: KVec::from_elem(0, columns / 64 + 1, GFP_KERNEL)?,
        })
    }

    fn step(&mut self, x: usize, change: i32) {
        if let (Some(step), Some(marks)) = (self.steps.get_mut(x), self.marks.get_mut(x / 64)) {
            *step += change;
            *marks = *marks & !(1 << (x % 64)) | u64::from(*step != 0) << (x % 64);
        }
    }

    fn add_spans(&self, builder: &mut Builder) -> Result {
        let (mut depth, mut start) = (0, 0);

        for (word, &marks) in self.marks.iter().enumerate() {
            let mut marks = marks;
            while marks != 0 {
                let x = word * 64 + marks.trailing_zeros() as usize;
                marks &= marks - 1;

                if depth == 0 {
                    start = x;
                }
                depth += self.steps.get(x).unwrap_or(&0);
                if depth == 0 {
                    // CAST: Both columns are within `PLANE`.
                    builder.separate_span(start as u16, x as u16)?;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn union(rects: &[Rect]) -> Result<Region> {
    let on_plane = || rects.iter().filter_map(|rect| rect.intersection(PLANE));
    let columns = on_plane().map(Rect::right).max().unwrap_or(0) as usize;
    let rows = on_plane().map(Rect::bottom).max().unwrap_or(0) as usize;

    let mut edges = KVVec::with_capacity(2 * rects.len(), GFP_KERNEL)?;
    let mut first_edges = KVVec::from_elem(None, rows + 1, GFP_KERNEL)?;
    for rect in on_plane() {
        for (y, change) in [(rect.top.into(), 1), (rect.bottom(), -1)] {
            let first = first_edges.get_mut(y as usize).ok_or(EINVAL)?;
            let edge = Edge {
                left: rect.left as usize,
                right: rect.right() as usize,
                change,
                next: first.replace(edges.len()),
            };
            edges.push_within_capacity(edge)?;
        }
    }

    let mut builder = Builder::expecting(edges.len().min(rows), 2 * edges.len())?;
    let mut coverage = Coverage::new(columns)?;
    let mut top = 0;
    for (y, &first) in (0..).zip(&first_edges).filter(|(_, first)| first.is_some()) {
        builder.end_rows(top, y)?;
        top = y;

        let mut next = first;
        while let Some(edge) = next.and_then(|index| edges.get(index)) {
            coverage.step(edge.left, edge.change);
            coverage.step(edge.right, -edge.change);
            next = edge.next;
        }
        coverage.add_spans(&mut builder)?;
    }
    Ok(builder.finish())
}
