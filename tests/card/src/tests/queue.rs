// SPDX-License-Identifier: GPL-2.0

//! The instruction queue.

use super::*;

fn prefetching() -> Bench {
    let mut bench = Bench::pal();
    bench.command("prefetch on");
    bench
}

/// Whether the engine sees a patch of the instruction at `offset`, made while it waits at 0.
fn sees_patch(mut bench: Bench, first: [u32; 2], offset: u32) -> bool {
    let mut program = [&[SYNC_VRE, 0], &first[..], &[SYNC_VRO, 0].repeat(4)].concat();
    program.extend([JUMP, PROGRAM]);
    bench.start(&program);
    bench.store(PROGRAM + offset, &[SYNC_VRO | IRQ]);
    bench.run(10);
    bench.take_interrupts() == int::RISCI
}

#[test]
fn the_counter_is_seven_dwords_past_the_waiting_instruction() {
    let mut bench = prefetching();
    bench.start_field(SYNC_FM1, &whole_lines(WIDTH, LINES));
    assert_eq!(bench.get(RISC_COUNT), PROGRAM + 0x1c);
    bench.run(2);
    assert_eq!(bench.get(RISC_COUNT), PROGRAM + 8 + 0x1c);
}

#[test]
fn a_patch_within_eight_dwords_is_missed() {
    let plain = [SYNC_VRO, 0];
    assert!(!sees_patch(prefetching(), plain, 0x18));
    assert!(sees_patch(prefetching(), plain, 0x20));
    assert!(sees_patch(Bench::pal(), plain, 0x18));
}

#[test]
fn a_jump_to_the_next_address_empties_the_queue() {
    assert!(sees_patch(prefetching(), [JUMP, PROGRAM + 0x10], 0x10));
}

#[test]
fn fetching_runs_24_bytes_past_a_jump() {
    for (room, bad_fetches, interrupts) in [(24, 0, 0), (20, 1, int::PABORT), (0, 6, int::PABORT)] {
        let mut bench = prefetching();
        let last = RAM_SIZE - room - 8;
        bench.store(last, &[JUMP, PROGRAM + 8]);
        bench.start(&[JUMP, last, SYNC_VRE, 0]);
        assert_eq!(bench.stat("bad_fetches"), bad_fetches);
        assert_eq!(bench.take_interrupts(), interrupts);
        assert_eq!(bench.get(RISC_COUNT), PROGRAM + 8 + 0x1c);
    }
}

#[test]
fn what_follows_a_jump_is_not_decoded() {
    let mut bench = prefetching();
    bench.capture(WIDTH, LINES);
    assert_eq!(bench.take_interrupts(), int::RISCI);
    assert_eq!(bench.stat("bytes"), WIDTH * LINES);
}
