//! `bench`.

use std::time::{Duration, Instant};

use shardweave::{Error, ReedSolomon, ShardBuffer};

use crate::arguments::Shape;
use crate::failure::Failure;
use crate::summary::Summary;

const SHARD_LEN: usize = 64 << 10;
const ROUNDS: usize = 15;
const ROUND: Duration = Duration::from_millis(10);

type Work<'a> = &'a dyn Fn(&mut ShardBuffer) -> Result<(), Error>;

pub(super) fn bench(shape: &Shape) -> Result<Summary, Failure> {
    let (k, m) = (shape.data_shards, shape.parity_shards);
    let codec = ReedSolomon::with_matrix(k, m, shape.matrix)?;
    if m == 0 {
        return Err(Failure::usage("with no parity there is nothing to measure"));
    }
    let mut stripe = codec.split(&Vec::from_iter((0..k * SHARD_LEN).map(|at| (at % 251) as u8)))?;
    let plan = codec.plan(&vec![true; k + m], &Vec::from_iter(0..m.min(k)))?;
    // Verifying comes last, so that it checks the others' work.
    let works: [(&str, Work<'_>, bool); 3] = [
        ("encode", &|stripe| codec.encode_stripe(stripe), codec.uses_jit()),
        ("rebuild", &|stripe| plan.rebuild_stripe(stripe), plan.uses_jit()),
        ("verify", &|stripe| codec.verify_stripe(&*stripe), codec.uses_jit()),
    ];

    let mut summary = Summary::new();
    summary.say(format_args!(
        "backend {}; {k}+{m}, 64 KiB shards, one thread; rebuilding {} data shards",
        codec.backend(),
        m.min(k)
    ));
    summary.set("backend", codec.backend().name());
    for (name, work, generated) in works {
        let mut speeds = Vec::new();
        for _ in 0..ROUNDS {
            let (start, mut bytes) = (Instant::now(), 0);
            while start.elapsed() < ROUND {
                work(&mut stripe)?;
                bytes += k * SHARD_LEN;
            }
            speeds.push(bytes as f64 / start.elapsed().as_secs_f64());
        }
        speeds.sort_by(f64::total_cmp);
        let kernel = if generated { "generated code" } else { "static kernel" };
        summary.set(&format!("{name}_jit"), generated);
        summary.say(format_args!("{name:<8}{:6.1} GB/s  {kernel}", speeds[ROUNDS / 2] / 1e9));
        summary.set(&format!("{name}_bytes_per_second"), speeds[ROUNDS / 2] as u64);
    }
    Ok(summary)
}
