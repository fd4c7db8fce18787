//! The locally repairable layout, against the count of what any such layout can survive.

mod common;

use common::{Random, damage, reference, stripe};
use shardweave::{Error, ReedSolomon};

/// Each group's parity mends one loss in it, and the global parities that are left mend the rest.
fn can_survive(k: usize, groups: usize, globals: usize, lost: &[usize]) -> bool {
    let group_of = |shard: usize| if shard < k { shard * groups / k } else { shard - k };
    let struck = (0..groups).filter(|&group| lost.iter().any(|&shard| group_of(shard) == group));
    lost.len() - struck.count() <= globals
}

#[track_caller]
fn check(codec: &ReedSolomon, whole: &[Vec<u8>], groups: usize, lost: &[usize]) -> bool {
    let (k, globals) = (codec.data_shards(), codec.parity_shards() - groups);
    let (mut shards, present) = damage(whole, lost);
    let result = codec.reconstruct(&mut shards, &present);
    assert_eq!(result.is_ok(), can_survive(k, groups, globals, lost), "{k}+{groups}: {lost:?}");
    assert_eq!(result.is_ok(), shards == whole);
    result.is_ok()
}

#[test]
fn every_loss_that_the_layout_allows_is_rebuilt() {
    for (k, groups, globals) in [(12, 2, 2), (6, 2, 2), (7, 3, 2), (6, 2, 1), (4, 2, 0), (5, 1, 2)]
    {
        let codec = ReedSolomon::lrc(k, groups, globals).unwrap();
        let (whole, n) = (stripe(&codec, 3, &mut Random(1)), codec.total_shards());
        let patterns =
            (0..1u32 << n).map(|set| Vec::from_iter((0..n).filter(|i| set >> i & 1 == 1)));
        let survived = patterns.filter(|lost| check(&codec, &whole, groups, lost));
        let fours = survived.filter(|lost| lost.len() == 4).count();
        // The 86% of all losses of four that is published for these two.
        assert!((k, globals) != (12, 2) || fours == 1568);
        assert!((k, globals) != (6, 2) || fours == 180);
    }
}

#[test]
fn the_largest_groups_and_the_most() {
    let mut random = Random(2);
    for (k, groups) in [(30, 2), (225, 15), (237, 17)] {
        let codec = ReedSolomon::lrc(k, groups, 2).unwrap();
        let whole = stripe(&codec, 3, &mut random);
        // Two in each of two groups is the case that most coefficients fail.
        for _ in 0..2000 {
            let in_group = |group: &usize| {
                let members = Vec::from_iter((0..k).filter(|shard| shard * groups / k == *group));
                Vec::from_iter(random.choose(2, members.len()).into_iter().map(|at| members[at]))
            };
            let lost = Vec::from_iter([0, groups - 1].iter().flat_map(in_group));
            assert!(check(&codec, &whole, groups, &lost));
        }
    }
}

#[test]
fn one_loss_reads_only_its_group() {
    let codec = ReedSolomon::lrc(7, 3, 2).unwrap();
    for group in [&[0, 1, 2, 7][..], &[3, 4, 8], &[5, 6, 9]] {
        for &lost in group {
            let plan = codec.plan(&[true; 12], &[lost]).unwrap();
            assert!(plan.sources().iter().eq(group.iter().filter(|&&shard| shard != lost)));
        }
    }
}

#[test]
fn checksums_check_what_the_parity_cannot() {
    use shardweave::checksum::{Checksums, Crc};
    let (codec, blocks) = (ReedSolomon::lrc(12, 2, 2).unwrap(), Checksums::new(Crc::Crc32c, 512));
    let (mut whole, mut sums) = (stripe(&codec, 8, &mut Random(3)), [0; 16]);
    let (data, parity) = whole.split_at_mut(12);
    codec.encode_checksummed(&*data, parity, blocks, &mut sums).unwrap();
    let survivors = |is_there: &dyn Fn(usize) -> bool| {
        Vec::from_iter(
            whole.iter().enumerate().map(|(shard, bytes)| is_there(shard).then(|| bytes.clone())),
        )
    };
    let threes = (0..1u32 << 16).filter(|set| set.count_ones() == 3);
    let check = |set: u32| {
        codec.rebuild_checked(&survivors(&|shard| set >> shard & 1 == 0), &[], &mut [[0; 8]; 0])
    };
    assert_eq!(threes.filter(|&set| check(set).unwrap().require_checked().is_err()).count(), 168);

    let (plan, mut rebuilt) = (codec.plan(&[true; 16], &[3]).unwrap(), [[0; 8]]);
    let mut group = survivors(&|shard| plan.sources().contains(&shard));
    assert!(matches!(
        codec.rebuild_checked(&group, &[3], &mut rebuilt),
        Err(Error::TooFewShards { .. })
    ));
    let _ = codec.rebuild_checksummed(&group, &sums, blocks, &[3], &mut rebuilt, &mut [0]).unwrap();
    assert_eq!(rebuilt[0], whole[3][..]);
    group[0].as_mut().unwrap()[0] ^= 1;
    let result = codec.rebuild_checksummed(&group, &sums, blocks, &[3], &mut rebuilt, &mut [0]);
    assert!(matches!(result, Err(Error::BlocksLost { .. })));
}

/// They are a storage format.
#[test]
fn the_coefficients_are_those_of_the_manual() {
    let first = [0x01, 0x98, 0x4e, 0x02, 0x2d, 0x9c];
    let rows = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], first, first.map(|x| reference::mul(x, x))];
    assert_eq!(ReedSolomon::lrc(6, 2, 2).unwrap().parity_matrix(), rows.as_flattened());

    let codec = ReedSolomon::lrc(237, 17, 2).unwrap();
    let (mut group, mut place) = (0, 0);
    for (shard, &actual) in codec.parity_matrix()[17 * 237..][..237].iter().enumerate() {
        if shard * 17 / 237 > group {
            (group, place) = (group + 1, 0);
        }
        assert_eq!(actual, (0..group + 17 * place).fold(1, |x, _| reference::mul(x, 2)));
        place += 1;
    }
}

#[test]
fn other_layouts_are_refused() {
    for (k, groups, globals, value) in
        [(6, 0, 2, 0), (2, 3, 1, 3), (36, 18, 2, 18), (31, 2, 2, 16), (6, 2, 3, 3)]
    {
        let error = ReedSolomon::lrc(k, groups, globals).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { value: own, .. } if own == value),
            "{error}"
        );
    }
    assert!(ReedSolomon::lrc(6, usize::MAX, 2).is_err());
    assert!(ReedSolomon::builder(6, 1).local_groups(2).build().is_err());
}
