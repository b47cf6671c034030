// SPDX-License-Identifier: GPL-2.0

//! Copies from and to video memory.
//!
//! Each ordinary load from write-combining memory is a trip across the bus, whereas a streaming
//! load fetches a whole cache line. All accesses to the video memory are naturally aligned.

use super::{
    vectorised,
    PixelOps,
    VECTOR_ALIGNMENT, //
};

/// Splits the `len` bytes at `address` into aligned pieces, as offset and size, and has `copy`
/// copy each. Where a vector kernel could start, `copy` is offered all that remains.
///
/// `copy` returns how much it did, which may be nothing of such an offer.
#[inline(always)]
fn in_pieces(address: usize, len: usize, mut copy: impl FnMut(usize, Piece) -> usize) {
    let mut at = 0;
    while at < len {
        let fits = |size: usize| address.wrapping_add(at) % size == 0 && len - at >= size;
        let done = match fits(VECTOR_ALIGNMENT) {
            true => copy(at, Piece::Vectors),
            false => 0,
        };
        at += match done {
            0 if fits(8) => copy(at, Piece::Quad),
            0 if fits(4) => copy(at, Piece::Dword),
            0 => copy(at, Piece::Byte),
            done => done,
        };
    }
}

enum Piece {
    Vectors,
    Quad,
    Dword,
    Byte,
}

/// Copies one `T` from video memory and returns its size.
///
/// # Safety
///
/// `from` must be aligned and readable for a `T`, an integer, and `to` writable for one.
unsafe fn read<T>(to: *mut u8, from: *const u8) -> usize {
    // SAFETY: The caller vouches for both pointers.
    unsafe {
        to.cast::<T>()
            .write_unaligned(from.cast::<T>().read_volatile())
    };
    size_of::<T>()
}

/// Copies one `T` to video memory and returns its size.
///
/// # Safety
///
/// `to` must be aligned and writable for a `T`, an integer, and `from` readable for one.
unsafe fn write<T>(to: *mut u8, from: *const u8) -> usize {
    // SAFETY: The caller vouches for both pointers.
    unsafe {
        to.cast::<T>()
            .write_volatile(from.cast::<T>().read_unaligned())
    };
    size_of::<T>()
}

impl PixelOps {
    /// Fills `out` from the video memory at `source`.
    ///
    /// # Safety
    ///
    /// `out.len()` bytes at `source` must be mapped, and no Rust reference may point into them.
    /// Others may write them meanwhile.
    pub(crate) unsafe fn read_video_memory(&self, out: &mut [u8], source: *const u8) {
        let (len, out) = (out.len(), out.as_mut_ptr());
        // SAFETY: Each piece lies within the `len` bytes of both sides, and is aligned in `source`.
        in_pieces(source.addr(), len, |at, piece| unsafe {
            let (to, from) = (out.add(at), source.add(at));
            match piece {
                Piece::Vectors => vectorised!(stream::read(self, to, from, len - at)),
                Piece::Quad => read::<u64>(to, from),
                Piece::Dword => read::<u32>(to, from),
                Piece::Byte => read::<u8>(to, from),
            }
        });
    }

    /// A number of leading bytes in which the video memory at `source` equals `row`.
    ///
    /// It is quick rather than exact: a few more may be equal, or with portable code many more.
    ///
    /// # Safety
    ///
    /// As for [`Self::read_video_memory`], with the length of `row`.
    pub(crate) unsafe fn match_video_memory(&self, source: *const u8, row: &[u8]) -> usize {
        let mut head = [0; VECTOR_ALIGNMENT];
        let head = &mut head[..source.addr().wrapping_neg() % VECTOR_ALIGNMENT];
        let Some((expected, rest)) = row.split_at_checked(head.len()) else {
            return 0;
        };
        if !head.is_empty() {
            // SAFETY: The head is no longer than `row`.
            unsafe { self.read_video_memory(head, source) };
            if head != expected {
                return 0;
            }
        }
        // SAFETY: What follows the head is aligned, and as long as `rest`.
        head.len() + unsafe { vectorised!(stream::matching(self, source.add(head.len()), rest)) }
    }

    /// Copies `row` to the video memory at `target`, past the caches where the CPU can.
    ///
    /// # Safety
    ///
    /// `row.len()` bytes at `target` must be mapped for writing, and no Rust reference may point
    /// into them.
    pub(crate) unsafe fn write_video_memory(&self, target: *mut u8, row: &[u8]) {
        // SAFETY: Each piece lies within the bytes of both sides, and is aligned in `target`.
        in_pieces(target.addr(), row.len(), |at, piece| unsafe {
            let (to, from) = (target.add(at), row.as_ptr().add(at));
            match piece {
                Piece::Vectors => vectorised!(stream::write(self, to, from, row.len() - at)),
                Piece::Quad => write::<u64>(to, from),
                Piece::Dword => write::<u32>(to, from),
                Piece::Byte => write::<u8>(to, from),
            }
        });
    }
}
