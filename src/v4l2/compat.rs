// SPDX-License-Identifier: GPL-2.0

//! The bytes of the overlay structures that hold pointers, in 32- and 64-bit programs.

use crate::pixel::geometry::{
    Rect,
    Size, //
};

/// The length of the union in `struct v4l2_format`.
const UNION_LEN: usize = 200;

/// The longest structure that is decoded here.
pub(crate) const MAX_LEN: usize = Abi::Bits64.format_len();

/// The width of the calling program's pointers.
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
pub(crate) const RECT_LEN: usize = 16;

/// Reads fields in order. A field that its bytes do not hold whole reads as zero.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let (bytes, rest) = self.0.split_first_chunk().unwrap_or((&[0; N], &[]));
        self.0 = rest;
        *bytes
    }

    fn word(&mut self) -> u32 {
        u32::from_ne_bytes(self.bytes())
    }

    fn pointer(&mut self, abi: Abi) -> u64 {
        match abi {
            Abi::Bits32 => self.word().into(),
            Abi::Bits64 => u64::from_ne_bytes(self.bytes()),
        }
    }

    /// A word, and the padding that aligns a pointer after it.
    fn padded_word(&mut self, abi: Abi) -> u32 {
        let word = self.word();
        if abi == Abi::Bits64 {
            self.word();
        }
        word
    }

    #[inline(always)]
    fn rect(&mut self) -> Rect {
        Rect::new(
            self.word() as i32,
            self.word() as i32,
            self.word(),
            self.word(),
        )
    }
}

/// Writes fields in order, as far as its bytes reach.
struct Writer<'a>(core::slice::IterMut<'a, u8>);

impl Writer<'_> {
    fn bytes(&mut self, bytes: &[u8]) {
        for (byte, out) in bytes.iter().zip(&mut self.0) {
            *out = *byte;
        }
    }

    fn words(&mut self, words: &[u32]) {
        for word in words {
            self.bytes(&word.to_ne_bytes());
        }
    }

    fn pointer(&mut self, abi: Abi, pointer: u64) {
        match abi {
            Abi::Bits32 => self.words(&[pointer as u32]),
            Abi::Bits64 => self.bytes(&pointer.to_ne_bytes()),
        }
    }

    fn padded_word(&mut self, abi: Abi, word: u32) {
        self.words(&[word]);
        if abi == Abi::Bits64 {
            self.words(&[0]);
        }
    }

    fn rect(&mut self, rect: Rect) {
        self.words(&[rect.left as u32, rect.top as u32, rect.width, rect.height]);
    }
}

/// The rectangle of a `struct v4l2_clip`.
#[inline]
pub(crate) fn decode_clip(bytes: &[u8]) -> Rect {
    Reader(bytes).rect()
}

/// The bytes with which a `struct v4l2_clip` for `rect` begins.
pub(crate) fn encode_clip(rect: Rect) -> [u8; RECT_LEN] {
    let mut bytes = [0; RECT_LEN];
    Writer(bytes.iter_mut()).rect(rect);
    bytes
}

/// A `struct v4l2_format` that holds a `struct v4l2_window`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WindowRequest {
    pub(crate) buffer_type: u32,
    pub(crate) rect: Rect,
    pub(crate) field: u32,
    pub(crate) key: u32,
    /// The list's address in the calling program.
    pub(crate) clips: u64,
    pub(crate) clip_count: u32,
    /// The bitmap's address in the calling program.
    pub(crate) bitmap: u64,
    pub(crate) global_alpha: u8,
}

impl WindowRequest {
    pub(crate) fn decode(abi: Abi, bytes: &[u8]) -> Self {
        let mut reader = Reader(bytes);
        Self {
            buffer_type: reader.padded_word(abi),
            rect: reader.rect(),
            field: reader.word(),
            key: reader.word(),
            clips: reader.pointer(abi),
            clip_count: reader.padded_word(abi),
            bitmap: reader.pointer(abi),
            global_alpha: u8::from_ne_bytes(reader.bytes()),
        }
    }

    /// Replaces all of `bytes`, with zeros where the window has no field.
    pub(crate) fn encode(&self, abi: Abi, bytes: &mut [u8]) {
        bytes.fill(0);

        let mut writer = Writer(bytes.iter_mut());
        writer.padded_word(abi, self.buffer_type);
        writer.rect(self.rect);
        writer.words(&[self.field, self.key]);
        writer.pointer(abi, self.clips);
        writer.padded_word(abi, self.clip_count);
        writer.pointer(abi, self.bitmap);
        writer.bytes(&[self.global_alpha]);
    }
}

/// A `struct v4l2_framebuffer`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FramebufferRequest {
    pub(crate) capability: u32,
    pub(crate) flags: u32,
    pub(crate) base: u64,
    pub(crate) size: Size,
    pub(crate) fourcc: u32,
    pub(crate) field: u32,
    pub(crate) pitch: u32,
    pub(crate) image_len: u32,
    pub(crate) colorspace: u32,
}

impl FramebufferRequest {
    pub(crate) fn decode(abi: Abi, bytes: &[u8]) -> Self {
        let mut reader = Reader(bytes);
        Self {
            capability: reader.word(),
            flags: reader.word(),
            base: reader.pointer(abi),
            size: Size::new(reader.word(), reader.word()),
            fourcc: reader.word(),
            field: reader.word(),
            pitch: reader.word(),
            image_len: reader.word(),
            colorspace: reader.word(),
        }
    }

    /// Replaces all of `bytes`.
    pub(crate) fn encode(&self, abi: Abi, bytes: &mut [u8]) {
        bytes.fill(0);

        let mut writer = Writer(bytes.iter_mut());
        writer.words(&[self.capability, self.flags]);
        writer.pointer(abi, self.base);
        writer.words(&[self.size.width, self.size.height, self.fourcc, self.field]);
        writer.words(&[self.pitch, self.image_len, self.colorspace]);
    }
}
