//! Finding wrong bytes in stripes and codewords, and wrong bits in flash pages and memory.

use criterion::{Criterion, Throughput};
use shardweave::ReedSolomon;
use shardweave::codeword::{Code, Order};
use shardweave_benches::{Random, noise};
use shardweave_classic::{FlashBch, secded};

use crate::on_copies;
use crate::stripes::{LEN, encoded};

pub(crate) fn all(criterion: &mut Criterion) {
    stripes(criterion);
    codewords(criterion);
    bits(criterion);
}

fn stripes(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("correct 10+4");
    group.throughput(Throughput::Bytes(10 * LEN as u64));
    let (codec, mut random) = (ReedSolomon::new(10, 4).unwrap(), Random(1));
    let [clean, mut one_shard, mut scattered] = [(); 3].map(|()| encoded(&codec));
    one_shard[3].copy_from_slice(&noise(1, LEN));
    (0..LEN).for_each(|column| scattered[random.below(14)][column] ^= 1);
    for (name, stripe) in
        [("clean", clean), ("one shard wrong", one_shard), ("every column", scattered)]
    {
        on_copies(&mut group, name, &stripe, |stripe| codec.correct(stripe, &[true; 14]).unwrap());
    }
}

fn codewords(criterion: &mut Criterion) {
    const WORDS: usize = 1024;
    let mut group = criterion.benchmark_group("codewords (255,223)");
    group.throughput(Throughput::Bytes(223 * WORDS as u64));
    let (code, mut words) = (Code::ccsds().unwrap(), noise(1, 255 * WORDS));
    for order in [Order::Interleaved, Order::BackToBack] {
        group.bench_function(format!("encode, {order:?}"), |b| {
            b.iter(|| code.encode_batch(&mut words, order).unwrap())
        });
    }
    group.bench_function("encode, word by word", |b| {
        b.iter(|| words.chunks_mut(255).for_each(|word| code.encode(word).unwrap()))
    });
    code.encode_batch(&mut words, Order::BackToBack).unwrap();
    for errors in [0, 16] {
        let (mut damaged, mut random) = (words.clone(), Random(1));
        for word in damaged.chunks_mut(255) {
            random.subset(errors, 255).into_iter().for_each(|at| word[at] ^= 0x5a);
        }
        on_copies(&mut group, &format!("decode, {errors} errors a word"), &damaged, |words| {
            assert_eq!(
                code.decode_batch(words, Order::BackToBack, None).unwrap().beyond_repair(),
                0
            )
        });
    }
}

fn bits(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("classic");
    let (mut data, mut checks) = (noise(1, LEN), vec![0; LEN / 8]);
    secded::encode(&data, &mut checks).unwrap();
    group.throughput(Throughput::Bytes(LEN as u64));
    group.bench_function("SECDED encode", |b| {
        b.iter(|| secded::encode(&data, &mut checks).unwrap())
    });
    group.bench_function("SECDED correct", |b| {
        b.iter(|| secded::correct(&mut data, &mut checks).unwrap())
    });

    let (code, mut page) = (FlashBch::new(512, 8).unwrap(), noise(1, 512));
    let mut parity = vec![0; code.parity_len()];
    code.encode(&page, &mut parity).unwrap();
    group.throughput(Throughput::Bytes(512));
    group.bench_function("BCH encode", |b| b.iter(|| code.encode(&page, &mut parity).unwrap()));
    page.iter_mut().step_by(64).for_each(|byte| *byte ^= 1);
    on_copies(&mut group, "BCH correct 8", &(page, parity), |(page, parity)| {
        code.correct(page, parity).unwrap()
    });
}
