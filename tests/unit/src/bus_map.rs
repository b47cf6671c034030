// SPDX-License-Identifier: GPL-2.0

//! Layouts and bus maps, and a scattered buffer for other tests.

use crate::memory::bus_map::BusMap;
use crate::pixel::{geometry::Size, layout::Layout};
use crate::Dice;
use kernel::prelude::*;
use std::collections::BTreeMap;

/// A buffer that lies on the bus in pieces.
pub(crate) struct Buffer {
    pub(crate) map: BusMap,
    pub(crate) len: usize,
    /// The offset and length of the piece at each bus address.
    pieces: BTreeMap<u64, (usize, usize)>,
}

impl Buffer {
    /// Scatters `len` bytes in multiples of `unit`. Some pieces touch, and one may end at 4 GiB.
    pub(crate) fn new(dice: &mut Dice<'_>, len: usize, unit: usize) -> Self {
        let longest = dice.pick(&[len + unit, 8192, 256]).max(len / 200 + unit);
        let (mut map, mut pieces) = (BusMap::default(), BTreeMap::new());
        let (mut offset, mut above, mut below) = (0, 0, 1 << 32);
        while offset < len {
            let size = (longest - dice.roll(0..=longest - 1)).next_multiple_of(unit);
            let size = size.min(len - offset);
            let address = if dice.one_in(3) {
                below -= size.next_multiple_of(unit) as u64;
                below
            } else {
                above += size as u64 + dice.pick(&[0, 4096]);
                above - size as u64
            };
            map.push(address, size).unwrap();
            pieces.insert(address, (offset, size));
            offset += size;
        }
        Self { map, len, pieces }
    }

    /// The offset of the byte at a bus address, which must be one of the buffer's.
    pub(crate) fn offset_of(&self, address: u64) -> usize {
        match self.pieces.range(..=address).next_back() {
            Some((start, &(offset, len))) if address - start < len as u64 => {
                offset + (address - start) as usize
            }
            _ => panic!("{address:#x} is outside the buffer"),
        }
    }
}

/// A map refuses whatever the chip's 32 address bits cannot name.
pub fn maps_end_at_4_gib(dice: &mut Dice<'_>) {
    let base = dice.pick(&[0, 1 << 32, u64::MAX]);
    let address = base.wrapping_add_signed(dice.roll(-9..=9));
    let len = dice.roll(1..=9);
    let reachable = u128::from(address) + len as u128 <= 1 << 32;
    assert_eq!(
        BusMap::default().push(address, len).err(),
        (!reachable).then_some(ERANGE)
    );
}

/// A layout is accepted if it is within the documented limits, and then its sums are right.
pub fn layouts_are_checked(dice: &mut Dice<'_>) {
    let format = dice.format();
    let [width, height] = [(); 2].map(|()| match dice.one_in(3) {
        true => dice.extreme(),
        false => dice.roll(0..=2000),
    });
    let depth = format.bytes_per_pixel() as u64;
    let line = u64::from(width) * depth;
    let near = dice
        .pick(&[line as u32, 128 << 10])
        .wrapping_add_signed(dice.roll(-8..=8));
    let pitches = [0, near, near & !3, dice.extreme()];
    let asked = dice.pick(&pitches);

    let pitch = if asked == 0 {
        line.next_multiple_of(4)
    } else {
        asked.into()
    };
    let valid = [width, height].iter().all(|len| (1..=16384).contains(len))
        && pitch % 4 == 0
        && (line..=128 << 10).contains(&pitch);
    let layout = Layout::new(Size::new(width, height), format, asked);
    assert_eq!(
        layout.is_ok(),
        valid,
        "{width}x{height} {format:?}, pitch {asked}"
    );

    if let Ok(layout) = layout {
        let (x, y) = (dice.roll(0..=width), dice.roll(0..=height));
        assert_eq!(u64::from(layout.pitch()), pitch);
        assert_eq!(layout.bytes() as u64, pitch * u64::from(height));
        assert_eq!(
            layout.offset(x, y) as u64,
            pitch * u64::from(y) + depth * u64::from(x)
        );
    }
}

properties! {
    maps_end_at_4_gib: 500,
    layouts_are_checked: 5000,
}
