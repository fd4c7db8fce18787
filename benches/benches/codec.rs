//! shardweave alone, to follow one change: `cargo bench --package shardweave-benches`.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use shardweave::{Backend, Matrix, ReedSolomon, ShardBuffer, wide};

const LEN: usize = 64 * 1024;

fn encoded(codec: &ReedSolomon) -> ShardBuffer {
    let data: Vec<u8> = (0..codec.data_shards() * LEN).map(|i| (i % 251) as u8).collect();
    let mut stripe = codec.split(&data).unwrap();
    codec.encode_stripe(&mut stripe).unwrap();
    stripe
}

fn stripes(criterion: &mut Criterion) {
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

fn wide_stripes(criterion: &mut Criterion) {
    const LEN: usize = 1024;
    for (k, m) in [(342, 681), (1000, 200), (1024, 1024), (16384, 16384)] {
        let mut group = criterion.benchmark_group(format!("wide {k}+{m}"));
        let (codec, mut workspace) = (wide::Codec::new(k, m).unwrap(), wide::Workspace::new());
        let mut stripe: Vec<Vec<u8>> = (0..k + m).map(|shard| vec![shard as u8; LEN]).collect();
        group.bench_function("new", |b| b.iter(|| wide::Codec::new(black_box(k), m)));
        group.throughput(Throughput::Bytes((k * LEN) as u64));
        let (data, parity) = stripe.split_at_mut(k);
        group.bench_function("encode", |b| {
            b.iter(|| workspace.encode(&codec, &*data, &mut *parity).unwrap())
        });
        for count in [1, 8, m / 2] {
            let (present, lost) =
                (vec![true; k + m], Vec::from_iter((0..count).map(|index| index * k / count)));
            group.bench_function(format!("plan {count}"), |b| {
                b.iter(|| codec.plan(&present, black_box(&lost)))
            });
            let plan = codec.plan(&present, &lost).unwrap();
            group.bench_function(format!("rebuild {count}"), |b| {
                b.iter(|| workspace.rebuild_stripe(&plan, &mut stripe).unwrap())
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

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    stripes(&mut criterion);
    wide_stripes(&mut criterion);
    backends(&mut criterion);
    criterion.final_summary();
}
