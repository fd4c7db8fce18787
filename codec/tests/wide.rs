//! Wide stripes: reed-solomon-simd's bytes both ways, every kind of rebuild, and refusals.

mod common;

use common::{Random, backends, damage, presence};
use sha2::{Digest, Sha256};
use shardweave::wide::{self, Codec, Workspace};
use shardweave::{Backend, Error};

type Stripe = Vec<Vec<u8>>;

/// Both layouts, and the ties between them; one chunk and several; full chunks and partial ones.
const SHAPES: [(usize, usize); 16] = [
    (1, 1),
    (1, 300),
    (300, 1),
    (2, 5),
    (5, 2),
    (5, 7),
    (7, 5),
    (32, 32),
    (33, 64),
    (64, 33),
    (342, 681),
    (1000, 200),
    (100, 1100),
    (700, 3),
    (1024, 1024),
    (1025, 1030),
];

fn stripe(codec: &Codec, len: usize, random: &mut Random) -> Stripe {
    let mut shards = random.shards(codec.total_shards(), len);
    codec.encode_stripe(&mut shards).unwrap();
    shards
}

/// With the peer's parity.
fn their_stripe(k: usize, m: usize, len: usize, random: &mut Random) -> Stripe {
    let data = random.shards(k, len);
    let parity = reed_solomon_simd::encode(k, m, &data).unwrap();
    [data, parity].concat()
}

#[test]
fn every_backend_gives_the_frozen_parity() {
    let rows: Vec<&str> = include_str!("data/wide.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 16);
    for fields in rows.into_iter().map(|row| row.split('\t').collect::<Vec<_>>()) {
        let [k, m, len] = [0, 1, 2].map(|field| fields[field].parse().unwrap());
        let data = Random(1).shards(k, len);
        for backend in backends() {
            let mut parity = vec![vec![0xee; len]; m];
            Codec::with_backend(k, m, backend).unwrap().encode(&data, &mut parity).unwrap();
            let hash = format!("{:x}", Sha256::digest(parity.concat()));
            assert_eq!(hash, fields[3], "{backend}: {k}+{m}, {len} bytes");
        }
    }
}

#[test]
fn it_takes_exactly_the_peers_shapes() {
    let near = |power: usize| [power - 1, power, power + 1];
    let counts = (0..=16).flat_map(|level| [1 << level, (1 << 16) + 1 - (1 << level)]);
    let counts: Vec<usize> = counts.flat_map(near).chain([usize::MAX]).collect();
    let scalar = Backend::by_name("scalar").unwrap();
    for &k in &counts {
        let supports = |&m: &usize| reed_solomon_simd::ReedSolomonEncoder::supports(k, m);
        let (good, bad): (Vec<usize>, Vec<usize>) = counts.iter().copied().partition(supports);
        let ends = [good.iter().min(), good.iter().max()].into_iter().flatten();
        ends.for_each(|&m| assert!(Codec::with_backend(k, m, scalar).is_ok(), "{k}+{m}"));
        for m in bad {
            let error = Codec::with_backend(k, m, scalar).unwrap_err();
            assert!(matches!(error, Error::InvalidWideShape { .. }), "{k}+{m}");
        }
    }
}

#[test]
fn every_small_shape_has_the_peers_parity() {
    let mut random = Random(2);
    for (k, m) in (1..=36).flat_map(|k| (1..=36).map(move |m| (k, m))) {
        let good = their_stripe(k, m, 2 + 2 * random.below(70), &mut random);
        let (mut shards, _) = damage(&good, &Vec::from_iter(k..k + m));
        Codec::new(k, m).unwrap().encode_stripe(&mut shards).unwrap();
        assert!(shards == good, "{k}+{m}");
    }
}

#[test]
fn every_even_length_on_every_backend() {
    let mut random = Random(3);
    for len in (2..=260).step_by(2).chain([1022, 1026, 1100, 4098, 9000]) {
        let good = their_stripe(9, 5, len, &mut random);
        for backend in backends() {
            let codec = Codec::with_backend(9, 5, backend).unwrap();
            codec.verify_stripe(&good).unwrap();
            let (mut shards, present) = damage(&good, &random.choose(5, 14));
            codec.reconstruct(&mut shards, &present).unwrap();
            assert!(shards == good, "{backend}: {len} bytes");
            for at in [0, len / 2, len - 1] {
                let mut shards = good.clone();
                shards[random.below(14)][at] ^= random.nonzero();
                assert_eq!(codec.verify_stripe(&shards), Err(Error::ParityMismatch));
            }
        }
    }
}

#[test]
fn every_backend_rebuilds_the_peers_stripes() {
    let mut random = Random(4);
    for (k, m) in SHAPES {
        let good = their_stripe(k, m, 66, &mut random);
        for backend in backends() {
            let codec = Codec::with_backend(k, m, backend).unwrap();
            let mut losses = vec![Vec::from_iter(0..m), random.choose(m.min(k), k)];
            losses.extend([1, 2, 8, 40, m / 2, m].map(|count| random.choose(count.min(m), k + m)));
            for lost in losses {
                let (mut shards, present) = damage(&good, &lost);
                codec.reconstruct(&mut shards, &present).unwrap();
                assert!(shards == good, "{backend}: {k}+{m} without {lost:?}");
            }
        }
    }
}

#[test]
fn the_peer_rebuilds_our_stripes() {
    let mut random = Random(5);
    for (k, m) in SHAPES {
        let good = stripe(&Codec::new(k, m).unwrap(), 130, &mut random);
        let present = presence(k + m, &random.choose(m, k + m));
        let [data, parity] = [(0, k), (k, m)].map(|(first, count)| {
            let left = (0..count).filter(|index| present[first + index]);
            Vec::from_iter(left.map(|index| (index, &good[first + index])))
        });
        let found = data.len();
        let rebuilt = reed_solomon_simd::decode(k, m, data, parity).unwrap();
        assert!(
            found + rebuilt.len() == k && rebuilt.iter().all(|(&at, bytes)| *bytes == good[at])
        );
    }
}

#[test]
fn every_loss_of_small_shapes() {
    let mut random = Random(6);
    for (k, m) in (1..=9).flat_map(|k| (1..=10 - k).map(move |m| (k, m))) {
        let codec = Codec::new(k, m).unwrap();
        let good = stripe(&codec, 4, &mut random);
        for pattern in 0..1 << (k + m) {
            let lost = Vec::from_iter((0..k + m).filter(|shard| pattern >> shard & 1 == 1));
            let (mut shards, present) = damage(&good, &lost);
            let (before, result) = (shards.clone(), codec.reconstruct(&mut shards, &present));
            if lost.len() <= m {
                assert!(result.is_ok() && shards == good, "{k}+{m} without {lost:?}");
            } else {
                assert!(matches!(result, Err(Error::TooFewShards { .. })) && shards == before);
            }
        }
    }
}

#[test]
fn the_largest_shapes() {
    let mut random = Random(7);
    for (k, m) in [(32768, 32768), (61440, 4096), (4096, 61440), (65535, 1), (1, 65535)] {
        let (codec, good) = (Codec::new(k, m).unwrap(), their_stripe(k, m, 6, &mut random));
        codec.verify_stripe(&good).unwrap();
        for count in [m, m.min(3)] {
            let (mut shards, mut present) = (good.clone(), vec![true; k + m]);
            for shard in random.choose(count, k + m) {
                (shards[shard], present[shard]) = (vec![0xee; 6], false);
            }
            codec.reconstruct(&mut shards, &present).unwrap();
            assert!(shards == good, "{k}+{m} without {count}");
        }
    }
}

#[test]
fn only_what_is_wanted_is_written() {
    let (mut random, mut workspace) = (Random(8), Workspace::new());
    for (k, m) in SHAPES.into_iter().flat_map(|shape| [shape; 4]) {
        let codec = Codec::new(k, m).unwrap();
        let good = stripe(&codec, 200, &mut random);
        let count = 1 + random.below(m);
        let lost = random.choose(count, k + m);
        let (wanted, (bad, present)) =
            (&lost[..1 + random.below(lost.len())], damage(&good, &lost));
        let expected = Vec::from_iter(wanted.iter().map(|&shard| good[shard].clone()));
        let with = |shards: &[usize]| {
            let mut stripe = bad.clone();
            shards.iter().for_each(|&shard| stripe[shard] = good[shard].clone());
            stripe
        };

        let mut shards = bad.clone();
        codec.reconstruct_some(&mut shards, &present, wanted).unwrap();
        assert!(shards == with(wanted));
        let mut shards = bad.clone();
        codec.reconstruct_data(&mut shards, &present).unwrap();
        assert!(shards == with(&Vec::from_iter(0..k)));

        let found =
            Vec::from_iter(bad.iter().zip(&present).map(|(shard, &is)| is.then_some(shard)));
        let mut targets = vec![vec![0xee; 200]; wanted.len()];
        codec.rebuild(&found, wanted, &mut targets).unwrap();
        assert!(targets == expected);

        // A wanted shard is not read, even if it is marked present.
        let plan = codec.plan(&presence(k + m, &lost[wanted.len()..]), wanted).unwrap();
        assert!(
            plan.targets() == wanted && plan.sources().len() == k && plan.sources().is_sorted()
        );
        let mut shards = bad.clone();
        workspace.rebuild_stripe(&plan, &mut shards).unwrap();
        assert!(shards == with(wanted));
        for range in [64..128, 128..200] {
            let sources = plan.sources().iter().map(|&shard| &bad[shard][range.clone()]);
            let mut targets = vec![vec![0xee; range.len()]; wanted.len()];
            workspace.rebuild(&plan, sources, &mut targets).unwrap();
            assert!(
                targets.iter().zip(&expected).all(|(part, whole)| *part == whole[range.clone()])
            );
        }
    }
}

#[test]
fn bytes_go_to_shards_and_back_and_are_checked() {
    let mut random = Random(9);
    for len in [0, 1, 599, 600, 601, 100_000] {
        let data = random.bytes(len);
        let mut found = Vec::from_iter(wide::encode(&data, 300, 40).unwrap().into_iter().map(Some));
        random.choose(39, 340).into_iter().for_each(|shard| found[shard] = None);
        assert!(wide::decode(&found, 300, 40, len).unwrap() == data);
        let error = wide::decode(&found, 300, 40, len + 600).unwrap_err();
        assert!(matches!(error, Error::ShardLength { .. }));
        if let Some(byte) = found.iter_mut().flatten().flatten().last() {
            *byte ^= 1;
            assert_eq!(wide::decode(&found, 300, 40, len), Err(Error::ParityMismatch));
        }
    }
}

#[test]
fn refusals_say_what_would_work_and_change_nothing() {
    let shape = |k, m| Codec::new(k, m).unwrap_err().to_string();
    assert_eq!(
        shape(40000, 20000),
        "invalid wide shape 40000+20000: 40000 data shards can have 1 to 16384 parity shards"
    );
    assert_eq!(shape(0, 1), "invalid wide shape 0+1: there must be 1 to 65535 data shards");
    assert!(shardweave::ReedSolomon::new(300, 4).unwrap_err().to_string().contains("wide"));

    let codec = Codec::new(3, 2).unwrap();
    let [mut even, mut odd] = [4, 5].map(|len| Random(10).shards(5, len));
    let mut uneven = [&even[..4], &odd[..1]].concat();
    let before = [even.clone(), odd.clone(), uneven.clone()];
    let (some, few) = ([false, true, true, true, true], [false, false, false, true, true]);
    let plan = codec.plan(&some, &[0]).unwrap();
    let is_odd =
        "the shards have 5 bytes, but a wide code needs an even length: pad each with one byte";
    let errors = [
        (codec.encode_stripe(&mut odd), is_odd),
        (codec.verify_stripe(&odd), is_odd),
        (codec.reconstruct(&mut odd, &[true; 5]), is_odd),
        (plan.rebuild_stripe(&mut odd), is_odd),
        (codec.encode_stripe(&mut uneven), "shard 4 has 5 bytes, expected 4"),
        (codec.reconstruct(&mut uneven, &some), "shard 4 has 5 bytes, expected 4"),
        (plan.rebuild(&before[0][1..4], &mut odd[..1]), "shard 0 has 5 bytes, expected 4"),
        (codec.encode_stripe(&mut even[..4]), "expected 5 shards, got 4"),
        (codec.encode(&before[0], &mut even[..2]), "expected 3 data shards, got 5"),
        (codec.encode(&before[0][..3], &mut even), "expected 2 parity shards, got 5"),
        (plan.rebuild(&before[0], &mut even[..1]), "expected 3 source shards, got 5"),
        (plan.rebuild_stripe(&mut even[..2]), "expected 5 shards, got 2"),
        (codec.reconstruct(&mut even, &few), "too few shards: 2 present, 3 needed"),
        (codec.reconstruct(&mut even, &some[..4]), "expected 5 presence flags, got 4"),
        (codec.reconstruct_some(&mut even, &some, &[0, 0]), "shard 0 was given twice"),
        (codec.reconstruct_some(&mut even, &some, &[5]), "shard number 5 is not below 5"),
    ];
    errors.into_iter().for_each(|(result, text)| assert_eq!(result.unwrap_err().to_string(), text));
    assert!([even, odd, uneven] == before);
}

#[cfg(feature = "parallel")]
#[test]
fn threads_give_the_same_bytes() {
    use shardweave::parallel::{ThreadPoolBuilder, Threads};
    let (pool, mut random) = (ThreadPoolBuilder::new().num_threads(3).build().unwrap(), Random(11));
    let (threads, workspace) = (Threads::in_pool(&pool), &mut Workspace::new());
    for (k, m, len) in [(1000, 200, 3002), (20, 300, 10_000), (9000, 9000, 130), (3, 2, 0)] {
        let codec = Codec::new(k, m).unwrap();
        let good = stripe(&codec, len, &mut random);
        let mut parity = vec![vec![0xee; len]; m];
        threads.encode_wide(&codec, workspace, &good[..k], &mut parity).unwrap();
        assert!(
            parity == good[k..]
                && threads.verify_wide(&codec, workspace, &good[..k], &parity).is_ok()
        );
        if let Some(byte) = parity[m - 1].last_mut() {
            *byte ^= 1;
            assert_eq!(
                threads.verify_wide(&codec, workspace, &good[..k], &parity),
                Err(Error::ParityMismatch)
            );
        }
        let lost = random.choose(m.min(300), k + m);
        let (mut shards, present) = damage(&good, &lost);
        threads.reconstruct_wide(&codec, workspace, &mut shards, &present).unwrap();
        assert!(shards == good);
        let plan = codec.plan(&present, &lost[..1]).unwrap();
        let sources = plan.sources().iter().map(|&shard| &good[shard]);
        threads.rebuild_wide(&plan, workspace, sources, &mut parity[..1]).unwrap();
        assert!(parity[0] == good[lost[0]]);
    }
}
