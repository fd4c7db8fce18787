//! Finding wrong bytes: in stripes against our own encode, and in codewords against libfec.

use shardweave::codeword::{Code, Order, Summary};
use shardweave::{ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};
use shardweave_peers::libfec::Libfec;

use crate::duel::{Row, Table};

const SHARD_LEN: usize = 64 << 10;
const WORDS: usize = 1024;
const WORD_LEN: usize = 255;

pub(crate) fn report(table: &Table<'_>) {
    stripes(table);
    let plain = Code::builder(223, 32).first_root(1).build().unwrap();
    codewords(table, "(255,223)", &plain, &Libfec::new(0x11d, 1, 1, 223, 32));
    codewords(table, "CCSDS", &Code::ccsds().unwrap(), &Libfec::new(0x187, 112, 11, 223, 32));
}

/// Putting the damage back is part of our time.
fn stripes(table: &Table<'_>) {
    let codec = ReedSolomon::new(10, 4).unwrap();
    let mut good = codec.split(&noise(1, 10 * SHARD_LEN)).unwrap();
    codec.encode_stripe(&mut good).unwrap();
    let junk = noise(2, SHARD_LEN);
    let row = |name: &str, target, damage: &dyn Fn(&mut ShardBuffer)| {
        let work = &format!("correct 10+4, 64 KiB, {name}");
        let correct = |stripe: &mut ShardBuffer| {
            damage(stripe);
            let _ = codec.correct(stripe, &[true; 14]).unwrap();
        };
        table.row(
            Row { work, baseline: "our encode", bytes: 10 * SHARD_LEN, target },
            &good,
            [&correct, &|stripe| codec.encode_stripe(stripe).unwrap()],
            |_, stripe| *stripe == good,
        );
    };
    row("clean", Some(0.9), &|_| {});
    row("one bad sector", None, &|stripe| stripe[3][8192..][..512].copy_from_slice(&junk[..512]));
    row("one shard wrong", Some(0.35), &|stripe| stripe[3].copy_from_slice(&junk));
    row("two shards wrong", None, &|stripe| {
        [3, 11].into_iter().for_each(|s| stripe[s].copy_from_slice(&junk))
    });
    let clean = |stripe: &mut ShardBuffer| drop(codec.correct(stripe, &[true; 14]).unwrap());
    for (name, every, target) in [("every column", 1, Some(0.04)), ("one column in 100", 100, None)]
    {
        let (mut bad, mut random) = (good.clone(), Random(3));
        for column in (0..SHARD_LEN).step_by(every) {
            bad[random.below(14)][column] ^= junk[column].max(1);
        }
        let scattered = |stripe: &mut ShardBuffer| {
            stripe.iter_mut().zip(&bad).for_each(|(shard, bad)| shard.copy_from_slice(bad));
            clean(stripe);
        };
        let work = &format!("correct 10+4, 64 KiB, a wrong byte in {name}");
        let row = Row { work, baseline: "the clean call", bytes: 10 * SHARD_LEN, target };
        table.row(row, &good, [&scattered, &clean], |_, stripe| *stripe == good);
    }
}

fn codewords(table: &Table<'_>, name: &str, code: &Code, libfec: &Libfec) {
    type Side<'a> = &'a dyn Fn(&mut Vec<u8>);
    let raw = noise(3, WORDS * WORD_LEN);
    let each =
        |words: &mut Vec<u8>, work: &dyn Fn(&mut [u8])| words.chunks_mut(WORD_LEN).for_each(work);
    let mut good = raw.clone();
    each(&mut good, &|word| libfec.encode(word));
    let mut bad = good.clone();
    for (word, junk) in bad.chunks_mut(WORD_LEN).zip(raw.chunks(32)) {
        (0..16).for_each(|i| word[15 * i + usize::from(junk[i] % 15)] ^= junk[16 + i].max(1));
    }
    let interleave = |words: &[u8]| -> Vec<u8> {
        (0..words.len()).map(|at| words[at % WORDS * WORD_LEN + at / WORDS]).collect()
    };

    let encode = |order| move |words: &mut Vec<u8>| code.encode_batch(words, order).unwrap();
    let decode = |order| {
        move |words: &mut Vec<u8>| {
            assert_eq!(code.decode_batch(words, order, None).unwrap().beyond_repair(), 0)
        }
    };
    let their_encode: Side<'_> = &|words| each(words, &|word| libfec.encode(word));
    let their_decode: Side<'_> = &|words| each(words, &|word| assert!(libfec.decode(word)));
    // Each side has a buffer in its own order.
    let row = |work: &str, target, order, start: &Vec<u8>, ours: Side<'_>, theirs: Side<'_>| {
        let arrange = |words: &Vec<u8>| {
            if order == Order::Interleaved { interleave(words) } else { words.clone() }
        };
        let (work, expected) = (&format!("{name} {work}"), [arrange(&good), good.clone()]);
        table.row(
            Row { work, baseline: "libfec", bytes: WORDS * code.data_len(), target: Some(target) },
            &[arrange(start), start.clone()],
            [&|buffers| ours(&mut buffers[0]), &|buffers| theirs(&mut buffers[1])],
            |side, buffers| buffers[side] == expected[side],
        );
    };
    let plain = Order::BackToBack;
    for (order, suffix) in [(plain, ""), (Order::Interleaved, ", interleaved")] {
        row(&format!("batch encode{suffix}"), 40.0, order, &raw, &encode(order), their_encode);
        row(
            &format!("batch decode, clean{suffix}"),
            40.0,
            order,
            &good,
            &decode(order),
            their_decode,
        );
    }
    // Any bytes can be encoded in any order, and encoding again changes nothing.
    let interleaved = encode(Order::Interleaved);
    let in_blocks = |words: &mut Vec<u8>| {
        code.encode_blocks(&mut words[..WORDS / 5 * 5 * WORD_LEN], 5).unwrap()
    };
    let is_encoded = |words: &[u8], depth: usize| {
        let blocks = &mut words.to_vec()[..WORDS / depth * depth * WORD_LEN];
        code.decode_blocks(blocks, depth, None, |_, _| {}).unwrap() == Summary::default()
    };
    let orders: [(_, _, _, Side<'_>); 2] =
        [("back to back", Some(0.6), 1, &encode(plain)), ("in blocks of 5", None, 5, &in_blocks)];
    for (order, target, depth, ours) in orders {
        let work = &format!("{name} batch encode, {order}");
        let row = Row { work, baseline: "interleaved", bytes: WORDS * code.data_len(), target };
        table.row(row, &raw, [ours, &interleaved], |side, words| {
            is_encoded(words, [depth, WORDS][side])
        });
    }
    let spoilt = |words: &mut Vec<u8>, decode: Side<'_>| {
        words.copy_from_slice(&bad);
        decode(words);
    };
    let (ours, theirs): (Side<'_>, Side<'_>) =
        (&|w| spoilt(w, &decode(plain)), &|w| spoilt(w, their_decode));
    row("batch decode, 16 errors a word", 50.0, plain, &good, ours, theirs);

    let ours: Side<'_> = &|words| each(words, &|word| code.encode(word).unwrap());
    row("encode, word by word", 10.0, plain, &raw, ours, their_encode);
    let ours: Side<'_> = &|words| each(words, &|word| assert_eq!(code.decode(word, &[]), Ok(0)));
    row("decode, clean, word by word", 10.0, plain, &good, ours, their_decode);
}
