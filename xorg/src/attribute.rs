// SPDX-License-Identifier: GPL-2.0

//! A port's attributes, and the controls of V4L2 that they stand for.

use crate::{bindings::*, card, encoding::Encoding, sys};
use std::{ffi::CStr, fs::File, io, ops::RangeInclusive};

/// Xv's levels run from minus this to this.
const FULL: i32 = 1000;

const PICTURE_CONTROLS: [(&CStr, u32); 4] = [
    (c"XV_BRIGHTNESS", V4L2_CID_BRIGHTNESS),
    (c"XV_CONTRAST", V4L2_CID_CONTRAST),
    (c"XV_SATURATION", V4L2_CID_SATURATION),
    (c"XV_HUE", V4L2_CID_HUE),
];

pub struct Attribute {
    pub name: &'static CStr,
    pub range: RangeInclusive<i32>,
    kind: Kind,
}

enum Kind {
    Encoding,
    /// In sixteenths of a megahertz, as in V4L2.
    Frequency,
    Mute,
    Level(u32, Scale),
}

/// The values of a control at the levels `-FULL`, 0 and `FULL`.
#[derive(Clone, Copy)]
struct Scale {
    least: i32,
    middle: i32,
    most: i32,
}

impl Scale {
    /// The distance from the middle to the end above or below it.
    fn reach(self, above: bool) -> f64 {
        let end = if above { self.most } else { self.least };
        end.abs_diff(self.middle).max(1).into()
    }

    fn value(self, level: i32) -> i32 {
        let offset = f64::from(level) * self.reach(level > 0) / f64::from(FULL);
        self.middle + offset.round() as i32
    }

    fn level(self, value: i32) -> i32 {
        let offset = f64::from(value - self.middle);
        (offset * f64::from(FULL) / self.reach(value > self.middle)).round() as i32
    }
}

impl Attribute {
    /// Those that the card has.
    pub fn all(file: &File, encodings: &[Encoding]) -> Vec<Self> {
        let new = |name, range, kind| Self { name, range, kind };
        let query = |id| {
            let control = v4l2_queryctrl {
                id,
                ..Default::default()
            };
            sys::ioctl(file, sys::QUERYCTRL, control).ok()
        };
        let level = |name, control: v4l2_queryctrl, middle| {
            let scale = Scale {
                least: control.minimum,
                middle,
                most: control.maximum,
            };
            new(name, -FULL..=FULL, Kind::Level(control.id, scale))
        };

        let numbers = 0..=encodings.len() as i32 - 1;
        let mut all = vec![new(c"XV_ENCODING", numbers, Kind::Encoding)];
        for (name, id) in PICTURE_CONTROLS {
            // Clients take 0 for the neutral setting.
            all.extend(query(id).map(|it| level(name, it, it.default_value)));
        }
        if let Ok(tuner) = sys::ioctl(file, sys::G_TUNER, Default::default()) {
            let range = tuner.rangelow as i32..=tuner.rangehigh as i32;
            all.push(new(c"XV_FREQ", range, Kind::Frequency));
        }
        if query(V4L2_CID_AUDIO_MUTE).is_some() {
            all.push(new(c"XV_MUTE", 0..=1, Kind::Mute));
        }
        if let Some(volume) = query(V4L2_CID_AUDIO_VOLUME) {
            let middle = (volume.minimum + volume.maximum) / 2;
            all.push(level(c"XV_VOLUME", volume, middle));
        }
        all
    }

    pub fn get(&self, file: &File, encodings: &[Encoding]) -> io::Result<i32> {
        Ok(match self.kind {
            Kind::Encoding => Encoding::current(encodings, file)?.0 as i32,
            Kind::Frequency => sys::ioctl(file, sys::G_FREQUENCY, tuning(0))?.frequency as i32,
            Kind::Mute => card::control(file, V4L2_CID_AUDIO_MUTE)?,
            Kind::Level(id, scale) => scale.level(card::control(file, id)?),
        })
    }

    /// `value` is in the attribute's range.
    pub fn set(&self, file: &File, encodings: &[Encoding], value: i32) -> io::Result<()> {
        let set = |id, value| sys::ioctl(file, sys::S_CTRL, v4l2_control { id, value }).map(drop);
        match self.kind {
            Kind::Encoding => {
                let encoding = encodings.get(value as usize);
                encoding.ok_or(io::ErrorKind::InvalidInput)?.select(file)
            }
            Kind::Frequency => sys::ioctl(file, sys::S_FREQUENCY, tuning(value as u32)).map(drop),
            Kind::Mute => set(V4L2_CID_AUDIO_MUTE, value),
            Kind::Level(id, scale) => set(id, scale.value(value)),
        }
    }
}

fn tuning(frequency: u32) -> v4l2_frequency {
    v4l2_frequency {
        type_: V4L2_TUNER_ANALOG_TV,
        frequency,
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONTRAST: Scale = Scale {
        least: 0,
        middle: 27648,
        most: 65408,
    };

    #[test]
    fn levels_span_the_control_around_its_default() {
        let values = [-1000, -500, 0, 500, 1000].map(|level| CONTRAST.value(level));
        assert_eq!(values, [0, 13824, 27648, 46528, 65408]);
    }

    #[test]
    fn a_level_reads_back_as_it_was_set() {
        for level in -FULL..=FULL {
            assert_eq!(CONTRAST.level(CONTRAST.value(level)), level);
        }
    }
}
