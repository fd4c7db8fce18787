//! What the calls cost in heap and stack.

mod common;

use allocation_counter::measure;
use common::{MATRICES, Random, backends, codec, damage, stripe};
use shardweave::checksum::{Checksums, Crc, Signature};
use shardweave::codeword::{Code, Order};
use shardweave::{Backend, ReedSolomon, wide};

const SHAPES: [(usize, usize); 4] = [(17, 3), (10, 4), (32, 8), (64, 64)];

#[test]
fn hot_calls_allocate_nothing() {
    for (matrix, name) in MATRICES {
        for (k, m) in SHAPES {
            let codec = codec(matrix, k, m, Backend::detect().unwrap());
            let mut shards = Random(1).shards(k + m, 5000);
            let plan = codec.plan(&vec![true; k + m], &[2, 0, 1]).unwrap();
            let mut job = codec.progressive(vec![vec![0; 5000]; m]).unwrap();
            let other = codec.progressive(vec![vec![0; 5000]; m]).unwrap();
            let present = common::presence(k + m, &[1]);
            let check = codec.plan_correction(&present, &[1], 0).unwrap();
            let mut others = shards.clone();
            let (data, parity) = others.split_at_mut(k);
            let read = Vec::from_iter(
                (100..).zip(&*data).map(|(cut, shard)| [&shard[..cut], &shard[cut..]]),
            );
            let mut written = Vec::from_iter(parity.iter_mut().map(|shard| [&mut shard[..]]));
            let checksums = Checksums::new(Crc::Crc32c, 1000);
            let reader = codec.plan_checksummed(&present, checksums, &[1, 0]).unwrap();
            let (mut sums, mut targets) = (vec![0; 5 * (k + m)], [[0; 5000]; 2]);
            let used = measure(|| {
                let (data, parity) = shards.split_at_mut(k);
                let mut signature = Signature::new().unwrap();
                codec
                    .encode_visiting(&*data, &mut *parity, |_, _, piece| signature.update(piece))
                    .unwrap();
                assert_ne!(signature.finish(), [0; 32]);
                codec.encode_checksummed(&*data, parity, checksums, &mut sums).unwrap();
                _ = reader.rebuild(&shards, &sums, &mut targets, &mut [0; 10]).unwrap();
                codec.encode_vectored(&read, &mut written).unwrap();
                codec.encode_stripe(&mut shards).unwrap();
                codec.verify_stripe(&shards).unwrap();
                plan.rebuild_stripe(&mut shards).unwrap();
                assert!(check.correct(&mut shards).unwrap().damage().is_empty());
                let (data, parity) = shards.split_at_mut(k);
                codec.update(0, 0, &data[0], &data[1], &mut *parity).unwrap();
                codec.update_delta(0, 0, &data[0], &mut *parity).unwrap();
                codec.update_delta_one(0, 0, &data[0], 1, &mut parity[1]).unwrap();
                job.add(0, &data[0]).unwrap();
                job.merge(&other).unwrap();
            });
            assert_eq!(used.count_total, 0, "{name} {k}+{m}");
        }
    }
}

/// Short shards take the dense kernel, and long ones go through the encoder.
#[test]
fn one_off_rebuilds_of_up_to_128_shards_allocate_nothing() {
    let mut random = Random(2);
    let mut codecs = vec![ReedSolomon::lrc(12, 2, 2).unwrap()];
    for (matrix, _) in MATRICES {
        let shapes = SHAPES.into_iter().chain([(127, 1), (2, 126), (16, 16)]);
        let shapes = shapes.filter(|&(k, m)| matrix != shardweave::Matrix::Power || k.min(m) <= 4);
        codecs.extend(shapes.map(|(k, m)| codec(matrix, k, m, Backend::detect().unwrap())));
    }
    for codec in codecs {
        let most = if codec.matrix().is_some() { codec.parity_shards() } else { 3 };
        for (len, losses) in [(1, most), (128, most), (1019, 1), (1019, most), (9001, most)] {
            let expected = stripe(&codec, len, &mut random);
            let lost = random.choose(losses, expected.len());
            let (damaged, present) = damage(&expected, &lost);
            let [mut all, mut data, mut some] = [(); 3].map(|()| damaged.clone());
            let found = Vec::from_iter(damaged.iter().zip(&present).map(|(s, &p)| p.then_some(s)));
            let mut apart = vec![vec![0; len]; lost.len()];
            let used = measure(|| {
                codec.reconstruct(&mut all, &present).unwrap();
                codec.reconstruct_data(&mut data, &present).unwrap();
                codec.reconstruct_some(&mut some, &present, &lost[..1]).unwrap();
                codec.rebuild(&found, &lost, &mut apart).unwrap();
            });
            assert_eq!(used.count_total, 0, "{codec:?}, {len} bytes");
            let k = codec.data_shards();
            assert!(all == expected && data[..k] == expected[..k], "{codec:?}, {len} bytes");
            assert!(some[lost[0]] == expected[lost[0]], "{codec:?}, {len} bytes");
            assert!(
                lost.iter().map(|&shard| &expected[shard]).eq(&apart),
                "{codec:?}, {len} bytes"
            );
        }
    }
}

/// Encodes and mends a batch and a single word.
fn use_codewords(code: &Code, words: &mut [u8]) {
    for order in [Order::Interleaved, Order::BackToBack] {
        code.encode_batch(words, order).unwrap();
        words.iter_mut().step_by(1021).take(50).for_each(|byte| *byte ^= 1);
        assert_eq!(code.decode_batch(words, order, None).unwrap().corrected_bytes(), 50);
    }
    code.encode(&mut words[..255]).unwrap();
    words[9] ^= 1;
    assert_eq!(code.decode(&mut words[..255], &[1]), Ok(1));
}

#[test]
fn codewords_allocate_nothing() {
    let (code, mut words) = (Code::ccsds().unwrap(), Random(5).bytes(255 * 300));
    assert_eq!(measure(|| use_codewords(&code, &mut words)).count_total, 0);
}

#[test]
fn a_wide_workspace_is_small_and_is_allocated_once() {
    for (k, m) in [(1, 1), (33, 33), (1000, 200), (65, 900)] {
        let (codec, mut workspace) = (wide::Codec::new(k, m).unwrap(), wide::Workspace::new());
        let mut shards = vec![vec![1; 20_002]; k + m];
        let plan = codec.plan(&vec![true; k + m], &Random(2).choose(m, k + m)).unwrap();
        let mut work = || {
            let (data, parity) = shards.split_at_mut(k);
            workspace.encode(&codec, &*data, &mut *parity).unwrap();
            workspace.verify(&codec, &*data, &*parity).unwrap();
            workspace.rebuild_stripe(&plan, &mut shards).unwrap();
        };
        let first = measure(&mut work);
        assert!(first.bytes_max < 3072 * (k + m) as u64, "{k}+{m}: {first:?}");
        assert_eq!(measure(work).count_total, 0);
    }
}

#[test]
fn mending_a_whole_shard_takes_less_memory_than_the_shard() {
    let codec = ReedSolomon::new(10, 4).unwrap();
    let mut shards = vec![vec![0; 4 << 20]; 14];
    shards[3].fill(1);
    let used = measure(|| {
        assert!(codec.correct(&mut shards, &[true; 14]).unwrap().wrong_shards().eq([3]))
    });
    assert!(used.bytes_max < 128 << 10, "{used:?}");
}

#[test]
fn a_million_erasure_patterns_in_constant_memory() {
    let codec = ReedSolomon::new(10, 20).unwrap();
    let shards = stripe(&codec, 4, &mut Random(2));
    let mut damaged = shards.clone();
    // An odd multiplier permutes the 30-bit numbers, so no pattern comes twice.
    let patterns = (0u32..).map(|index| index.wrapping_mul(0x9e37_79b1) & 0x3fff_ffff);
    let used = measure(|| {
        for lost in patterns.filter(|lost| lost.count_ones() <= 20).take(1_000_000) {
            let present: [bool; 30] = std::array::from_fn(|shard| lost >> shard & 1 == 0);
            (0..10).filter(|&shard| !present[shard]).for_each(|shard| damaged[shard].fill(0));
            codec.reconstruct_data(&mut damaged, &present).unwrap();
            assert_eq!(damaged[..10], shards[..10]);
        }
    });
    assert_eq!(used.count_total, 0, "{used:?}");
}

/// Where the smallest stack is larger, as on some aarch64 systems, it is rounded up.
#[test]
#[cfg_attr(not(optimized), ignore = "unoptimised kernels need more stack")]
fn every_route_fits_a_64_kib_stack() {
    let work = || {
        for backend in backends() {
            for (k, m) in SHAPES {
                let codec = codec(shardweave::Matrix::Native, k, m, backend);
                let mut shards = Random(3).shards(k + m, 4200);
                codec.encode_stripe(&mut shards).unwrap();
                let (mut damaged, present) = damage(&shards, &Random(4).choose(m.min(16), k));
                codec.reconstruct(&mut damaged, &present).unwrap();
                assert!(damaged == shards);
                let (data, parity) = damaged.split_at_mut(k);
                let read = Vec::from_iter(data.iter().map(|shard| [&shard[..50], &shard[50..]]));
                let mut written = Vec::from_iter(parity.iter_mut().map(|shard| [&mut shard[..]]));
                codec.encode_vectored(&read, &mut written).unwrap();
                let present = common::presence(k + m, &[0]);
                damaged[1].fill(7);
                let plan = codec.plan_correction(&present, &[0], m).unwrap();
                assert!(plan.correct(&mut damaged).is_ok() && damaged == shards);
            }
            for (k, q) in [(24, 4), (32, 8), (64, 64)] {
                let circ = shardweave::circ::Circ::builder(k, q)
                    .delay(1)
                    .backend(backend)
                    .build()
                    .unwrap();
                let data = Random(6).bytes(500_000);
                let mut volume = vec![0; circ.volume_len(data.len()).unwrap()];
                circ.encode(&data, &mut volume).unwrap();
                volume[5000..][..200_000].fill(1);
                let report = circ.repair(&mut volume, shardweave::circ::Erasures::new().lane(1));
                assert!(report.unwrap().lost().is_empty());
            }
            let (codec, mut shards) = (
                wide::Codec::with_backend(600, 600, backend).unwrap(),
                Random(7).shards(1200, 130),
            );
            codec.reconstruct(&mut shards, &common::presence(1200, &[5, 700])).unwrap();
            for parity_len in [4, 16, 24, 32, 48, 64, 100] {
                let code = Code::builder(255 - parity_len, parity_len).backend(backend).build();
                use_codewords(&code.unwrap(), &mut Random(5).bytes(255 * 256));
            }
        }
    };
    // Debug assertions enlarge the kernels' frames. The C tests hold the release build to 64 KiB.
    let kib = if cfg!(debug_assertions) { 80 } else { 64 };
    std::thread::Builder::new().stack_size(kib * 1024).spawn(work).unwrap().join().unwrap();
}

#[test]
fn streams_allocate_nothing_once_they_run() {
    let circ = common::circ::circ((6, 2, 2, 3), 64);
    let (mut encoder, mut decoder) = (circ.encoder().unwrap(), circ.decoder(0).unwrap());
    let cd = shardweave::circ::cd::Cd::new().unwrap();
    let (mut cd_encoder, mut cd_decoder, word) = (cd.encoder(), cd.decoder(), Random(6).bytes(384));
    let mut run = |frames| {
        for _ in 0..frames {
            encoder.offer(&word).unwrap();
            decoder.offer(encoder.pull().unwrap()).unwrap();
            while let Some(piece) = decoder.pull() {
                assert!(piece.is_checked());
            }
            let mut f2 = [0; 512];
            cd_encoder.push(&word, &mut f2).unwrap();
            f2[9] ^= 1;
            cd_decoder.push(&f2, None, &mut [0; 384], None).unwrap();
        }
    };
    run(circ.min_frames());
    assert_eq!(measure(|| run(2000)).count_total, 0);
}

#[test]
fn a_damaged_stream_stays_within_its_span() {
    let circ = common::circ::circ((6, 2, 2, 3), 1024);
    let used = measure(|| {
        let (mut decoder, mut random) = (circ.decoder(0).unwrap(), Random(7));
        for _ in 0..200_000 {
            let unit = [u8::from(random.below(20) == 0); 1024];
            if random.below(8) == 0 { decoder.offer_erased(1024) } else { decoder.offer(&unit) }
                .unwrap();
            while decoder.pull().is_some() {}
        }
    });
    assert!(used.bytes_max < (circ.stream_memory() + (64 << 10)) as u64, "{used:?}");
}
