//! Bad input: an error with the numbers, and no buffer changed.

mod common;

use common::{Random, presence, stripe};
use shardweave::{Backend, Error, ReedSolomon, ShardBuffer};

type Stripe = Vec<Vec<u8>>;

fn codec() -> ReedSolomon {
    ReedSolomon::new(4, 2).unwrap()
}

/// Random bytes in all six shards, so that any write shows.
fn shards() -> Stripe {
    Random(1).shards(6, 100)
}

fn with_short(shard: usize) -> Stripe {
    let mut shards = shards();
    shards[shard].pop();
    shards
}

#[track_caller]
fn assert_refused<T>(
    mut shards: Stripe,
    message: &str,
    call: impl FnOnce(&mut Stripe) -> Result<T, Error>,
) {
    let before = shards.clone();
    assert_eq!(call(&mut shards).err().expect("an error").to_string(), message);
    assert_eq!(shards, before);
}

#[test]
fn shapes() {
    for (k, m) in [(0, 0), (0, 4), (257, 0), (1, 256), (200, 57), (usize::MAX, 2), (2, usize::MAX)]
    {
        let error = ReedSolomon::new(k, m).unwrap_err();
        assert!(matches!(error, Error::InvalidShape { .. }));
        assert!(
            error.to_string().contains(&format!("{k}+{m}")) && error.to_string().contains("256")
        );
    }
    let error = ReedSolomon::builder(4, 2).custom_matrix(&[1; 7]).build().unwrap_err();
    assert_eq!(error.to_string(), "expected 2 rows of 4 coefficients, got 7 coefficients");
}

#[test]
fn unequal_lengths() {
    let codec = codec();
    let plan = codec.plan(&[true; 6], &[2, 3]).unwrap();
    for shard in 0..6 {
        let message = &format!("shard {shard} has 99 bytes, expected 100");
        assert_refused(with_short(shard), message, |shards| codec.encode_stripe(shards));
        assert_refused(with_short(shard), message, |shards| codec.verify_stripe(&*shards));
        assert_refused(with_short(shard), message, |shards| plan.rebuild_stripe(shards));
        // Shard 5 is present but not needed, and must fit all the same.
        assert_refused(with_short(shard), message, |shards| {
            codec.reconstruct(shards, &presence(6, &[2]))
        });
    }
    assert_refused(with_short(5), "shard 3 has 99 bytes, expected 100", |shards| {
        let (sources, targets) = shards.split_at_mut(4);
        plan.rebuild(&*sources, targets)
    });
    let message = "shard 3 has 99 bytes, expected 100";
    assert_refused(with_short(3), message, |shards| codec.split_into(&[1; 10], shards));
    assert_refused(with_short(3), message, |shards| codec.join(&*shards, 10));
    assert_refused(with_short(5), "shard 5 has 99 bytes, expected 100", |shards| {
        codec.progressive(&mut shards[4..]).map(drop)
    });
}

#[test]
fn wrong_counts() {
    let (codec, data) = (codec(), shards());
    let plan = codec.plan(&[true; 6], &[0]).unwrap();
    assert_refused(shards(), "expected 4 data shards, got 3", |shards| {
        codec.encode(&data[..3], &mut shards[4..])
    });
    assert_refused(shards(), "expected 2 parity shards, got 3", |shards| {
        codec.encode(&data[..4], &mut shards[3..])
    });
    assert_refused(shards(), "expected 2 parity shards, got 1", |shards| {
        codec.verify(&data[..4], &shards[5..])
    });
    assert_refused(shards(), "expected 4 source shards, got 5", |shards| {
        plan.rebuild(&data[..5], &mut shards[..1])
    });
    assert_refused(shards(), "expected 1 target shards, got 2", |shards| {
        plan.rebuild(&data[..4], &mut shards[..2])
    });
    assert_refused(shards(), "expected 6 presence flags, got 5", |shards| {
        codec.reconstruct(shards, &[false; 5])
    });
    assert_refused(shards(), "expected 4 data shards, got 3", |shards| {
        codec.split_into(&[1], &mut shards[..3])
    });
    assert_refused(shards(), "expected 6 shards, got 5", |shards| {
        codec.split_into(&[1], &mut shards[..5])
    });
    for count in [0, 3, 5, 7, 1000] {
        let (shards, message) =
            (|| Random(2).shards(count, 8), &format!("expected 6 shards, got {count}"));
        assert_refused(shards(), message, |shards| codec.encode_stripe(shards));
        assert_refused(shards(), message, |shards| codec.verify_stripe(&*shards));
        assert_refused(shards(), message, |shards| plan.rebuild_stripe(shards));
        assert_refused(shards(), message, |shards| codec.reconstruct(shards, &presence(6, &[0])));
    }
}

#[test]
fn bad_selections() {
    let (codec, present) = (codec(), presence(6, &[0, 1]));
    assert_refused(shards(), "too few shards: 3 present, 4 needed", |shards| {
        codec.reconstruct(shards, &presence(6, &[0, 2, 5]))
    });
    assert_refused(shards(), "shard number 6 is not below 6", |shards| {
        codec.reconstruct_some(shards, &present, &[0, 6])
    });
    assert_refused(shards(), "shard 1 was given twice", |shards| {
        codec.reconstruct_some(shards, &present, &[1, 0, 1])
    });
}

#[test]
fn bad_deltas() {
    let codec = &codec();
    let all = |shard, offset| {
        move |shards: &mut Stripe| codec.update_delta(shard, offset, &[1; 2], &mut shards[4..])
    };
    let one = |shard, offset, row| {
        move |shards: &mut Stripe| {
            codec.update_delta_one(shard, offset, &[1; 2], row, &mut shards[4])
        }
    };
    assert_refused(shards(), "shard number 4 is not below 4", all(4, 0));
    assert_refused(shards(), "shard number 4 is not below 4", one(4, 0, 0));
    assert_refused(shards(), "shard number 2 is not below 2", one(0, 0, 2));
    assert_refused(with_short(5), "shard 5 has 99 bytes, expected 100", all(0, 0));
    for offset in [99, 101, usize::MAX] {
        let message = &format!("2 bytes at offset {offset} do not fit in 100 bytes");
        assert_refused(shards(), message, all(0, offset));
        assert_refused(shards(), message, one(0, offset, 1));
    }
}

#[test]
fn bad_updates() {
    let codec = codec();
    let update = |shard, offset, new: &'static [u8]| {
        let codec = &codec;
        move |shards: &mut Stripe| codec.update(shard, offset, &[0; 2], new, &mut shards[4..])
    };
    assert_refused(shards(), "shard number 4 is not below 4", update(4, 0, &[1; 2]));
    assert_refused(shards(), "expected 2 bytes of new data, got 3", update(0, 0, &[1; 3]));
    assert_refused(
        shards(),
        "2 bytes at offset 99 do not fit in 100 bytes",
        update(0, 99, &[1; 2]),
    );
    assert_refused(
        shards(),
        &format!("2 bytes at offset {} do not fit in 100 bytes", usize::MAX),
        update(0, usize::MAX, &[1; 2]),
    );
    assert_refused(with_short(5), "shard 5 has 99 bytes, expected 100", update(0, 0, &[1; 2]));
}

#[test]
fn sizes_that_do_not_fit() {
    let codec = codec();
    let message = "401 bytes at offset 0 do not fit in 400 bytes";
    assert_refused(shards(), message, |shards| codec.split_into(&[1; 401], shards));
    assert_refused(vec![vec![1; 401]], message, |joined| {
        codec.join_into(&shards(), &mut joined[0])
    });
    assert!(matches!(
        codec.join(&stripe(&codec, 1, &mut Random(3)), usize::MAX),
        Err(Error::ByteRange { .. })
    ));
    assert!(matches!(
        ShardBuffer::new(200, usize::MAX),
        Err(Error::OutOfMemory { shards: 200, .. })
    ));
    assert!(matches!(ShardBuffer::new(257, 1), Err(Error::TooManyShards { actual: 257, .. })));
}

#[test]
fn slice_operations() {
    let backend = Backend::detect().unwrap();
    let message = "expected 5 bytes of output, got 100";
    assert_refused(shards(), message, |shards| backend.mul(2, &[1; 5], &mut shards[0]));
    assert_refused(shards(), message, |shards| backend.mul_add(2, &[1; 5], &mut shards[0]));
    assert_refused(shards(), "expected 6 rows of 1 coefficients, got 5 coefficients", |shards| {
        backend.mul_matrix(&[1; 5], [&[1; 100]], shards)
    });
    assert_refused(with_short(1), "shard 2 has 99 bytes, expected 100", |shards| {
        backend.mul_matrix(&[1; 6], [&[1; 100]], shards)
    });
    assert_refused(Random(4).shards(257, 1), "257 shards exceed the limit of 256", |shards| {
        backend.mul_matrix(&[1; 257], [&[1]], shards)
    });
}

#[test]
fn a_target_that_reads_no_shard_must_still_fit() {
    let codec = ReedSolomon::builder(4, 2).custom_matrix(&[0; 8]).build().unwrap();
    let message = "shard 5 has 99 bytes, expected 100";
    assert_refused(with_short(5), message, |shards| codec.reconstruct(shards, &presence(6, &[5])));
    let survivors: Vec<_> = shards().into_iter().map(Some).collect();
    assert_refused(with_short(5), message, |shards| {
        codec.rebuild(&survivors, &[5], &mut shards[5..])
    });
}

/// A healer may throw away the shard that is named.
#[test]
fn the_odd_one_out_is_blamed_by_every_kind_of_call() {
    let (codec, wide) = (codec(), shardweave::wide::Codec::new(4, 2).unwrap());
    let message = "shard 0 has 99 bytes, expected 100";
    let options = |shards: &Stripe| Vec::from_iter(shards.iter().cloned().map(Some));
    type Call<'a> = &'a dyn Fn(&mut Stripe) -> Result<(), Error>;
    let calls: [Call<'_>; 9] = [
        &|shards| codec.correct(shards, &[true; 6]).map(drop),
        &|shards| codec.rebuild_checked(&options(shards), &[], &mut shards[..0]).map(drop),
        &|shards| codec.reconstruct_owned(&mut options(shards)),
        &|shards| shardweave::decode(&options(shards), 4, 2, 400).map(drop),
        &|shards| codec.join(&*shards, 1).map(drop),
        &|shards| codec.split_into(b"", shards),
        &|shards| {
            let (data, parity) = shards.split_at_mut(4);
            codec.encode_vectored(data.chunks(1), parity.chunks_mut(1))
        },
        &|shards| wide.encode_stripe(shards),
        &|shards| wide.reconstruct(shards, &[true; 6]),
    ];
    calls.into_iter().for_each(|call| assert_refused(with_short(0), message, call));

    let blamed = |k: usize, lens: &[usize], is_written: bool| {
        let codec = ReedSolomon::new(k, lens.len() - k).unwrap();
        let plan = codec.plan(&vec![true; lens.len()], &Vec::from_iter(k..lens.len())).unwrap();
        let mut shards = Vec::from_iter(lens.iter().map(|&len| vec![0; len]));
        let result = if is_written {
            codec.encode_stripe(&mut shards)
        } else {
            codec.verify_stripe(&shards)
        };
        assert!(!is_written || result == plan.rebuild_stripe(&mut shards));
        let Err(Error::ShardLength { shard, expected, .. }) = result else { panic!() };
        (shard, expected)
    };
    assert_eq!(blamed(4, &[5, 6, 9, 9, 9, 9], false), (0, 9));
    assert_eq!(blamed(4, &[5, 5, 9, 9, 9, 9], true), (0, 9));
    assert_eq!(blamed(2, &[5, 9, 9], true), (0, 9));
    assert_eq!(blamed(1, &[5, 9, 9], true), (0, 9));
    assert_eq!(blamed(2, &[0, 9, 9], false), (0, 9));
    assert_eq!(blamed(2, &[5, 5, 9, 9, 9], false), (0, 9));
    assert_eq!(blamed(2, &[0, 0, 9, 9], false), (0, 9));
    assert_eq!(blamed(2, &[5, 9, 4, 9], false), (0, 9));
    // Outputs of the wrong length do not make the data wrong.
    assert_eq!(blamed(2, &[5, 5, 9, 9, 9], true), (2, 5));
    assert_eq!(blamed(1, &[5, 0, 0], true), (1, 5));
}
