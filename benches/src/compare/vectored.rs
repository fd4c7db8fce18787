//! Shards in pieces of 4 KiB, against the same shards whole.

use std::cell::RefCell;

use shardweave::{Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};

const LEN: usize = 64 << 10;
const PIECE: usize = 4096;

pub(crate) fn report(table: &Table<'_>) {
    for (matrix, k, m) in [(Matrix::Cauchy, 4, 2), (Matrix::Cauchy, 10, 4), (Matrix::Native, 10, 4)]
    {
        let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
        let mut good = codec.split(&noise(1, k * LEN)).unwrap();
        codec.encode_stripe(&mut good).unwrap();
        for (cuts, grain) in [("alike", PIECE), ("at sectors", 512), ("at any byte", 1)] {
            for rebuilds in [false, true] {
                let work = format!(
                    "{} {k}+{m} {}, cut {cuts}",
                    matrix.name(),
                    if rebuilds { "rebuild" } else { "encode" }
                );
                duel(table, &work, &codec, &good, grain, rebuilds);
            }
        }
    }
}

/// Each shard's first piece is short by a random multiple of `grain`. Every piece has a page of its own.
fn duel(
    table: &Table<'_>,
    work: &str,
    codec: &ReedSolomon,
    good: &ShardBuffer,
    grain: usize,
    rebuilds: bool,
) {
    let (k, m, mut random) = (codec.data_shards(), codec.parity_shards(), Random(7));
    let targets = Vec::from_iter(if rebuilds { 0..m } else { k..k + m });
    let plan = codec.plan(&vec![true; k + m], &targets).unwrap();
    let pages = LEN / PIECE + 1;
    let mut memory = ShardBuffer::new(k + m, pages * PIECE).unwrap();
    let (mut inputs, mut outputs, mut whole) = (Vec::new(), Vec::new(), good.clone());
    for (shard, memory) in memory.iter_mut().enumerate() {
        let (short, mut rest) = (grain * random.below(PIECE / grain), &good[shard]);
        let mut pieces: Vec<&mut [u8]> = Vec::new();
        for (index, page) in memory.chunks_mut(PIECE).rev().enumerate() {
            let page = &mut page[if index == 0 { short } else { 0 }..];
            let bytes = rest.split_off(..rest.len().min(page.len())).unwrap();
            pieces.push(&mut page[..bytes.len()]);
            if !targets.contains(&shard) {
                pieces[index].copy_from_slice(bytes);
            }
        }
        if targets.contains(&shard) { &mut outputs } else { &mut inputs }.push(pieces);
    }
    targets.iter().for_each(|&shard| whole[shard].fill(0));

    let (outputs, whole) = (RefCell::new(outputs), RefCell::new(whole));
    let in_pieces = |(): &mut ()| match rebuilds {
        true => plan.rebuild_vectored(&inputs, &mut *outputs.borrow_mut()).unwrap(),
        false => codec.encode_vectored(&inputs, &mut *outputs.borrow_mut()).unwrap(),
    };
    let contiguous = |(): &mut ()| match rebuilds {
        true => plan.rebuild_stripe(&mut *whole.borrow_mut()).unwrap(),
        false => codec.encode_stripe(&mut *whole.borrow_mut()).unwrap(),
    };
    let row = Row { work, baseline: "our call on whole shards", bytes: k * LEN };
    table.row(row, &(), [&in_pieces, &contiguous], |side, ()| match side {
        0 => outputs
            .borrow()
            .iter()
            .zip(&targets)
            .all(|(pieces, &shard)| pieces.concat() == good[shard]),
        _ => *whole.borrow() == *good,
    });
}
