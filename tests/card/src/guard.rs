// SPDX-License-Identifier: GPL-2.0

//! Where a test allows the card to write.

#[derive(Clone, Copy, Default)]
pub enum Scope {
    #[default]
    Off,
    Video,
    All,
}

#[derive(Clone, Copy)]
pub enum Space {
    Video,
    Bus,
    Physical,
}

/// `rows` runs of `bytes`, `pitch` apart.
pub struct Area {
    pub space: Space,
    pub start: u64,
    pub bytes: u64,
    pub rows: u64,
    pub pitch: u64,
}

/// One byte of memory, by each of the addresses that it has.
pub struct Place {
    pub bus: u64,
    pub physical: Option<u64>,
    pub video: Option<u64>,
}

impl Area {
    /// How many bytes in a row it allows, starting `skip` bytes after `place`.
    fn run(&self, place: &Place, skip: u64) -> Option<u64> {
        let address = match self.space {
            Space::Video => place.video?,
            Space::Bus => place.bus,
            Space::Physical => place.physical?,
        };
        let offset = (address + skip).checked_sub(self.start)?;
        let left = self.bytes.checked_sub(offset % self.pitch)?;
        (offset / self.pitch < self.rows && left > 0).then_some(left)
    }
}

#[derive(Default)]
pub struct Guard {
    pub scope: Scope,
    pub areas: Vec<Area>,
}

impl Guard {
    /// The offset of the first byte of a write that no area allows.
    pub fn first_stray(&self, place: &Place, length: u64) -> Option<u64> {
        match self.scope {
            Scope::Off => return None,
            Scope::Video if place.video.is_none() => return None,
            Scope::Video | Scope::All => {}
        }
        let mut allowed = 0;
        while allowed < length {
            match self.areas.iter().find_map(|area| area.run(place, allowed)) {
                Some(run) => allowed = allowed.saturating_add(run),
                None => return Some(allowed),
            }
        }
        None
    }
}
