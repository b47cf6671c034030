// SPDX-License-Identifier: GPL-2.0

//! How the work of `VIDIOC_S_FMT` grows with the clip list.

use crate::bt8xx::risc::RiscBuilder;
use crate::memory::bus_map::BusMap;
use crate::pixel::{
    format::PixelFormat,
    geometry::{Field, Fields, Rect, Size},
    layout::Layout,
    region::Region,
};
use crate::race::{Records, Runner};
use std::hint::black_box;

const WINDOW: Rect = Rect::new(128, 96, 768, 576);

/// Turns `count` clips of one size, strewn over the window, into the programs of both fields.
fn set_clips(count: usize, size: Size) -> impl FnMut() {
    let mut random = fastrand::Rng::with_seed(0x878);
    let mut clip = || {
        let left = WINDOW.left + random.u32(..=WINDOW.width - size.width) as i32;
        let top = WINDOW.top + random.u32(..=WINDOW.height - size.height) as i32;
        Rect::new(left, top, size.width, size.height)
    };
    let clips: Vec<_> = (0..count).map(|_| clip()).collect();
    let layout = Layout::new(Size::new(1024, 768), PixelFormat::Xrgb8888, 0).unwrap();
    let mut map = BusMap::default();
    map.push(0xe000_0000, layout.bytes()).unwrap();

    move || {
        let hidden = Region::from_rects(&clips).unwrap();
        let visible = Region::from_rect(WINDOW).unwrap().without(&hidden).unwrap();
        for field in Field::ALL {
            let mut program = RiscBuilder::default();
            program
                .window(&map, layout, WINDOW, &visible, Fields::Both, field)
                .unwrap();
            program
                .link(0, |piece| Ok(black_box(piece).len() as u32))
                .unwrap();
        }
    }
}

pub(crate) fn growth(records: &mut Records) {
    for size in [Size::new(8, 8), Size::new(4, 64), Size::new(64, 64)] {
        let work = format!("Programs for 2048 clips of {}x{}", size.width, size.height);
        let fewer: Runner<'_> = ("256 clips", Box::new(set_clips(256, size)));
        records.race(work, set_clips(2048, size), vec![(vec![fewer], 8.0)]);
    }
}
