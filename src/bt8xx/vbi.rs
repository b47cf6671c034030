// SPDX-License-Identifier: GPL-2.0

//! Raw samples of the lines in the vertical blanking interval.
//!
//! With VBI switched on, a field begins with a mode code and a packet of samples for each line from
//! the end of vertical sync to the picture (878A 2.9.1). So VDELAY decides how many lines there
//! are. Here they count from 0, in either field.

use super::{
    risc::RiscBuilder,
    scaler::{
        FieldSetup,
        Scaling, //
    },
    standard::{
        Clock,
        Standard, //
    },
};
use crate::{
    memory::bus_map::BusMap,
    pixel::{
        format::ChipFormat,
        geometry::Field, //
    }, //
};
use kernel::prelude::*;

/// The bytes from one line of a buffer to the next. The chip cannot fill the last four.
pub(crate) const PITCH: u32 = 2048;

/// The samples from the leading edge of sync to the first of a line. It was measured for bttv; the
/// datasheet implies 128.
pub(crate) const OFFSET: u32 = 244;

/// The lines of each field that an application gets unless it chooses.
const DEFAULT_LINES: u32 = 16;

impl Standard {
    /// The samples a second.
    pub(crate) fn vbi_rate(&self) -> u32 {
        match self.clock {
            Clock::Xt0 => 28_636_363,
            Clock::Xt1 => 35_468_950,
        }
    }

    /// The samples that the chip takes of a line: up to the next sync, in whole dwords.
    pub(crate) fn vbi_samples(&self) -> u16 {
        match self.clock {
            Clock::Xt0 => 1600,
            Clock::Xt1 => 2044,
        }
    }

    /// The ITU-R number of line 0 in each field.
    fn vbi_starts(&self) -> [i32; 2] {
        if self.lines_625() {
            [7, 320]
        } else {
            [10, 273]
        }
    }

    /// The lines of a field that can be sampled, those of the picture included.
    fn vbi_lines(&self) -> u32 {
        let bounds = self.crop_bounds();
        (bounds.top as u32 + bounds.height) / 2 - self.vbi_starts()[0] as u32
    }
}

/// The lines that a buffer holds, first those of the top field. At least one field has some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    firsts: [u32; 2],
    counts: [u32; 2],
}

impl Window {
    pub(crate) const DEFAULT: Self = Self {
        firsts: [0; 2],
        counts: [DEFAULT_LINES; 2],
    };

    /// The window nearest to `counts` lines from the ITU-R lines `starts`.
    ///
    /// It begins above the line `picture`, if a picture is running, and may reach into that.
    pub(crate) fn fit(
        standard: &Standard,
        starts: [i32; 2],
        counts: [u32; 2],
        picture: Option<u32>,
    ) -> Self {
        let lines = i64::from(standard.vbi_lines());
        let last_first = picture.map_or(lines, i64::from).min(lines) - 1;
        let mut window = Self {
            firsts: [0; 2],
            counts: [u32::from(counts == [0; 2]); 2],
        };
        for field in (0..2).filter(|&field| counts[field] != 0) {
            let wanted = i64::from(starts[field]) - i64::from(standard.vbi_starts()[field]);
            let first = wanted.min(last_first).max(0);
            let end = (wanted + i64::from(counts[field])).min(lines);
            // CAST: Both lie within the field.
            (window.firsts[field], window.counts[field]) =
                (first as u32, (end - first).max(1) as u32);
        }
        window
    }

    /// The ITU-R number of each field's first line.
    pub(crate) fn starts(&self, standard: &Standard) -> [i32; 2] {
        [0, 1].map(|field| standard.vbi_starts()[field] + self.firsts[field] as i32)
    }

    pub(crate) fn counts(&self) -> [u32; 2] {
        self.counts
    }

    pub(crate) fn bytes(&self) -> u32 {
        (self.counts[0] + self.counts[1]) * PITCH
    }

    /// The line by which both fields have begun.
    pub(crate) fn first_line(&self) -> u32 {
        self.firsts[0].max(self.firsts[1])
    }

    /// How to set up a field whose picture nobody wants, so that it has all the lines.
    pub(crate) fn setup(&self, standard: &Standard) -> FieldSetup {
        let [top, bottom] = [0, 1].map(|field| self.firsts[field] + self.counts[field]);
        FieldSetup {
            scaling: Scaling::one_line(top.max(bottom).min(standard.vbi_lines())),
            format: ChipFormat::Y8,
        }
    }

    /// Writes the program that puts the lines of `field` in the buffer `map`.
    ///
    /// It has a fork before each line, since the picture may begin at any of them.
    pub(crate) fn assemble(
        &self,
        builder: &mut RiscBuilder,
        map: &BusMap,
        field: Field,
        standard: &Standard,
    ) -> Result {
        let (first, count) = (self.firsts[field as usize], self.counts[field as usize]);
        let first_row = [0, self.counts[0]][field as usize];
        let samples = standard.vbi_samples().into();

        builder.begin_packed()?;
        for _ in 0..first {
            builder.fork()?;
            builder.skipped_line(samples)?;
        }
        for row in first_row..first_row + count {
            builder.fork()?;
            builder.packed_line(map, (row * PITCH) as usize, samples)?;
        }
        Ok(())
    }
}
