// SPDX-License-Identifier: GPL-2.0

//! A storm masks its own source and no other.

#[path = "../../../src/bt8xx/irq/storm.rs"]
mod detector;

#[test]
fn the_frame_interrupt_outlasts_any_other_storm() {
    const RISCI: u32 = 1 << 11;

    for other in (0..20).map(|bit| 1 << bit).filter(|&it| it != RISCI) {
        let mut detector = detector::StormDetector::default();
        let mut masked = 0;
        // For two seconds: the other source in each millisecond, and with it one for each NTSC
        // field.
        for ms in 0..2000 {
            let sources = if ms % 16 == 0 { other | RISCI } else { other };
            masked |= detector.count(sources, ms * 1_000_000);
        }
        assert_eq!(masked, other);
    }
}
