// SPDX-License-Identifier: GPL-2.0

//! Every pixel kernel against per-pixel references, at all alignments and lengths.

mod convert;
mod mix;
mod scale;
mod stream;

use crate::instruction_sets::available;
use crate::pixel::{arch::PixelOps, format::PixelFormat};
use proptest::{prelude::*, test_runner::TestCaseResult};
use std::ops::{Deref, DerefMut};

const PAGE: usize = 4096;
const GUARD: u8 = 0xa5;

/// A row amid guard bytes, in memory that ends `gap` bytes after it.
///
/// The gap sets the row's alignment, and a load that reaches beyond it faults.
struct Guarded {
    memory: &'static mut [u8],
    row: std::ops::Range<usize>,
}

impl Guarded {
    fn new(row: &[u8], gap: usize) -> Self {
        let size = (row.len() + gap + 64).next_multiple_of(PAGE);
        // SAFETY: The mapping is new and nothing else refers to it.
        let memory = unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let start = libc::mmap(std::ptr::null_mut(), size + PAGE, 0, flags, -1, 0);
            assert_eq!(
                libc::mprotect(start, size, libc::PROT_READ | libc::PROT_WRITE),
                0
            );
            std::slice::from_raw_parts_mut(start.cast(), size)
        };
        let place = size - gap - row.len()..size - gap;
        memory.fill(GUARD);
        memory[place.clone()].copy_from_slice(row);
        Self { memory, row: place }
    }

    fn is_intact(&self) -> bool {
        let (before, after) = (&self.memory[..self.row.start], &self.memory[self.row.end..]);
        before.iter().chain(after).all(|&byte| byte == GUARD)
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.memory[self.row.clone()]
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.row.clone()]
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: This is the mapping that `new` made, and no borrow of it is left.
        unsafe { libc::munmap(self.memory.as_mut_ptr().cast(), self.memory.len() + PAGE) };
    }
}

/// The shape of a test's rows, and the seed of their contents.
#[derive(Clone, Debug, Default)]
struct Rows {
    pixels: usize,
    /// Bytes beyond the common length, for each row.
    surplus: [usize; 3],
    gaps: [usize; 3],
    seed: u64,
}

fn any_rows() -> impl Strategy<Value = Rows> {
    let mostly_zero = |limit: usize| [(); 3].map(|()| prop_oneof![Just(0), 0..limit]);
    (0..280_usize, mostly_zero(40), mostly_zero(64), any::<u64>()).prop_map(
        |(pixels, surplus, gaps, seed)| Rows {
            pixels,
            surplus,
            gaps,
            seed,
        },
    )
}

impl Rows {
    fn random(&self, stream: usize) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed.wrapping_add(stream as u64))
    }

    /// Row `number`, of pixels of `size` bytes, filled with noise that favours the extremes.
    fn noise(&self, number: usize, size: usize) -> Vec<u8> {
        let mut random = self.random(number);
        (0..self.pixels * size + self.surplus[number])
            .map(|_| [0, 255, random.u8(..), random.u8(..)][random.usize(..4)])
            .collect()
    }

    /// Checks that in every instruction set `operation` turns `out` into `expected`.
    fn check(
        &self,
        [out, a, b]: [&[u8]; 3],
        expected: &[u8],
        operation: impl Fn(&PixelOps, &mut [u8], &[u8], &[u8]),
    ) -> TestCaseResult {
        let (a, b) = (Guarded::new(a, self.gaps[1]), Guarded::new(b, self.gaps[2]));
        let mut result = Guarded::new(out, self.gaps[0]);
        for (set, ops) in available() {
            result.copy_from_slice(out);
            operation(&ops, &mut result, &a, &b);
            prop_assert_eq!(&*result, expected, "{:?}", set);
            prop_assert!(result.is_intact(), "{:?} wrote outside the row", set);
        }
        Ok(())
    }
}

fn get(row: &[u8], size: usize, x: usize) -> u32 {
    let bytes = row[x * size..][..size].iter().rev();
    bytes.fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn put(row: &mut [u8], size: usize, x: usize, value: u32) {
    row[x * size..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
}

/// The masks of blue, green, red and alpha in an RGB pixel, and whether it is big-endian.
fn masks(format: PixelFormat) -> Option<([u32; 4], bool)> {
    use PixelFormat::*;

    let masks = match format {
        Argb8888 => [0xff, 0xff00, 0xff_0000, 0xff00_0000],
        Xrgb8888 | Bgrx8888 | Rgb888 | Bgr888 => [0xff, 0xff00, 0xff_0000, 0],
        Rgb565 | Rgb565Be => [0x1f, 0x7e0, 0xf800, 0],
        Argb1555 => [0x1f, 0x3e0, 0x7c00, 0x8000],
        Xrgb1555 | Xrgb1555Be => [0x1f, 0x3e0, 0x7c00, 0],
        Argb4444 => [0xf, 0xf0, 0xf00, 0xf000],
        Xrgb4444 => [0xf, 0xf0, 0xf00, 0],
        Hi240 | Grey | Yuyv | Uyvy => return None,
    };
    Some((
        masks,
        matches!(format, Bgrx8888 | Bgr888 | Rgb565Be | Xrgb1555Be),
    ))
}

fn field(pixel: u32, mask: u32) -> u32 {
    (pixel & mask) >> mask.trailing_zeros()
}
