//! Times every manner of touching memory, cold and cached, and prints the best as a row for the table in
//! `codec/src/simd/isa/manner.rs`.

use shardweave::__routes::{manner, with_manner};
use shardweave::{Backend, Matrix};
use shardweave_peers::isal::Isal;

use crate::case::{Case, KIB, MIB, Work};
use crate::cases::in_pages;
use crate::contenders::{self, on_backend};
use crate::machine::cpu;
use crate::measure::{is_right, race};
use crate::ring::Ring;

const LINES: [u8; 2] = [1, 2];
const AHEAD: [u8; 5] = [0, 1, 2, 4, 8];
/// The best manner must have this share of the highest speed in the cache.
const CACHED_SHARE: f64 = 0.95;

fn cases(lens: &[usize]) -> Vec<Case> {
    let codes = [
        (Matrix::Native, (6, 3)),
        (Matrix::Cauchy, (4, 2)),
        (Matrix::Cauchy, (6, 3)),
        (Matrix::Vandermonde, (10, 4)),
    ];
    let case = |(matrix, shape), len| Case::new(Work::Encode, matrix, shape, len);
    codes.iter().flat_map(|&code| lens.iter().map(move |&len| case(code, len))).collect()
}

pub(crate) fn report(backend: Backend, isal: Isal, rounds: usize) {
    let manners = Vec::from_iter(LINES.iter().flat_map(|&lines| AHEAD.map(|ahead| (lines, ahead))));
    let cold = Vec::from_iter(cases(&[4 * KIB, 64 * KIB, MIB]).into_iter().map(in_pages));
    let cached = cases(&[KIB, 16 * KIB]);
    let (cached_backend, bypassing) = (backend.bypass_cache(false), backend.bypass_cache(true));
    let column = |cases: &[Case], backend: Backend| {
        // Each of the two kinds of kernel is raced beside the other, and has its own column.
        let backends = [backend, backend.without_jit()].map(|backend| {
            manners.iter().map(move |&(lines, ahead)| with_manner(backend, lines, ahead))
        });
        let means =
            mean_ratios(cases, &Vec::from_iter(backends.into_iter().flatten()), isal, rounds);
        let (generated, fixed) = means.split_at(manners.len());
        [generated.to_vec(), fixed.to_vec()]
    };
    let [cold, bypassed, cached] =
        [column(&cold, cached_backend), column(&cold, bypassing), column(&cached, cached_backend)];

    println!(
        "Each figure is the geometric mean of some ratios to ISA-L: as usual / on static kernels.\n"
    );
    println!(
        "| Lines a turn | Lines ahead | Cold | Cold, bypassing | Cached |\n|--:|--:|--:|--:|--:|"
    );
    for (row, (lines, ahead)) in manners.iter().enumerate() {
        let cells =
            [&cold, &bypassed, &cached].map(|[a, b]| format!("{:.2} / {:.2}", a[row], b[row]));
        println!("| {lines} | {ahead} | {} |", cells.join(" | "));
    }

    let mean = |columns: &[Vec<f64>; 2], row: usize| (columns[0][row] * columns[1][row]).sqrt();
    let rows = 0..manners.len();
    let floor = CACHED_SHARE * rows.clone().map(|row| mean(&cached, row)).fold(0.0, f64::max);
    let score = |&row: &usize| mean(&cold, row) * mean(&bypassed, row);
    let best = rows
        .filter(|&row| mean(&cached, row) >= floor)
        .max_by(|a, b| score(a).total_cmp(&score(b)));
    let best = best.expect("the fastest in the cache is above the floor");
    let (lines, ahead) = manners[best];
    let dense = if bypassed[1][best] < cold[1][best] { ".dense_through_cache()" } else { "" };
    println!("\nFor {backend} on {}:\n", cpu());
    println!("- best: `Manner::new({lines}, {ahead}){dense}`");
    println!("- in use: `{}`", manner(backend));
}

/// For each backend, the geometric mean over the cases of its ratio to ISA-L.
fn mean_ratios(cases: &[Case], backends: &[Backend], isal: Isal, rounds: usize) -> Vec<f64> {
    let mut means = vec![1.0; backends.len()];
    for &case in cases {
        let ring = &mut Ring::new(&case);
        let mut runs = vec![contenders::isal(case, isal).run];
        for &backend in backends {
            let mut contender = on_backend(case, backend);
            assert!(is_right(&case, isal, &mut contender, ring), "wrong bytes: {case}");
            runs.push(contender.run);
        }
        let samples = race(&mut runs, ring, rounds);
        for (mean, ours) in means.iter_mut().zip(&samples[1..]) {
            *mean *= ours.speedup_over(&samples[0]).powf(1.0 / cases.len() as f64);
        }
    }
    means
}
