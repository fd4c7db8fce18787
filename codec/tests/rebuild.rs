//! Rebuilding lost shards: one-off and planned, with MDS matrices and others.

mod common;

use common::{MATRICES, Random, backends, codec, damage, parity_rows, presence, reference, stripe};
use shardweave::{Backend, Error, Matrix, ReedSolomon};

fn members(set: u32) -> Vec<usize> {
    (0..32).filter(|shard| set >> shard & 1 == 1).collect()
}

fn assert_rebuilds(codec: &ReedSolomon, shards: &[Vec<u8>], lost: &[usize]) {
    let (mut one_off, present) = damage(shards, lost);
    let mut planned = one_off.clone();
    codec.reconstruct(&mut one_off, &present).unwrap();
    codec.plan(&present, lost).unwrap().rebuild_stripe(&mut planned).unwrap();
    assert!(one_off == shards && planned == shards, "{codec:?} losing {lost:?}");
}

#[test]
fn every_loss_pattern_up_to_10_plus_4() {
    let mut random = Random(1);
    for (matrix, _) in MATRICES {
        for (k, m) in (1..=10).flat_map(|k| (0..=4).map(move |m| (k, m))) {
            let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
            let shards = stripe(&codec, 131, &mut random);
            for lost in (0..1 << (k + m)).map(members) {
                if lost.len() <= m {
                    assert_rebuilds(&codec, &shards, &lost);
                } else if lost.len() == m + 1 {
                    let (mut damaged, present) = damage(&shards, &lost);
                    let error = codec.reconstruct(&mut damaged, &present).unwrap_err();
                    assert!(
                        matches!(error, Error::TooFewShards { present, needed, .. } if present == k - 1 && needed == k)
                    );
                    assert_eq!(damaged, damage(&shards, &lost).0);
                }
            }
        }
    }
}

#[test]
fn large_shapes_on_every_backend() {
    let mut random = Random(2);
    for (matrix, _) in MATRICES.into_iter().filter(|&(matrix, _)| matrix != Matrix::Power) {
        for (k, m) in [
            (17, 3),
            (253, 3),
            (40, 4),
            (32, 8),
            (50, 20),
            (32, 32),
            (128, 128),
            (200, 56),
            (7, 249),
        ] {
            let shards = stripe(&codec(matrix, k, m, Backend::detect().unwrap()), 257, &mut random);
            let patterns = [
                random.choose(m, k + m),
                random.choose(m / 2, k + m),
                random.choose(m.min(k), k),
                (k..k + m).collect(),
            ];
            for backend in backends() {
                let codec = codec(matrix, k, m, backend);
                patterns.iter().for_each(|lost| assert_rebuilds(&codec, &shards, lost));
            }
        }
    }
}

#[test]
fn one_codec_across_1_to_20_erasures() {
    let mut random = Random(3);
    let codec = ReedSolomon::new(10, 20).unwrap();
    let shards = stripe(&codec, 5000, &mut random);
    for erasures in (1..=20).chain((1..=20).rev()) {
        assert_rebuilds(&codec, &shards, &random.choose(erasures, 30));
    }
}

#[test]
fn only_what_is_wanted_is_written() {
    let codec = ReedSolomon::new(10, 4).unwrap();
    let shards = stripe(&codec, 20_000, &mut Random(4));

    // One parity shard, while a data shard that nobody wants is missing too and has no buffer.
    let (mut damaged, present) = damage(&shards, &[2, 11, 13]);
    damaged[2].clear();
    let mut expected = damaged.clone();
    codec.reconstruct_some(&mut damaged, &present, &[11, 5]).unwrap();
    expected[11].clone_from(&shards[11]);
    assert!(damaged == expected);

    let (mut damaged, present) = damage(&shards, &[0, 9, 12]);
    codec.reconstruct_data(&mut damaged, &present).unwrap();
    assert!(damaged == damage(&shards, &[12]).0);
}

#[test]
fn a_plan_reads_k_shards_and_writes_in_the_order_asked() {
    let codec = ReedSolomon::new(6, 4).unwrap();
    let plan = codec.plan(&presence(10, &[1, 6, 8]), &[8, 4, 1]).unwrap();
    assert_eq!(plan.sources(), [0, 2, 3, 5, 7, 9]);
    assert_eq!(plan.targets(), [8, 4, 1]);
    let mut random = Random(5);
    for len in [0, 1, 700] {
        let shards = stripe(&codec, len, &mut random);
        let mut rebuilt = random.shards(3, len);
        plan.rebuild(plan.sources().iter().map(|&shard| &shards[shard]), &mut rebuilt).unwrap();
        assert!(rebuilt.iter().eq([8, 4, 1].map(|shard| &shards[shard])));
    }
    assert_eq!(codec.plan(&[false; 10], &[]).unwrap().sources(), [0usize; 0]);
}

#[test]
fn a_one_off_rebuild_from_read_only_survivors() {
    let codec = ReedSolomon::new(4, 3).unwrap();
    let shards = stripe(&codec, 300, &mut Random(9));
    let mut found: Vec<Option<&[u8]>> = shards.iter().map(|shard| Some(&shard[..])).collect();
    (found[0], found[2], found[5]) = (None, Some(&[0; 300][..]), None);
    let mut rebuilt = [[0; 300]; 2];
    codec.rebuild(&found, &[5, 2], &mut rebuilt).unwrap();
    assert_eq!([&rebuilt[0][..], &rebuilt[1]], [&shards[5], &shards[2]]);
}

#[test]
fn power_is_refused_outside_its_safe_shapes() {
    let build = |(k, m)| ReedSolomon::with_matrix(k, m, Matrix::Power);
    for shape in [(253, 3), (3, 253), (21, 4), (4, 21), (5, 5)] {
        assert!(build(shape).is_ok(), "{shape:?}");
    }
    for (k, m) in [(22, 4), (4, 22), (5, 6), (6, 5), (9, 9), (10, 10)] {
        assert!(
            matches!(build((k, m)), Err(Error::NotMds { data_shards, parity_shards, .. }) if (data_shards, parity_shards) == (k, m))
        );
    }
}

#[test]
fn singular_power_patterns_give_an_error_and_no_bytes() {
    let survivors = [0, 1, 2, 3, 4, 6, 7, 10, 12, 15];
    let ten: Vec<usize> = (0..20).filter(|shard| !survivors.contains(shard)).collect();
    for (k, lost) in [(10, ten), (9, vec![0, 1, 2, 5, 7, 9, 10, 14, 16])] {
        let codec = codec(Matrix::Power, k, k, Backend::detect().unwrap());
        let shards = stripe(&codec, 200, &mut Random(6));
        let (mut damaged, present) = damage(&shards, &lost);
        let error = codec.reconstruct(&mut damaged, &present).unwrap_err();
        assert!(
            matches!(error, Error::DependentShards { present, rank, .. } if present == k && rank == k - 1),
            "{error}"
        );
        assert_eq!(damaged, damage(&shards, &lost).0);
        // One more survivor is enough, though the first k of them may still be singular.
        assert_rebuilds(&codec, &shards, &lost[..lost.len() - 1]);
    }
}

#[test]
fn wanted_shards_are_taken_in_the_callers_order() {
    let twins = ReedSolomon::builder(2, 2).custom_matrix(&[1; 4]).build().unwrap();
    for wanted in [[0, 1], [1, 0]] {
        let (mut damaged, present) = damage(&stripe(&twins, 70, &mut Random(8)), &[0, 1]);
        let error = twins.reconstruct_some(&mut damaged, &present, &wanted).unwrap_err();
        assert!(
            matches!(error, Error::DependentShards { shard, .. } if shard == wanted[0]),
            "{error}"
        );
    }

    let codec = ReedSolomon::new(5, 4).unwrap();
    let shards = stripe(&codec, 70, &mut Random(9));
    let (mut damaged, present) = damage(&shards, &[0, 2, 3, 7]);
    codec.reconstruct_some(&mut damaged, &present, &[7, 1, 0, 3, 2]).unwrap();
    assert_eq!(damaged, shards);
}

#[test]
fn a_local_parity_rebuilds_from_its_group_alone() {
    // The global rows come first, so that order alone would choose them.
    let rows = [[1, 2, 3, 4, 5, 6], [1, 4, 5, 16, 17, 20], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]
        .concat();
    let codec = ReedSolomon::builder(6, 4).custom_matrix(&rows).build().unwrap();
    assert_eq!(codec.plan(&[true; 10], &[4]).unwrap().sources(), [3, 5, 9]);
    assert_eq!(codec.plan(&[true; 10], &[8]).unwrap().sources(), [0, 1, 2]);

    let shards = stripe(&codec, 150, &mut Random(7));
    let (mut damaged, present) = damage(&shards, &[0, 1, 2, 4, 6, 7, 8]);
    codec.reconstruct_some(&mut damaged, &present, &[4]).unwrap();
    assert_eq!(damaged[4], shards[4]);
}

#[test]
fn any_matrix_rebuilds_exactly_what_its_rank_allows() {
    let mut random = Random(8);
    let (mut rebuilt, mut refused) = (0, 0);
    for _ in 0..60 {
        let (k, m) = (1 + random.below(5), 1 + random.below(4));
        // Few distinct values make zero rows, repeated rows and singular minors common.
        let rows: Vec<u8> = (0..k * m).map(|_| [0, 0, 1, 2][random.below(4)]).collect();
        let codec = ReedSolomon::builder(k, m).custom_matrix(&rows).build().unwrap();
        let shards = stripe(&codec, 40, &mut random);
        let generator =
            [reference::tabulate(k, k, |i, j| u8::from(i == j)), parity_rows(&codec)].concat();
        for lost in (0..1 << (k + m)).map(members) {
            let rank = |extra: Option<usize>| {
                let known = (0..k + m).filter(|shard| !lost.contains(shard)).chain(extra);
                reference::reduce(known.map(|shard| generator[shard].clone()).collect()).len()
            };
            for &target in &lost {
                let (mut damaged, present) = damage(&shards, &lost);
                let succeeded = codec.reconstruct_some(&mut damaged, &present, &[target]).is_ok();
                assert_eq!(
                    succeeded,
                    rank(Some(target)) == rank(None),
                    "{rows:?}, {target} of {lost:?}"
                );
                assert_eq!(damaged[target] == shards[target], succeeded);
                *if succeeded { &mut rebuilt } else { &mut refused } += 1;
            }
        }
    }
    assert!(rebuilt > 1000 && refused > 1000);
}
