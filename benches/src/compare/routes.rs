//! Forces every route on a grid of shapes, and lists where the cost model chose badly.

use std::sync::atomic::Ordering::Relaxed;

use shardweave::__routes::{encoders, rebuilders};
use shardweave::Matrix;
use shardweave_peers::isal::Isal;

use crate::case::{Case, KIB, Work};
use crate::contenders::by_plan;
use crate::measure::{is_right, race};
use crate::ring::Ring;
use crate::timing::ONLY_CHECKS;

/// The chosen route must have at least this share of the best one's speed.
const TOLERANCE: f64 = 0.9;
const LEN: usize = 16 * KIB;
/// Where buffers and code happen to lie in memory can move one route's speed by a tenth. So a case
/// is listed only if it is behind in so many passes, each with buffers of its own.
const PASSES: usize = 3;

fn grid() -> Vec<Case> {
    let mut cases = Vec::new();
    for matrix in [Matrix::Native, Matrix::Vandermonde, Matrix::Cauchy, Matrix::Power, Matrix::Zfec]
    {
        for k in [2, 4, 6, 10, 17, 32, 64] {
            for m in [1, 2, 3, 4, 6, 8, 12, 20, 32]
                .into_iter()
                .filter(|&m| matrix != Matrix::Power || m <= 3)
            {
                let works = [Work::Encode, Work::Rebuild(m.min(k)), Work::Scattered(m)];
                cases.extend(works.map(|work| Case::new(work, matrix, (k, m), LEN)));
            }
        }
    }
    cases
}

/// With `verbose`, it prints every route's time beside the model's.
pub(crate) fn report(isal: Isal, rounds: usize, filter: &str, verbose: bool) {
    println!("| Work, shard size | Chosen route | Other route | Chosen × other | By the model |");
    println!("|---|---|---|--:|--:|");
    let mut cases = grid();
    cases.retain(|case| case.to_string().contains(filter));
    let (total, mut counts) = (cases.len(), Vec::new());
    for pass in 1..=if ONLY_CHECKS.load(Relaxed) { 1 } else { PASSES } {
        cases.retain(|&case| {
            let races = race_routes(case, isal, pass * rounds, verbose);
            let is_behind = |race: &&Race| race.ratio < TOLERANCE;
            let is_shown =
                |race: &&Race| if verbose { pass == 1 } else { pass == PASSES && is_behind(race) };
            for Race { chosen, other, ratio, expected } in races.iter().filter(is_shown) {
                println!("| {case} | {chosen} | {other} | {ratio:.2} | {expected:.2} |");
            }
            races.iter().any(|race| is_behind(&race))
        });
        counts.push(cases.len());
    }
    println!("\nOf {total} cases, the chosen route is over 10% behind in {counts:?}, pass by pass");
}

struct Race {
    chosen: &'static str,
    other: &'static str,
    /// The chosen route's speed over the other's, by the clock and by the model.
    ratio: f64,
    expected: f64,
}

/// Checks every route's output, and races the chosen one against each other.
fn race_routes(case: Case, isal: Isal, rounds: usize, is_exact: bool) -> Vec<Race> {
    let codec = case.codec(case.matrix);
    let routes = match case.work {
        Work::Encode => encoders(&codec),
        _ => rebuilders(&codec, &case.presence(), &case.targets()).unwrap(),
    };
    let ring = &mut Ring::new(&case);
    let mut runs = Vec::new();
    for route in &routes {
        let mut contender = by_plan(case, route.plan.clone());
        assert!(is_right(&case, isal, &mut contender, ring), "{} is wrong: {case}", route.name);
        runs.push(contender.run);
    }
    let (heats, chosen) = (race(&mut runs, ring, rounds.min(2)), &routes[0]);
    let others = routes.iter().enumerate().skip(1);
    others
        .filter(|(_, route)| (route.name, route.cycles) != (chosen.name, chosen.cycles))
        .map(|(index, route)| {
            let mut ratio = heats[0].speedup_over(&heats[index]);
            // Only a close race needs all the rounds.
            if ratio < 1.0 || is_exact {
                runs.swap(1, index);
                let samples = race(&mut runs[..2], ring, rounds);
                ratio = samples[0].speedup_over(&samples[1]);
                runs.swap(1, index);
            }
            let expected = route.cycles as f64 / chosen.cycles as f64;
            Race { chosen: chosen.name, other: route.name, ratio, expected }
        })
        .collect()
}
