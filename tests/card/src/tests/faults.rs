// SPDX-License-Identifier: GPL-2.0

//! What each injected fault does to a running capture.

use super::timing::listen;
use super::*;

fn faulty(name: &str, fields: u32) -> Bench {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, LINES);
    bench.take_interrupts();
    bench.command("clear");
    bench.command(&format!("fault {name} {fields}"));
    bench
}

#[test]
fn dma_faults_show_in_the_status_and_the_data() {
    use int::*;

    // The fault, its interrupts, the lines written in it and in the next frame.
    for (name, interrupts, lines, next_lines) in [
        ("short-field", RISCI | FDSR, 120, 240),
        ("long-field", RISCI, 240, 240),
        ("overrun", RISCI | FBUS | FTRGT, 180, 240),
        ("scerr", RISCI | SCERR, 240, 240),
        ("ocerr", OCERR, 0, 0),
        ("pabort", RISCI | PABORT, 0, 240),
        ("riperr", RIPERR, 0, 0),
        ("pperr", RISCI | PPERR, 240, 240),
        ("stall", FBUS, 0, 240),
        ("lost-irq", 0, 240, 240),
        ("lost-line", RISCI | FBUS, 239, 240),
        ("lost-peer-writes", RISCI, 240, 240),
        ("no-dma", 0, 0, 0),
    ] {
        let mut bench = faulty(name, 2);
        bench.run(2);
        assert_eq!(bench.take_interrupts(), interrupts, "{name}");
        assert_eq!(bench.stat("bytes"), lines * WIDTH, "{name}");
        bench.command("clear");
        bench.run(2);
        assert_eq!(bench.stat("bytes"), next_lines * WIDTH, "after {name}");
        assert_eq!(bench.stat("running") == 0, name == "riperr");
    }
}

#[test]
fn healing_sets_a_deadline() {
    let mut bench = faulty("stall", 100);
    assert_eq!(bench.command("heal 6"), "4");
    bench.run(20);
    assert_eq!(bench.stat("bytes"), 3 * WIDTH * LINES);
    bench.command("heal");
    bench.run(2);
    assert_eq!(bench.stat("bytes"), 4 * WIDTH * LINES);
}

#[test]
fn a_late_interrupt_finds_the_next_field_begun() {
    let mut bench = faulty("late-irq", 10);
    bench.set(INT_MASK, int::RISCI);
    bench.run(8);
    assert_eq!((bench.stat("irqs"), bench.stat("late")), (1, 0));
}

#[test]
fn a_storm_cannot_be_acknowledged_but_can_be_masked() {
    let mut bench = faulty("irq-storm", 2);
    bench.set(INT_MASK, int::RISCI);
    for _ in 0..10 {
        assert_ne!(bench.take_interrupts() & int::RISCI, 0);
    }
    bench.set(INT_MASK, 0);
    bench.take_interrupts();
    assert_eq!(bench.stat("irqs"), 11);
}

#[test]
fn foreign_interrupts_leave_no_trace_in_the_chip() {
    let mut bench = faulty("foreign-irq", 1);
    let signals = listen(&mut bench);
    bench.run(1);
    for _ in 0..20 {
        bench.chip.intx.set_masked(false);
    }
    assert_eq!((signals(), bench.stat("irqs")), (8, 0));
}

#[test]
fn a_dead_card_reads_all_ones_and_takes_no_writes() {
    let mut bench = faulty("all-ones", 2);
    bench.set(BRIGHT, 1);
    assert_eq!(bench.get(BRIGHT), u32::MAX);
    bench.run(2);
    assert_eq!((bench.get(BRIGHT), bench.stat("bytes")), (0, 0));
}

#[test]
fn a_fault_can_hit_one_field_in_several() {
    let mut bench = faulty("pperr", 0);
    bench.command("fault pperr 7 every 3");
    let hits = [(); 10].map(|()| {
        bench.run(1);
        u8::from(bench.take_interrupts() & int::PPERR != 0)
    });
    assert_eq!(hits, [1, 0, 0, 1, 0, 0, 1, 0, 0, 0]);
}

#[test]
fn a_fault_that_is_injected_within_a_field_hits_the_next_one_whole() {
    let mut bench = faulty("overrun", 0);
    bench.run(1);
    bench.run_to_line(100);
    bench.command("fault overrun 1");
    bench.run(4);
    assert_eq!(bench.stat("overruns"), 1);
    assert_eq!(bench.stat("lost_bytes"), LINES / 4 * WIDTH);
}

#[test]
fn a_chip_may_start_over_by_itself() {
    for (name, error) in [("scerr", int::SCERR), ("ocerr", int::OCERR)] {
        let mut bench = faulty(name, 1);
        bench.command("fault restart forever");
        bench.run(1);
        assert_eq!(bench.take_interrupts(), error);
        assert_eq!(bench.get(RISC_COUNT), PROGRAM + 4);
        assert_eq!(bench.stat("bytes"), 0);
        bench.run(2);
        assert_eq!(
            (bench.stat("bytes"), bench.stat("starts")),
            (WIDTH * LINES, 0)
        );
    }
}

#[test]
fn a_chip_that_starts_over_meets_a_bad_instruction_again() {
    let mut bench = faulty("restart", 10);
    bench.start(&[SYNC_VRE, 0, 0]);
    for _ in 0..3 {
        bench.run(2);
        assert_eq!(bench.take_interrupts(), int::OCERR);
    }
}

#[test]
fn decimation_may_set_fdsr() {
    for (fields, tdec, fdsr) in [(10, 25, int::FDSR), (10, 0, 0), (0, 25, 0)] {
        let mut bench = faulty("decimation-fdsr", fields);
        bench.set(TDEC, tdec);
        bench.run(8);
        assert_eq!(bench.take_interrupts(), int::RISCI | fdsr);
    }
}

#[test]
fn a_bridge_may_drop_peer_writes_in_silence() {
    let mut bench = faulty("lost-peer-writes", 2);
    let video = bench.map_video_memory_at_buffer();
    for (lost, written) in [(WIDTH * LINES, 0), (0, WIDTH * LINES)] {
        bench.command("clear");
        bench.run(2);
        assert_eq!(bench.take_interrupts(), int::RISCI);
        assert_eq!(
            ["lost_bytes", "video_bytes"].map(|it| bench.stat(it)),
            [lost, written]
        );
        let mut pixel = [0];
        video.read_exact_at(&mut pixel, 0).unwrap();
        assert_eq!(pixel == [0], written == 0);
    }
}

#[test]
fn dma_may_never_start() {
    let mut bench = faulty("no-dma", 4);
    bench.capture(WIDTH, LINES);
    bench.run(4);
    assert_eq!(bench.take_interrupts(), 0);
    assert_eq!(bench.get(RISC_COUNT), PROGRAM);
    assert_eq!(["running", "fetched"].map(|it| bench.stat(it)), [1, 0]);
    bench.capture(WIDTH, LINES);
    assert_eq!(bench.stat("bytes"), WIDTH * LINES);
}
