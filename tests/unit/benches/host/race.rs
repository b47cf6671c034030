// SPDX-License-Identifier: GPL-2.0

//! Times our work beside its peers, and prints the rows.
//!
//! Other load can only add time, so each figure is the least CPU time of many runs. The runners
//! alternate, so that all meet the same conditions.

const ROUNDS: usize = 40;

/// A name, and one frame's work.
pub(crate) type Runner<'a> = (&'a str, Box<dyn FnMut() + 'a>);

fn thread_microseconds() -> f64 {
    let mut now = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `now` is valid for writing.
    assert_eq!(
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut now) },
        0
    );
    now.tv_sec as f64 * 1e6 + now.tv_nsec as f64 / 1e3
}

/// Prints a row for each group of peers: `ours` beside the fastest, and the greatest ratio allowed.
pub(crate) fn race<'a>(work: &str, ours: impl FnMut() + 'a, groups: Vec<(Vec<Runner<'a>>, f64)>) {
    if !std::env::args()
        .skip(1)
        .all(|word| word.starts_with('-') || work.contains(&word))
    {
        return;
    }

    let limits: Vec<_> = groups
        .iter()
        .map(|(peers, limit)| (peers.len(), *limit))
        .collect();
    let mut runners: Vec<Runner<'a>> = vec![("ours", Box::new(ours))];
    runners.extend(groups.into_iter().flat_map(|(peers, _)| peers));

    let mut times: Vec<_> = runners.iter().map(|&(name, _)| (name, f64::MAX)).collect();
    for _ in 0..ROUNDS {
        for ((_, run), (_, best)) in runners.iter_mut().zip(&mut times) {
            // The first run fills the caches.
            for _ in 0..3 {
                let start = thread_microseconds();
                run();
                *best = best.min(thread_microseconds() - start);
            }
        }
    }

    let (ours, mut peers) = (times[0].1, times[1..].iter());
    for (count, limit) in limits {
        if let Some((peer, theirs)) = peers
            .by_ref()
            .take(count)
            .min_by(|a, b| a.1.total_cmp(&b.1))
        {
            let ratio = (ours / theirs * 100.0).round() / 100.0;
            let verdict = if ratio <= limit { "met" } else { "MISSED" };
            println!(
                "{work}\t{ours:.0} us\t{peer}\t{theirs:.0} us\t{ratio:.2}\t{limit}\t{verdict}"
            );
        }
    }
}
