// SPDX-License-Identifier: GPL-2.0

//! The RISC engine's instructions, and its rules for a stream that does not fit.

use super::*;

#[test]
fn a_fitting_program_raises_nothing_but_its_own_interrupt() {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, LINES);
    assert_eq!(bench.take_interrupts(), int::RISCI);
    assert_eq!(bench.stat("bytes"), WIDTH * LINES);
    assert_eq!(bench.grey_at(YELLOW_X, BARS_LINE), 162);
    assert_eq!(bench.get(RISC_COUNT), PROGRAM + 12);
}

#[test]
fn skipped_bytes_stay_and_writec_goes_on_behind_them() {
    let mut bench = Bench::pal();
    let line = [WRITE | SOL | 8, BUFFER, SKIP | 8, 0x5000_0000 | EOL | 304];
    bench.start_field(SYNC_FM1, &line);
    bench.run(4);
    let written: Vec<bool> = bench.bytes(BUFFER, 324).iter().map(|&y| y != 0).collect();
    let expected: Vec<bool> = (0..324).map(|x| matches!(x, 0..8 | 16..320)).collect();
    assert_eq!(written, expected);
}

#[test]
fn byte_enables_suppress_lanes() {
    let mut bench = Bench::pal();
    bench.start_field(SYNC_FM1, &[WRITE | SOL | EOL | 0x9000 | WIDTH, BUFFER]);
    bench.run(4);
    assert_eq!(bench.bytes(BUFFER + 4, 4), [0, 118, 118, 0]);
}

#[test]
fn a_short_line_abandons_instructions_up_to_its_end() {
    let mut bench = Bench::pal();
    let first = [WRITE | SOL | 400, BUFFER, WRITE | EOL | 8, BUFFER + 400];
    let second = [WRITE | SOL | EOL | WIDTH, BUFFER + 1000];
    bench.start_field(SYNC_FM1, &[&first[..], &second].concat());
    bench.run(4);
    assert_eq!(bench.bytes(BUFFER + WIDTH, 88), [0; 88]);
    assert_eq!(bench.stat("bytes"), 2 * WIDTH);
    assert_eq!(bench.take_interrupts(), int::RISCI | int::FDSR);
}

#[test]
fn a_long_line_loses_its_end() {
    let mut bench = Bench::pal();
    bench.capture(100, LINES);
    assert_eq!(bench.bytes(BUFFER + BARS_LINE * 100 + YELLOW_X, 1), [162]);
    assert_eq!(bench.take_interrupts(), int::RISCI | int::FDSR);
}

#[test]
fn a_short_field_abandons_instructions_up_to_its_sync() {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, LINES + 20);
    // The scaler rounds the number of lines up.
    assert_eq!(bench.stat("bytes"), WIDTH * (LINES + 1));
    assert_eq!(bench.take_interrupts(), int::RISCI | int::FDSR);
}

#[test]
fn a_sync_for_the_wrong_mode_is_an_error() {
    let mut bench = Bench::pal();
    bench.start_field(SYNC_FM3, &whole_lines(WIDTH, LINES));
    bench.run(4);
    assert_eq!(bench.take_interrupts(), int::SCERR | int::FDSR);
    assert_eq!(bench.stat("bytes"), 0);
}

#[test]
fn a_bad_instruction_halts_until_the_engine_is_enabled_again() {
    for bad in [0, 0x3000_0000, 0x8000_0001] {
        let mut bench = Bench::pal();
        bench.start(&[bad, 0]);
        assert_eq!(bench.take_interrupts(), int::OCERR);
        bench.run(4);
        assert_eq!(bench.take_interrupts(), 0);
        bench.capture(WIDTH, LINES);
        assert_eq!(bench.take_interrupts(), int::RISCI);
    }
}

#[test]
fn addresses_where_nothing_answers_abort() {
    let mut bench = Bench::pal();
    bench.start(&[JUMP, RAM_SIZE]);
    assert_eq!(bench.take_interrupts(), int::OCERR | int::PABORT);
    bench.start_field(SYNC_FM1, &[WRITE | SOL | EOL | WIDTH, RAM_SIZE]);
    bench.run(4);
    assert_eq!(bench.take_interrupts(), int::RISCI | int::PABORT);
}

#[test]
fn instructions_set_and_clear_status_bits() {
    let mut bench = Bench::pal();
    let (set, clear) = (JUMP | 0x0007_0000, JUMP | 0x0020_0000);
    bench.start(&[set, PROGRAM + 8, clear, PROGRAM + 16, SYNC_VRE, 0]);
    bench.set(INT_STAT, u32::MAX);
    assert_eq!(bench.get(INT_STAT) >> 28, 0b0101);
}

#[test]
fn a_loop_that_takes_no_data_does_not_hang_the_model() {
    let mut bench = Bench::pal();
    bench.start(&[JUMP, PROGRAM]);
    assert_eq!(bench.get(RISC_COUNT), PROGRAM);
}

#[test]
fn dma_needs_both_enable_bits_and_bus_mastering() {
    let stops: [fn(&mut Bench); 3] = [
        |bench| bench.set(GPIO_DMA_CTL, 1),
        |bench| bench.set(GPIO_DMA_CTL, 2),
        |bench| bench.chip.write_config(0x04, 0x02, u32::MAX),
    ];
    for stop in stops {
        let mut bench = Bench::pal();
        bench.capture(WIDTH, LINES);
        stop(&mut bench);
        bench.run(4);
        assert_eq!(bench.stat("bytes"), WIDTH * LINES);
    }
}

#[test]
fn giving_the_bus_to_a_running_engine_is_counted() {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, LINES);
    for command in [0x06, 0x02, 0x02, 0x06] {
        bench.chip.write_config(0x04, command, u32::MAX);
    }
    assert_eq!(bench.stat("stale_starts"), 1);
}

#[test]
fn unaligned_instructions_are_counted() {
    let mut bench = Bench::pal();
    let line = [WRITE | SOL | 8, BUFFER + 1, SKIP | 2, SKIP | EOL | 308];
    bench.start_field(SYNC_FM1, &line);
    bench.run(4);
    assert_eq!(bench.stat("unaligned"), 2);
}

#[test]
fn the_guard_finds_the_first_stray_byte() {
    let mut bench = Bench::pal();
    bench.command("guard all bus:0x100000:320:240:320");
    bench.capture(WIDTH, LINES);
    assert_eq!(bench.stat("stray"), 0);

    bench.command("guard all bus:0x100000:316:240:320");
    bench.command("allow physical:0x100000:3200");
    bench.run(2);
    assert_eq!(bench.stat("stray"), LINES - 10);
    assert_eq!(bench.stat("first_stray"), BUFFER + 10 * WIDTH + 316);

    bench.command("clear");
    bench.command("guard video");
    bench.run(2);
    assert_eq!(bench.stat("stray"), 0);
}

#[test]
fn a_write_spans_the_pages_of_an_iommu() {
    let mut bench = Bench::pal();
    for (address, offset) in [(0x8000_0000, 0x20_5000), (0x8000_1000, 0x20_2000)] {
        let (page, ram) = (address..address + 0x1000, bench.ram.try_clone().unwrap());
        bench.chip.bus.map(page, ram, offset, true).unwrap();
    }
    bench.command("guard all physical:0x205f00:256 physical:0x202000:64");
    bench.start_field(SYNC_FM1, &[WRITE | SOL | EOL | WIDTH, 0x8000_0f00]);
    bench.run(4);
    assert_eq!((bench.stat("bytes"), bench.stat("stray")), (WIDTH, 0));
    assert!(!bench.bytes(0x20_2000, 64).contains(&0));

    bench.chip.bus.unmap(0x8000_1000..0x8000_2000);
    bench.run(2);
    assert_eq!(bench.take_interrupts(), int::RISCI | int::PABORT);
}
