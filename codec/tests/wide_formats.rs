//! Leopard's and JAM's bytes: against their owners' vectors, and against the manual's definitions.

mod common;

use common::wide::{is_stripe, split_pairs};
use common::{Random, backends, damage};
use sha2::{Digest, Sha256};
use shardweave::Error;
use shardweave::wide::{Codec, Format};

fn stripe(codec: &Codec, len: usize, random: &mut Random) -> Vec<Vec<u8>> {
    let mut shards = random.shards(codec.total_shards(), len);
    codec.encode_stripe(&mut shards).unwrap();
    shards
}

fn assert_rebuilds(codec: &Codec, good: &[Vec<u8>], lost: &[usize]) {
    let (mut shards, present) = damage(good, lost);
    codec.reconstruct(&mut shards, &present).unwrap();
    assert!(shards == good, "{codec:?}, {} bytes, without {lost:?}", good[0].len());
}

#[test]
fn every_backend_gives_the_frozen_parity_and_rebuilds_from_it() {
    let rows: Vec<&str> = include_str!("data/wide-formats.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 20);
    let mut random = Random(2);
    for fields in rows.into_iter().map(|row| row.split('\t').collect::<Vec<_>>()) {
        let [k, m, len] = [1, 2, 3].map(|field| fields[field].parse().unwrap());
        for backend in backends() {
            let format = fields[0].parse().unwrap();
            let codec = Codec::with_format_and_backend(k, m, format, backend).unwrap();
            let good = stripe(&codec, len, &mut Random(1));
            assert_eq!(format!("{:x}", Sha256::digest(good[k..].concat())), fields[4], "{codec:?}");
            assert_rebuilds(&codec, &good, &Vec::from_iter(0..m));
            for count in [1, m.div_ceil(2), m] {
                assert_rebuilds(&codec, &good, &random.choose(count, k + m));
            }
        }
    }
}

#[test]
fn the_parity_follows_the_stated_formats() {
    let mut random = Random(3);
    let small = (1..=10).flat_map(|k| (1..=10).map(move |m| (k, m)));
    let shapes = small.chain([(600, 3), (3, 600), (255, 1), (1, 128), (17, 100), (252, 3)]);
    for (k, m) in shapes {
        for format in Format::all().filter(|&format| format != Format::Leopard8 || k + m <= 256) {
            let codec = Codec::with_format(k, m, format).unwrap();
            let good = stripe(&codec, 6, &mut random);
            assert!(is_stripe(format, k, &good), "{codec:?}");
            assert_rebuilds(&codec, &good, &random.choose(m, k + m));
        }
    }
}

#[test]
fn every_length_on_every_backend() {
    let mut random = Random(4);
    for (format, step) in [(Format::Leopard8, 1), (Format::Jam, 2)] {
        for len in (step..=260).step_by(step).chain([1026, 4098]) {
            let good = stripe(&Codec::with_format(5, 3, format).unwrap(), len, &mut random);
            assert!(is_stripe(format, 5, &good), "{format}: {len} bytes");
            for backend in backends() {
                let codec = Codec::with_format_and_backend(5, 3, format, backend).unwrap();
                codec.verify_stripe(&good).unwrap();
                assert_rebuilds(&codec, &good, &random.choose(3, 8));
                let mut shards = good.clone();
                shards[random.below(8)][len - 1] ^= random.nonzero();
                assert_eq!(codec.verify_stripe(&shards), Err(Error::ParityMismatch));
                // These formats allow any range of whole symbols.
                let start = random.below(len / step) * step;
                codec.verify_stripe(good.iter().map(|shard| &shard[start..])).unwrap();
            }
        }
    }
}

#[test]
fn jam_is_the_peers_parity_with_its_bytes_in_pairs() {
    let mut random = Random(5);
    for (k, m, len) in [(2, 4, 50), (342, 681, 2), (342, 681, 12), (342, 681, 200), (70, 9, 66)] {
        let good = stripe(&Codec::with_format(k, m, Format::Jam).unwrap(), len, &mut random);
        let split = Vec::from_iter(good.iter().map(|shard| split_pairs(shard)));
        assert!(reed_solomon_simd::encode(k, m, &split[..k]).unwrap() == split[k..]);
    }
    let codec = Codec::with_format(2, 4, Format::Jam).unwrap();
    let mut shards = codec.split(b"\x61\x5d\x61\x5d\x17\x00\x17\x00").unwrap();
    codec.encode_stripe(&mut shards).unwrap();
    assert_eq!(shards.get(2).unwrap(), b"\x48\xc5\x48\xc5");
}

#[test]
#[ignore = "needs JAM's official vectors, in the folder that SHARDWEAVE_JAM_VECTORS names"]
fn official_jam_vectors() {
    let files = std::fs::read_dir(std::env::var_os("SHARDWEAVE_JAM_VECTORS").unwrap()).unwrap();
    let texts =
        Vec::from_iter(files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()));
    assert!(!texts.is_empty());
    for text in texts {
        let bytes = |hex: &str| {
            let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
            Vec::from_iter((0..hex.len()).step_by(2).map(byte))
        };
        let strings =
            Vec::from_iter(text.split('"').filter_map(|part| part.strip_prefix("0x")).map(bytes));
        let (data, good) = strings.split_first().unwrap();
        let k = if good.len() == 6 { 2 } else { 342 };
        let codec = Codec::with_format(k, good.len() - k, Format::Jam).unwrap();
        let mut shards = codec.split(data).unwrap();
        codec.encode_stripe(&mut shards).unwrap();
        assert!(shards.to_vecs() == good);
        assert_rebuilds(&codec, good, &Vec::from_iter(0..good.len() - k));
    }
}

#[test]
fn leopard_takes_the_shapes_whose_points_fit() {
    let mut random = Random(6);
    let counts = [0, 1, 2, 3, 64, 65, 127, 128, 129, 192, 193, 254, 255, 256];
    for (k, m) in counts.into_iter().flat_map(|k| counts.map(|m| (k, m))) {
        let codec = Codec::with_format(k, m, Format::Leopard8);
        assert_eq!(codec.is_ok(), k > 0 && m > 0 && k + m.next_power_of_two() <= 256, "{k}+{m}");
        if let Ok(codec) = codec {
            assert_rebuilds(&codec, &stripe(&codec, 3, &mut random), &random.choose(m, k + m));
        }
    }
    for (k, m) in [(1, 32768), (3, 20000), (32768, 16385)] {
        let codec = Codec::with_format(k, m, Format::Leopard16).unwrap();
        let good = stripe(&codec, 2, &mut random);
        let padded = [&good[..k], &vec![vec![0; 2]; 32768 - k]].concat();
        assert!(reed_solomon_simd::encode(32768, 32768, padded).unwrap()[..m] == good[k..]);
        assert_rebuilds(&codec, &good, &[0, k + m - 1]);
    }
}

#[test]
fn refusals_say_what_would_work() {
    let shape = |k, m, format| Codec::with_format(k, m, format).unwrap_err().to_string();
    assert!(
        shape(200, 50, Format::Leopard8)
            .ends_with("200 data shards can have 1 to 32 parity shards")
    );
    assert!(shape(256, 1, Format::Leopard8).ends_with("there must be 1 to 255 data shards"));
    assert!(shape(4096, 61440, Format::Leopard16).ends_with("1 to 32768 parity shards"));
    assert!(shape(usize::MAX, usize::MAX, Format::Jam).ends_with("1 to 65535 data shards"));
    assert_eq!(
        "leopard".parse::<Format>().unwrap_err().to_string(),
        "unknown wide format \"leopard\"; the names are: reed-solomon-simd leopard16 leopard8 jam"
    );
    for (format, shard_len) in Format::all().zip([4, 64, 64, 4]) {
        assert_eq!(format.to_string().to_uppercase().parse(), Ok(format));
        let codec = Codec::with_format(2, 1, format).unwrap();
        assert_eq!(codec.shard_len(5), shard_len);
        let is_odd =
            matches!(codec.encode_stripe(&mut [[1]; 3]), Err(Error::OddShardLength { .. }));
        assert_eq!(is_odd, format != Format::Leopard8);
    }
}
