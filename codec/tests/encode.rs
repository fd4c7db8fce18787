//! Encoding, verifying and updating, by whichever route the codec picks.

mod common;

use common::{MATRICES, Random, backends, codec, stripe};
use shardweave::{Backend, Error, Matrix, RebuildPlan, ReedSolomon, ShardBuffer};

#[test]
fn random_shapes_match_the_reference_over_dirty_parity() {
    let mut random = Random(1);
    for round in 0..240 {
        let (matrix, name) = MATRICES[round % 6];
        let total = 1 + random.below([24, 24, 80, 256][round / 6 % 4]);
        let m = random.below(total);
        let (k, len) = (total - m, 128 + random.below(64));
        let expected = stripe(&codec(matrix, k, m, Backend::detect().unwrap()), len, &mut random);
        for backend in backends() {
            let codec = codec(matrix, k, m, backend);
            let mut parity = random.shards(m, len);
            codec.encode(&expected[..k], &mut parity).unwrap();
            assert!(parity == expected[k..], "{backend}: {name} {k}+{m}, {len} bytes");
            codec.verify_stripe(&expected).unwrap();
        }
    }
}

#[test]
fn verify_notices_one_wrong_bit_in_any_shard() {
    let mut random = Random(2);
    for (matrix, _) in MATRICES {
        for (k, m) in [(1, 1), (8, 2), (6, 3), (10, 4), (32, 16)] {
            let codec = codec(matrix, k, m, Backend::detect().unwrap());
            let mut shards = stripe(&codec, 1100, &mut random);
            for shard in 0..k + m {
                let (at, bit) = (random.below(1100), 1 << random.below(8));
                shards[shard][at] ^= bit;
                assert_eq!(codec.verify(&shards[..k], &shards[k..]), Err(Error::ParityMismatch));
                shards[shard][at] ^= bit;
                assert_eq!(codec.verify(&shards[..k], &shards[k..]), Ok(()));
            }
        }
    }
}

#[test]
fn a_stripe_large_enough_to_stream() {
    let codec = ReedSolomon::new(4, 2).unwrap();
    let expected = stripe(&codec, (4 << 20) + 77, &mut Random(3));
    let mut shards = codec.split(&expected[..4].concat()).unwrap();
    codec.encode_stripe(&mut shards).unwrap();
    assert!(shards.iter().eq(&expected));
}

#[test]
fn updates_accumulate_to_the_parity_of_the_new_data() {
    let mut random = Random(4);
    for (matrix, _) in MATRICES {
        for (k, m) in [(3, 0), (1, 1), (10, 4), (5, 9)] {
            let codec = codec(matrix, k, m, Backend::detect().unwrap());
            let mut data = stripe(&codec, 9000, &mut random);
            let mut parity = data.split_off(k);
            for len in [0, 1, 31, 200, 4096, 4097, 9000] {
                let (shard, offset, new) =
                    (random.below(k), random.below(9001 - len), random.bytes(len));
                let range = offset..offset + len;
                let old = &mut data[shard][range.clone()];
                if len % 2 == 0 {
                    codec.update(shard, offset, old, &new, &mut parity).unwrap();
                } else {
                    codec
                        .update(
                            shard,
                            0,
                            old,
                            &new,
                            parity.iter_mut().map(|shard| &mut shard[range.clone()]),
                        )
                        .unwrap();
                }
                old.copy_from_slice(&new);
            }
            assert!(parity == common::reference::product(&common::parity_rows(&codec), &data));
        }
    }
}

#[test]
fn deltas_accumulate_on_all_parity_at_once_and_on_each_node() {
    let mut random = Random(5);
    for backend in backends() {
        for (matrix, k, m) in
            [(Matrix::Native, 4, 2), (Matrix::Cauchy, 10, 5), (Matrix::Zfec, 5, 13)]
        {
            let codec = codec(matrix, k, m, backend);
            let mut data = stripe(&codec, 5000, &mut random);
            let mut together = data.split_off(k);
            let mut apart = together.clone();
            for len in [0, 1, 31, 256, 4097, 5000] {
                let (shard, offset) = (random.below(k), random.below(5001 - len));
                let delta = random.bytes(len);
                data[shard][offset..].iter_mut().zip(&delta).for_each(|(byte, flip)| *byte ^= flip);
                codec.update_delta(shard, offset, &delta, &mut together).unwrap();
                for (row, parity) in apart.iter_mut().enumerate() {
                    codec.update_delta_one(shard, offset, &delta, row, parity).unwrap();
                }
            }
            let expected = common::reference::product(&common::parity_rows(&codec), &data);
            assert!(together == expected && apart == expected, "{backend}: {matrix}");
        }
    }
}

#[test]
fn any_kind_of_buffer_will_do() {
    let codec = ReedSolomon::with_matrix(2, 1, Matrix::Power).unwrap();
    let (mut arrays, mut flat, mut boxes) = ([[0; 2]], [0; 2], vec![Box::<[u8]>::from([0; 2])]);
    codec.encode(&[[1, 2], [4, 8]], &mut arrays).unwrap();
    codec.encode([1, 2, 4, 8].chunks(2), flat.chunks_mut(2)).unwrap();
    codec.encode([&[1, 2][..], &[4, 8]], &mut boxes).unwrap();
    assert_eq!([&arrays[0][..], &flat, &boxes[0]], [[5, 10]; 3]);
}

const _: () = {
    const fn shareable<T: Send + Sync>() {}
    shareable::<(ReedSolomon, RebuildPlan, ShardBuffer, Backend, Error)>();
};

#[test]
fn matrices_keep_their_names_and_order() {
    assert!(Matrix::all().map(|matrix| (matrix, matrix.name())).eq(MATRICES));
    assert!(MATRICES.iter().all(|&(matrix, name)| Matrix::from_name(name) == Some(matrix)));
    assert_eq!(Matrix::from_name("Native"), None);
}
