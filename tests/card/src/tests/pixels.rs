// SPDX-License-Identifier: GPL-2.0

//! The scalers, the formats and the picture controls.

use super::*;

/// The bytes at the yellow bar, whose Y, Cb and Cr are 162, 44 and 142.
fn yellow(bench: &mut Bench, bits_per_pixel: u32, length: u32) -> Vec<u8> {
    let pitch = WIDTH * bits_per_pixel / 8;
    bench.capture(pitch, LINES);
    assert_eq!(bench.stat("resyncs"), 0);
    let offset = BARS_LINE * pitch + YELLOW_X * bits_per_pixel / 8;
    bench.bytes(BUFFER + offset, length)
}

#[test]
fn packed_formats_and_swaps() {
    let cases: [(u32, u32, u32, &[u8]); 13] = [
        (0, 0, 32, &[0, 191, 192, 0]),
        (0, 0xa, 32, &[0, 192, 191, 0]),
        (0, 0x8, 32, &[192, 0, 0, 191]),
        (0, 0x5, 32, &[0, 191, 192, 0]),
        (1, 0, 24, &[0, 191, 192, 0, 191, 192]),
        (2, 0, 16, &[0xe0, 0xc5]),
        (2, 0x2, 16, &[0xc5, 0xe0]),
        (3, 0, 16, &[0xe0, 0x62]),
        (4, 0, 16, &[162, 44, 162, 142]),
        (4, 0x2, 16, &[44, 162, 142, 162]),
        (5, 0, 12, &[44, 162, 142, 162, 44, 162, 142, 162, 162, 162]),
        (6, 0, 8, &[162]),
        (7, 0, 8, &[16 + 25 * 6 + 5 * 3]),
    ];
    for (code, swaps, bits, expected) in cases {
        let mut bench = Bench::pal();
        bench.set_all(&[(COLOR_FMT, code << 4), (COLOR_CTL, 0x10 | swaps)]);
        let found = yellow(&mut bench, bits, expected.len() as u32);
        assert_eq!(found, expected, "format {code}, swaps {swaps:#x}");
    }
}

#[test]
fn planar_formats_keep_or_drop_chroma_by_the_line() {
    for (code, ratio) in [(0x88, 2), (0x99, 4)] {
        let (cb, cr, chroma) = (2 * BUFFER, 3 * BUFFER, WIDTH / ratio);
        let (counts, whole) = (chroma * 0x1_0001, SOL | EOL | WIDTH);
        let mut lines = [0xa000_0000 | whole, counts].repeat(BARS_LINE as usize);
        lines.extend([0x9000_0000 | whole, counts, BUFFER, cb, cr]);
        lines.extend([0xb000_0000 | whole, counts, BUFFER + WIDTH]);

        let mut bench = Bench::pal();
        bench.set(COLOR_FMT, code);
        bench.start_field(SYNC_FM3, &lines);
        bench.run(4);
        assert_eq!([0, 1].map(|y| bench.grey_at(YELLOW_X, y)), [162; 2]);
        let found = [cb, cr].map(|plane| bench.bytes(plane + YELLOW_X / ratio, 1)[0]);
        assert_eq!(found, [44, 142]);
        assert_eq!(bench.stat("bytes"), 2 * WIDTH + 2 * chroma);
    }
}

#[test]
fn picture_controls() {
    let cases: [(u32, u32, [u8; 3]); 7] = [
        (BRIGHT, 0xf6, [152, 44, 142]),
        (CONTRAST_LO, 108, [89, 44, 142]),
        (SAT_U_LO, 127, [162, 86, 142]),
        (SAT_V_LO, 90, [162, 44, 135]),
        (CONTROL + ODD, 0x21, [162, 44, 162]),
        (OFORM, 0x80, [170, 44, 142]),
        (HUE, 0x80, [162, 44, 142]),
    ];
    for (offset, value, [y, cb, cr]) in cases {
        let mut bench = Bench::pal();
        bench.set_all(&[(COLOR_FMT, 0x44), (offset, value)]);
        assert_eq!(yellow(&mut bench, 16, 4), [y, cb, y, cr], "{offset:#x}");
    }
}

#[test]
fn gamma_is_removed_unless_the_bit_is_set() {
    let mut bench = Bench::pal();
    bench.set_all(&[(COLOR_FMT, 0x00), (COLOR_CTL, 0)]);
    assert_eq!(yellow(&mut bench, 32, 3), [0, 114, 115]);
}

#[test]
fn the_wrong_standard_gives_no_colour() {
    let mut bench = Bench::pal();
    bench.command("standard 0 secam");
    bench.set(COLOR_FMT, 0x44);
    assert_eq!(yellow(&mut bench, 16, 4), [162, 128, 162, 128]);
}

#[test]
fn colour_bars_need_no_signal() {
    let mut bench = Bench::pal();
    bench.command("signal all off");
    assert_eq!(yellow(&mut bench, 8, 1), [41]);
    bench.set(COLOR_CTL, 0x50);
    bench.run(2);
    assert_eq!([0, 319].map(|x| bench.grey_at(x, 0)), [180, 16]);
}

#[test]
fn delays_move_the_picture() {
    let mut bench = Bench::pal();
    bench.set_scalers(&[(HDELAY_LO, 0x40 + YELLOW_X), (VDELAY_LO, 0x20 + 144)]);
    bench.capture(WIDTH, 1);
    assert_eq!(bench.grey_at(0, 0), 162);
}

#[test]
fn each_field_has_its_own_scaler_and_format() {
    let mut bench = Bench::pal();
    bench.set_all(&[(COLOR_FMT, 0x64), (CROP, 0x20), (VSCALE_HI, 0x3e)]);
    bench.set(VSCALE_LO, 0);
    let odd = [&[SYNC_VRE, 0, SYNC_FM1, 0], &whole_lines(WIDTH, LINES)[..]].concat();
    let even = [&[SYNC_VRO, 0, SYNC_FM1, 0], &whole_lines(128, 144)[..]].concat();
    bench.start(&[odd, even, vec![JUMP, PROGRAM]].concat());
    bench.run(4);
    assert_eq!(bench.stat("bytes"), WIDTH * LINES + 128 * 144);
    assert_eq!(bench.take_interrupts(), 0);
}

#[test]
fn the_stamp_tells_frame_and_input() {
    let mut bench = Bench::pal();
    bench.command("still 1234");
    bench.command("relock 0");
    bench.set(IFORM, 0x33);
    bench.capture(WIDTH, LINES);
    let stamp = bench.stamp();
    assert_eq!((stamp >> 12, (stamp >> 7) & 31), (1234, 2));
}
