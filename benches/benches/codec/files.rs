//! Shard files and archives, in memory.

use std::io::{self, Cursor};

use criterion::{Criterion, Throughput};
use shardweave::stream::{Archive, ArchiveOptions, ShardOptions, ShardSet};
use shardweave_benches::noise;

pub(crate) fn all(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("files");
    let content = noise(1, 32 << 20);
    group.throughput(Throughput::Bytes(content.len() as u64));

    let (options, mut files) = (ShardOptions::new(10, 4), vec![Cursor::new(Vec::new()); 14]);
    let info = options.encode(&content[..], &mut files).unwrap();
    group.bench_function("encode 10+4", |b| {
        b.iter(|| options.encode(&content[..], &mut [io::empty(); 14]).unwrap())
    });
    for lost in [0, 4] {
        let mut set = ShardSet::new(&info);
        for (shard, file) in files.iter().enumerate().skip(lost) {
            set.add(shard, file.clone()).unwrap();
        }
        group.bench_function(format!("decode without {lost}"), |b| {
            b.iter(|| set.decode(io::sink()).unwrap())
        });
    }

    let (options, mut archive) = (ArchiveOptions::new(), Vec::new());
    options.protect(&content[..], &mut archive).unwrap();
    group.bench_function("protect", |b| {
        b.iter(|| options.protect(&content[..], io::sink()).unwrap())
    });
    group.bench_function("recover", |b| {
        b.iter(|| Archive::open(&archive[..]).unwrap().recover(io::sink()).unwrap())
    });
}
