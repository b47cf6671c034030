// SPDX-License-Identifier: GPL-2.0

//! Regions against tests of single pixels.

use crate::pixel::{
    geometry::{Rect, Size},
    region::{Builder, Region},
};
use crate::Dice;
use std::collections::BTreeSet;

const SCREEN: Size = Size::new(150, 40);
const MAX_SCREEN: i64 = 16384;

pub(crate) fn covers(rect: Rect, x: i64, y: i64) -> bool {
    (0..rect.width.into()).contains(&(x - i64::from(rect.left)))
        && (0..rect.height.into()).contains(&(y - i64::from(rect.top)))
}

pub(crate) fn any_covers(rects: &[Rect], x: i64, y: i64) -> bool {
    rects.iter().any(|&rect| covers(rect, x, y))
}

pub(crate) fn holds(region: &Region, x: i64, y: i64) -> bool {
    let spans = u32::try_from(y).map_or(&[][..], |y| region.row(y));
    spans
        .iter()
        .any(|span| (span.start().into()..span.end().into()).contains(&x))
}

/// Checks that `region` is well formed and holds just the pixels that `expected` names.
///
/// It looks at all of the plane's corner. Elsewhere it looks around the edges of the region and
/// those of `shapes`, which must be the only places where `expected` changes.
pub(crate) fn assert_region(region: &Region, shapes: &[Rect], expected: impl Fn(i64, i64) -> bool) {
    let around = |edge: i64| edge - 4..=edge + 4;
    let sides = shapes.iter().flat_map(|it| [it.left.into(), it.right()]);
    let columns: BTreeSet<_> = sides
        .flat_map(around)
        .chain(0..SCREEN.width.into())
        .collect();
    let ends = shapes.iter().flat_map(|it| [it.top.into(), it.bottom()]);
    let mut rows: BTreeSet<_> = ends.chain(0..SCREEN.height.into()).collect();
    let changes = |&y: &u32| y == 0 || region.row(y) != region.row(y - 1);
    rows.extend(
        (region.rows().start..=region.rows().end)
            .filter(changes)
            .map(i64::from),
    );

    let (mut most, mut left, mut right) = (0, u32::MAX, 0);
    for &y in rows.range(0..MAX_SCREEN) {
        let spans = region.row(y as u32);
        let edges: Vec<_> = spans.iter().flat_map(|it| [it.start(), it.end()]).collect();
        assert!(edges.is_sorted_by(|a, b| a < b), "row {y}: {spans:?}");
        for x in edges
            .iter()
            .map(|&x| x.into())
            .chain(columns.iter().copied())
        {
            let wanted = (0..MAX_SCREEN).contains(&x) && expected(x, y);
            assert_eq!(holds(region, x, y), wanted, "({x}, {y}) of {shapes:?}");
        }
        if !spans.is_empty() {
            let cuts = edges
                .iter()
                .filter(|&&x| 0 < x && i64::from(x) < MAX_SCREEN);
            most = most.max(cuts.count() + 1);
        }
        left = edges.iter().copied().fold(left, u32::min);
        right = edges.iter().copied().fold(right, u32::max);
    }

    let plane = Rect::new(0, 0, MAX_SCREEN as u32, MAX_SCREEN as u32);
    assert_eq!(region.is_empty(), most == 0);
    assert!(!region.has_more_runs_than(most, plane));
    assert!(most == 0 || region.has_more_runs_than(most - 1, plane));
    let rows = region.rows();
    if most > 0 {
        assert!(!region.row(rows.start).is_empty() && !region.row(rows.end - 1).is_empty());
        assert!(i64::from(rows.end) <= MAX_SCREEN);
        let bounds = Rect::new(
            left as i32,
            rows.start as i32,
            right - left,
            rows.len() as u32,
        );
        assert_eq!(region.bounds(), bounds);
    }
}

fn any_rects(dice: &mut Dice<'_>) -> Vec<Rect> {
    match dice.one_in(4) {
        true => dice.list(4, |dice| dice.wild_rect(SCREEN)),
        false => dice.list(24, |dice| dice.rect_near(SCREEN)),
    }
}

/// A list of rectangles becomes their union.
pub fn rectangles_unite(dice: &mut Dice<'_>) {
    let rects = any_rects(dice);
    assert_region(&Region::from_rects(&rects).unwrap(), &rects, |x, y| {
        any_covers(&rects, x, y)
    });

    let rect = dice.wild_rect(SCREEN);
    assert_region(&Region::from_rect(rect).unwrap(), &[rect], |x, y| {
        covers(rect, x, y)
    });
}

/// Union, intersection and difference work pixel by pixel.
pub fn regions_combine(dice: &mut Dice<'_>) {
    let lists = [any_rects(dice), any_rects(dice)];
    let [a, b] = lists
        .each_ref()
        .map(|rects| Region::from_rects(rects).unwrap());
    let (result, truth) = match dice.roll(0..=2) {
        0 => (a.union(&b), [[false, true], [true, true]]),
        1 => (a.intersection(&b), [[false, false], [false, true]]),
        _ => (a.without(&b), [[false, false], [true, false]]),
    };
    assert_region(&result.unwrap(), &lists.concat(), |x, y| {
        let [a, b] = lists
            .each_ref()
            .map(|rects| usize::from(any_covers(rects, x, y)));
        truth[a][b]
    });
}

/// Aligning keeps the groups of pixels that are whole.
pub fn aligning_only_shrinks(dice: &mut Dice<'_>) {
    let (rects, unit) = (any_rects(dice), dice.pick(&[1, 2, 4]));
    let region = Region::from_rects(&rects).unwrap();
    let aligned = Region::from_rects(&rects).unwrap().aligned(unit).unwrap();

    assert_region(&aligned, &rects, |x, y| {
        let first = x - x % i64::from(unit);
        (first..)
            .take(unit as usize)
            .all(|x| any_covers(&rects, x, y))
    });
    assert!(aligned.is_aligned(unit));
    assert_eq!(
        region.is_aligned(unit),
        region.without(&aligned).unwrap().is_empty()
    );
}

/// A region built from pixels lists the same pixels, in reading order.
pub fn pixels_come_back(dice: &mut Dice<'_>) {
    let mut builder = Builder::default();
    let mut expected = Vec::new();
    let left = dice.pick(&[0, -20, MAX_SCREEN - 20]);
    let (mut y, mut bits) = (dice.pick(&[0, -5, MAX_SCREEN - 5]), 0_u64);

    for _ in 0..dice.roll(0..=12) {
        bits = if dice.any() { dice.any() } else { bits };
        let row = (0..64).map(|bit| bits >> bit & 1 == 1);
        let top = y + dice.roll(0..=1);
        y = top + dice.roll(0..=3);
        builder.pixels(left, row.clone()).unwrap();
        builder.end_rows(top, y).unwrap();
        for y in top..y {
            expected.extend(
                (left..)
                    .zip(row.clone())
                    .filter(|it| it.1)
                    .map(|(x, _)| (x, y)),
            );
        }
    }
    expected.retain(|(x, y)| (0..MAX_SCREEN).contains(x) && (0..MAX_SCREEN).contains(y));

    assert_eq!(pixels(&builder.finish()).collect::<Vec<_>>(), expected);
}

/// Every pixel of `region`, row by row.
pub(crate) fn pixels(region: &Region) -> impl Iterator<Item = (i64, i64)> + '_ {
    region.rows().flat_map(move |y| {
        let columns = region.row(y).iter().flat_map(|it| it.start()..it.end());
        columns.map(move |x| (x.into(), y.into()))
    })
}

properties! {
    rectangles_unite: 1000,
    regions_combine: 1000,
    aligning_only_shrinks: 500,
    pixels_come_back: 1000,
}
