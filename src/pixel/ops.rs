// SPDX-License-Identifier: GPL-2.0

//! Operations on rows of pixels.
//!
//! Rows are byte slices of any alignment. An operation covers the whole pixels that all of its
//! rows have, and leaves the rest alone. A vector kernel does as much of a row as it can and
//! portable integer code does the remainder; both give the same bytes.

use core::marker::PhantomData;

/// Calls a function of [`x86`], which returns how much of the row it did.
macro_rules! vectorised {
    ($($call:tt)*) => {{
        #[cfg(target_arch = "x86_64")]
        let done = super::x86::$($call)*;
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        done
    }};
}

mod convert;
mod mix;
mod scale;
mod stream;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use self::{
    mix::{
        BlendMode,
        Key,
        LocalAlpha, //
    },
    scale::{
        Axis,
        Tap, //
    }, //
};

/// The instructions that the row operations may use. Each set includes those before it.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum InstructionSet {
    Portable,
    Sse2,
    /// Adds only streaming loads.
    Sse41,
    Avx2,
}

/// The row operations, and the right to run them on the vector unit.
///
/// # Invariants
///
/// While the value exists, its thread may run the instructions of `set` and overwrite the vector
/// registers.
pub(crate) struct PixelOps {
    set: InstructionSet,
    _this_thread: PhantomData<*mut ()>,
}

impl PixelOps {
    /// The operations in integer code, which may run anywhere.
    // INVARIANT: Portable code touches no vector register.
    pub(crate) const PORTABLE: Self = Self {
        set: InstructionSet::Portable,
        _this_thread: PhantomData,
    };

    /// The operations in the instructions of `set`.
    ///
    /// # Safety
    ///
    /// The CPU must have `set`, and this thread must be free to overwrite the vector registers
    /// until the value is dropped.
    pub(crate) unsafe fn new(set: InstructionSet) -> Self {
        // INVARIANT: The caller vouches for it.
        Self {
            set,
            ..Self::PORTABLE
        }
    }
}

/// Reads a pixel of up to four bytes as a little-endian number.
#[inline(always)]
fn load(pixel: &[u8]) -> u32 {
    match *pixel {
        [a] => a.into(),
        [a, b] => u32::from_le_bytes([a, b, 0, 0]),
        [a, b, c] => u32::from_le_bytes([a, b, c, 0]),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        _ => 0,
    }
}

/// The reverse of [`load`]; bits that do not fit are dropped.
#[inline(always)]
fn store(pixel: &mut [u8], value: u32) {
    let [a, b, c, d] = value.to_le_bytes();
    match pixel {
        [w] => *w = a,
        [w, x] => [*w, *x] = [a, b],
        [w, x, y] => [*w, *x, *y] = [a, b, c],
        [w, x, y, z] => [*w, *x, *y, *z] = [a, b, c, d],
        _ => {}
    }
}

/// The pixels of `size` bytes in `row`, from number `first` on.
#[inline(always)]
fn pixels(row: &[u8], size: usize, first: usize) -> impl Iterator<Item = &[u8]> {
    let rest = row.get(first.saturating_mul(size)..);
    rest.unwrap_or_default().chunks_exact(size)
}

/// Like [`pixels`], for writing.
#[inline(always)]
fn pixels_mut(row: &mut [u8], size: usize, first: usize) -> impl Iterator<Item = &mut [u8]> {
    let rest = row.get_mut(first.saturating_mul(size)..);
    rest.unwrap_or_default().chunks_exact_mut(size)
}

/// Copies the pixels of `size` bytes that both rows have.
fn copy(out: &mut [u8], row: &[u8], size: usize) {
    let len = out.len().min(row.len()) / size * size;
    if let (Some(out), Some(row)) = (out.get_mut(..len), row.get(..len)) {
        out.copy_from_slice(row);
    }
}

/// A field of a pixel.
#[derive(Clone, Copy)]
struct Channel {
    shift: u32,
    bits: u32,
}

impl Channel {
    /// Blue, green, red and what is left above them, in a pixel with `depth` bits of colour.
    const fn all(depth: u32) -> [Self; 4] {
        const fn at(shift: u32, bits: u32) -> Channel {
            Channel { shift, bits }
        }
        let third = depth / 3;
        [
            at(0, third),
            at(third, depth - 2 * third),
            at(depth - third, third),
            at(depth, depth.next_multiple_of(16) - depth),
        ]
    }

    /// The channel's bits within a pixel.
    const fn mask(self) -> u32 {
        ((1 << self.bits) - 1) << self.shift
    }

    const fn of(self, pixel: u32) -> u32 {
        (pixel & self.mask()) >> self.shift
    }

    /// The channel of `pixel`, widened to eight bits by repeating its own.
    const fn widened(self, pixel: u32) -> u32 {
        let value = self.of(pixel);
        match self.bits {
            0 | 1 => value * 255,
            bits => (value << bits | value) >> (2 * bits - 8),
        }
    }

    /// The top bits of the byte `value`, in the channel's place.
    const fn narrowed(self, value: u8) -> u32 {
        (value as u32) >> (8 - self.bits) << self.shift
    }
}
