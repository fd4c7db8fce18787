//! Read-only survivors, owned shards, fresh outputs and conversions.

mod common;

use std::io;
use std::mem::MaybeUninit;

use common::{MATRICES, Random, backends, codec, damage, stripe};
use shardweave::{Error, Matrix, ReedSolomon, ShardBuffer};

fn without(whole: &[Vec<u8>], lost: &[usize]) -> Vec<Option<Vec<u8>>> {
    let shards = whole.iter().enumerate();
    shards.map(|(shard, bytes)| (!lost.contains(&shard)).then(|| bytes.clone())).collect()
}

#[test]
fn a_read_only_check_agrees_with_the_one_in_place() {
    let mut random = Random(1);
    let codecs = [ReedSolomon::new(5, 3), ReedSolomon::lrc(6, 2, 1)].map(Result::unwrap);
    let mut outcomes = [0; 3];
    for codec in codecs.iter().cycle().take(1000) {
        let (n, len) = (codec.total_shards(), 1 + random.below(400));
        let (whole, count) = (stripe(codec, len, &mut random), random.below(4));
        let lost = random.choose(count, n);
        let (mut shards, present) = damage(&whole, &lost);
        for _ in 0..random.below(3) {
            shards[random.below(n)][random.below(len)] ^= 1;
        }
        let mut targets = vec![vec![7; len]; count];
        let actual = codec.rebuild_checked(&without(&shards, &lost), &lost, &mut targets);
        assert_eq!(actual, codec.reconstruct_checked(&mut shards, &present));
        for (target, &shard) in targets.iter().zip(&lost) {
            assert_eq!(*target, if actual.is_ok() { shards[shard].clone() } else { vec![7; len] });
        }
        outcomes[actual.map_or(2, |result| usize::from(result.is_checked()))] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_wanted_shard_takes_no_part_in_the_check() {
    let codec = ReedSolomon::new(3, 2).unwrap();
    let whole = stripe(&codec, 50, &mut Random(2));
    let (shards, mut rebuilt) = (without(&damage(&whole, &[1]).0, &[]), [[0; 50]]);
    assert_eq!(codec.rebuild_checked(&shards, &[1], &mut rebuilt).unwrap().surplus(), 1);
    assert_eq!(rebuilt[0], whole[1][..]);
}

#[test]
fn owned_shards_are_allocated_or_left_as_they_were() {
    let codec = ReedSolomon::new(4, 3).unwrap();
    for len in [0, 1, 1000] {
        let whole = stripe(&codec, len, &mut Random(3));
        let mut shards = without(&whole, &[0, 2, 5]);
        codec.reconstruct_data_owned(&mut shards).unwrap();
        assert_eq!(shards, without(&whole, &[5]));
        codec.reconstruct_owned(&mut shards).unwrap();
        assert_eq!(shards, without(&whole, &[]));

        let mut shards = without(&whole, &[0, 1, 2, 3]);
        assert!(matches!(codec.reconstruct_owned(&mut shards), Err(Error::TooFewShards { .. })));
        assert!(matches!(codec.reconstruct_owned(&mut shards[1..]), Err(Error::ShardCount { .. })));
        assert_eq!(shards, without(&whole, &[0, 1, 2, 3]));
    }
    let zeros = ReedSolomon::builder(1, 1).custom_matrix(&[0]).build().unwrap();
    let mut shards = [Some(vec![5; 3]), None];
    zeros.reconstruct_owned(&mut shards).unwrap();
    assert_eq!(shards[1], Some(vec![0; 3]));
}

#[test]
fn appending_fills_the_spare_capacity_whatever_it_held() {
    let mut random = Random(4);
    for (backend, (matrix, _)) in backends().into_iter().flat_map(|b| MATRICES.map(|m| (b, m))) {
        for (k, m, len) in [(1, 1, 0), (4, 2, 1), (10, 4, 333), (20, 12, 4097)] {
            let codec = codec(matrix, k, m, backend);
            let whole = stripe(&codec, len, &mut random);
            let mut outputs = random.shards(m, 2 + 2 * len);
            outputs.iter_mut().for_each(|output| output.truncate(2));
            let (heads, place) = (outputs.clone(), outputs[0].as_ptr());

            codec.encode_append(&whole[..k], &mut outputs).unwrap();
            let plan = codec.plan(&vec![true; k + m], &Vec::from_iter((k..k + m).rev())).unwrap();
            plan.rebuild_append(&whole[..k], &mut outputs).unwrap();
            for row in 0..m {
                assert_eq!(
                    outputs[row],
                    [&heads[row][..], &whole[k + row], &whole[k + m - 1 - row]].concat()
                );
            }
            assert_eq!(outputs[0].as_ptr(), place);
        }
    }
}

#[test]
fn fresh_outputs_are_checked_like_any_others() {
    let codec = ReedSolomon::new(3, 2).unwrap();
    let plan = codec.plan(&[true; 5], &[4, 0]).unwrap();
    let (mut data, mut fresh) = (vec![vec![1; 8]; 3], [MaybeUninit::uninit(); 16]);
    codec.encode_uninit(&data, fresh.chunks_mut(8)).unwrap();
    plan.rebuild_uninit(&data, fresh.chunks_mut(8)).unwrap();
    let message = |result: Result<(), Error>| result.unwrap_err().to_string();
    assert_eq!(
        message(codec.encode_uninit(&data, fresh.chunks_mut(4))),
        "expected 2 parity shards, got 4"
    );
    assert_eq!(
        message(plan.rebuild_uninit(&data, fresh[1..].chunks_mut(8))),
        "shard 0 has 7 bytes, expected 8"
    );

    let mut outputs = [vec![9], vec![]];
    assert_eq!(
        message(codec.encode_append(&data[1..], &mut outputs)),
        "expected 3 data shards, got 2"
    );
    data[0].pop();
    assert_eq!(
        message(codec.encode_append(&data, &mut outputs)),
        "shard 0 has 7 bytes, expected 8"
    );
    assert_eq!(
        message(plan.rebuild_append(&data, &mut outputs)),
        "shard 1 has 7 bytes, expected 8"
    );
    assert_eq!(outputs, [vec![9], vec![]]);
}

#[test]
fn a_buffer_gives_its_shards_singly_in_halves_or_as_vectors() {
    let codec = ReedSolomon::new(3, 2).unwrap();
    let (whole, mut buffer) =
        (stripe(&codec, 100, &mut Random(5)), ShardBuffer::new(5, 100).unwrap());
    (0..3).for_each(|shard| buffer.get_mut(shard).unwrap().copy_from_slice(&whole[shard]));
    let (data, parity) = buffer.data_and_parity(3).unwrap();
    codec.encode(data, parity).unwrap();
    assert_eq!(buffer.to_vecs(), whole);
    assert_eq!(
        (buffer.get(4), buffer.get(5), buffer.get(usize::MAX)),
        (Some(&whole[4][..]), None, None)
    );
    assert_eq!(buffer.data_and_parity(5).unwrap().1.len(), 0);
    assert!(matches!(buffer.data_and_parity(usize::MAX), Err(Error::ShardCount { actual: 5, .. })));
}

#[test]
fn a_matrix_is_told_printed_and_parsed() {
    for (matrix, name) in MATRICES {
        assert_eq!(ReedSolomon::with_matrix(3, 2, matrix).unwrap().matrix(), Some(matrix));
        assert_eq!(
            (matrix.to_string(), name.to_uppercase().parse()),
            (name.to_owned(), Ok(matrix))
        );
    }
    assert_eq!(ReedSolomon::lrc(4, 2, 1).unwrap().matrix(), None);
    let message = "van\n".parse::<Matrix>().unwrap_err().to_string();
    assert!(message.contains(r#""van\n""#) && message.contains("vandermonde"), "{message}");
}

#[test]
fn an_error_becomes_an_io_error_of_its_kind() {
    let cases = [
        (Error::ParityMismatch, io::ErrorKind::InvalidData),
        (ReedSolomon::new(0, 1).unwrap_err(), io::ErrorKind::InvalidInput),
        (ShardBuffer::new(2, usize::MAX / 2).unwrap_err(), io::ErrorKind::OutOfMemory),
    ];
    for (error, kind) in cases {
        let converted = io::Error::from(error.clone());
        assert_eq!((converted.kind(), converted.downcast().ok()), (kind, Some(error)));
    }
    #[cfg(feature = "stream")]
    {
        let error = shardweave::stream::Error::Read(io::ErrorKind::TimedOut.into());
        assert_eq!(io::Error::from(error).kind(), io::ErrorKind::TimedOut);
    }
}

/// Everything that the trait has.
fn use_generically(code: &impl shardweave::ErasureCode) {
    let (k, m, data) = (code.data_shards(), code.parity_shards(), Random(30).bytes(3001));
    let mut stripe = code.split(&data).unwrap();
    assert!(
        code.verify_stripe(&stripe).is_err() && stripe.shard_len() == code.shard_len(data.len())
    );
    code.encode_stripe(&mut stripe).unwrap();
    assert!(
        code.join(&stripe, 3001).unwrap() == data
            && code.join(stripe.iter().take(k), 3001).unwrap() == data
    );
    assert!(matches!(code.join(&stripe, 9000), Err(Error::ByteRange { .. })));
    assert!(matches!(code.join(stripe.iter().skip(1), 1), Err(Error::ShardCount { .. })));

    let (mut shards, good) =
        (Vec::from_iter(stripe.to_vecs().into_iter().map(Some)), [stripe[2].to_vec()]);
    let blank = || [vec![7; stripe.shard_len()]];
    let mut rebuilt = blank();
    code.rebuild(&shards, &[2], &mut rebuilt).unwrap();
    assert_eq!(rebuilt, good);
    for wrong in [0, k + m - 1] {
        rebuilt = blank();
        shards[wrong].as_mut().unwrap()[1] ^= 1;
        let result = code.rebuild_checked(&shards, &[2], &mut rebuilt);
        assert!(
            matches!(result, Err(Error::StripeBeyondRepair { offset: 0 | 1, .. }))
                && rebuilt == blank()
        );
        shards[wrong].as_mut().unwrap()[1] ^= 1;
    }
    for surplus in (0..m).rev() {
        rebuilt = blank();
        let result = code.rebuild_checked(&shards, &[2], &mut rebuilt).unwrap();
        assert!(rebuilt == good && result.surplus() == surplus);
        assert_eq!(result.require_checked().err(), (surplus == 0).then_some(Error::Unchecked));
        shards[k + surplus] = None;
    }
    assert!(matches!(
        code.rebuild_checked(&shards, &[2], &mut rebuilt),
        Err(Error::TooFewShards { .. })
    ));
}

#[test]
fn one_function_serves_both_widths() {
    use_generically(&ReedSolomon::new(10, 4).unwrap());
    use_generically(&shardweave::wide::Codec::new(300, 3).unwrap());
}

#[test]
fn a_plan_takes_numbered_shards_in_any_order() {
    let (narrow, wide) =
        (ReedSolomon::new(4, 2).unwrap(), shardweave::wide::Codec::new(4, 2).unwrap());
    let (mut a, present) =
        (narrow.split(&Random(31).bytes(80)).unwrap(), [true, false, true, true, true, true]);
    let mut b = a.clone();
    narrow.encode_stripe(&mut a).and(wide.encode_stripe(&mut b)).unwrap();
    let (narrow, wide) = (narrow.plan(&present, &[1]).unwrap(), wide.plan(&present, &[1]).unwrap());
    let rebuild = |numbers: &[usize]| {
        let [mut first, mut second] = [[[0; 20]]; 2];
        let result = narrow
            .rebuild_numbered(numbers.iter().map(|&shard| (shard, &a[shard % 6])), &mut first);
        assert_eq!(
            result,
            wide.rebuild_numbered(numbers.iter().map(|&shard| (shard, &b[shard % 6])), &mut second)
        );
        result.inspect(|()| assert!(first[0] == a[1] && second[0] == a[1]))
    };
    assert_eq!(rebuild(&[4, 3, 5, 0, 2]), Ok(()));
    assert!(matches!(
        rebuild(&[0, 3, 5]),
        Err(Error::Incomplete { missing: 2, first_missing: 2, .. })
    ));
    assert!(matches!(rebuild(&[0, 2, 3, 4, 3]), Err(Error::DuplicateShard { shard: 3, .. })));
    assert!(matches!(rebuild(&[0, 2, 3, 4, 6]), Err(Error::ShardIndex { shard: 6, .. })));
}

#[test]
fn a_strict_build_refuses_two_kinds_of_matrix_and_debug_tells_them_apart() {
    let (builder, cauchy) = (|| ReedSolomon::builder(12, 4), shardweave::Matrix::Cauchy);
    for (both, kept) in [
        (builder().local_groups(2).matrix(cauchy), "matrix: Cauchy"),
        (builder().matrix(cauchy).local_groups(2), "local_groups: 2"),
        (builder().matrix(cauchy).custom_matrix(&[9; 48]), "custom_matrix: [9, "),
    ] {
        assert!(format!("{:?}", both.clone().build().unwrap()).contains(kept));
        assert_eq!(both.build_strict().err(), Some(Error::ConflictingMatrices));
    }
    assert!(format!("{:?}", builder().build_strict().unwrap()).contains("matrix: Native"));
    assert!(builder().local_groups(2).build_strict().is_ok());
}

#[test]
fn the_matrices_that_say_so_keep_their_rows_when_m_changes() {
    for matrix in shardweave::Matrix::all() {
        let rows = |k, m| {
            let builder = ReedSolomon::builder(k, m).matrix(matrix).allow_non_mds(true);
            builder.jit(false).build().unwrap().parity_matrix().to_vec()
        };
        assert_eq!(rows(12, 4).starts_with(&rows(12, 2)), matrix.keeps_rows(), "{matrix}");
        for k in [1, 2, 5, 17].into_iter().filter(|_| matrix.keeps_rows()) {
            assert!((1..10).all(|m| rows(k, 20).starts_with(&rows(k, m))), "{matrix} {k}");
        }
    }
}

#[test]
fn a_disagreement_says_whether_correcting_may_help() {
    let (plain, lrc) = (ReedSolomon::new(10, 4).unwrap(), ReedSolomon::lrc(10, 2, 2).unwrap());
    for (codec, lost, expected) in
        [(&plain, 0, true), (&plain, 2, true), (&plain, 3, false), (&lrc, 0, false)]
    {
        let mut stripe = codec.split(&[5; 100]).unwrap();
        codec.encode_stripe(&mut stripe).unwrap();
        stripe[9][3] ^= 1;
        let present = Vec::from_iter((0..14).map(|shard| shard >= lost));
        let survivors =
            Vec::from_iter(stripe.iter().zip(&present).map(|(shard, &is)| is.then_some(shard)));
        let error = codec.rebuild_checked(&survivors, &[], &mut [[0; 10]; 0]).unwrap_err();
        assert!(
            matches!(error, Error::StripeBeyondRepair { may_correct, .. } if may_correct == expected)
        );
        assert!(
            error.to_string().contains("disagree")
                && error.to_string().contains("call correct") == expected
        );
        assert_eq!(codec.reconstruct_checked(&mut stripe, &present), Err(error));
        assert_eq!(codec.correct(&mut stripe, &present).is_ok(), expected);
    }
}
