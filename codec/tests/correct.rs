//! Shards that are present but wrong: found and mended within the bound, and refused past it.

mod common;

use std::ops::Range;

use common::{MATRICES, Random, backends, codec, damage, presence, stripe};
use shardweave::{Backend, Error, Matrix, ReedSolomon};

type Stripe = Vec<Vec<u8>>;

/// Makes `errors` of the present shards wrong in each of `columns`, the same ones throughout.
fn spoil(
    shards: &mut Stripe,
    present: &[bool],
    columns: Range<usize>,
    errors: usize,
    random: &mut Random,
) {
    let candidates: Vec<usize> = (0..present.len()).filter(|&shard| present[shard]).collect();
    for choice in random.choose(errors, candidates.len()) {
        shards[candidates[choice]][columns.clone()]
            .iter_mut()
            .for_each(|byte| *byte ^= random.nonzero());
    }
}

/// The ranges that a report must give, found byte by byte.
fn differences(good: &Stripe, bad: &Stripe, present: &[bool]) -> Vec<(usize, Range<usize>)> {
    let mut found: Vec<(usize, Range<usize>)> = Vec::new();
    for shard in (0..good.len()).filter(|&shard| present[shard]) {
        for at in (0..good[shard].len()).filter(|&at| good[shard][at] != bad[shard][at]) {
            match found.last_mut() {
                Some((last, range)) if *last == shard && at - range.end < 64 => range.end = at + 1,
                _ => found.push((shard, at..at + 1)),
            }
        }
    }
    found
}

#[track_caller]
fn assert_mended(codec: &ReedSolomon, good: &Stripe, mut bad: Stripe, present: &[bool]) {
    let expected = differences(good, &bad, present);
    let correction =
        codec.correct(&mut bad, present).unwrap_or_else(|error| panic!("{codec:?}: {error}"));
    assert!(bad == *good, "{codec:?}");
    let reported: Vec<_> = correction.damage().iter().map(|d| (d.shard(), d.range())).collect();
    assert_eq!(reported, expected, "{codec:?}");
}

/// With `lost` shards absent: single columns with any number of errors up to the bound, then runs.
fn check_within_bound(codec: &ReedSolomon, lost: usize, singles: usize, random: &mut Random) {
    let bound = (codec.parity_shards() - lost) / 2;
    let good = stripe(codec, singles + 2 * (bound + 20), random);
    let (mut bad, present) = damage(&good, &random.choose(lost, codec.total_shards()));
    for column in 0..singles {
        let errors = if column % 2 == 0 { bound } else { random.below(bound + 1) };
        spoil(&mut bad, &present, column..column + 1, errors, random);
    }
    let middle = singles + bound + 20;
    spoil(&mut bad, &present, singles..middle, bound, random);
    spoil(&mut bad, &present, middle..good[0].len(), bound.div_ceil(2), random);
    assert_mended(codec, &good, bad, &present);
}

#[test]
fn every_small_shape_of_every_matrix() {
    let mut random = Random(1);
    for (matrix, _) in MATRICES {
        for (k, m) in (1..=12).flat_map(|k| (0..=9).map(move |m| (k, m))) {
            if let Ok(codec) = ReedSolomon::with_matrix(k, m, matrix) {
                (0..=m).for_each(|lost| check_within_bound(&codec, lost, 40, &mut random));
            }
        }
    }
}

#[test]
fn shapes_at_the_limits() {
    let mut random = Random(2);
    let full = [
        (1, 255),
        (2, 254),
        (3, 253),
        (128, 128),
        (248, 8),
        (251, 5),
        (252, 4),
        (253, 3),
        (254, 2),
    ];
    for (matrix, _) in MATRICES {
        for (k, m) in full.into_iter().chain([(21, 4), (4, 21), (4, 20), (5, 5)]) {
            if let Ok(codec) = ReedSolomon::with_matrix(k, m, matrix) {
                [0, 1, m / 2]
                    .into_iter()
                    .for_each(|lost| check_within_bound(&codec, lost, 30, &mut random));
            }
        }
    }
}

/// `power` is decoded by search, so the places of the errors matter as well as their number.
#[test]
fn every_pattern_of_errors() {
    let mut random = Random(3);
    let shapes = [
        (Matrix::Power, 21, 4),
        (Matrix::Power, 3, 10),
        (Matrix::Power, 4, 10),
        (Matrix::Power, 5, 5),
    ];
    for (matrix, k, m) in shapes.into_iter().chain(MATRICES.map(|(matrix, _)| (matrix, 10, 4))) {
        let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
        let patterns: Vec<u32> =
            (0..1u32 << (k + m)).filter(|p| p.count_ones() as usize <= m / 2).collect();
        let good = stripe(&codec, patterns.len(), &mut random);
        let mut bad = good.clone();
        for (column, pattern) in patterns.iter().enumerate() {
            (0..k + m)
                .filter(|shard| pattern >> shard & 1 == 1)
                .for_each(|shard| bad[shard][column] ^= random.nonzero());
        }
        assert_mended(&codec, &good, bad, &vec![true; k + m]);
    }
}

#[test]
fn runs_across_blocks_on_every_backend() {
    let mut random = Random(4);
    for backend in backends() {
        for (k, m, lost) in [(10, 4, 0), (8, 3, 1), (12, 9, 2)] {
            let codec = codec(Matrix::Native, k, m, backend);
            let good = stripe(&codec, 100_001, &mut random);
            for longest in [3, 200, 9000, 70_000] {
                let (mut bad, present) = damage(&good, &random.choose(lost, k + m));
                let mut start = random.below(100);
                while start < good[0].len() {
                    let end = good[0].len().min(start + 1 + random.below(longest));
                    let errors = random.below((m - lost) / 2 + 1);
                    spoil(&mut bad, &present, start..end, errors, &mut random);
                    start = end + random.below(2) * random.below(longest + 130);
                }
                assert_mended(&codec, &good, bad, &present);
            }
        }
    }
}

#[test]
fn scattered_errors_across_blocks_on_every_backend() {
    let mut random = Random(11);
    for (backend, (k, m)) in
        backends().into_iter().flat_map(|b| [(4, 2), (10, 4), (9, 9)].map(|s| (b, s)))
    {
        let (codec, present) = (codec(Matrix::Cauchy, k, m, backend), vec![true; k + m]);
        let good = stripe(&codec, 9000, &mut random);
        for step in [1, 3, 50] {
            let mut bad = good.clone();
            for column in (100..8990).step_by(step) {
                spoil(&mut bad, &present, column..column + 1, 1 + random.below(m / 2), &mut random);
            }
            assert_mended(&codec, &good, bad.clone(), &present);

            // One error too many is always noticed with a parity shard to spare.
            let limit = (m - 1) / 2;
            let plan = codec.plan_correction(&present, &[], limit).unwrap();
            let mut bad = good.clone();
            for column in (100..8990).step_by(step) {
                let errors = if column >= 7000 { limit + 1 } else { limit };
                spoil(&mut bad, &present, column..column + 1, errors, &mut random);
            }
            let before = bad.clone();
            let error = plan.correct(&mut bad).unwrap_err();
            assert!(
                matches!(error, Error::StripeBeyondRepair { offset: 7000, .. }) && bad == before
            );
        }
    }
}

#[test]
fn one_overwritten_shard_is_named_and_two_are_refused() {
    let mut random = Random(5);
    for (matrix, _) in MATRICES {
        let codec = ReedSolomon::with_matrix(8, 3, matrix).unwrap();
        let good = stripe(&codec, 160 << 10, &mut random);
        let mut bad = good.clone();
        bad[2][..128 << 10].copy_from_slice(&random.bytes(128 << 10));
        let mut worse = bad.clone();
        let correction = codec.correct(&mut bad, &[true; 11]).unwrap();
        assert!(bad == good && correction.wrong_shards().eq([2]) && correction.is_checked());

        worse[4][..128 << 10].copy_from_slice(&random.bytes(128 << 10));
        let before = worse.clone();
        assert!(matches!(
            codec.correct(&mut worse, &[true; 11]),
            Err(Error::StripeBeyondRepair { .. })
        ));
        assert!(worse == before);
    }
}

#[test]
fn a_refusal_late_in_the_stripe_leaves_all_of_it_alone() {
    let mut random = Random(6);
    let codec = ReedSolomon::new(6, 4).unwrap();
    let (mut bad, present) = damage(&stripe(&codec, 80_000, &mut random), &[1]);
    spoil(&mut bad, &present, 0..70_000, 1, &mut random);
    spoil(&mut bad, &present, 79_999..80_000, 2, &mut random);
    let before = bad.clone();
    assert_eq!(
        codec.correct(&mut bad, &present).unwrap_err().to_string(),
        "beyond repair at byte 79999: more than 1 shards are wrong there, with 3 surplus shards to check by"
    );
    assert!(bad == before);
}

#[test]
fn held_back_parity_always_detects() {
    let mut random = Random(7);
    for (matrix, k, m) in MATRICES.map(|(matrix, _)| (matrix, 4, 8)) {
        let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
        for (lost, limit) in (0..3).flat_map(|lost| (0..=(m - lost) / 2).map(move |t| (lost, t))) {
            let good = stripe(&codec, 2, &mut random);
            let absent = random.choose(lost, k + m);
            let plan = codec.plan_correction(&presence(k + m, &absent), &absent, limit).unwrap();
            assert_eq!(plan.max_errors(), limit);
            for errors in (0..=m - lost - limit).cycle().take(100) {
                let (mut bad, present) = damage(&good, &absent);
                spoil(&mut bad, &present, 1..2, errors, &mut random);
                let expected = if errors <= limit { good.clone() } else { bad.clone() };
                assert_eq!(plan.correct(&mut bad).is_ok(), errors <= limit);
                assert_eq!(bad, expected);
            }
        }
    }
}

/// The documented chance: the share of all residuals that two errors or fewer can give.
#[test]
fn random_columns_are_mistaken_at_the_stated_rate() {
    let (codec, mut random) = (ReedSolomon::new(10, 4).unwrap(), Random(8));
    let plan = codec.plan_correction(&[true; 14], &[], 2).unwrap();
    let mut accepted = 0;
    for _ in 0..100_000 {
        let mut column = [(); 14].map(|()| [random.byte()]);
        if let Ok(correction) = plan.correct(&mut column) {
            assert!(codec.verify_stripe(&column).is_ok() && correction.damage().len() <= 2);
            accepted += 1;
        }
    }
    // 138 are expected, with a standard deviation of 12.
    assert!((100..176).contains(&accepted), "{accepted}");
}

#[test]
fn a_checked_rebuild_confirms_or_says_it_could_not() {
    let (codec, mut random) = (ReedSolomon::new(5, 3).unwrap(), Random(9));
    let good = stripe(&codec, 300, &mut random);
    for lost in 0..=3 {
        let (mut bad, present) = damage(&good, &random.choose(lost, 8));
        let mut wrong = bad.clone();
        let report = codec.reconstruct_checked(&mut bad, &present).unwrap();
        assert_eq!((report.surplus(), report.is_checked(), &bad), (3 - lost, lost < 3, &good));

        spoil(&mut wrong, &present, 17..18, 1, &mut random);
        let before = wrong.clone();
        match codec.reconstruct_checked(&mut wrong, &present) {
            Err(error) => {
                assert!(
                    matches!(error, Error::StripeBeyondRepair { offset: 17, .. })
                        && wrong == before
                )
            }
            Ok(report) => assert!(lost == 3 && !report.is_checked()),
        }
    }
    let without_parity = ReedSolomon::new(2, 0).unwrap();
    assert!(!without_parity.correct(&mut [[1], [2]], &[true; 2]).unwrap().is_checked());
}

#[test]
fn unwanted_absent_shards_may_be_empty() {
    let (codec, mut random) = (ReedSolomon::new(4, 4).unwrap(), Random(10));
    let mut good = stripe(&codec, 50, &mut random);
    let (mut bad, present) = damage(&good, &[0, 6]);
    spoil(&mut bad, &present, 5..40, 1, &mut random);
    (good[0], bad[0]) = (Vec::new(), Vec::new());
    let before = bad.clone();
    let error = codec.correct(&mut bad, &present).unwrap_err();
    assert!(error.to_string() == "shard 0 has 0 bytes, expected 50" && bad == before);
    assert!(codec.plan_correction(&present, &[6, 7], 9).unwrap().correct(&mut bad).is_ok());
    assert_eq!(bad, good);
}

#[test]
fn custom_matrices() {
    let mut random = Random(11);
    let custom =
        |k, m, rows: &[u8]| ReedSolomon::builder(k, m).custom_matrix(rows).build().unwrap();
    let jerasure = ReedSolomon::with_matrix(7, 6, Matrix::Jerasure).unwrap();
    check_within_bound(&custom(7, 6, jerasure.parity_matrix()), 1, 50, &mut random);
    check_within_bound(&custom(1, 4, &[1; 4]), 0, 50, &mut random);

    // Two local parities: neither can locate, and each checks only its own pair.
    let local = custom(4, 2, &[1, 1, 0, 0, 0, 0, 1, 1]);
    let mut shards = stripe(&local, 9, &mut random);
    assert_eq!(local.correct(&mut shards, &[true; 6]), Err(Error::CannotLocate));
    assert!(local.reconstruct_checked(&mut shards, &[true; 6]).unwrap().is_checked());
    let report = local.reconstruct_checked(&mut shards, &presence(6, &[0])).unwrap();
    assert_eq!((report.surplus(), report.is_checked()), (1, false));

    let empty_row = custom(2, 2, &[1, 1, 0, 0]);
    let result = empty_row.reconstruct_checked(&mut [[0], [0], [0], [1]], &presence(4, &[0]));
    assert!(matches!(result, Err(Error::StripeBeyondRepair { .. })));

    let unsafe_power = codec(Matrix::Power, 10, 10, Backend::detect().unwrap());
    assert_eq!(unsafe_power.correct(&mut [[0]; 20], &[true; 20]), Err(Error::CannotLocate));
}

#[test]
fn wrong_counts_and_too_few_shards() {
    let codec = ReedSolomon::new(4, 2).unwrap();
    let message = |shards: usize, present: &[bool]| {
        codec.correct(&mut vec![[0; 3]; shards], present).unwrap_err().to_string()
    };
    assert_eq!(message(5, &[true; 6]), "expected 6 shards, got 5");
    assert_eq!(message(6, &[true; 7]), "expected 6 presence flags, got 7");
    assert_eq!(message(6, &presence(6, &[0, 4, 5])), "too few shards: 3 present, 4 needed");
    let plan = codec.plan_correction(&[true; 6], &[], 1).unwrap();
    assert_eq!(
        plan.correct(&mut [[0]; 300]).unwrap_err().to_string(),
        "expected 6 shards, got 300"
    );
    assert!(plan.correct(&mut [[]; 6]).unwrap().damage().is_empty());
}
