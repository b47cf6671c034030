// SPDX-License-Identifier: GPL-2.0

//! PCI identity, input switches and the I2C bus.

use super::*;

/// An I2C master that drives the two lines itself.
struct Wires<'a>(&'a mut Bench);

impl Wires<'_> {
    fn drive(&mut self, levels: &[u32]) {
        levels.iter().for_each(|&level| self.0.set(I2C, level));
    }

    fn bit(&mut self, sda: u32) -> u32 {
        self.drive(&[sda, sda | 2]);
        let level = self.0.get(I2C) & 1;
        self.drive(&[sda]);
        level
    }

    /// Returns the byte on the wire, and whether it was acknowledged.
    fn byte(&mut self, byte: u32, ninth: u32) -> (u32, bool) {
        let bits = (0..8)
            .rev()
            .map(|place| self.bit((byte >> place) & 1) << place);
        (bits.sum(), self.bit(ninth) == 0)
    }

    fn send(&mut self, bytes: &[u32]) -> bool {
        self.drive(&[1, 3, 2, 0]);
        bytes.iter().all(|&byte| self.byte(byte, 1).1)
    }
}

#[test]
fn pci_identity() {
    for (board, identity, revision, subsystem) in [
        ("bt848", 0x0350_109e, 0x11, 0),
        ("bt848a", 0x0350_109e, 0x12, 0),
        ("bt849", 0x0351_109e, 0x12, 0),
        ("wintv", 0x036e_109e, 0x02, 0x13eb_0070),
        ("bt879", 0x036f_109e, 0x02, 0),
    ] {
        let mut chip = Bench::new(board).chip;
        for offset in [0x00, 0x08, 0x10, 0x2c] {
            chip.write_config(offset, u32::MAX, u32::MAX);
        }
        assert_eq!(
            [0x00, 0x08, 0x10, 0x2c].map(|offset| chip.config.read(offset)),
            [identity, 0x0400_0000 | revision, 0xffff_f008, subsystem]
        );
    }
}

#[test]
fn multiplexer_codes_select_the_inputs() {
    let mut bench = Bench::new("pv143");
    for (mux, source) in [(2, "0"), (3, "1"), (1, "2"), (0, "3")] {
        bench.set(IFORM, mux << 5);
        assert_eq!(bench.command("source"), source);
    }
}

#[test]
fn s_video_and_composite_share_a_pin() {
    let mut bench = Bench::new("wintv");
    bench.set(IFORM, 1 << 5);
    assert_eq!(bench.command("source"), "3");
    bench.set(CONTROL, 0x40);
    assert_eq!(bench.command("source"), "2");
}

#[test]
fn gpio_switches_cameras_only_when_driven() {
    let mut bench = Bench::new("picolo-tetra");
    bench.set(GPIO_DATA + 4, 1 << 20);
    assert_eq!(bench.command("source"), "3");
    bench.set(GPIO_OUT_EN, 0x3c_0000);
    assert_eq!(bench.command("source"), "1");
    assert_eq!(bench.get(GPIO_DATA), 0xd3_ffff);
}

#[test]
fn a_crosspoint_must_connect_exactly_one_camera() {
    let mut bench = Bench::new("kodicom4400r");
    bench.set_all(&[(IFORM, 3 << 5), (GPIO_OUT_EN, 0x3ff)]);
    for (pins, source) in [(0x8b, "11"), (0x95, "11"), (0x82, "none"), (0x0b, "2")] {
        for strobe in [0, 0x100, 0] {
            bench.set(GPIO_DATA, pins | strobe);
        }
        assert_eq!(bench.command("source"), source);
    }
}

#[test]
fn the_eeprom_holds_the_subsystem_id() {
    let mut bench = Bench::new("wintv");
    let mut wires = Wires(&mut bench);
    assert!(wires.send(&[0xa0, 0xfc]) && wires.send(&[0xa1]));
    let bytes = [0, 0, 0, 1].map(|last| wires.byte(0xff, last).0);
    assert_eq!(bytes, [0x13, 0xeb, 0x00, 0x70]);
    assert!(!wires.send(&[0x80]));
}

#[test]
fn an_empty_bus_acknowledges_nothing() {
    let mut bench = Bench::new("generic");
    assert!((0..0x100).all(|address| !Wires(&mut bench).send(&[address])));
}

#[test]
fn the_tuners_frequency_selects_a_station() {
    let mut bench = Bench::new("wintv");
    for (divider, khz, source) in [(3426, "175225", "17"), (3450, "176725", "none")] {
        assert!(Wires(&mut bench).send(&[0xc2, divider >> 8, divider & 0xff, 0x8e, 0x90]));
        assert_eq!(bench.command("tuner"), khz);
        assert_eq!(bench.command("source"), source);
    }
}

#[test]
fn the_sound_processor_tells_its_version_and_forgets_in_a_reset() {
    let mut bench = Bench::new("pctv-pro");
    let mut wires = Wires(&mut bench);
    assert!(wires.send(&[0x80, 0x13, 0x00, 0x1f]) && wires.send(&[0x81]));
    assert_eq!([0, 1].map(|last| wires.byte(0xff, last).0), [10, 0x48]);

    assert!(wires.send(&[0x80, 0x12, 0x00, 0x07, 0x01, 0x02]));
    assert_eq!(bench.command("sound 7"), "258");
    assert!(Wires(&mut bench).send(&[0x80, 0x00, 0x80, 0x00]));
    assert_eq!(bench.command("sound 7"), "0");
}

#[test]
fn the_chips_controller_reads_the_eeprom() {
    let mut bench = Bench::new("wintv");
    bench.set_all(&[(I2C, 0xa0fd_0083), (I2C, 0xa100_0083)]);
    assert_eq!((bench.get(I2C) >> 8) & 0xff, 0xeb);
    assert_ne!(bench.get(INT_STAT) & int::RACK, 0);
    assert_ne!(bench.take_interrupts() & int::I2CDONE, 0);
    bench.set(I2C, 0x8100_0083);
    assert_eq!(bench.get(INT_STAT) & int::RACK, 0);
}

#[test]
fn fittings_make_another_board() {
    let mut bench = Bench::new("generic");
    bench.command("board generic straps=f4ffff eeprom=41:0811 listeners=4b4c");
    assert_eq!(bench.get(GPIO_DATA), 0xf4_ffff);

    let mut wires = Wires(&mut bench);
    assert!(wires.send(&[0xa0, 0x41]) && wires.send(&[0xa1]));
    assert_eq!([0, 1].map(|last| wires.byte(0xff, last).0), [0x08, 0x11]);
    assert!(wires.send(&[0x96, 2, 3]) && wires.send(&[0x98, 0]) && !wires.send(&[0x9a]));
    assert_eq!(bench.command("messages"), "4b0203 4c00");
    assert_eq!(bench.command("messages"), "");
}
