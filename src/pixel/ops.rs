// SPDX-License-Identifier: GPL-2.0

//! Operations on rows of pixels: blending, conversion and scaling.
//!
//! Rows are byte slices of any alignment. An operation covers the whole pixels that all of its
//! rows have, and leaves the rest alone. A vector kernel of [`arch`](super::arch) does as much of a
//! row as it can, and the portable code here does the remainder. Both give the same bytes.

mod convert;
mod mix;
mod scale;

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
