//! Tables in which each row has a baseline of its own.

use crate::timing::{Samples, alternate};

pub(crate) struct Table<'a> {
    rounds: usize,
    filter: &'a str,
}

pub(crate) struct Row<'a> {
    pub(crate) work: &'a str,
    pub(crate) baseline: &'a str,
    /// The data bytes that one run of either side handles.
    pub(crate) bytes: usize,
}

impl<'a> Table<'a> {
    pub(crate) fn start(rounds: usize, filter: &'a str) -> Self {
        println!("| Work | GB/s | Baseline | GB/s | Ratio |\n|---|--:|---|--:|--:|");
        Self { rounds, filter }
    }

    /// The rounds to run, unless this work is filtered out.
    pub(crate) fn rounds_for(&self, work: &str) -> Option<usize> {
        work.contains(self.filter).then_some(self.rounds)
    }

    /// Runs each side once on a copy of `state`, and has `is_right` judge both. Then times them.
    pub(crate) fn row<S: Clone>(
        &self,
        Row { work, baseline, bytes }: Row<'_>,
        state: &S,
        sides: [&dyn Fn(&mut S); 2],
        is_right: impl Fn(usize, &S) -> bool,
    ) {
        let Some(rounds) = self.rounds_for(work) else { return };
        let mut states = [state.clone(), state.clone()];
        for (side, state) in states.iter_mut().enumerate() {
            sides[side](state);
            assert!(is_right(side, state), "wrong bytes from side {side}: {work}");
        }
        let samples = alternate(2, rounds, |side, times| {
            (0..times).for_each(|_| sides[side](&mut states[side]));
        });
        print(Row { work, baseline, bytes }, [&samples[0], &samples[1]]);
    }
}

/// For sides that have been checked and timed already.
pub(crate) fn print(Row { work, baseline, bytes }: Row<'_>, samples: [&Samples; 2]) {
    let [ours, theirs] = samples.map(|side| {
        let speed = side.gigabytes_per_second(bytes);
        format!("{speed:.*}", (2.0 - speed.log10().floor()).max(0.0) as usize)
    });
    let ratio = samples[0].speedup_over(samples[1]);
    let digits = if ratio < 10.0 { 2 } else { 0 };
    println!("| {work} | {ours} | {baseline} | {theirs} | {ratio:.digits$} |");
}
