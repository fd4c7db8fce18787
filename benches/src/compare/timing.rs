//! Timing on a noisy machine: contenders take turns, and medians decide.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const SAMPLE: Duration = Duration::from_millis(4);

/// Set if nobody will read the figures. Each sample is then a single call.
pub(crate) static ONLY_CHECKS: AtomicBool = AtomicBool::new(false);

/// Seconds a call, in each round.
pub(crate) struct Samples(Vec<f64>);

impl Samples {
    pub(crate) fn gigabytes_per_second(&self, bytes: usize) -> f64 {
        bytes as f64 / self.seconds() / 1e9
    }

    pub(crate) fn seconds(&self) -> f64 {
        median(self.0.clone())
    }

    /// How many times as fast as `other`: the median of the rounds' ratios.
    pub(crate) fn speedup_over(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(ours, theirs)| theirs / ours).collect())
    }
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// `run(contender, times)` must do that contender's work so many times.
pub(crate) fn alternate(
    contenders: usize,
    rounds: usize,
    mut run: impl FnMut(usize, usize),
) -> Vec<Samples> {
    let mut time = |contender, times| {
        let start = Instant::now();
        run(contender, times);
        start.elapsed()
    };
    let least = if ONLY_CHECKS.load(Relaxed) { Duration::ZERO } else { SAMPLE / 2 };
    let mut calibrate =
        |contender| (0..).map(|power| 1 << power).find(|&times| time(contender, times) >= least);
    let repeats: Vec<usize> = (0..contenders).filter_map(&mut calibrate).collect();

    let mut samples: Vec<_> = (0..contenders).map(|_| Samples(Vec::new())).collect();
    for round in 0..rounds {
        for turn in 0..contenders {
            let contender = if round % 2 == 0 { turn } else { contenders - 1 - turn };
            let times = repeats[contender];
            // An untimed run first, so that none inherits the cache that another left.
            time(contender, times.div_ceil(4));
            samples[contender].0.push(time(contender, times).as_secs_f64() / times as f64);
        }
    }
    samples
}
