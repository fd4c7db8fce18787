//! Finding wrong bytes: the rows that are measured against our own calls, and so need no peer.

use shardweave::codeword::{Code, Order, Summary};
use shardweave::{ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};

const SHARD_LEN: usize = 64 << 10;
pub(crate) const WORDS: usize = 1024;
pub(crate) const WORD_LEN: usize = 255;

/// Putting the damage back is part of our time.
pub(crate) fn stripes(table: &Table<'_>) {
    let codec = ReedSolomon::new(10, 4).unwrap();
    let mut good = codec.split(&noise(1, 10 * SHARD_LEN)).unwrap();
    codec.encode_stripe(&mut good).unwrap();
    let junk = noise(2, SHARD_LEN);
    let row = |name: &str, damage: &dyn Fn(&mut ShardBuffer)| {
        let work = &format!("correct 10+4, 64 KiB, {name}");
        let correct = |stripe: &mut ShardBuffer| {
            damage(stripe);
            let _ = codec.correct(stripe, &[true; 14]).unwrap();
        };
        table.row(
            Row { work, baseline: "our encode", bytes: 10 * SHARD_LEN },
            &good,
            [&correct, &|stripe| codec.encode_stripe(stripe).unwrap()],
            |_, stripe| *stripe == good,
        );
    };
    row("clean", &|_| {});
    row("one bad sector", &|stripe| stripe[3][8192..][..512].copy_from_slice(&junk[..512]));
    row("one shard wrong", &|stripe| stripe[3].copy_from_slice(&junk));
    row("two shards wrong", &|stripe| {
        [3, 11].into_iter().for_each(|s| stripe[s].copy_from_slice(&junk))
    });
    let clean = |stripe: &mut ShardBuffer| drop(codec.correct(stripe, &[true; 14]).unwrap());
    for (name, every) in [("every column", 1), ("one column in 100", 100)] {
        let (mut bad, mut random) = (good.clone(), Random(3));
        for column in (0..SHARD_LEN).step_by(every) {
            bad[random.below(14)][column] ^= junk[column].max(1);
        }
        let scattered = |stripe: &mut ShardBuffer| {
            stripe.iter_mut().zip(&bad).for_each(|(shard, bad)| shard.copy_from_slice(bad));
            clean(stripe);
        };
        let work = &format!("correct 10+4, 64 KiB, a wrong byte in {name}");
        let row = Row { work, baseline: "our clean call", bytes: 10 * SHARD_LEN };
        table.row(row, &good, [&scattered, &clean], |_, stripe| *stripe == good);
    }
}

pub(crate) fn word_orders(table: &Table<'_>, name: &str, code: &Code) {
    type Side<'a> = &'a dyn Fn(&mut Vec<u8>);
    let raw = noise(3, WORDS * WORD_LEN);
    let encode = |order| move |words: &mut Vec<u8>| code.encode_batch(words, order).unwrap();
    // Any bytes can be encoded in any order, and encoding again changes nothing.
    let interleaved = encode(Order::Interleaved);
    let in_blocks = |words: &mut Vec<u8>| {
        code.encode_blocks(&mut words[..WORDS / 5 * 5 * WORD_LEN], 5).unwrap()
    };
    let is_encoded = |words: &[u8], depth: usize| {
        let blocks = &mut words.to_vec()[..WORDS / depth * depth * WORD_LEN];
        code.decode_blocks(blocks, depth, None, |_, _| {}).unwrap() == Summary::default()
    };
    let orders: [(_, _, Side<'_>); 2] =
        [("back to back", 1, &encode(Order::BackToBack)), ("in blocks of 5", 5, &in_blocks)];
    for (order, depth, ours) in orders {
        let work = &format!("{name} batch encode, {order}");
        let row = Row { work, baseline: "our interleaved order", bytes: WORDS * code.data_len() };
        table.row(row, &raw, [ours, &interleaved], |side, words| {
            is_encoded(words, [depth, WORDS][side])
        });
    }
}
