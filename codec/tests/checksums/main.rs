//! Parity with checksums, and rebuilds that check them.

#[path = "../common/mod.rs"]
mod common;
mod signatures;

use common::checksums::{CRCS, crc, sums};
use common::{MATRICES, Random, backends, codec, presence, stripe};
use shardweave::checksum::{Checksums, Crc, Report};
use shardweave::{Backend, Error, Matrix, ReedSolomon, ShardBuffer};

fn each_way() -> impl Iterator<Item = Backend> {
    backends().into_iter().flat_map(|backend| {
        let generated = [backend, backend.bypass_cache(true)].map(Some);
        let generated = generated.map(|way| way.filter(|_| backend.allows_jit()));
        generated.into_iter().flatten().chain([backend.without_jit()])
    })
}

#[test]
fn the_crcs_have_their_published_check_values() {
    let codec = ReedSolomon::new(1, 0).unwrap();
    for (kind, expected) in CRCS.into_iter().zip([0xe306_9283, 0xcbf4_3926, 0xae8b_1486_0a79_9888])
    {
        let (checksums, mut sums) = (Checksums::new(kind, 512), [0]);
        codec.encode_checksummed([b"123456789"], &mut [[0; 9]; 0], checksums, &mut sums).unwrap();
        assert_eq!([sums[0], crc(kind, b"123456789")], [expected; 2], "{kind:?}");
    }
}

/// The parity starts a cache line, and then does not.
fn check_write(
    codec: &ReedSolomon,
    expected: &[Vec<u8>],
    kind: Crc,
    block_len: usize,
    right: &[u64],
) {
    let ((data, parity), len) = (expected.split_at(codec.data_shards()), expected[0].len());
    for skew in [0, 5] {
        let mut room = ShardBuffer::new(parity.len(), len + 6).unwrap();
        room.iter_mut().for_each(|shard| shard.fill(0xa5));
        let outputs = room.iter_mut().map(|shard| &mut shard[skew..][..len]);
        let mut sums = vec![7; right.len()];
        codec
            .encode_checksummed(data, outputs, Checksums::new(kind, block_len), &mut sums)
            .unwrap();
        let case = format!("{codec:?} {kind:?}, {len} in blocks of {block_len}");
        assert!(sums == right, "{case}");
        for (shard, parity) in room.iter().zip(parity) {
            assert!(shard == [&[0xa5; 5][..skew], parity, &[0xa5; 6][skew..]].concat(), "{case}");
        }
    }
}

#[test]
fn every_length_and_block_length_on_every_backend() {
    let codecs = Vec::from_iter(each_way().map(|backend| codec(Matrix::Native, 5, 3, backend)));
    let short = (0..200).map(|len| (len, 512));
    let long = [512, 513, 520, 576, 4096, 4097, 9000, usize::MAX]
        .into_iter()
        .flat_map(|block_len| [511, 1024, 4160, 20_001].map(|len| (len, block_len)));
    for (index, (len, block_len)) in short.chain(long).chain([(100, 100)]).enumerate() {
        let expected = stripe(&codecs[0], len, &mut Random(index as u32));
        for kind in CRCS {
            let right = sums(kind, block_len, &expected);
            codecs.iter().for_each(|codec| check_write(codec, &expected, kind, block_len, &right));
        }
    }
}

#[test]
fn every_matrix_in_many_shapes() {
    let shapes = [(1, 1), (2, 0), (4, 2), (6, 3), (10, 4), (17, 3), (16, 16), (28, 4), (30, 8)];
    for (index, ((matrix, _), (k, m))) in
        MATRICES.into_iter().flat_map(|matrix| shapes.map(|shape| (matrix, shape))).enumerate()
    {
        let codecs = Vec::from_iter(backends().into_iter().map(|way| codec(matrix, k, m, way)));
        let (kind, expected) = (CRCS[index % 5 % 3], stripe(&codecs[0], 1100, &mut Random(1)));
        let right = sums(kind, 512, &expected);
        codecs.iter().for_each(|codec| check_write(codec, &expected, kind, 512, &right));
    }
}

/// One data shard is in no row, one row is empty, and two rows are copies of one shard.
#[test]
fn a_matrix_with_holes() {
    for rows in [&[1, 0, 3, 7, 0, 1][..], &[0, 0, 0, 1, 2, 3], &[0, 1, 0, 0, 1, 0]] {
        for backend in each_way() {
            let codec = ReedSolomon::builder(3, 2).custom_matrix(rows).backend(backend);
            let codec = codec.build().unwrap();
            let expected = stripe(&codec, 4200, &mut Random(2));
            for kind in CRCS {
                check_write(&codec, &expected, kind, 1024, &sums(kind, 1024, &expected));
            }
        }
    }
}

#[test]
fn the_visits_are_each_shard_in_order() {
    for (k, m, len) in [(1, 0, 0), (3, 2, 1), (10, 4, 70_001), (200, 56, 2500)] {
        let codec = ReedSolomon::new(k, m).unwrap();
        let mut expected = Random(3).shards(k + m, len);
        codec.encode_stripe(&mut expected).unwrap();
        let (mut parity, mut seen) = (vec![vec![0; len]; m], vec![Vec::new(); k + m]);
        let visit = |shard: usize, offset: usize, piece: &[u8]| {
            assert!(
                offset == seen[shard].len() && offset.is_multiple_of(1024) && !piece.is_empty()
            );
            seen[shard].extend_from_slice(piece);
        };
        codec.encode_visiting(&expected[..k], &mut parity, visit).unwrap();
        assert!(seen == expected && parity == expected[k..], "{k}+{m}");
    }
}

struct Read {
    result: Result<Report, Error>,
    targets: Vec<Vec<u8>>,
    sums: Vec<u64>,
}

/// By the one call and by a plan, which must agree.
fn read(
    codec: &ReedSolomon,
    (shards, stored, checksums): (&[Vec<u8>], &[u64], Checksums),
    lost: &[usize],
    wanted: &[usize],
) -> Read {
    let (present, len) = (presence(shards.len(), lost), shards[0].len());
    let found = Vec::from_iter(shards.iter().zip(&present).map(|(shard, is)| is.then_some(shard)));
    let blank =
        || (vec![vec![0xa5; len]; wanted.len()], vec![7; wanted.len() * checksums.blocks(len)]);
    let ((mut targets, mut sums), (mut planned, mut planned_sums)) = (blank(), blank());
    let result =
        codec.rebuild_checksummed(&found, stored, checksums, wanted, &mut targets, &mut sums);
    let by_plan = (codec.plan_checksummed(&present, checksums, wanted))
        .and_then(|plan| plan.rebuild(shards, stored, &mut planned, &mut planned_sums));
    assert!((&result, &targets, &sums) == (&by_plan, &planned, &planned_sums));
    Read { result, targets, sums }
}

#[test]
fn random_damage_is_reported_and_rebuilt_around() {
    let (random, ways) = (&mut Random(4), Vec::from_iter(each_way()));
    let mut refusals = 0;
    for round in 0..120 {
        let (k, m) = [(1, 2), (3, 2), (6, 3), (10, 4), (30, 5)][round % 5];
        let codec = codec(MATRICES[round % 3].0, k, m, ways[random.below(ways.len())]);
        let (kind, block_len) = (CRCS[random.below(3)], [512, 700, 4096][random.below(3)]);
        let (len, checksums) =
            (1 + random.below(9 * block_len / 2), Checksums::new(kind, block_len));
        let (right, blocks) = (stripe(&codec, len, random), checksums.blocks(len));
        let (mut shards, mut stored) = (right.clone(), sums(kind, block_len, &right));
        let [lost, wanted] = [m, m + 1].map(|most| {
            let count = random.below(most + 1);
            random.choose(count, k + m)
        });

        let mut bad = Vec::new();
        for shard in (0..k + m).filter(|shard| !lost.contains(shard)) {
            let is_ruined = random.below(2 * (k + m)) == 0;
            for block in 0..blocks {
                if !is_ruined && random.below(k + m) != 0 {
                    continue;
                }
                let bytes = shards[shard].chunks_mut(block_len).nth(block).unwrap();
                match random.below(4) {
                    0 => stored[shard * blocks + block] ^= 1 << random.below(64),
                    _ => bytes[random.below(bytes.len())] ^= random.nonzero(),
                }
                bad.push((block, shard));
            }
        }
        bad.sort_unstable();
        let is_lost = |block| lost.len() + bad.iter().filter(|bad| bad.0 == block).count() > m;

        let read = read(&codec, (&shards, &stored, checksums), &lost, &wanted);
        let report = match read.result {
            Ok(report) if report.lost().is_empty() => report,
            Err(Error::BlocksLost { report, .. }) if !report.lost().is_empty() => *report,
            other => panic!("{other:?}"),
        };
        refusals += usize::from(!report.lost().is_empty());
        assert!(report.bad_blocks().iter().map(|bad| (bad.block(), bad.shard())).eq(bad.clone()));
        assert!(
            report
                .lost()
                .iter()
                .cloned()
                .flatten()
                .eq((0..len).filter(|at| is_lost(at / block_len)))
        );
        assert!(report.lost().windows(2).all(|pair| pair[0].end < pair[1].start));
        for ((&shard, target), sums) in
            wanted.iter().zip(&read.targets).zip(read.sums.chunks(blocks))
        {
            let pairs = target.chunks(block_len).zip(right[shard].chunks(block_len));
            for (block, (bytes, right)) in pairs.enumerate() {
                assert_eq!(sums[block] != crc(kind, bytes), is_lost(block), "round {round}");
                let is_zero = bytes.iter().all(|&byte| byte == 0);
                assert!(if is_lost(block) { is_zero } else { bytes == right }, "round {round}");
            }
        }
    }
    assert!((20..100).contains(&refusals), "{refusals}");
}

#[test]
fn an_lrc_needs_only_its_group_until_a_block_of_that_is_bad() {
    let (codec, checksums) = (ReedSolomon::lrc(4, 2, 1).unwrap(), Checksums::new(Crc::Crc32, 512));
    let right = stripe(&codec, 1500, &mut Random(5));
    let (mut shards, stored) = (right.clone(), sums(Crc::Crc32, 512, &right));
    let local = read(&codec, (&shards, &stored, checksums), &[0, 2, 3, 5, 6], &[0]);
    assert!(local.result.unwrap().bad_blocks().is_empty() && local.targets == right[..1]);

    shards[1][600] ^= 1;
    let error =
        read(&codec, (&shards, &stored, checksums), &[0, 2, 3, 5, 6], &[0]).result.unwrap_err();
    let message = "too few blocks pass their checksums in the bytes 512..1024; bad blocks: 1";
    assert_eq!(error.to_string(), message);
    let global = read(&codec, (&shards, &stored, checksums), &[0], &[0, 1]);
    assert!(global.result.unwrap().bad_blocks().len() == 1 && global.targets == right[..2]);
}

#[test]
fn a_mistaken_call_writes_nothing() {
    let codec = ReedSolomon::new(2, 1).unwrap();
    let shards = stripe(&codec, 1000, &mut Random(6));
    let found = [None, Some(&shards[1]), Some(&shards[2])];
    for (block_len, count, len, message) in [
        (0, 6, 1000, "invalid block length 0"),
        (511, 6, 1000, "invalid block length 511"),
        (512, 5, 1000, "expected 6 checksums, got 5"),
        (512, 7, 1000, "expected 6 checksums, got 7"),
        (512, 6, 999, "has 999 bytes, expected 1000"),
    ] {
        let (checksums, mut sums) = (Checksums::new(Crc::Crc32c, block_len), vec![7; count]);
        let (mut output, mut new) = ([vec![7; len]], [7; 2]);
        let errors = [
            codec.encode_checksummed(&shards[..2], &mut output, checksums, &mut sums).err(),
            codec.rebuild_checksummed(&found, &sums, checksums, &[0], &mut output, &mut new).err(),
        ];
        assert!(errors.iter().all(|error| error.as_ref().unwrap().to_string().contains(message)));
        assert!(sums == vec![7; count] && output == [vec![7; len]] && new == [7; 2]);
    }
    let checksums = Checksums::new(Crc::Crc32c, 512);
    let too_few = read(&codec, (&shards, &[0; 6], checksums), &[0, 1], &[0]);
    assert!(matches!(too_few.result, Err(Error::TooFewShards { .. })));
    assert!(too_few.targets == [[0xa5; 1000]] && too_few.sums == [7; 2]);
    let short =
        codec.rebuild_checksummed(&found, &[0; 6], checksums, &[0], &mut [[0; 1000]], &mut [0]);
    assert_eq!(short.unwrap_err().to_string(), "expected 2 target checksums, got 1");
}
