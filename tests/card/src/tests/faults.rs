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
