// SPDX-License-Identifier: GPL-2.0

//! Where the VBI lines lie, and their levels. libzvbi decodes them in the guest's tests.

use super::*;

const SAMPLES: u32 = 2044;

/// Captures so many VBI `lines` of an odd field, and returns the last.
fn last_line(bench: &mut Bench, lines: u32) -> Vec<u8> {
    bench.set_all(&[(VBI_PACK_SIZE, 0xff), (VBI_PACK_DEL, 0x01)]);
    bench.start_field(SYNC_FM1, &whole_lines(SAMPLES, lines));
    bench.set(CAP_CTL, 0x0f);
    bench.run(4);
    bench.bytes(BUFFER + (lines - 1) * SAMPLES, SAMPLES)
}

/// When the line first rises through half its height, in tenths of a microsecond after sync.
fn first_edge(line: &[u8]) -> usize {
    let half = 0x38 + (line.iter().max().unwrap() - 0x38) / 2;
    (244 + line.iter().position(|&it| it >= half).unwrap()) * 10_000 / 35_469
}

#[test]
fn services_have_their_lines_times_and_levels() {
    let mut bench = Bench::pal();
    bench.set_scalers(&[(VDELAY_LO, 0x22)]);
    // Teletext, VPS, VITC and WSS.
    for (number, edge, high) in [
        (7, 103, 142),
        (16, 125, 149),
        (19, 112, 161),
        (23, 110, 149),
    ] {
        let line = last_line(&mut bench, number - 6);
        assert_eq!((first_edge(&line), line.iter().max()), (edge, Some(&high)));
        assert_eq!((line[0], line[2043]), (0x38, 0));
    }
}

#[test]
fn the_picture_ends_the_vbi_lines() {
    let mut bench = Bench::pal();
    last_line(&mut bench, 16);
    assert_eq!(bench.take_interrupts() & int::FDSR, 0);
    assert_eq!(last_line(&mut bench, 17), [0; SAMPLES as usize]);
    assert_eq!(bench.take_interrupts() & int::FDSR, int::FDSR);
}

#[test]
fn without_a_signal_the_lines_are_blank() {
    let mut bench = Bench::pal();
    bench.command("signal all off");
    assert_eq!(last_line(&mut bench, 1), [0x38; SAMPLES as usize]);
}
