//! Rebuilding with a new pattern of losses on every call, as Solana does with its packets.

use std::cell::Cell;

use shardweave::{Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};
use crate::ring::Flagged;

const SHARDS: usize = 32;
const LEN: usize = 1203;
/// More than any peer's cache of plans holds.
const PATTERNS: usize = 8192;

pub(crate) fn report(table: &Table<'_>) {
    let codec = ReedSolomon::with_matrix(SHARDS, SHARDS, Matrix::Vandermonde).unwrap();
    let tape = tape_reed_solomon::ReedSolomon::new(SHARDS, SHARDS).unwrap();
    let erasure = reed_solomon_erasure::galois_8::ReedSolomon::new(SHARDS, SHARDS).unwrap();
    let mut stripe = codec.split(&noise(1, SHARDS * LEN)).unwrap();
    codec.encode_stripe(&mut stripe).unwrap();

    let (mut random, turn) = (Random(1), Cell::new(0));
    let patterns: Vec<_> = (0..PATTERNS).map(|_| random.subset(SHARDS, 2 * SHARDS)).collect();
    // Spoils a byte of each lost shard, so that the check sees whether it was rebuilt.
    let lose = |stripe: &mut ShardBuffer| {
        let mut present = [true; 2 * SHARDS];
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
        codec.reconstruct(stripe, &present).unwrap();
    };
    let row = |baseline, rebuild: &dyn Fn(&mut Flagged<'_>)| {
        let work = "vandermonde 32+32, 1,203 B, 32 new random losses";
        let row = Row { work, baseline, bytes: SHARDS * LEN, target: Some(1.0) };
        table.row(row, &stripe, [&ours, &|stripe| flagged(stripe, rebuild)], |_, rebuilt| {
            *rebuilt == stripe
        });
    };
    row("tape-reed-solomon", &|shards| tape.reconstruct(shards).unwrap());
    row("reed-solomon-erasure", &|shards| erasure.reconstruct(shards).unwrap());
}
