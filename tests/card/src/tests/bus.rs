// SPDX-License-Identifier: GPL-2.0

//! The FIFO on a bus that takes time. The limits are those that follow from the
//! datasheet's 128 dwords and the 52 µs of a line.

use super::*;

const RGB32: u32 = 0x00;
const YUY2: u32 = 0x44;
const ROWS: u32 = 288;
const OVERRUNS: u32 = int::FBUS | int::FTRGT;

/// Set for 768 × 288 pixels, on `bus`.
fn full_size(format: u32, bus: &str) -> Bench {
    let mut bench = Bench::pal();
    bench.set_scalers(&[
        (CROP, 0x23),
        (HDELAY_LO, 0x9a),
        (HACTIVE_LO, 0x00),
        (HSCALE_HI, 0x03),
        (HSCALE_LO, 0x41),
        (VSCALE_HI, 0x20),
        (VSCALE_LO, 0x00),
    ]);
    bench.set(COLOR_FMT, format);
    bench.command("still 1");
    bench.command(&format!("bus {bus}"));
    bench
}

/// Runs one field of `lines` with the trigger level `threshold`, and returns its overruns.
fn overruns(bench: &mut Bench, sync: u32, lines: &[u32], threshold: u32) -> u32 {
    bench.start_field(sync, lines);
    bench.set(GPIO_DMA_CTL, 3 | (threshold << 2));
    bench.run(4);
    let interrupts = bench.take_interrupts();
    assert_eq!(interrupts & !OVERRUNS, int::RISCI);
    assert_eq!(bench.stat("lost_bytes") > 0, interrupts & OVERRUNS != 0);
    assert_eq!(bench.stat("overruns"), (interrupts & OVERRUNS).min(1));
    interrupts & OVERRUNS
}

fn whole_field(format: u32, bus: &str, threshold: u32) -> u32 {
    let lines = whole_lines(if format == RGB32 { 3072 } else { 1536 }, ROWS);
    overruns(&mut full_size(format, bus), SYNC_FM1, &lines, threshold)
}

#[test]
fn only_the_busy_profile_loses_pixels_of_a_whole_picture() {
    for (bus, expected) in [("ideal", 0), ("pci", 0), ("pcie", 0), ("busy", int::FBUS)] {
        assert_eq!(whole_field(RGB32, bus, 3), expected, "{bus}");
        assert_eq!(whole_field(YUY2, bus, 3), expected, "{bus}");
    }
}

#[test]
fn the_longest_stall_depends_on_depth_and_trigger_level() {
    for (format, threshold, stall, expected) in [
        (RGB32, 0, 8000, 0),
        (RGB32, 0, 9000, int::FBUS),
        (RGB32, 3, 6000, 0),
        (RGB32, 3, 7500, int::FBUS),
        (YUY2, 0, 16_500, 0),
        (YUY2, 0, 18_000, int::FBUS),
    ] {
        let bus = format!("pci stall={stall} period=101000");
        assert_eq!(whole_field(format, &bus, threshold), expected, "{bus}");
    }
}

#[test]
fn a_slow_target_sets_ftrgt() {
    // The FIFO takes up 512 of a line's 3072 bytes.
    assert_eq!(whole_field(RGB32, "pci rate=55", 3), 0);
    assert_eq!(whole_field(RGB32, "pci rate=45", 3), int::FTRGT);
}

#[test]
fn the_peer_rate_is_for_video_memory_alone() {
    assert_eq!(whole_field(RGB32, "pci peer=20", 3), 0);
    let mut bench = full_size(RGB32, "pci peer=20");
    bench.map_video_memory_at_buffer();
    let lines = whole_lines(3072, ROWS);
    assert_eq!(overruns(&mut bench, SYNC_FM1, &lines, 3), int::FTRGT);
}

#[test]
fn an_overrun_leaves_a_gap_and_shifts_nothing() {
    let size = 1536 * ROWS;
    let [right, seen] = ["ideal", "busy"].map(|bus| {
        let mut bench = full_size(YUY2, bus);
        overruns(&mut bench, SYNC_FM1, &whole_lines(1536, ROWS), 3);
        assert_eq!(bench.stat("bytes") + bench.stat("lost_bytes"), size);
        (bench.bytes(BUFFER, size), bench.stat("lost_bytes"))
    });
    let dwords = right.0.chunks(4).zip(seen.0.chunks(4));
    let wrong: Vec<_> = dwords.filter(|(right, seen)| right != seen).collect();
    assert!(wrong.iter().all(|(_, seen)| *seen == [0; 4]));
    assert_eq!(4 * wrong.len() as u32, seen.1);
    // At most 19 stalls, each of which is a fifth of a line too long.
    assert!((1..19 * 1536 / 5).contains(&seen.1), "{}", seen.1);
}

#[test]
fn fetches_limit_the_instructions_of_a_line() {
    for (bus, pieces, expected) in [
        ("pci", 48, 0),
        ("pci", 192, int::FBUS),
        ("pcie", 12, 0),
        ("pcie", 48, int::FBUS),
    ] {
        let bytes = 3072 / pieces;
        let piece = |index: u32| {
            let ends = [(0, SOL), (pieces - 1, EOL)].into_iter();
            let flags: u32 = ends.filter(|end| end.0 == index).map(|end| end.1).sum();
            match index % 2 {
                0 => vec![WRITE | flags | bytes, BUFFER + index * bytes],
                _ => vec![SKIP | flags | bytes],
            }
        };
        let line: Vec<u32> = (0..pieces).flat_map(piece).collect();
        let found = overruns(&mut full_size(RGB32, bus), SYNC_FM1, &line.repeat(4), 3);
        assert_eq!(found, expected, "{pieces} instructions on {bus}");
    }
}

#[test]
fn planar_data_has_half_of_the_fifo_for_luma() {
    let line = [0x9c00_0300, 0x0180_0180, BUFFER, 2 * BUFFER, 3 * BUFFER];
    for (stall, expected) in [(16_000, 0), (18_000, int::FBUS)] {
        let mut bench = full_size(0x88, &format!("pci stall={stall} period=101000"));
        let found = overruns(&mut bench, SYNC_FM3, &line.repeat(ROWS as usize), 0);
        assert_eq!(found, expected, "{stall}");
        assert_eq!(bench.stat("bytes") + bench.stat("lost_bytes"), 1536 * ROWS);
    }
}
