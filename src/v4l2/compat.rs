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
trait Pointer: Copy + From<u32> + FromBytes + Immutable + IntoBytes {}
impl Pointer for u32 {}
impl Pointer for u64 {}

/// Truncates `value` or extends it with zeros: on x86 its low half comes first.
fn resize<Q: Pointer>(value: impl Pointer) -> Q {
    read(value.as_bytes())
}

/// A `struct v4l2_format` that holds a `struct v4l2_window`, with pointers of type `P`.
///
/// C pads a 32-bit word that comes before a 64-bit pointer. Such a word is a `P` here, and both
/// decoding and encoding clear its padding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromBytes, Immutable, IntoBytes)]
#[repr(C, packed)]
pub(crate) struct WindowRequest<P = u64> {
    pub(crate) buffer_type: P,
    pub(crate) rect: Rect,
    pub(crate) field: u32,
    pub(crate) key: u32,
    /// The list's address in the application.
    pub(crate) clips: P,
    pub(crate) clip_count: P,
    /// The bitmap's address in the application.
    pub(crate) bitmap: P,
    pub(crate) global_alpha: u8,
}

impl WindowRequest {
    pub(crate) fn decode(abi: Abi, bytes: &[u8]) -> Self {
        match abi {
            Abi::Bits32 => cast_window::<u32, u64>(read(bytes)),
            Abi::Bits64 => cast_window::<u64, u64>(read(bytes)),
        }
    }

    /// Replaces all of `bytes`, with zeros where the window has no field.
    pub(crate) fn encode(self, abi: Abi, bytes: &mut [u8]) {
        match abi {
            Abi::Bits32 => write(cast_window::<u64, u32>(self), bytes),
            Abi::Bits64 => write(cast_window::<u64, u64>(self), bytes),
        }
    }
}

fn cast_window<P: Pointer, Q: Pointer>(from: WindowRequest<P>) -> WindowRequest<Q> {
    WindowRequest {
        buffer_type: resize::<u32>(from.buffer_type).into(),
        rect: from.rect,
        field: from.field,
        key: from.key,
        clips: resize(from.clips),
        clip_count: resize::<u32>(from.clip_count).into(),
        bitmap: resize(from.bitmap),
        global_alpha: from.global_alpha,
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
            Abi::Bits32 => cast_framebuffer::<u32, u64>(read(bytes)),
            Abi::Bits64 => read(bytes),
        }
    }

    /// Replaces all of `bytes`.
    pub(crate) fn encode(self, abi: Abi, bytes: &mut [u8]) {
        match abi {
            Abi::Bits32 => write(cast_framebuffer::<u64, u32>(self), bytes),
            Abi::Bits64 => write(self, bytes),
        }
    }
}

fn cast_framebuffer<P: Pointer, Q: Pointer>(from: FramebufferRequest<P>) -> FramebufferRequest<Q> {
    FramebufferRequest {
        capability: from.capability,
        flags: from.flags,
        base: resize(from.base),
        format: from.format,
    }
}
