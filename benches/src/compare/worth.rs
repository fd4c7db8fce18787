//! What each kind of route is worth: how much slower a common shape would be without it. It needs no
//! peer, so it runs under WebAssembly too.

use std::collections::BTreeMap;

use shardweave::__routes::{Route, encoders, rebuilders};
use shardweave::{Matrix, ReedSolomon};
use shardweave_benches::{Random, noise};

use crate::timing::alternate;

const LEN: usize = 16 << 10;
const SHAPES: [(usize, usize); 11] = [
    (4, 2),
    (8, 2),
    (6, 3),
    (17, 3),
    (10, 4),
    (12, 6),
    (32, 8),
    (10, 10),
    (16, 16),
    (32, 32),
    (29, 51),
];
/// The cases that are printed for each kind.
const SHOWN: usize = 3;

/// A case in which one kind of route was the fastest.
struct Win {
    case: String,
    runner_up: &'static str,
    gain: f64,
}

pub(crate) fn report(rounds: usize, filter: &str) {
    let mut wins: BTreeMap<&str, Vec<Win>> = BTreeMap::new();
    for matrix in [Matrix::Native, Matrix::Vandermonde, Matrix::Cauchy, Matrix::Power] {
        for (k, m) in SHAPES.into_iter().filter(|&(_, m)| matrix != Matrix::Power || m == 2) {
            let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
            let lost = Random(1).subset(m, k + m);
            let present = Vec::from_iter((0..k + m).map(|shard| !lost.contains(&shard)));
            let rebuilders = rebuilders(&codec, &present, &lost).unwrap();
            for (work, routes) in [("encode", encoders(&codec)), ("rebuild", rebuilders)] {
                let case = format!("{matrix} {k}+{m} {work}");
                if case.contains(filter)
                    && let [(kind, best), (runner_up, next), ..] = race(&codec, routes, rounds)[..]
                {
                    wins.entry(kind).or_default().push(Win { case, runner_up, gain: next / best });
                }
            }
        }
    }
    println!("| Route | Cases won | Work, 16 KiB | Next best | Ratio |\n|---|--:|---|---|--:|");
    for (kind, mut wins) in wins {
        wins.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        for Win { case, runner_up, gain } in wins.iter().take(SHOWN) {
            println!("| {kind} | {} | {case} | {runner_up} | {gain:.2} |", wins.len());
        }
    }
}

/// Checks and times the route of each kind that the cost model likes best. The fastest comes first.
fn race(codec: &ReedSolomon, mut routes: Vec<Route>, rounds: usize) -> Vec<(&'static str, f64)> {
    routes.sort_by_key(|route| (route.name, route.cycles));
    routes.dedup_by_key(|route| route.name);
    let mut whole = codec.split(&noise(1, codec.data_shards() * LEN)).unwrap();
    codec.encode_stripe(&mut whole).unwrap();
    let mut stripe = whole.clone();
    for Route { name, plan, .. } in &routes {
        plan.targets().iter().for_each(|&shard| stripe[shard].fill(0));
        plan.rebuild_stripe(&mut stripe).unwrap();
        assert!(stripe == whole, "{name} gave wrong bytes");
    }
    let samples = alternate(routes.len(), rounds, |route, times| {
        (0..times).for_each(|_| routes[route].plan.rebuild_stripe(&mut stripe).unwrap());
    });
    let relative = samples.iter().map(|each| samples[0].speedup_over(each));
    let mut times = Vec::from_iter(routes.iter().map(|route| route.name).zip(relative));
    times.sort_by(|a, b| a.1.total_cmp(&b.1));
    times
}
