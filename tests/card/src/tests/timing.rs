// SPDX-License-Identifier: GPL-2.0

//! The pace of fields, and the interrupt line.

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
    assert_eq!(bench.get(FCNTR), 20);
}

#[test]
fn the_stream_waits_until_the_handler_finds_no_more_work() {
    let mut bench = interrupted();
    bench.take_interrupts();
    assert_eq!(fields_within(&mut bench, 200), 0);
    let fields = bench.stat("fields");
    bench.get(INT_STAT);
    fields_within(&mut bench, 20);
    assert!(bench.stat("fields") > fields);
    assert_eq!(bench.stat("late"), 0);
}

#[test]
fn the_stream_gives_up_on_a_handler_that_never_comes() {
    let mut bench = interrupted();
    assert!(fields_within(&mut bench, 2750) > 35);
    assert_eq!(bench.stat("late"), 1);
}

/// bttv masks VSYNC when a stream ends, and no handler comes for one that was on its way.
#[test]
fn the_stream_does_not_wait_for_an_interrupt_that_was_masked_unseen() {
    let mut bench = interrupted();
    assert_eq!(fields_within(&mut bench, 1000), 0);
    bench.set(INT_MASK, int::OCERR);
    assert!(fields_within(&mut bench, 100) >= 4);
    assert_eq!(bench.stat("late"), 0);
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

#[test]
fn lines_reach_memory_one_by_one() {
    let mut bench = Bench::pal();
    bench.set_scalers(&[(VSCALE_HI, 0x20), (VSCALE_LO, 0)]);
    bench.start_field(SYNC_FM1, &whole_lines(WIDTH, 288));
    bench.run(2);
    for (line, rows) in [(16, 0), (17, 1), (116, 100), (304, 288)] {
        bench.run_to_line(line);
        assert_eq!(bench.stat("bytes"), rows * WIDTH);
    }
}

#[test]
fn the_field_closes_the_gap_after_its_picture() {
    for (standard, gap, last) in [("pal", 2, 305), ("pal", 8, 311), ("ntsc", 3, 255)] {
        let mut bench = Bench::pal();
        bench.command(&format!("standard all {standard}"));
        bench.command(&format!("gap {gap}"));
        bench.run(1);
        bench.command("clear");
        bench.run_to_line(last);
        assert_eq!(bench.stat("fields"), 0);
        bench.pass_lines(1);
        assert_eq!(bench.stat("fields"), 1);
    }
}

#[test]
fn the_handler_is_exactly_as_late_as_it_is_set_to_be() {
    // The interrupt comes with the picture's first line, which is 16.
    for (latency, line, fields) in [("0", 17, 0), ("100", 117, 0), ("field", 16, 1)] {
        // The host may be late too.
        for oversleep in [0, 3, 70] {
            let mut bench = Bench::pal();
            bench.command(&format!("latency {latency}"));
            bench.set(INT_MASK, int::RISCI);
            bench.start(&[SYNC_VRE, 0, SYNC_FM1, 0, SKIP | SOL | EOL | IRQ | WIDTH]);
            bench.store(PROGRAM + 20, &[JUMP, PROGRAM]);
            bench.run(2);
            bench.command("clear");
            while bench.stat("irqs") == 0 {
                bench.now += Duration::from_millis(oversleep);
                bench.tick();
            }
            fields_within(&mut bench, 100);
            let found = (bench.stat("line"), bench.stat("fields"));
            assert_eq!(found, (line, fields), "{latency}");
        }
    }
}

#[test]
fn the_status_shows_a_delayed_interrupt_and_a_poll_can_take_it() {
    let mut bench = Bench::pal();
    bench.command("latency 50");
    bench.set(INT_MASK, int::VPRES);
    bench.command("signal 0 off");
    bench.pass_lines(49);
    assert_ne!(bench.take_interrupts() & int::VPRES, 0);
    bench.run(2);
    assert_eq!(bench.stat("irqs"), 0);
}

#[test]
fn masking_all_interrupts_lets_the_stream_go_on() {
    let mut bench = interrupted();
    bench.set(INT_MASK, 0);
    assert!(fields_within(&mut bench, 100) >= 4);
    assert_eq!(bench.stat("late"), 0);
}

#[test]
fn leniency_outlasts_a_reset_and_a_latency_does_not() {
    let mut bench = Bench::pal();
    for request in ["lenient on", "latency 50", "reset"] {
        bench.command(request);
    }
    bench.set(INT_MASK, int::VPRES);
    bench.command("signal 0 off");
    assert_eq!(bench.stat("irqs"), 1);
}

#[test]
fn the_scaler_is_latched_for_the_field_or_for_the_line() {
    for (latch, grey) in [("field", 162), ("line", 131)] {
        let mut bench = Bench::pal();
        bench.command(&format!("latch {latch}"));
        bench.start_field(SYNC_FM1, &whole_lines(WIDTH, LINES));
        bench.run(2);
        bench.run_to_line(20);
        // One bar on, from yellow to cyan.
        bench.set_scalers(&[(HDELAY_LO, 0x40 + 36)]);
        bench.run(1);
        assert_eq!(bench.grey_at(YELLOW_X, BARS_LINE), grey, "{latch}");
    }
}
