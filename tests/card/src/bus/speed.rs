// SPDX-License-Identifier: GPL-2.0

//! How fast the bus serves the chip. Rates are in MB/s, and times in nanoseconds.

#[derive(Clone, Copy)]
pub struct Speed {
    pub rate: u32,
    /// The rate of writes to video memory, where that differs.
    pub peer_rate: Option<u32>,
    /// What it costs to fetch one instruction.
    pub fetch: u32,
    /// Other masters have the bus for `stall` in every `period`.
    pub stall: u32,
    pub period: u32,
}

const PCI: Speed = Speed {
    rate: 90,
    peer_rate: None,
    fetch: 400,
    stall: 0,
    // No multiple of a line or a field, so that stalls move through the picture.
    period: 997_000,
};

/// The ideal bus takes no time at all.
const PROFILES: [(&str, Option<Speed>); 4] = [
    ("ideal", None),
    ("pci", Some(PCI)),
    (
        "pcie",
        Some(Speed {
            rate: 80,
            fetch: 1500,
            ..PCI
        }),
    ),
    (
        "busy",
        Some(Speed {
            rate: 80,
            stall: 20_000,
            ..PCI
        }),
    ),
];

impl Speed {
    pub fn named(wanted: &str) -> Result<Option<Self>, String> {
        let found = PROFILES.iter().find(|(name, _)| *name == wanted);
        found.map(|&(_, speed)| speed).ok_or_else(|| {
            let names = PROFILES.map(|(name, _)| name).join(" ");
            format!("no bus is called {wanted}; there are: {names}")
        })
    }

    /// When the chip gets the bus that it asks for at `time`.
    pub fn grant(&self, time: f64) -> f64 {
        let stall_began = time - time % f64::from(self.period);
        time.max(stall_began + f64::from(self.stall))
    }

    /// The time that it takes to write a byte.
    pub fn byte_time(&self, to_video: bool) -> f64 {
        let rate = self.peer_rate.filter(|_| to_video).unwrap_or(self.rate);
        1000.0 / f64::from(rate)
    }
}
