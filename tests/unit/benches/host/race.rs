// SPDX-License-Identifier: GPL-2.0

//! Times our work beside its peers, and prints the rows.
//!
//! Other load can only add time, so each figure is the least time of many runs. That is by the
//! wall clock: in a virtual machine, a thread's CPU clock can stand still for a whole run. The
//! runners alternate, so that all meet the same conditions, and the whole programme is repeated, so
//! that no figure rests on one moment or one placement in memory.

use std::time::Instant;

/// How often the runners alternate in one race.
const ROUNDS: usize = 4;

/// A name, and one frame's work.
pub(crate) type Runner<'a> = (&'static str, Box<dyn FnMut() + 'a>);

/// The least time so far for one piece of work.
struct Record {
    work: String,
    /// Ours, and then each peer's.
    times: Vec<(&'static str, f64)>,
    /// For each group of peers, how many they are and the greatest ratio that meets the target.
    groups: Vec<(usize, f64)>,
}

/// The records of all races.
#[derive(Default)]
pub(crate) struct Records(Vec<Record>);

impl Records {
    /// Runs `ours` against groups of peers, each with the greatest ratio that meets its target.
    pub(crate) fn race<'a>(
        &mut self,
        work: String,
        ours: impl FnMut() + 'a,
        groups: Vec<(Vec<Runner<'a>>, f64)>,
    ) {
        let mut words = std::env::args().skip(1);
        if !words.all(|word| word.starts_with('-') || work.contains(&word)) {
            return;
        }

        let limits = groups
            .iter()
            .map(|(peers, limit)| (peers.len(), *limit))
            .collect();
        let mut runners: Vec<Runner<'a>> = vec![("ours", Box::new(ours))];
        runners.extend(groups.into_iter().flat_map(|(peers, _)| peers));
        let known = self.0.iter().position(|it| it.work == work);
        let index = known.unwrap_or_else(|| {
            let times = runners.iter().map(|&(name, _)| (name, f64::MAX)).collect();
            self.0.push(Record {
                work,
                times,
                groups: limits,
            });
            self.0.len() - 1
        });

        for _ in 0..ROUNDS {
            for ((_, run), (_, best)) in runners.iter_mut().zip(&mut self.0[index].times) {
                // The first run fills the caches.
                for _ in 0..3 {
                    let start = Instant::now();
                    run();
                    *best = best.min(start.elapsed().as_secs_f64() * 1e6);
                }
            }
        }
    }

    /// Prints ours beside the fastest of each group.
    pub(crate) fn print(&self) {
        for Record {
            work,
            times,
            groups,
        } in &self.0
        {
            let (ours, mut peers) = (times[0].1, times[1..].iter());
            for &(count, limit) in groups {
                let fastest = peers
                    .by_ref()
                    .take(count)
                    .min_by(|a, b| a.1.total_cmp(&b.1));
                let Some((peer, theirs)) = fastest else {
                    continue;
                };
                let ratio = ours / theirs;
                let verdict = if ratio <= limit { "met" } else { "MISSED" };
                println!(
                    "{work}\t{ours:.0} us\t{peer}\t{theirs:.0} us\t{ratio:.2}\t{limit}\t{verdict}"
                );
            }
        }
    }
}
