// SPDX-License-Identifier: GPL-2.0

//! What the model counts. `tests/selftests/lib/card.h` describes each figure.

#[derive(Default)]
pub struct Stats {
    pub fields: u64,
    pub irqs: u64,
    pub errors: u64,
    pub resyncs: u64,
    pub accesses: u64,
    pub late: u64,
    pub stale_starts: u64,
    pub overruns: u64,
    pub starts: u64,
    pub presence_changes: u64,
}

/// The figures of the chip's DMA.
#[derive(Default)]
pub struct Traffic {
    pub bytes: u64,
    pub video_bytes: u64,
    pub stray: u64,
    pub first_stray: u64,
    pub unaligned: u64,
    pub fetched: u64,
    pub bad_fetches: u64,
    pub lost_bytes: u64,
}

pub fn list(stats: &Stats, traffic: &Traffic) -> [(&'static str, u64); 18] {
    [
        ("fields", stats.fields),
        ("irqs", stats.irqs),
        ("bytes", traffic.bytes),
        ("video_bytes", traffic.video_bytes),
        ("stray", traffic.stray),
        ("unaligned", traffic.unaligned),
        ("errors", stats.errors),
        ("resyncs", stats.resyncs),
        ("fetched", traffic.fetched),
        ("accesses", stats.accesses),
        ("late", stats.late),
        ("stale_starts", stats.stale_starts),
        ("first_stray", traffic.first_stray),
        ("overruns", stats.overruns),
        ("lost_bytes", traffic.lost_bytes),
        ("bad_fetches", traffic.bad_fetches),
        ("starts", stats.starts),
        ("presence_changes", stats.presence_changes),
    ]
}
