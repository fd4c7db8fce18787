//! shardweave alone, to follow one change: `cargo bench --package shardweave-benches -- FILTER`.

mod circ;
mod correction;
mod files;
mod stripes;
mod wide;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion};

/// Times work that changes its input, on a new copy each time.
fn on_copies<T: Clone, R>(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &str,
    input: &T,
    mut work: impl FnMut(&mut T) -> R,
) {
    group.bench_function(name, |b| {
        b.iter_batched_ref(|| input.clone(), &mut work, BatchSize::PerIteration)
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for part in [stripes::all, wide::all, correction::all, circ::all, files::all] {
        part(&mut criterion);
    }
    criterion.final_summary();
}
