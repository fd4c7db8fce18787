//! Every route of a product, generated code included, between guard pages. A sanitizer cannot see
//! what generated code touches.

#![no_main]

extern crate codec as shardweave;

#[allow(unsafe_code)]
#[path = "../../codec/src/simd/tests/fenced.rs"]
mod fenced;
mod support;

use std::cell::RefCell;

use fenced::Fenced;
use shardweave::{__routes, Error};
use support::Choices;

const MAX_SIDE: usize = 40;
const MAX_LEN: usize = 8192;
const MAX_WORK: usize = 300_000;
const CANARY: u8 = 0xc3;

thread_local! {
    static BUFFERS: RefCell<Vec<Fenced>> = RefCell::new((0..2 * MAX_SIDE).map(|_| Fenced::new(MAX_LEN)).collect());
}

/// Puts each shard against one of its fences, runs `work`, and checks that only `expected` is there.
fn fenced(
    at_end: u64,
    before: &[Vec<u8>],
    expected: &[Vec<u8>],
    work: impl FnOnce(&mut [&mut [u8]]),
) {
    BUFFERS.with_borrow_mut(|buffers| {
        let (mut shards, mut margins) = (Vec::new(), Vec::new());
        for (index, (buffer, bytes)) in buffers.iter_mut().zip(before).enumerate() {
            let (memory, len) = (buffer.bytes(), bytes.len());
            let (shard, margin) = if at_end >> (index % 64) & 1 == 0 {
                let (shard, rest) = memory.split_at_mut(len);
                (shard, rest.chunks_mut(256).next())
            } else {
                let (rest, shard) = memory.split_at_mut(memory.len() - len);
                (shard, rest.rchunks_mut(256).next())
            };
            shard.copy_from_slice(bytes);
            shards.push(shard);
            margins.extend(margin);
        }
        margins.iter_mut().for_each(|margin| margin.fill(CANARY));
        work(&mut shards);
        assert!(
            shards == expected
                && margins.iter().all(|margin| **margin == [CANARY; 256][..margin.len()])
        );
    });
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    let (k, m) = (1 + choices.size(MAX_SIDE - 1), 1 + choices.size(MAX_SIDE - 1));
    let (codec, _) = support::codec(choices, k, m);
    let len = choices.size(MAX_LEN.min(MAX_WORK / (k * m)));
    let stripe = support::stripe(&codec, &choices.random().shards(k, len));
    let at_end = choices.pick(&[u64::MAX, 0, 0x5a5a_a5a5_3c3c_c3c3]);

    let (lost, routes) = if choices.one_in(2) {
        (Vec::from_iter(k..k + m), __routes::encoders(&codec))
    } else {
        let count = m - choices.size(m - 1);
        let lost = choices.subset(count, k + m);
        let routes = __routes::rebuilders(&codec, &support::common::presence(k + m, &lost), &lost);
        (lost, routes.unwrap_or_default())
    };
    let damaged = support::common::damage(&stripe, &lost).0;
    for route in routes {
        fenced(at_end, &damaged, &stripe, |shards| route.plan.rebuild_stripe(shards).unwrap());
    }

    let wrong =
        (len > 0).then(|| (k + choices.below(m), choices.below(len), 1 << choices.below(8)));
    fenced(at_end, &stripe, &stripe, |shards| {
        assert_eq!(codec.verify_stripe(&*shards), Ok(()));
        if let Some((shard, at, bit)) = wrong {
            shards[shard][at] ^= bit;
            assert_eq!(codec.verify_stripe(&*shards), Err(Error::ParityMismatch));
            shards[shard][at] ^= bit;
        }
    });
});
