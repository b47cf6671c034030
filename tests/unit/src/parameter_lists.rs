// SPDX-License-Identifier: GPL-2.0

//! The syntax of the module's parameters.

use crate::parameters::list::{number, List};

#[test]
fn numbers_are_read_as_the_kernel_reads_them() {
    let good = [("0", 0), ("77", 77), ("+5", 5), ("-1", -1), ("010", 8)];
    let hex = [("0x4d", 77), ("0X4D", 77), ("0xffffffff", 0xffff_ffff)];
    for (text, value) in good.into_iter().chain(hex) {
        assert_eq!(number(text), Some(value), "{text}");
    }
    let signs = ["-", "--1", "-+1", "++1", "0x-1", "0x+1"];
    let others = ["", "08", "0x", "5,38", "5 ", "1e3", "pal", "4294967296"];
    for text in signs.into_iter().chain(others) {
        assert_eq!(number(text), None, "{text}");
    }
}

#[test]
fn entries_keep_their_positions() {
    let list = List("5,,05:0d.0=7, 38,\n");
    assert!(list.positional().eq(["5", "", "38"]));
    assert_eq!(list.only(), None);
}

#[test]
fn one_entry_without_an_address_is_the_only_one() {
    for text in ["5", "5,", "05:0d.0=7,5\n"] {
        assert_eq!(List(text).only(), Some("5"), "{text}");
    }
    for text in ["5,-1", ",5", "05:0d.0=7"] {
        assert_eq!(List(text).only(), None, "{text}");
    }
}

#[test]
fn an_address_may_lack_the_first_domain() {
    let list = List("1,05:0D.0=2,0001:06:00.0=3");
    assert_eq!(list.named("0000:05:0d.0"), Some("2"));
    assert_eq!(list.named("0001:06:00.0"), Some("3"));
    assert_eq!(list.named("0001:05:0d.0"), None);
    assert_eq!(list.named("0000:06:00.0"), None);
}
