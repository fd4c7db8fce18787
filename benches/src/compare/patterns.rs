//! Rebuilding with a new pattern of losses on every call, as Solana does with its packets.

use std::cell::Cell;

use shardweave::{MAX_SHARDS, Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};
use crate::ring::Flagged;

/// More than any peer's cache of plans holds.
const PATTERNS: usize = 8192;

pub(crate) fn report(table: &Table<'_>) {
    for shape in [(10, 4), (16, 16), (32, 32)] {
        [128, 1019].into_iter().for_each(|len| compare(table, shape, len));
    }
    compare(table, (32, 32), 1203);
}

fn compare(table: &Table<'_>, (k, m): (usize, usize), len: usize) {
    let codec = ReedSolomon::with_matrix(k, m, Matrix::Vandermonde).unwrap();
    let tape = tape_reed_solomon::ReedSolomon::new(k, m).unwrap();
    let erasure = reed_solomon_erasure::galois_8::ReedSolomon::new(k, m).unwrap();
    let mut stripe = codec.split(&noise(1, k * len)).unwrap();
    codec.encode_stripe(&mut stripe).unwrap();

    let (mut random, turn) = (Random(1), Cell::new(0));
    let patterns: Vec<_> = (0..PATTERNS).map(|_| random.subset(m, k + m)).collect();
    // Spoils a byte of each lost shard, so that the check sees whether it was rebuilt.
    let lose = |stripe: &mut ShardBuffer| {
        let mut present = [true; MAX_SHARDS];
        for &shard in &patterns[turn.replace(turn.get() + 1) % PATTERNS] {
            present[shard] = false;
            stripe[shard][0] ^= 1;
        }
        present
    };
    let flagged = |stripe: &mut ShardBuffer, rebuild: &dyn Fn(&mut Flagged<'_>)| {
        let present = lose(stripe);
        rebuild(&mut stripe.iter_mut().zip(present).collect());
    };
    let ours = |stripe: &mut ShardBuffer| {
        let present = lose(stripe);
        codec.reconstruct(stripe, &present[..k + m]).unwrap();
    };
    let row = |baseline, rebuild: &dyn Fn(&mut Flagged<'_>)| {
        let work = &format!("vandermonde {k}+{m}, {len} B, {m} new random losses");
        let row = Row { work, baseline, bytes: k * len };
        table.row(row, &stripe, [&ours, &|stripe| flagged(stripe, rebuild)], |_, rebuilt| {
            *rebuilt == stripe
        });
    };
    row("tape-reed-solomon", &|shards| tape.reconstruct(shards).unwrap());
    row("reed-solomon-erasure", &|shards| erasure.reconstruct(shards).unwrap());
}
