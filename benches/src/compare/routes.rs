//! Forces every route on a grid of shapes, and lists where the cost model chose badly.

use shardweave::__routes::{encoders, rebuilders};
use shardweave::Matrix;
use shardweave_peers::isal::Isal;

use crate::case::{Case, KIB, Work};
use crate::contenders::by_plan;
use crate::measure::{is_right, race};
use crate::ring::Ring;

/// The chosen route must have at least this share of the best one's speed.
const TOLERANCE: f64 = 0.9;
const LEN: usize = 16 * KIB;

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
    let (mut cases, mut forced, mut behind) = (0, 0, 0);
    for case in grid().into_iter().filter(|case| case.to_string().contains(filter)) {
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
        let heats = race(&mut runs, ring, rounds.min(2));
        let mut worst = f64::INFINITY;
        for (index, route) in routes.iter().enumerate().skip(1) {
            let mut ratio = heats[0].speedup_over(&heats[index]);
            // Only a close race needs all the rounds.
            if ratio < 1.0 && (route.name, route.cycles) != (routes[0].name, routes[0].cycles) {
                runs.swap(1, index);
                // Among thousands of races, noise loses a few. It does not lose one three times.
                for rounds in [rounds, 2 * rounds, 4 * rounds] {
                    let samples = race(&mut runs[..2], ring, rounds);
                    ratio = samples[0].speedup_over(&samples[1]);
                    if ratio >= TOLERANCE {
                        break;
                    }
                }
                runs.swap(1, index);
                worst = worst.min(ratio);
            } else if !verbose {
                continue;
            }
            if verbose || ratio < TOLERANCE {
                let expected = route.cycles as f64 / routes[0].cycles as f64;
                println!(
                    "| {case} | {} | {} | {ratio:.2} | {expected:.2} |",
                    routes[0].name, route.name
                );
            }
        }
        (cases, forced) = (cases + 1, forced + routes.len() - 1);
        behind += usize::from(worst < TOLERANCE);
    }
    println!("\n{forced} routes in {cases} cases; the chosen one is over 10% behind in {behind}");
}
