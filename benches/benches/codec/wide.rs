//! Wide stripes, in each layout of symbols.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use shardweave::wide::{Codec, Format, Workspace};

const LEN: usize = 1024;

pub(crate) fn all(criterion: &mut Criterion) {
    let usual = [(342, 681), (1000, 200), (1024, 1024), (16384, 16384)]
        .map(|shape| (Format::default(), shape));
    for (format, (k, m)) in
        usual.into_iter().chain([(Format::Jam, (342, 681)), (Format::Leopard8, (128, 128))])
    {
        let mut group = criterion.benchmark_group(format!("wide {format} {k}+{m}"));
        let (codec, mut workspace) = (Codec::with_format(k, m, format).unwrap(), Workspace::new());
        let mut stripe: Vec<Vec<u8>> = (0..k + m).map(|shard| vec![shard as u8; LEN]).collect();
        group.bench_function("new", |b| b.iter(|| Codec::with_format(black_box(k), m, format)));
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
