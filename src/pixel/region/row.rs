// SPDX-License-Identifier: GPL-2.0

//! Set operations on the spans of one row. Each adds its result to a builder's open rows.

use super::{
    Builder,
    Span, //
};
use kernel::prelude::*;

pub(super) fn union(ours: &[Span], theirs: &[Span], result: &mut Builder) -> Result {
    let mut add = |span: &Span| result.span(span.start.into(), span.end.into());
    let mut theirs = theirs.iter().peekable();

    for span in ours {
        while let Some(earlier) = theirs.next_if(|it| it.start < span.start) {
            add(earlier)?;
        }
        add(span)?;
    }
    theirs.try_for_each(add)
}

pub(super) fn intersection(mut ours: &[Span], mut theirs: &[Span], result: &mut Builder) -> Result {
    while let ([a, our_rest @ ..], [b, their_rest @ ..]) = (ours, theirs) {
        result.separate_span(a.start.max(b.start), a.end.min(b.end))?;
        if a.end < b.end {
            ours = our_rest;
        } else {
            theirs = their_rest;
        }
    }
    Ok(())
}

pub(super) fn difference(ours: &[Span], mut cuts: &[Span], result: &mut Builder) -> Result {
    for span in ours {
        let mut start = span.start;
        while let [cut, rest @ ..] = cuts {
            result.separate_span(start, cut.start.min(span.end))?;
            start = start.max(cut.end);
            if cut.end > span.end {
                break;
            }
            cuts = rest;
        }
        result.separate_span(start, span.end)?;
    }
    Ok(())
}
