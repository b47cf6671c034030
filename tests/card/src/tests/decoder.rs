// SPDX-License-Identifier: GPL-2.0

//! The decoder's clock, lock and status.

use super::*;

fn is_locked(bench: &mut Bench) -> bool {
    bench.get(DSTATUS) & dstatus::HLOC != 0
}

#[test]
fn pal_needs_the_second_crystal_or_the_pll() {
    for (board, has_crystal) in [("pv143", false), ("bt848", true)] {
        let mut bench = Bench::new(board);
        bench.set(IFORM, 0x53);
        bench.run(4);
        assert_eq!(is_locked(&mut bench), has_crystal);
        bench.start_pll();
        assert!(is_locked(&mut bench));
    }
}

#[test]
fn ntsc_needs_the_pll_off() {
    let mut bench = Bench::pal();
    bench.command("standard all ntsc");
    bench.set(IFORM, 0x49);
    assert!(!is_locked(&mut bench));
    bench.set(TGCTRL, 0);
    assert!(is_locked(&mut bench));
}

#[test]
fn a_new_pll_frequency_is_reported_until_it_is_cleared() {
    let mut bench = Bench::pal();
    assert_ne!(bench.get(DSTATUS) & dstatus::PLOCK, 0);
    bench.set(DSTATUS, 0);
    assert_eq!(bench.get(DSTATUS) & dstatus::PLOCK, 0);
}

#[test]
fn only_changes_of_the_signal_interrupt() {
    let mut bench = Bench::pal();
    for (request, interrupts, status) in [
        ("signal 1 off", 0, 0xd0),
        ("signal 0 off", int::VPRES | int::HLOCK, 0x10),
        ("signal 0 off", 0, 0x10),
        ("signal 0 on", int::VPRES | int::HLOCK, 0xd0),
        ("standard 0 pal-60", int::FMTCHG, 0xc0),
    ] {
        bench.command(request);
        assert_eq!(bench.take_interrupts(), interrupts, "{request}");
        assert_eq!(bench.get(DSTATUS) & 0xd0, status, "{request}");
    }
}

#[test]
fn a_switch_loses_lock_and_shows_the_old_picture_meanwhile() {
    let mut bench = Bench::pal();
    bench.capture(WIDTH, LINES);
    let grounds = |bench: &Bench| [4, 234].map(|y| bench.grey_at(4, y));
    assert_eq!(grounds(&bench), [70, 70]);

    bench.set(IFORM, 0x73);
    bench.run(2);
    assert!(!is_locked(&mut bench));
    assert_eq!(grounds(&bench), [70, 80]);
    bench.run(1);
    assert!(is_locked(&mut bench));
    bench.run(2);
    assert_eq!(grounds(&bench), [80, 80]);
}

#[test]
fn a_soft_reset_spares_the_dma_registers() {
    let mut bench = Bench::pal();
    bench.set(SRESET, 0);
    assert_eq!([IFORM, COLOR_FMT].map(|at| bench.get(at)), [0x58, Y8]);
}

#[test]
fn registers_are_lost_in_d3_and_on_command() {
    let losses: [fn(&mut Bench); 2] = [
        |bench| bench.chip.write_config(0x50, 3, u32::MAX),
        |bench| drop(bench.command("lose-registers")),
    ];
    for lose in losses {
        let mut bench = Bench::new("fusion878a");
        bench.start_pll();
        bench.start(&[SYNC_VRE, 0]);
        lose(&mut bench);
        assert_eq!((bench.get(PLL_XCI), bench.stat("running")), (0, 0));
    }
}
