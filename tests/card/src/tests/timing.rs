// SPDX-License-Identifier: GPL-2.0

//! The pace of fields, and the interrupt line.

use std::time::Duration;

use super::*;

/// Returns a function that counts the signals sent to QEMU.
pub fn listen(bench: &mut Bench) -> impl Fn() -> u64 + use<> {
    let trigger = memory(0);
    bench.chip.intx.connect(Some(trigger.try_clone().unwrap()));
    move || trigger.metadata().unwrap().len() / 8
}

/// Leaves the chip just after its first RISCI, which is unmasked.
fn interrupted() -> Bench {
    let mut bench = Bench::pal();
    bench.set(INT_MASK, int::RISCI);
    bench.start_field(SYNC_FM1, &[]);
    bench.run(3);
    assert_eq!(bench.stat("irqs"), 1);
    bench
}

fn fields_within(bench: &mut Bench, milliseconds: u64) -> u32 {
    let end = bench.now + Duration::from_millis(milliseconds);
    let before = bench.stat("fields");
    while bench.now < end {
        bench.tick();
    }
    bench.stat("fields") - before
}

#[test]
fn fields_come_at_the_rate_of_the_signal() {
    let mut bench = Bench::pal();
    assert_eq!(fields_within(&mut bench, 10_000), 500);
    bench.command("standard all ntsc");
    assert_eq!(fields_within(&mut bench, 10_000), 600);
}

#[test]
fn lost_time_is_not_made_up() {
    let mut bench = Bench::pal();
    bench.now += Duration::from_secs(1);
    assert_eq!(fields_within(&mut bench, 100), 6);
}

#[test]
fn temporal_decimation_drops_frames() {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, 1);
    bench.set_all(&[(TDEC, 40), (FCNTR, 0)]);
    bench.run(100);
    assert_eq!(bench.get(FCNTR), 20 + 2);
}

#[test]
fn the_stream_waits_until_the_handler_finds_no_more_work() {
    let mut bench = interrupted();
    bench.take_interrupts();
    assert_eq!(fields_within(&mut bench, 200), 0);
    bench.get(INT_STAT);
    assert_eq!(fields_within(&mut bench, 5), 1);
    assert_eq!(bench.stat("late"), 0);
}

#[test]
fn the_stream_gives_up_on_a_handler_that_never_comes() {
    let mut bench = interrupted();
    assert!(fields_within(&mut bench, 1000) > 35);
    assert_eq!(bench.stat("late"), 1);
}

#[test]
fn the_line_is_level_triggered() {
    let mut bench = Bench::pal();
    let signals = listen(&mut bench);
    bench.command("signal 0 off");
    assert_eq!(signals(), 0);
    bench.set(INT_MASK, int::VPRES | int::HLOCK);
    assert_eq!(signals(), 1);

    bench.chip.intx.set_masked(false);
    bench.set(INT_STAT, int::VPRES);
    assert_eq!(signals(), 2);
    bench.chip.intx.set_masked(false);
    bench.now = Instant::now() + Duration::from_secs(1);
    bench.tick();
    assert_eq!(signals(), 3);

    bench.chip.intx.set_masked(false);
    bench.set(INT_STAT, int::HLOCK);
    bench.run(10);
    assert_eq!(signals(), 3);
}
