//! Stripes: in the cache and out of it, with checksums, in pieces, and on each backend.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use shardweave::checksum::{Checksums, Crc, Signature};
use shardweave::parallel::Threads;
use shardweave::{Backend, Matrix, ReedSolomon, ShardBuffer};

pub(crate) const LEN: usize = 64 * 1024;

pub(crate) fn all(criterion: &mut Criterion) {
    cached(criterion);
    cold(criterion);
    checksums(criterion);
    other_calls(criterion);
    backends(criterion);
}

pub(crate) fn encoded(codec: &ReedSolomon) -> ShardBuffer {
    let data: Vec<u8> = (0..codec.data_shards() * LEN).map(|i| (i % 251) as u8).collect();
    let mut stripe = codec.split(&data).unwrap();
    codec.encode_stripe(&mut stripe).unwrap();
    stripe
}

fn cached(criterion: &mut Criterion) {
    for matrix in [Matrix::Native, Matrix::Vandermonde] {
        for (k, m) in [(4, 2), (6, 3), (10, 4), (32, 8), (128, 128)] {
            let mut group = criterion.benchmark_group(format!("{matrix:?} {k}+{m}"));
            let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
            let (present, lost) = (vec![true; k + m], Vec::from_iter(0..m));
            group.bench_function("new", |b| {
                b.iter(|| ReedSolomon::with_matrix(black_box(k), m, matrix))
            });
            group.bench_function("plan", |b| b.iter(|| codec.plan(&present, black_box(&lost))));

            let (mut stripe, plan) = (encoded(&codec), codec.plan(&present, &lost).unwrap());
            group.throughput(Throughput::Bytes((k * LEN) as u64));
            group
                .bench_function("encode", |b| b.iter(|| codec.encode_stripe(&mut stripe).unwrap()));
            group.bench_function("verify", |b| b.iter(|| codec.verify_stripe(&stripe).unwrap()));
            group.bench_function("rebuild", |b| {
                b.iter(|| plan.rebuild_stripe(&mut stripe).unwrap())
            });

            let (old, new) = (stripe[0].to_vec(), vec![1; LEN]);
            group.throughput(Throughput::Bytes(LEN as u64));
            group.bench_function("update", |b| {
                b.iter(|| codec.update(0, 0, &old, &new, stripe.iter_mut().skip(k)).unwrap())
            });
        }
    }
}

fn backends(criterion: &mut Criterion) {
    for backend in Backend::available() {
        let mut group = criterion.benchmark_group(backend.name());
        let (input, mut output) = (vec![7; LEN], vec![0; LEN]);
        group.throughput(Throughput::Bytes(LEN as u64));
        group.bench_function("mul_add", |b| {
            b.iter(|| backend.mul_add(black_box(0x53), &input, &mut output).unwrap())
        });

        let codec = ReedSolomon::builder(10, 4).backend(backend).build().unwrap();
        let mut stripe = encoded(&codec);
        group.throughput(Throughput::Bytes(10 * LEN as u64));
        group.bench_function("encode 10+4", |b| {
            b.iter(|| codec.encode_stripe(&mut stripe).unwrap())
        });
    }
}

/// Each call gets the next stripe of a ring that is larger than any cache.
fn cold(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cold 10+4");
    group.throughput(Throughput::Bytes(10 * LEN as u64));
    let mut ring = Vec::new();
    for (name, bypasses) in [("encode", false), ("encode, bypassing", true)] {
        let backend = Backend::detect().unwrap().bypass_cache(bypasses);
        let (codec, mut turn) = (ReedSolomon::builder(10, 4).backend(backend).build().unwrap(), 0);
        group.bench_function(name, |b| {
            if ring.is_empty() {
                ring = vec![encoded(&codec); (1 << 30) / (14 * LEN)];
            }
            b.iter(|| {
                turn = (turn + 1) % ring.len();
                codec.encode_stripe(&mut ring[turn]).unwrap()
            })
        });
    }
}

fn checksums(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("checksums 10+4");
    let codec = ReedSolomon::new(10, 4).unwrap();
    let (mut stripe, mut targets) = (encoded(&codec), ShardBuffer::new(4, LEN).unwrap());
    group.throughput(Throughput::Bytes(10 * LEN as u64));
    for crc in [Crc::Crc32c, Crc::Crc32, Crc::Crc64Nvme] {
        let checksums = Checksums::new(crc, 4096);
        let [mut sums, mut new] = [14, 4].map(|shards| vec![0; shards * checksums.blocks(LEN)]);
        let mut encode = || {
            let (data, parity) = stripe.data_and_parity(10).unwrap();
            codec.encode_checksummed(data, parity, checksums, &mut sums).unwrap()
        };
        encode();
        group.bench_function(format!("encode, {crc:?}"), |b| b.iter(&mut encode));
        let present = Vec::from_iter((0..14).map(|shard| shard >= 4));
        let plan = codec.plan_checksummed(&present, checksums, &[0, 1, 2, 3]).unwrap();
        group.bench_function(format!("rebuild, {crc:?}"), |b| {
            b.iter(|| plan.rebuild(&stripe, &sums, &mut targets, &mut new).unwrap())
        });
    }
    let mut signature = Signature::new().unwrap();
    group.throughput(Throughput::Bytes(LEN as u64));
    group.bench_function("signature", |b| b.iter(|| signature.update(black_box(&stripe[0]))));
}

fn other_calls(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("other calls");
    let codec = ReedSolomon::new(10, 4).unwrap();
    let (stripe, mut parity) = (encoded(&codec), vec![vec![vec![0; 4096]; LEN / 4096]; 4]);
    let data =
        Vec::from_iter(stripe.iter().take(10).map(|shard| Vec::from_iter(shard.chunks(4096))));
    group.throughput(Throughput::Bytes(10 * LEN as u64));
    group.bench_function("encode 10+4 in pieces", |b| {
        b.iter(|| codec.encode_vectored(&data, &mut parity).unwrap())
    });

    let (mut batch, present) =
        (vec![stripe.clone(); 16], Vec::from_iter((0..14).map(|shard| shard % 4 > 0)));
    group.bench_function("one-off rebuild 10+4", |b| {
        b.iter(|| codec.reconstruct(&mut batch[0], &present).unwrap())
    });
    group.throughput(Throughput::Bytes(160 * LEN as u64));
    group.bench_function("encode 16 stripes on threads", |b| {
        b.iter(|| Threads::current().encode_batch(&codec, &mut batch).unwrap())
    });

    let lrc = ReedSolomon::lrc(12, 2, 2).unwrap();
    let (mut stripe, plan) = (encoded(&lrc), lrc.plan(&[true; 16], &[3]).unwrap());
    group.throughput(Throughput::Bytes(12 * LEN as u64));
    group.bench_function("encode LRC", |b| b.iter(|| lrc.encode_stripe(&mut stripe).unwrap()));
    group.bench_function("rebuild one of an LRC", |b| {
        b.iter(|| plan.rebuild_stripe(&mut stripe).unwrap())
    });
}
