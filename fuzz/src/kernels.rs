//! Each backend and route against the reference, at any length, offset and shape.

use shardweave::{Error, ReedSolomon};

use crate::support::{self, Choices};

const CANARY: u8 = 0xc3;
/// The most products in a run.
const MAX_WORK: usize = 1_500_000;

/// It ends where its allocation does, for the sanitizer, and has canaries before it.
struct Placed {
    bytes: Box<[u8]>,
    offset: usize,
}

impl AsRef<[u8]> for Placed {
    fn as_ref(&self) -> &[u8] {
        assert!(self.bytes[..self.offset] == [CANARY; 128][..self.offset]);
        &self.bytes[self.offset..]
    }
}

impl AsMut<[u8]> for Placed {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.offset..]
    }
}

fn place(choices: &mut Choices<'_>, shards: &[Vec<u8>]) -> Vec<Placed> {
    let (first, stride) = (choices.below(128), choices.pick(&[0, 1, 16, 37]));
    let placed = |(index, shard): (usize, &Vec<u8>)| {
        let offset = (first + index * stride) % 128;
        Placed { bytes: [&[CANARY; 128][..offset], shard].concat().into(), offset }
    };
    shards.iter().enumerate().map(placed).collect()
}

#[track_caller]
fn assert_holds(placed: &[Placed], expected: &[Vec<u8>]) {
    assert!(placed.iter().map(Placed::as_ref).eq(expected));
}

fn encode(choices: &mut Choices<'_>, codec: &ReedSolomon, stripe: &[Vec<u8>]) {
    let (data, expected) = stripe.split_at(codec.data_shards());
    let mut shards = place(choices, &[data, &vec![data[0].clone(); expected.len()]].concat());
    let threads = choices.one_in(8).then(support::threads);
    match threads {
        Some(threads) => threads.encode_stripe(codec, &mut shards).unwrap(),
        None => codec.encode_stripe(&mut shards).unwrap(),
    }
    assert_holds(&shards, stripe);

    let verify = |shards: &[Placed]| match threads {
        Some(threads) => threads.verify_stripe(codec, shards),
        None => codec.verify_stripe(shards),
    };
    assert_eq!(verify(&shards), Ok(()));
    let parity = shards.get_mut(data.len() + choices.below(expected.len()));
    if let Some(byte) =
        parity.and_then(|shard| shard.as_mut().get_mut(choices.below(data[0].len())))
    {
        *byte ^= 1 << choices.below(8);
        assert_eq!(verify(&shards), Err(Error::ParityMismatch));
    }
}

fn rebuild(choices: &mut Choices<'_>, codec: &ReedSolomon, is_mds: bool, stripe: &[Vec<u8>]) {
    let count = codec.parity_shards() - choices.size(codec.parity_shards());
    let lost = choices.subset(count, stripe.len());
    let (damaged, present) = support::common::damage(stripe, &lost);
    let mut shards = place(choices, &damaged);
    let result = match choices.below(4) {
        0 => codec.reconstruct(&mut shards, &present),
        1 => support::threads().reconstruct(codec, &mut shards, &present),
        _ => codec.plan(&present, &lost).and_then(|plan| plan.rebuild_stripe(&mut shards)),
    };
    assert!(result.is_ok() || !is_mds);
    assert_holds(&shards, if result.is_ok() { stripe } else { &damaged });
}

fn batches(choices: &mut Choices<'_>, codec: &ReedSolomon, stripe: &[Vec<u8>]) {
    let (threads, k) = (support::threads(), codec.data_shards());
    let blank = support::common::damage(stripe, &Vec::from_iter(k..stripe.len())).0;
    let mut stripes = vec![blank; choices.below(5)];
    if let Some(last) = stripes.last_mut().filter(|_| choices.one_in(4)) {
        last.pop();
        let before = stripes.clone();
        return assert!(threads.encode_batch(codec, &mut stripes).is_err() && stripes == before);
    }
    threads.encode_batch(codec, &mut stripes).unwrap();
    assert!(threads.verify_batch(codec, &stripes).iter().all(Result::is_ok));
    if let Ok(plan) = codec.plan(&vec![true; stripe.len()], &[0]) {
        stripes.iter_mut().for_each(|shards| shards[0].fill(1));
        threads.rebuild_batch(&plan, &mut stripes).unwrap();
    }
    assert!(stripes.iter().all(|shards| shards == stripe));
}

fn slices(choices: &mut Choices<'_>, codec: &ReedSolomon, stripe: &[Vec<u8>]) {
    let (backend, matrix) = (codec.backend(), codec.parity_matrix());
    let (data, parity) = stripe.split_at(codec.data_shards());
    let (inputs, mut outputs) = (place(choices, data), place(choices, parity));
    backend.mul_add_matrix(matrix, &inputs, &mut outputs).unwrap();
    assert_holds(&outputs, &vec![vec![0; data[0].len()]; parity.len()]);
    backend.mul_matrix(matrix, &inputs, &mut outputs).unwrap();
    assert_holds(&outputs, parity);

    let (factors, mut sum) = ([choices.byte(), choices.byte()], place(choices, &data[..1]));
    let terms = [inputs[0].as_ref(), inputs[data.len() - 1].as_ref()];
    backend.mul(factors[0], terms[0], sum[0].as_mut()).unwrap();
    backend.mul_add(factors[1], terms[1], sum[0].as_mut()).unwrap();
    let expected = support::product(&factors, &terms);
    assert_holds(&sum, &expected);
    backend.mul_in_place(factors[1], sum[0].as_mut());
    assert_holds(&sum, &support::product(&factors[1..], &expected));
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    let k = 1 + choices.scaled(11, 255);
    let m = choices.scaled(5, 256 - k);
    let (codec, is_mds) = support::codec(choices, k, m);
    let len = choices.scaled(600, 20_000.min(MAX_WORK / (k * (m + 4))));
    let stripe = support::stripe(&codec, &choices.random().shards(k, len));
    match choices.below(8) {
        0..3 => encode(choices, &codec, &stripe),
        3..6 => rebuild(choices, &codec, is_mds, &stripe),
        6 => batches(choices, &codec, &stripe),
        _ => slices(choices, &codec, &stripe),
    }
}
