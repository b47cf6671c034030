// SPDX-License-Identifier: GPL-2.0

//! The overlay structures that hold pointers, as 32- and 64-bit applications lay them out.
//!
//! The V4L2 core would convert these, but it also wipes their pointers, so the driver takes them
//! before the core does and has to know both layouts.

use crate::pixel::geometry::{
    Rect,
    Size, //
};
use zerocopy::{FromBytes, Immutable, IntoBytes};
use zerocopy_derive::{FromBytes, Immutable, IntoBytes};

/// The length of the union in `struct v4l2_format`.
const UNION_LEN: usize = 200;

/// The longest structure that is decoded here.
pub(crate) const MAX_LEN: usize = Abi::Bits64.format_len();

/// The width of the application's pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abi {
    Bits32,
    Bits64,
}

impl Abi {
    pub(crate) const ALL: [Self; 2] = [Self::Bits32, Self::Bits64];

    const fn pointer_len(self) -> usize {
        match self {
            Self::Bits32 => 4,
            Self::Bits64 => 8,
        }
    }

    /// The length of `struct v4l2_format`.
    pub(crate) const fn format_len(self) -> usize {
        self.pointer_len() + UNION_LEN
    }

    /// The length of `struct v4l2_clip`.
    pub(crate) const fn clip_len(self) -> usize {
        RECT_LEN + self.pointer_len()
    }

    /// The length of `struct v4l2_framebuffer`.
    pub(crate) const fn framebuffer_len(self) -> usize {
        40 + self.pointer_len()
    }
}

/// The length of `struct v4l2_rect`, with which a clip begins.
pub(crate) const RECT_LEN: usize = size_of::<Rect>();

/// Reads a structure. Bytes that are missing read as zero.
#[inline]
fn read<T: FromBytes + IntoBytes>(bytes: &[u8]) -> T {
    let mut value = T::new_zeroed();
    let len = bytes.len().min(size_of::<T>());
    value.as_mut_bytes()[..len].copy_from_slice(&bytes[..len]);
    value
}

/// Replaces all of `bytes` with as much of `value` as fits, and then zeros.
fn write(value: impl IntoBytes + Immutable, bytes: &mut [u8]) {
    let len = bytes.len().min(size_of_val(&value));
    bytes[..len].copy_from_slice(&value.as_bytes()[..len]);
    bytes[len..].fill(0);
}

/// The rectangle of a `struct v4l2_clip`.
#[inline]
pub(crate) fn decode_clip(bytes: &[u8]) -> Rect {
    read(bytes)
}

/// The bytes with which a `struct v4l2_clip` for `rect` begins.
pub(crate) fn encode_clip(rect: Rect) -> [u8; RECT_LEN] {
    zerocopy::transmute!(rect)
}

/// A pointer of the application.
trait Pointer: Copy + From<u32> + Into<u64> + FromBytes + Immutable + IntoBytes {
    fn truncate(address: u64) -> Self;
}

impl Pointer for u32 {
    fn truncate(address: u64) -> Self {
        address as u32
    }
}

impl Pointer for u64 {
    fn truncate(address: u64) -> Self {
        address
    }
}

/// A `struct v4l2_format` that holds a `struct v4l2_window`, with pointers of type `P`.
///
/// C pads a 32-bit word that comes before a 64-bit pointer. Such a word is a `P` here, whose low
/// half comes first on x86.
#[derive(FromBytes, Immutable, IntoBytes)]
#[repr(C, packed)]
struct RawWindow<P> {
    buffer_type: P,
    rect: Rect,
    field: u32,
    key: u32,
    clips: P,
    clip_count: P,
    bitmap: P,
    global_alpha: u8,
}

/// A [`RawWindow`] of either ABI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WindowRequest {
    pub(crate) buffer_type: u32,
    pub(crate) rect: Rect,
    pub(crate) field: u32,
    pub(crate) key: u32,
    /// The list's address in the application.
    pub(crate) clips: u64,
    pub(crate) clip_count: u32,
    /// The bitmap's address in the application.
    pub(crate) bitmap: u64,
    pub(crate) global_alpha: u8,
}

impl WindowRequest {
    pub(crate) fn decode(abi: Abi, bytes: &[u8]) -> Self {
        match abi {
            Abi::Bits32 => Self::from_raw::<u32>(read(bytes)),
            Abi::Bits64 => Self::from_raw::<u64>(read(bytes)),
        }
    }

    /// Replaces all of `bytes`, with zeros where the window has no field.
    pub(crate) fn encode(&self, abi: Abi, bytes: &mut [u8]) {
        match abi {
            Abi::Bits32 => write(self.to_raw::<u32>(), bytes),
            Abi::Bits64 => write(self.to_raw::<u64>(), bytes),
        }
    }

    fn from_raw<P: Pointer>(raw: RawWindow<P>) -> Self {
        Self {
            buffer_type: u32::truncate(raw.buffer_type.into()),
            rect: raw.rect,
            field: raw.field,
            key: raw.key,
            clips: raw.clips.into(),
            clip_count: u32::truncate(raw.clip_count.into()),
            bitmap: raw.bitmap.into(),
            global_alpha: raw.global_alpha,
        }
    }

    fn to_raw<P: Pointer>(self) -> RawWindow<P> {
        RawWindow {
            buffer_type: self.buffer_type.into(),
            rect: self.rect,
            field: self.field,
            key: self.key,
            clips: P::truncate(self.clips),
            clip_count: self.clip_count.into(),
            bitmap: P::truncate(self.bitmap),
            global_alpha: self.global_alpha,
        }
    }
}

/// What a `struct v4l2_framebuffer` says of the framebuffer's layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromBytes, Immutable, IntoBytes)]
#[repr(C)]
pub(crate) struct FramebufferFormat {
    pub(crate) size: Size,
    pub(crate) fourcc: u32,
    pub(crate) field: u32,
    pub(crate) pitch: u32,
    pub(crate) image_len: u32,
    pub(crate) colorspace: u32,
}

/// A `struct v4l2_framebuffer`, with a pointer of type `P`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromBytes, Immutable, IntoBytes)]
#[repr(C, packed)]
pub(crate) struct FramebufferRequest<P = u64> {
    pub(crate) capability: u32,
    pub(crate) flags: u32,
    pub(crate) base: P,
    pub(crate) format: FramebufferFormat,
}

impl FramebufferRequest {
    pub(crate) fn decode(abi: Abi, bytes: &[u8]) -> Self {
        match abi {
            Abi::Bits32 => cast::<u32, u64>(read(bytes)),
            Abi::Bits64 => read(bytes),
        }
    }

    /// Replaces all of `bytes`.
    pub(crate) fn encode(self, abi: Abi, bytes: &mut [u8]) {
        match abi {
            Abi::Bits32 => write(cast::<u64, u32>(self), bytes),
            Abi::Bits64 => write(self, bytes),
        }
    }
}

fn cast<P: Pointer, Q: Pointer>(from: FramebufferRequest<P>) -> FramebufferRequest<Q> {
    FramebufferRequest {
        capability: from.capability,
        flags: from.flags,
        base: Q::truncate(from.base.into()),
        format: from.format,
    }
}
