// SPDX-License-Identifier: GPL-2.0

//! A storm masks its own source and no other.

#[path = "../../../src/bt8xx/irq/storm.rs"]
mod detector;

const RISCI: u32 = 1 << 11;
const GPINT: u32 = 1 << 9;

#[test]
fn the_frame_interrupt_outlasts_any_other_storm() {
    for other in (0..20).map(|bit| 1 << bit).filter(|&it| it != RISCI) {
        let mut detector = detector::StormDetector::default();
        let mut masked = 0;
        // For two seconds: the other source in each millisecond, and with it one for each NTSC
        // field.
        for ms in 0..2000 {
            let sources = if ms % 16 == 0 { other | RISCI } else { other };
            masked |= detector.count(sources, 0, ms * 1_000_000);
        }
        assert_eq!(masked, other);
    }
}

/// The sources that are masked within ten interrupts, each of which takes a whole field.
fn masked_on_a_slow_machine(stuck: impl Fn(u64) -> u32) -> u32 {
    let mut detector = detector::StormDetector::default();
    (0..10).fold(0, |masked, it| {
        masked | detector.count(GPINT | RISCI, stuck(it), it * 20_000_000)
    })
}

#[test]
fn a_stuck_source_is_masked_however_slow_the_handler() {
    assert_eq!(masked_on_a_slow_machine(|_| GPINT), GPINT);
}

#[test]
fn a_handler_that_falls_behind_at_times_masks_nothing() {
    assert_eq!(masked_on_a_slow_machine(|it| RISCI * (it % 2) as u32), 0);
}
