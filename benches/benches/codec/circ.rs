//! Cross-interleaving, for storage and for the Compact Disc.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use shardweave::circ::cd::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN};
use shardweave::circ::{Circ, Erasures};
use shardweave_benches::noise;

use crate::on_copies;

pub(crate) fn all(criterion: &mut Criterion) {
    storage(criterion);
    disc(criterion);
}

fn storage(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("CIRC");
    let circ = Circ::standard().unwrap();
    let word_len = circ.data_units() * circ.unit_len();
    let mut data = noise(1, 256 * word_len);
    let mut volume = vec![0; circ.volume_len(data.len()).unwrap()];
    circ.encode(&data, &mut volume).unwrap();
    group.throughput(Throughput::Bytes(data.len() as u64));
    group.bench_function("encode", |b| b.iter(|| circ.encode(&data, &mut volume).unwrap()));

    let mut encoder = circ.encoder().unwrap();
    group.bench_function("encode a stream", |b| {
        b.iter(|| {
            for word in data.chunks(word_len) {
                encoder.offer(word).unwrap();
                black_box(encoder.pull());
            }
        })
    });

    let (mut scratched, mut flagged) = (volume.clone(), Erasures::new());
    let junk = noise(2, circ.burst_frames() * circ.frame_len());
    scratched[..junk.len()].copy_from_slice(&junk);
    flagged.frames(0..circ.burst_frames());
    for (name, volume, erasures) in [
        ("decode, clean", &volume, &Erasures::new()),
        ("decode, flagged burst", &scratched, &flagged),
        ("decode, unflagged burst", &scratched, &Erasures::new()),
    ] {
        on_copies(&mut group, name, volume, |volume| {
            assert!(circ.decode(volume, erasures, &mut data).unwrap().lost().is_empty())
        });
    }
}

fn disc(criterion: &mut Criterion) {
    const FRAMES: usize = 16 * 1024;
    let mut group = criterion.benchmark_group("CD");
    let (cd, mut f1) = (Cd::new().unwrap(), noise(1, FRAMES * F1_LEN));
    let mut clean = vec![0; (FRAMES + DELAY_FRAMES) * F2_LEN];
    cd.encode(&f1, &mut clean).unwrap();
    group.throughput(Throughput::Bytes(f1.len() as u64));
    group.bench_function("encode", |b| b.iter(|| cd.encode(&f1, &mut clean).unwrap()));
    let mut worn = clean.clone();
    worn.iter_mut().step_by(F2_LEN).for_each(|byte| *byte ^= 0x5a);
    for (name, f2) in [("decode, clean", clean), ("decode, an error in every frame", worn)] {
        group.bench_function(name, |b| {
            b.iter(|| {
                assert_eq!(cd.decode(&f2, None, &mut f1, None).unwrap().unreliable_bytes(), 0)
            })
        });
    }
}
