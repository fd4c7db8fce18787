//! The suite `correction`, with its rows against libfec.

use shardweave::codeword::{Code, Order};
use shardweave_benches::noise;
use shardweave_peers::libfec::Libfec;

use crate::correction::{WORD_LEN, WORDS, stripes, word_orders};
use crate::duel::{Row, Table};

pub(crate) fn report(table: &Table<'_>) {
    stripes(table);
    let plain = Code::builder(223, 32).first_root(1).build().unwrap();
    codewords(table, "(255,223)", &plain, &Libfec::new(0x11d, 1, 1, 223, 32));
    codewords(table, "CCSDS", &Code::ccsds().unwrap(), &Libfec::new(0x187, 112, 11, 223, 32));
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
    let row = |work: &str, order, start: &Vec<u8>, ours: Side<'_>, theirs: Side<'_>| {
        let arrange = |words: &Vec<u8>| {
            if order == Order::Interleaved { interleave(words) } else { words.clone() }
        };
        let (work, expected) = (&format!("{name} {work}"), [arrange(&good), good.clone()]);
        table.row(
            Row { work, baseline: "libfec", bytes: WORDS * code.data_len() },
            &[arrange(start), start.clone()],
            [&|buffers| ours(&mut buffers[0]), &|buffers| theirs(&mut buffers[1])],
            |side, buffers| buffers[side] == expected[side],
        );
    };
    let plain = Order::BackToBack;
    for (order, suffix) in [(plain, ""), (Order::Interleaved, ", interleaved")] {
        row(&format!("batch encode{suffix}"), order, &raw, &encode(order), their_encode);
        row(&format!("batch decode, clean{suffix}"), order, &good, &decode(order), their_decode);
    }
    word_orders(table, name, code);
    let spoilt = |words: &mut Vec<u8>, decode: Side<'_>| {
        words.copy_from_slice(&bad);
        decode(words);
    };
    let (ours, theirs): (Side<'_>, Side<'_>) =
        (&|w| spoilt(w, &decode(plain)), &|w| spoilt(w, their_decode));
    row("batch decode, 16 errors a word", plain, &good, ours, theirs);

    let ours: Side<'_> = &|words| each(words, &|word| code.encode(word).unwrap());
    row("encode, word by word", plain, &raw, ours, their_encode);
    let ours: Side<'_> = &|words| each(words, &|word| assert_eq!(code.decode(word, &[]), Ok(0)));
    row("decode, clean, word by word", plain, &good, ours, their_decode);
}
