// SPDX-License-Identifier: GPL-2.0

//! The format tables against the datasheet's.

use crate::pixel::format::{fourcc, PixelFormat};
use proptest::{prelude::*, sample::select};

/// Any format.
pub(crate) fn any_format() -> impl Strategy<Value = PixelFormat> {
    select(PixelFormat::FOURCCS.map(|(_, format)| format).to_vec())
}

#[test]
fn fourccs_select_the_datasheets_codes_and_swaps() {
    for (name, bytes, expected) in [
        (b"BGR4", 4, Some((0, false, false))),
        (b"RGB4", 4, Some((0, true, true))),
        (b"BGR3", 3, Some((1, false, false))),
        (b"RGB3", 3, None),
        (b"RGBP", 2, Some((2, false, false))),
        (b"RGBR", 2, Some((2, true, false))),
        (b"RGBO", 2, Some((3, false, false))),
        (b"RGBQ", 2, Some((3, true, false))),
        (b"AR12", 2, None),
        (b"YUYV", 2, Some((4, false, false))),
        (b"UYVY", 2, Some((4, true, false))),
        (b"GREY", 1, Some((6, false, false))),
        (b"HI24", 1, Some((7, false, false))),
    ] {
        let format = PixelFormat::from_fourcc(fourcc(name)).unwrap();
        let chip = format.chip().map(|c| (c.code, c.byte_swap, c.word_swap));
        assert_eq!((format.bytes_per_pixel(), chip), (bytes, expected));
    }
    assert_eq!(PixelFormat::from_fourcc(fourcc(b"MJPG")), None);
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn alignment_is_the_first_dword_edge(format in any_format()) {
        let first = (1..).find(|pixels| pixels * format.bytes_per_pixel() % 4 == 0);
        prop_assert_eq!(Some(format.alignment()), first);
    }
}
