//! The lanes against the single locator, which `tests/codewords.rs` holds to the definition.

use alloc::vec;
use alloc::vec::Vec;

use super::{Errata, Locator};
use crate::common::{Random, backends};
use crate::gf::{self, Place};
use crate::simd::{LANES, LaneLocator, Limits, Line, REFUSED};

/// The bytes at the first r places that have these syndromes, by elimination.
fn residual_of(pivots: &[Place], syndromes: &[Vec<u8>]) -> Vec<Line> {
    let r = pivots.len();
    let row = |index: usize| -> Vec<u8> {
        let checks = pivots.iter().map(|pivot| pivot.check(index));
        checks.chain(syndromes.iter().map(|word| word[index])).collect()
    };
    let mut rows: Vec<Vec<u8>> = (0..r).map(row).collect();
    for pivot in 0..r {
        let found = (pivot..r).find(|&row| rows[row][pivot] != 0).unwrap();
        rows.swap(pivot, found);
        let unit: Vec<u8> =
            rows[pivot].iter().map(|&x| gf::quotient(x, rows[pivot][pivot])).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(x, &y)| *x ^= gf::mul(factor, y));
        }
        rows[pivot] = unit;
    }
    rows.iter().map(|row| Line(row[r..].try_into().unwrap())).collect()
}

#[test]
fn lanes_agree_with_the_single_locator() {
    let (mut random, mut verdicts_seen) = (Random(1), [0; 5]);
    let shapes = [(2, 1), (6, 2), (255, 2), (9, 3), (14, 4), (256, 4), (32, 5), (200, 6)];
    let shapes = shapes.into_iter().chain([(10, 9), (256, 9), (40, 16), (255, 32), (255, 130)]);
    for ((n, r), backend) in shapes.flat_map(|s| backends().into_iter().map(move |b| (s, b))) {
        for trial in 0..(600 / r).max(6) {
            let mut points = random.choose(n, 256);
            if trial % 2 == 0 && !points.contains(&0) {
                points[random.below(n)] = 0;
            }
            let place = |point| Place { point: point as u8, multiplier: random.nonzero() };
            let places: Vec<Place> = points.into_iter().map(place).collect();
            let lanes = LaneLocator::new(backend, &places, &places[..r]);
            let single = Locator::new(backend, places.clone(), r);
            let limits = match random.below(3) {
                0 => Limits { errors: random.below(r / 2 + 1), budget: random.below(r + 1) },
                _ => Limits::NONE,
            };
            let has_flags = n < 256 && random.below(3) == 0;
            let most = [1, 2, 3, r / 2, r / 2 + 2, n][random.below(6)].min(n);

            let mut scratch = vec![Line([0xc3; LANES]); lanes.scratch_lines()];
            scratch[..n].fill(Line([0xc3 * u8::from(!has_flags); LANES]));
            let (mut syndromes, mut erasures) = (Vec::new(), Vec::new());
            for lane in 0..LANES {
                let errors = random.below(most + 1);
                let erased = if has_flags { random.below(r + 2).min(n - errors) } else { 0 };
                let wrong = random.choose(errors + erased, n);
                let values = random.bytes(wrong.len());
                let syndrome = |index| {
                    let terms = wrong.iter().zip(&values);
                    terms
                        .fold(0, |sum, (&at, &value)| sum ^ gf::mul(value, places[at].check(index)))
                };
                syndromes.push((0..r).map(syndrome).collect::<Vec<u8>>());
                wrong[errors..].iter().for_each(|&at| scratch[at].0[lane] = random.nonzero());
                erasures.push(wrong[errors..].iter().map(|&at| at as u8).collect::<Vec<u8>>());
            }
            let residual = residual_of(&places[..r], &syndromes);
            let count = if trial % 4 == 3 { 1 + random.below(LANES) } else { LANES };
            let verdicts = lanes.locate(&residual, count, limits, has_flags, &mut scratch);
            let judged = lanes.judge(&residual, count, limits, &mut scratch.clone());
            assert!(has_flags || judged.0[..count] == verdicts.0[..count]);

            for lane in 0..count {
                let (mut errata, mut expected) = (Errata::new(), vec![0; n]);
                let errors = limits.budget.checked_sub(erasures[lane].len()).and_then(|spare| {
                    let most = limits.errors.min(spare / 2);
                    single.locate(&syndromes[lane], &erasures[lane], most, &mut errata)
                });
                errata.iter().filter(|_| errors.is_some()).for_each(|(at, x)| expected[at] = x);
                let actual: Vec<u8> = scratch[..n].iter().map(|line| line.0[lane]).collect();
                assert_eq!(
                    (verdicts.0[lane], actual),
                    (errors.map_or(REFUSED, |errors| errors as u8), expected),
                    "{backend}: ({n}, {r}), trial {trial}, lane {lane}"
                );
                verdicts_seen[errors.map_or(4, |errors| errors.min(3))] += 1;
            }
        }
    }
    assert!(verdicts_seen.iter().all(|&count| count > 1000), "{verdicts_seen:?}");
}
