// SPDX-License-Identifier: GPL-2.0

//! The table of boards: its rules, the search for names, and the manual's list that is made of it.
//!
//! `tests/selftests/bttv_boards.c` holds its values against bttv.

#![allow(dead_code)] // The module's build is the one that knows what is dead.

#[path = "../../../src/bt8xx/boards/board.rs"]
mod board;
#[path = "../../../src/bt8xx/boards/names.rs"]
mod names;
#[path = "../../../src/bt8xx/boards/sound.rs"]
mod sound;
#[path = "../../../src/bt8xx/boards/start_up.rs"]
mod start_up;
#[path = "../../../src/bt8xx/boards/table.rs"]
mod table;
#[path = "../../../src/bt8xx/boards/video_switch.rs"]
mod video_switch;

use self::board::{Board, Detect, Radio};
use self::video_switch::VideoSwitch;

const MANUAL: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../Documentation/board-list.rst"
);
/// What comes before this line is written by hand.
const MARK: &str = ".. The rest is made from src/bt8xx/boards/table.rs; see boards.rst.\n";

fn served() -> impl Iterator<Item = &'static Board> {
    table::ALL.iter().filter(|board| board.unserved.is_none())
}

/// Each subsystem ID of `board`.
fn ids(board: &Board) -> Vec<u32> {
    let chips = (0..16).flat_map(|vendor| (0..16).map(move |device| vendor << 16 | device));
    let chips: Vec<u32> = chips.filter(|chip| chip & !board.chip_bits == 0).collect();
    let of_each_chip = |&id: &u32| chips.iter().map(move |chip| id | chip);
    board.ids.iter().flat_map(of_each_chip).collect()
}

#[test]
fn each_number_name_and_id_leads_to_its_own_board() {
    for (index, board) in table::ALL.iter().enumerate() {
        assert_eq!(usize::from(board.number), index);
        assert_eq!(names::find(board.name).unwrap().number, board.number);
        for id in ids(board) {
            assert_eq!(table::with_id(id).unwrap().number, board.number);
        }
    }
    assert!(table::numbered(167).is_none());
    assert!(table::with_id(0).is_none() && table::with_id(u32::MAX).is_none());
}

#[test]
fn a_title_fits_in_a_nodes_name() {
    assert!(table::ALL.iter().all(|board| board.title.len() < 32));
}

#[test]
fn no_two_inputs_of_a_switch_are_the_same() {
    let switched = served().filter(|board| board.video_switch.pins() != 0);
    for board in switched.filter(|board| !matches!(board.video_switch, VideoSwitch::Master(_))) {
        let mut seen = std::collections::BTreeSet::new();
        for (input, mux) in (0..).zip(board.inputs) {
            let mut levels = Vec::new();
            board.video_switch.select(input, |it| levels.extend(it));
            let pins = board.video_switch.pins();
            assert!(!levels.is_empty() && levels.iter().all(|it: &u32| it & !pins == 0));
            let s_video = board.input(input).unwrap().is_s_video();
            assert!(
                seen.insert((mux, s_video, levels)),
                "{} {input}",
                board.name
            );
        }
    }
}

#[test]
fn the_released_names_keep_their_boards() {
    for (name, number) in [
        ("generic", 0),
        ("generic-848", 0),
        ("hauppauge848", 2),
        ("wintv", 10),
        ("impactvcb", 143),
        ("pctv", 39),
        ("pctv-pro", 52),
        ("pv143", 105),
        ("pv150", 98),
        ("ivc100", 110),
        ("ivc200", 102),
        ("picolo-tetra", 121),
        ("kodicom4400r", 132),
        ("kodicom4400r-slave", 133),
    ] {
        let board = names::find(&name.to_uppercase()).unwrap();
        assert_eq!((board.name, board.number), (name, number));
    }
}

#[test]
fn a_wrong_name_suggests_what_was_meant() {
    for (text, meant) in [
        ("pv144", "pv143"),
        ("WinTV878", "wintv"),
        ("tvphone98", "avermedia-tvphone98"),
        ("kodicom", "kodicom4400r"),
        ("impact-vcb", "impactvcb"),
        ("ospery440", "osprey440"),
    ] {
        assert!(names::find(text).is_none());
        assert!(names::nearest(text).contains(&meant), "{text}");
    }
    for text in ["", "é", &"x".repeat(1000)] {
        assert!(names::nearest(text)
            .iter()
            .all(|it| names::find(it).is_some()));
    }
}

fn inputs(board: &Board) -> String {
    let kind = |index| match board.input(index).unwrap() {
        _ if board.is_digital(index) => "D",
        input if input.is_s_video() => "S",
        _ => "C",
    };
    let kinds: Vec<&str> = (0..board.inputs.len() as u32).map(kind).collect();
    let runs = kinds.chunk_by(|a, b| a == b).map(|run| match run.len() {
        ..4 => run.join(" "),
        count => format!("{count} × {}", run[0]),
    });
    runs.collect::<Vec<_>>().join(" ")
}

fn tuner(board: &Board) -> String {
    let kind = match (board.detect, board.tuner) {
        (Detect::AverMediaEeprom | Detect::HauppaugeEeprom | Detect::ModtecEeprom, _) => {
            "EEPROM".into()
        }
        (Detect::FlyVideoStraps | Detect::PinnacleStraps, _) => "straps".into(),
        (_, Some(number)) => number.to_string(),
        _ if board.sound_switch.carries_sound() => "?".into(),
        _ => String::new(),
    };
    match board.radio {
        Radio::None => kind,
        _ => format!("{kind} FM"),
    }
}

/// One to a line. The IDs of a board's chips make a range.
fn id_lines(board: &Board) -> Vec<String> {
    let half = |id: u32, bits: u32| match (id & 0xffff, bits & 0xffff) {
        (id, 0) => format!("{id:04x}"),
        (id, bits) => format!("{id:04x}-{bits:x}"),
    };
    let bits = board.chip_bits;
    let line = |&id: &u32| format!("{}:{}", half(id >> 16, bits >> 16), half(id, bits));
    board.ids.iter().map(line).collect()
}

/// A simple table of `boards`, whose subsystem IDs follow their `cells`.
fn table_of<'a>(
    headings: &[&str],
    boards: impl Iterator<Item = &'a Board>,
    cells: impl Fn(&Board) -> Vec<String>,
) -> String {
    let mut rows = vec![headings.iter().map(|it| it.to_string()).collect::<Vec<_>>()];
    for board in boards {
        let (mut row, mut ids) = (cells(board), id_lines(board).into_iter());
        loop {
            row.push(ids.next().unwrap_or_default());
            rows.push(row);
            if ids.len() == 0 {
                break;
            }
            row = vec![String::new(); headings.len() - 1];
        }
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..headings.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths);
        let cells: Vec<String> = cells
            .map(|(cell, &width)| format!("{cell:width$}"))
            .collect();
        format!("{}\n", cells.join(" ").trim_end())
    };
    let rule = line(&widths.iter().map(|&width| "=".repeat(width)).collect());
    let body: String = rows[1..].iter().map(line).collect();
    format!("{rule}{}{rule}{body}{rule}", line(&rows[0]))
}

/// With `UPDATE_MANUAL` in the environment, it writes the list first.
#[test]
fn the_manual_lists_the_table() {
    let left = table_of(
        &["Card", "Board", "Because", "Subsystem"],
        table::ALL.iter().filter(|board| board.unserved.is_some()),
        |it| {
            let reason = it.unserved.unwrap().reason();
            vec![it.number.to_string(), it.title.into(), reason.into()]
        },
    );
    let ours = table_of(
        &["Card", "Name", "Board", "Inputs", "Tuner", "Subsystem"],
        served()
            .take(1)
            .chain([&table::GENERIC_848])
            .chain(served().skip(1)),
        |it| {
            let (number, name) = (it.number.to_string(), format!("``{}``", it.name));
            vec![number, name, it.title.into(), inputs(it), tuner(it)]
        },
    );

    let manual = std::fs::read_to_string(MANUAL).unwrap();
    let (prose, _) = manual.split_once(MARK).unwrap();
    let wanted =
        format!("{prose}{MARK}\nLeft to bttv\n============\n\n{left}\nServed\n======\n\n{ours}");
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        std::fs::write(MANUAL, &wanted).unwrap();
    }
    let listed = std::fs::read_to_string(MANUAL).unwrap();
    assert!(listed == wanted, "run this test with UPDATE_MANUAL=1");
}
