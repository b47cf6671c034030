// SPDX-License-Identifier: GPL-2.0

//! The channels of analogue television, by region. Frequencies are picture carriers in kHz.

use crate::typed;
use clap::ValueEnum;
use std::fmt;

/// The names are those of xawtv and other V4L programs.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Table {
    EuropeWest,
    EuropeEast,
    UsBcast,
    UsCable,
    JapanBcast,
    Australia,
    ChinaBcast,
    France,
    Italy,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub name: String,
    pub khz: u32,
}

/// Evenly spaced channels: their prefix, first and last number, first carrier and spacing.
struct Band(&'static str, u32, u32, u32, u32);

/// A channel that is part of no series.
const fn single(name: &'static str, khz: u32) -> Band {
    Band(name, 0, 0, khz, 0)
}

const UHF: &[Band] = &[Band("", 21, 69, 471_250, 8000)];
const CCIR: &[Band] = &[
    Band("E", 2, 4, 48_250, 7000),
    Band("E", 5, 12, 175_250, 7000),
    Band("S0", 1, 3, 69_250, 7000),
    Band("SE", 1, 10, 105_250, 7000),
    Band("SE", 11, 20, 231_250, 7000),
    Band("S", 21, 41, 303_250, 8000),
];
const OIRT: &[Band] = &[
    Band("R", 1, 2, 49_750, 9500),
    Band("R", 3, 5, 77_250, 8000),
    Band("R", 6, 12, 175_250, 8000),
];
const US_VHF: &[Band] = &[
    Band("", 2, 4, 55_250, 6000),
    Band("", 5, 6, 77_250, 6000),
    Band("", 7, 13, 175_250, 6000),
];
const US_UHF: &[Band] = &[Band("", 14, 83, 471_250, 6000)];
const US_CABLE: &[Band] = &[
    single("1", 73_250),
    Band("", 14, 22, 121_250, 6000),
    Band("", 23, 94, 217_250, 6000),
    Band("", 95, 99, 91_250, 6000),
    Band("", 100, 125, 649_250, 6000),
];
const JAPAN: &[Band] = &[
    Band("", 1, 3, 91_250, 6000),
    Band("", 4, 7, 171_250, 6000),
    Band("", 8, 12, 193_250, 6000),
    Band("", 13, 62, 471_250, 6000),
];
const AUSTRALIA: &[Band] = &[
    single("0", 46_250),
    Band("", 1, 2, 57_250, 7000),
    single("3", 86_250),
    Band("", 4, 5, 95_250, 7000),
    single("5A", 138_250),
    Band("", 6, 9, 175_250, 7000),
    Band("", 10, 11, 209_250, 7000),
    Band("", 28, 69, 527_250, 7000),
];
const CHINA: &[Band] = &[
    Band("", 1, 3, 49_750, 8000),
    Band("", 4, 5, 77_250, 8000),
    Band("", 6, 12, 168_250, 8000),
    Band("", 13, 24, 471_250, 8000),
    Band("", 25, 68, 607_250, 8000),
];
const FRANCE: &[Band] = &[
    Band("K0", 1, 2, 47_750, 8000),
    Band("K0", 3, 4, 60_500, 3250),
    Band("K0", 5, 9, 176_000, 8000),
    single("K10", 216_000),
];
const ITALY: &[Band] = &[
    single("A", 53_750),
    single("B", 62_250),
    single("C", 82_250),
    single("D", 175_250),
    single("E", 183_750),
    single("F", 192_250),
    single("G", 201_250),
    single("H", 210_250),
    Band("H", 1, 2, 217_250, 7000),
];

impl Table {
    fn bands(self) -> &'static [&'static [Band]] {
        match self {
            Self::EuropeWest => &[CCIR, UHF],
            Self::EuropeEast => &[OIRT, CCIR, UHF],
            Self::UsBcast => &[US_VHF, US_UHF],
            Self::UsCable => &[US_VHF, US_CABLE],
            Self::JapanBcast => &[JAPAN],
            Self::Australia => &[AUSTRALIA],
            Self::ChinaBcast => &[CHINA],
            Self::France => &[FRANCE, UHF],
            Self::Italy => &[ITALY, UHF],
        }
    }

    /// The likeliest table where a standard of this name is in use.
    pub fn for_standard(name: &str) -> Self {
        match name {
            "NTSC-M-JP" => Self::JapanBcast,
            "PAL-M" | "PAL-N" | "PAL-Nc" => Self::UsBcast,
            "SECAM-L" | "SECAM-Lc" => Self::France,
            _ if name.starts_with("NTSC") => Self::UsBcast,
            _ if name.starts_with("SECAM") || name == "PAL-DK" => Self::EuropeEast,
            _ => Self::EuropeWest,
        }
    }

    /// From the lowest frequency up.
    pub fn channels(self) -> Vec<Channel> {
        let of_band = |&Band(prefix, first, last, khz, spacing): &Band| {
            (first..=last).map(move |number| Channel {
                name: if spacing == 0 {
                    prefix.into()
                } else {
                    format!("{prefix}{number}")
                },
                khz: khz + (number - first) * spacing,
            })
        };
        let bands = self.bands().iter().copied().flatten();
        let mut channels: Vec<_> = bands.flat_map(of_band).collect();
        channels.sort_by_key(|channel| channel.khz);
        channels
    }

    /// A number alone also finds a VHF channel of the table's own series, such as E3 or K03.
    pub fn find(self, name: &str) -> Option<Channel> {
        let name = typed::name(name);
        let series = match self {
            Self::EuropeWest => "e",
            Self::EuropeEast => "r",
            Self::France => "k",
            _ => "",
        };
        let mut names = vec![name.clone()];
        if let Ok(number) = name.parse::<u32>() {
            names.extend([
                format!("{number}"),
                format!("{series}{number}"),
                format!("{series}{number:02}"),
            ]);
        }
        (self.channels().into_iter()).find(|channel| names.contains(&typed::name(&channel.name)))
    }

    /// The channels of this name in any table, each frequency once, with this table's first.
    pub fn find_anywhere(self, name: &str) -> Vec<(Self, Channel)> {
        let mut found: Vec<(Self, Channel)> = Vec::new();
        for &table in [self].iter().chain(Self::value_variants()) {
            let is_new = |new: &Channel| found.iter().all(|(_, old)| old.khz != new.khz);
            found.extend(
                table
                    .find(name)
                    .filter(is_new)
                    .map(|channel| (table, channel)),
            );
        }
        found
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// A frequency for people.
pub fn megahertz(khz: u32) -> String {
    format!("{} MHz", f64::from(khz) / 1000.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{collections::HashMap, fs};

    /// The channels of one of xawtv's lists, with those of the lists that it includes.
    fn listed(file: &str) -> HashMap<String, u32> {
        let text =
            fs::read_to_string(format!("/usr/share/xawtv/{file}")).expect("xawtv is installed");
        let (mut channels, mut name) = (HashMap::new(), "");
        for line in text.lines() {
            if let Some(other) = line.strip_prefix("#include ") {
                channels.extend(listed(other.trim_matches('"')));
            } else if line.starts_with('[') {
                name = line.trim_matches(['[', ']']);
            } else if let Some(khz) = line.strip_prefix("freq") {
                channels.insert(name.into(), khz.trim_matches([' ', '=']).parse().unwrap());
            }
        }
        channels
    }

    #[test]
    fn every_channel_agrees_with_xawtv() {
        let files = [
            "europe-west",
            "europe-east",
            "ntsc-bcast",
            "ntsc-cable",
            "ntsc-bcast-jp",
            "pal-australia",
            "pal-bcast-cn",
            "secam-france",
            "pal-italy",
        ];
        assert_eq!(files.len(), Table::value_variants().len());
        for (table, file) in Table::value_variants().iter().zip(files) {
            let listed = listed(&format!("{file}.list"));
            for Channel { name, khz } in table.channels() {
                assert_eq!(listed.get(&name), Some(&khz), "{table} {name}");
            }
        }
    }

    #[test]
    fn names_are_taken_as_people_type_them() {
        let khz = |table: Table, name| table.find(name).map(|channel| channel.khz);
        for name in ["E3", "e 3", "3", "03"] {
            assert_eq!(khz(Table::EuropeWest, name), Some(55_250), "{name}");
        }
        assert_eq!(khz(Table::France, "5"), Some(176_000));
        assert_eq!(khz(Table::UsBcast, "E3"), None);
        assert_eq!(khz(Table::Italy, ""), None);
    }

    #[test]
    fn a_search_tries_each_frequency_once() {
        let found = Table::UsCable.find_anywhere("3");
        let khz: Vec<_> = found.iter().map(|(_, channel)| channel.khz).collect();
        assert_eq!(
            khz,
            [61_250, 55_250, 77_250, 103_250, 86_250, 65_750, 60_500]
        );
    }
}
