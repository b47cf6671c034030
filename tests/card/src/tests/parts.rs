// SPDX-License-Identifier: GPL-2.0

use super::*;

const GPINT: u32 = 1 << 9;

fn fitted(name: &str) -> Bench {
    let mut bench = Bench::new("generic");
    bench.command(&format!("board {name}"));
    bench
}

#[test]
fn wrong_parts_and_keys_are_refused() {
    let mut bench = fitted("generic+remote-pixelview");
    for (request, complaint) in [
        ("board wintv+toaster", "no part is called toaster"),
        ("board wintv+remote-pv951+remote-encore", "second part"),
        ("key down 0x20", "no code 0x20"),
        ("key", "unknown command"),
    ] {
        let error = command::run(&mut bench.chip, request).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
    assert_eq!(bench.get(GPIO_DATA), 0xff_e0ff);
    assert!(command::run(&mut fitted("wintv").chip, "key tap 1").is_err());
}

#[test]
fn a_tap_lasts_for_one_reading() {
    let mut bench = fitted("generic+remote-pixelview");
    bench.command("key tap 0x12");
    assert_eq!(bench.get(GPIO_DATA), 0xff_72ff);
    assert_eq!(bench.get(GPIO_DATA), 0xff_f2ff);
}

#[test]
fn gpint_stays_raised_until_it_is_set_for_an_edge() {
    let mut bench = fitted("generic+remote-winfast");
    bench.set(INT_STAT, GPINT);
    assert_eq!(bench.get(INT_STAT) & GPINT, GPINT);
    bench.set_all(&[(GPIO_DMA_CTL, 0xc000), (INT_STAT, GPINT)]);
    assert_eq!(bench.get(INT_STAT) & GPINT, 0);
    bench.command("key down 1");
    assert_eq!(bench.get(INT_STAT) & GPINT, GPINT);
}
