// SPDX-License-Identifier: GPL-2.0

//! Tapes, tuners, consoles and cameras.

use std::collections::BTreeSet;

use super::*;

fn showing(signal: &str) -> Bench {
    let mut bench = Bench::pal();
    bench.command(&format!("signal all {signal}"));
    bench.run(2);
    bench.take_interrupts();
    bench.command("clear");
    bench
}

fn is_even(bench: &mut Bench) -> bool {
    bench.get(DSTATUS) & dstatus::FIELD != 0
}

/// Runs to the end of the current field, and returns how many lines that took.
fn field_length(bench: &mut Bench) -> u32 {
    let field = bench.stat("fields");
    let mut lines = 0;
    while bench.stat("fields") == field {
        bench.pass_lines(1);
        lines += 1;
    }
    lines
}

#[test]
fn a_clean_signal_has_625_lines_in_a_frame() {
    let mut bench = showing("on");
    let lengths = [(); 4].map(|()| field_length(&mut bench));
    assert_eq!(lengths, [312, 313, 312, 313]);
}

#[test]
fn a_tapes_fields_are_a_few_lines_short_or_long() {
    let mut bench = showing("worn-tape");
    let lengths: BTreeSet<u32> = (0..26).map(|_| field_length(&mut bench)).collect();
    assert_eq!((lengths.first(), lengths.last()), (Some(&306), Some(&318)));
}

#[test]
fn a_tapes_short_fields_cut_the_picture_and_its_drop_outs_are_white() {
    let mut bench = showing("worn-tape");
    bench.set_scalers(&[(VSCALE_HI, 0x20), (VSCALE_LO, 0)]);
    bench.start_field(SYNC_FM1, &whole_lines(WIDTH, 288));
    bench.run(2);
    let mut counts = BTreeSet::new();
    for _ in 0..13 {
        bench.command("clear");
        bench.run(2);
        let lines = bench.stat("bytes") / WIDTH;
        assert_eq!(bench.take_interrupts() & int::FDSR != 0, lines < 288);
        assert_eq!((0..288).filter(|&y| bench.grey_at(0, y) == 235).count(), 2);
        counts.insert(lines);
    }
    assert_eq!(Vec::from_iter(counts), [284, 285, 286, 287, 288]);
}

#[test]
fn a_tape_loses_sync_about_once_a_second() {
    let mut bench = showing("worn-tape");
    bench.run(94);
    assert_eq!(bench.stat("presence_changes"), 4);
    assert_eq!(bench.take_interrupts(), int::VPRES | int::HLOCK);
}

#[test]
fn without_a_station_presence_flickers_and_nothing_locks() {
    for board in ["pv143", "wintv"] {
        let mut bench = Bench::new(board);
        bench.command("signal 0 no-station");
        bench.run(50);
        let changes = bench.stat("presence_changes");
        assert!((200..300).contains(&changes), "{changes} on {board}");
        assert_eq!(bench.take_interrupts() & int::HLOCK, 0);
    }
}

#[test]
fn without_a_station_the_picture_is_snow() {
    let mut bench = showing("no-station");
    bench.capture(WIDTH, LINES);
    assert_eq!(bench.stat("bytes"), WIDTH * LINES);
    assert!(BTreeSet::from_iter(bench.bytes(BUFFER, WIDTH)).len() > 100);
}

#[test]
fn a_consoles_fields_all_have_one_parity() {
    for (signal, even, comes, never) in [
        ("288p", false, SYNC_VRO, SYNC_VRE),
        ("240p odd", false, SYNC_VRO, SYNC_VRE),
        ("288p even", true, SYNC_VRE, SYNC_VRO),
    ] {
        let mut bench = showing(signal);
        let lines_625 = bench.get(DSTATUS) & dstatus::NUML != 0;
        assert_eq!(lines_625, signal.starts_with("288"));
        for (sync, interrupts) in [(comes, int::RISCI), (never, 0)] {
            bench.start(&[sync, 0, JUMP | IRQ, PROGRAM]);
            for _ in 0..4 {
                bench.run(1);
                assert_eq!(bench.take_interrupts(), interrupts, "{signal}");
                assert_eq!(is_even(&mut bench), even, "{signal}");
            }
        }
    }
}

#[test]
fn a_chip_that_alternates_still_gets_the_same_lines_from_a_console() {
    for (signal, field) in [("on", 0b01), ("288p alternate", 0b10)] {
        let mut bench = showing(signal);
        let even = [&[SYNC_VRO, 0, SYNC_FM1, 0], &whole_lines(WIDTH, LINES)[..]].concat();
        bench.start(&[even, vec![JUMP, PROGRAM]].concat());
        bench.run(2);
        assert_eq!((bench.stamp() >> 5) & 3, field, "{signal}");
    }
}

#[test]
fn a_switch_of_cameras_gives_a_field_of_any_length_and_parity() {
    let mut bench = showing("free-running");
    let (mut lengths, mut repeats) = (BTreeSet::new(), 0);
    for input in [0x73, 0x53].repeat(10) {
        let (even, frame) = (is_even(&mut bench), bench.stat("frame"));
        bench.set(IFORM, input);
        lengths.insert(field_length(&mut bench));
        repeats += u32::from(is_even(&mut bench) == even);
        assert!((frame..=frame + 1).contains(&bench.stat("frame")));
        assert!(matches!(field_length(&mut bench), 312 | 313));
    }
    assert!(lengths.first() < Some(&60) && lengths.last() > Some(&260));
    assert!((5..15).contains(&repeats), "{repeats}");
}

#[test]
fn a_cameras_lines_lock_well_before_its_picture_is_right() {
    let mut bench = showing("free-running");
    bench.command("relock 8");
    bench.capture(WIDTH, LINES);
    bench.set(IFORM, 0x73);
    bench.pass_lines(63);
    assert_eq!(bench.get(DSTATUS) & dstatus::HLOC, 0);
    bench.pass_lines(1);
    assert_ne!(bench.get(DSTATUS) & dstatus::HLOC, 0);

    let grounds = |bench: &Bench| [4, 234].map(|y| bench.grey_at(4, y));
    bench.run(5);
    assert_eq!(grounds(&bench), [70, 80]);
    bench.run(5);
    assert_eq!(grounds(&bench), [80, 80]);
}
