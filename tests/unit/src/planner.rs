// SPDX-License-Identifier: GPL-2.0

//! The planner against "The two paths" and "Views" in Documentation/interface.rst.

use crate::bt8xx::field_scheduler::TimeSlot;
use crate::display::{
    planner::{plan, Layer, Live, Path, Placement, ScalerRequest},
    window,
};
use crate::pixel::{
    blend::BlendMode,
    format::PixelFormat::{self, *},
    geometry::{Fields, Rect, Size},
    layout::Layout,
    region::Region,
};
use crate::region::{covers, holds};
use crate::Dice;
use std::{cmp::Reverse, collections::BTreeSet};

const SCREEN: Size = Size::new(270, 12);

type Pixels = BTreeSet<(i64, i64)>;

fn pixels_where(test: impl Fn(i64, i64) -> bool) -> Pixels {
    let all = (0..SCREEN.width.into()).flat_map(|x| (0..SCREEN.height.into()).map(move |y| (x, y)));
    all.filter(|&(x, y)| test(x, y)).collect()
}

fn pixels_of(region: &Region) -> Pixels {
    crate::region::pixels(region).collect()
}

fn any_region(dice: &mut Dice<'_>) -> Region {
    let rects = match dice.one_in(6) {
        // A comb, whose teeth are near the most that a line can have.
        true => (0..dice.roll(60..=66))
            .map(|tooth| Rect::new(4 * tooth, 0, 2, 4))
            .collect(),
        false => dice.list(3, |dice| dice.rect_near(SCREEN)),
    };
    Region::from_rects(&rects).unwrap()
}

fn any_live(dice: &mut Dice<'_>) -> Live {
    let fields = [
        None,
        None,
        Some(Fields::Top),
        Some(Fields::Bottom),
        Some(Fields::Both),
    ];
    Live {
        field_rate: false,
        input: dice.pick(&[0, 0, 1]),
        crop: Rect::new(
            100,
            46,
            dice.pick(&[280, 280, 48]),
            dice.pick(&[32, 32, 16, 100]),
        ),
        fields: dice.pick(&fields),
    }
}

fn any_layer<'a>(
    dice: &mut Dice<'_>,
    formats: [PixelFormat; 2],
    regions: &'a [Region; 2],
) -> Layer<'a> {
    let stack = dice.pick(&[0, 0, 0, 1]);
    let wanted = [
        Rect::of(SCREEN),
        dice.rect_near(SCREEN),
        dice.wild_rect(SCREEN),
    ];
    let flags = dice.pick(&[0, 0, 0, 0x04, 0x10, 0x40]);
    Layer {
        stack,
        order: dice.roll(0..=3),
        layout: Layout::new(SCREEN, formats[stack], 0).unwrap(),
        reachable: !dice.one_in(8),
        window: window::fit(dice.pick(&wanted), formats[stack]),
        hidden: &regions[0],
        exact: dice.one_in(4),
        blend: BlendMode::from_flags(flags, 0, dice.pick(&[0, 128])).unwrap(),
        latched_key: (flags == 0x04 && dice.any()).then_some(&regions[1]),
        live: (!dice.one_in(8)).then(|| any_live(dice)),
    }
}

/// The chip is asked only for what its scaler makes exactly, and never for less than it could give.
fn check_request(layer: &Layer<'_>, placement: &Placement) {
    let live = layer.live.filter(|_| !placement.visible.is_empty());
    assert_eq!(placement.request.is_some(), live.is_some());
    let Some((request, live)) = placement.request.zip(live) else {
        return;
    };
    assert_eq!((request.input, request.crop), (live.input, live.crop));
    assert!(live.fields.is_none_or(|fields| fields == request.fields));

    let lines = live.crop.height / if request.fields == Fields::Both { 1 } else { 2 };
    let sides = [
        (request.size.width, layer.window.width, live.crop.width),
        (request.size.height, layer.window.height, lines),
    ];
    for (made, wanted, source) in sides {
        let possible = |len: u32| len <= source && len * 16 >= source;
        let nearest = (1..=source).filter(|&len| possible(len));
        assert_eq!(Some(made), nearest.min_by_key(|len| len.abs_diff(wanted)));
    }
    assert!(request.format.chip().is_some());
}

/// Each layer shows what nothing hides, and what goes by DMA is something that the chip can draw.
pub fn layers_are_placed(dice: &mut Dice<'_>) {
    let formats =
        [(); 2].map(|()| dice.pick(&[Xrgb8888, Argb8888, Rgb888, Rgb565, Argb1555, Argb4444]));
    let regions = dice.list(4, |dice| [any_region(dice), any_region(dice)]);
    let layers: Vec<_> = regions
        .iter()
        .map(|regions| any_layer(dice, formats, regions))
        .collect();
    let placements = plan(&layers).unwrap();

    let mut front_to_back: Vec<_> = (0..layers.len()).collect();
    front_to_back.sort_by_key(|&index| Reverse((layers[index].order, index)));
    assert!(placements.iter().map(|it| it.layer).eq(front_to_back));

    let mut drawn: [Vec<(&Placement, Pixels)>; 2] = Default::default();
    for placement in &placements {
        let layer = &layers[placement.layer];
        let (format, keyed) = (layer.layout.format(), layer.latched_key.is_some());
        let in_front = &drawn[layer.stack];
        assert_eq!(
            placement.blend,
            if keyed {
                BlendMode::default()
            } else {
                layer.blend
            }
        );
        check_request(layer, placement);

        let exact = pixels_where(|x, y| {
            covers(layer.window, x, y)
                && !holds(layer.hidden, x, y)
                && layer.latched_key.is_none_or(|key| holds(key, x, y))
                && !in_front
                    .iter()
                    .any(|(it, pixels)| it.blend.is_opaque() && pixels.contains(&(x, y)))
        });
        let unit = format.alignment() as i64;
        let dwords = pixels_where(|x, y| {
            (x - x % unit..)
                .take(unit as usize)
                .all(|x| exact.contains(&(x, y)))
        });
        // A line has one instruction, and another wherever video begins or ends within the window.
        let instructions = |y| {
            let inner = (i64::from(layer.window.left) + 1).max(0)..layer.window.right();
            let inner = inner.take(SCREEN.width as usize + 1);
            1 + inner
                .filter(|&x| exact.contains(&(x, y)) != exact.contains(&(x - 1, y)))
                .count()
        };
        let overlapping: Vec<_> = in_front
            .iter()
            .filter(|(_, pixels)| !pixels.is_disjoint(&exact))
            .collect();

        // `examples` holds the other direction: that nothing else sends a layer to the compositor.
        let by_dma = placement.path == Path::Dma;
        if by_dma {
            assert!(layer.reachable && overlapping.is_empty());
            assert_eq!(placement.blend, BlendMode::default());
            let as_shown =
                |it: ScalerRequest| (it.size, it.format) == (layer.window.size(), format);
            assert!(placement.request.is_none_or(as_shown));
            assert!((0..SCREEN.height.into()).all(|y| instructions(y) <= 128));
            assert!(dwords == exact || !(layer.exact || keyed));
        }
        assert!(overlapping
            .iter()
            .all(|(translucent, _)| translucent.path == placement.path));
        let others = &drawn[1 - layer.stack];
        assert!(by_dma || others.iter().all(|(other, _)| other.path != placement.path));

        let visible = if by_dma { dwords } else { exact };
        assert_eq!(pixels_of(&placement.visible), visible);
        drawn[layer.stack].push((placement, visible));
    }
}

/// Layers that could use either field are given those that need the fewest turns.
pub fn fields_are_shared(dice: &mut Dice<'_>) {
    let hidden = Region::default();
    let mut lives = dice.list(4, any_live);
    // Only view 0 can ask for fields.
    for live in lives.iter_mut().skip(1) {
        live.fields = None;
    }
    let layer = |(stack, &live)| Layer {
        stack,
        order: 0,
        layout: Layout::UNSET,
        reachable: true,
        window: Rect::new(0, 0, 48, 12),
        hidden: &hidden,
        exact: false,
        blend: BlendMode::default(),
        latched_key: None,
        live: Some(live),
    };
    let placements = plan(&lives.iter().enumerate().map(layer).collect::<Vec<_>>()).unwrap();
    // `VIDIOC_G_FMT` reports the fields of view 0 without knowing of the others.
    let first = placements.last().and_then(|it| it.request);
    assert_eq!(
        first.map(|it| it.fields),
        lives.first().map(|it| it.fields_for(12))
    );

    let requests = placements.iter().filter_map(|it| it.request);
    let turns = TimeSlot::arrange(requests.map(|request| (request.input, request.fields))).unwrap();

    let turns_for = |bottoms: u32| {
        let clients = lives.iter().enumerate().map(|(index, live)| {
            // One field of a crop of 16 lines is too short for the window's 12.
            let free = match live.crop.height {
                16 => Fields::Both,
                _ => [Fields::Top, Fields::Bottom][bottoms as usize >> index & 1],
            };
            (live.input, live.fields.unwrap_or(free))
        });
        TimeSlot::arrange(clients).unwrap().len()
    };
    assert_eq!(Some(turns.len()), (0..16).map(turns_for).min(), "{lives:?}");
}

#[cfg(test)]
mod examples;

properties! {
    layers_are_placed: 1500,
    fields_are_shared: 2000,
}
