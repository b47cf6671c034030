// SPDX-License-Identifier: GPL-2.0

//! Request decoding against the offsets that a C compiler gives the V4L2 structures on x86.

use crate::pixel::geometry::{Rect, Size};
use crate::v4l2::compat::{self, Abi, FramebufferRequest, WindowRequest};
use crate::Dice;

/// A structure's bytes, and a copy that has only the fields read so far.
struct Structure {
    bytes: Vec<u8>,
    fields: Vec<u8>,
}

impl Structure {
    fn new(dice: &mut Dice<'_>, len: usize) -> Self {
        Self {
            bytes: (0..len).map(|_| dice.any()).collect(),
            fields: vec![0; len],
        }
    }

    fn field(&mut self, offset: usize, len: usize) -> u64 {
        let bytes = &self.bytes[offset..][..len];
        self.fields[offset..][..len].copy_from_slice(bytes);
        bytes
            .iter()
            .rfold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    fn word(&mut self, offset: usize) -> u32 {
        self.field(offset, 4) as u32
    }

    fn rect(&mut self, offset: usize) -> Rect {
        let [left, top, width, height] = [0, 4, 8, 12].map(|at| self.word(offset + at));
        Rect::new(left as i32, top as i32, width, height)
    }
}

/// `struct v4l2_format` is read field by field, and written back with zeros in between.
pub fn windows_are_decoded(dice: &mut Dice<'_>) {
    let (abi, len, pointer, [win, clips, count, bitmap, alpha]) = dice.pick(&[
        (Abi::Bits32, 204, 4, [4, 24, 28, 32, 36]),
        (Abi::Bits64, 208, 8, [8, 24, 32, 40, 48]),
    ]);
    let mut raw = Structure::new(dice, len);
    let expected = WindowRequest {
        buffer_type: raw.word(0).into(),
        rect: raw.rect(win),
        field: raw.word(win + 16),
        key: raw.word(win + 20),
        clips: raw.field(win + clips, pointer),
        clip_count: raw.word(win + count).into(),
        bitmap: raw.field(win + bitmap, pointer),
        global_alpha: raw.field(win + alpha, 1) as u8,
    };
    assert!(abi.format_len() == len && len <= compat::MAX_LEN);
    assert_eq!(WindowRequest::decode(abi, &raw.bytes), expected);
    expected.encode(abi, &mut raw.bytes);
    assert_eq!(raw.bytes, raw.fields);
}

/// Likewise `struct v4l2_framebuffer`.
pub fn framebuffers_are_decoded(dice: &mut Dice<'_>) {
    let (abi, len, pointer) = dice.pick(&[(Abi::Bits32, 44, 4), (Abi::Bits64, 48, 8)]);
    let mut raw = Structure::new(dice, len);
    let [width, height, fourcc, field, pitch, image_len, colorspace] =
        std::array::from_fn(|index| raw.word(8 + pointer + 4 * index));
    let expected = FramebufferRequest {
        capability: raw.word(0),
        flags: raw.word(4),
        base: raw.field(8, pointer),
        format: compat::FramebufferFormat {
            size: Size::new(width, height),
            fourcc,
            field,
            pitch,
            image_len,
            colorspace,
        },
    };
    assert_eq!(abi.framebuffer_len(), len);
    assert_eq!(FramebufferRequest::decode(abi, &raw.bytes), expected);
    expected.encode(abi, &mut raw.bytes);
    assert_eq!(raw.bytes, raw.fields);
}

/// Likewise `struct v4l2_clip`.
pub fn clips_are_decoded(dice: &mut Dice<'_>) {
    let (abi, len) = dice.pick(&[(Abi::Bits32, 20), (Abi::Bits64, 24)]);
    let mut raw = Structure::new(dice, len);
    let expected = raw.rect(0);
    assert_eq!(abi.clip_len(), len);
    assert_eq!(compat::decode_clip(&raw.bytes), expected);
    assert_eq!(compat::encode_clip(expected), raw.bytes[..16]);
}

/// Fields that are missing count as zeros.
pub fn short_requests_are_padded(dice: &mut Dice<'_>) {
    let abi = dice.pick(&Abi::ALL);
    let short = dice
        .list(8, |dice| dice.any::<u64>().to_ne_bytes())
        .concat();
    let padded = [&short[..], &[0; compat::MAX_LEN]].concat();
    assert_eq!(
        WindowRequest::decode(abi, &short),
        WindowRequest::decode(abi, &padded)
    );
    assert_eq!(
        FramebufferRequest::decode(abi, &short),
        FramebufferRequest::decode(abi, &padded)
    );
}

properties! {
    windows_are_decoded: 200,
    framebuffers_are_decoded: 200,
    clips_are_decoded: 200,
    short_requests_are_padded: 200,
}
