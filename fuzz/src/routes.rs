//! Every route of a product, generated code included, between guard pages. A sanitizer cannot see
//! what generated code touches.

#[allow(unsafe_code)]
#[path = "../../codec/src/simd/tests/fenced.rs"]
mod fenced;

use std::cell::RefCell;
use std::sync::Arc;

use fenced::Fenced;
use shardweave::__routes::{self, Route};
use shardweave::Error;

use crate::support::{self, Built, Choices};

const MAX_SIDE: usize = 40;
const MAX_LEN: usize = 8192;
const MAX_WORK: usize = 300_000;
const CANARY: u8 = 0xc3;

static ROUTES: Built<Arc<Vec<Route>>, 100> = Built::new();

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

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    let (k, m) = (1 + choices.scaled(5, MAX_SIDE - 1), 1 + choices.scaled(3, MAX_SIDE - 1));
    let (codec, _) = support::codec(choices, k, m);
    let len = choices.scaled(600, MAX_LEN.min(MAX_WORK / (k * m)));
    let stripe = support::stripe(&codec, &choices.random().shards(k, len));
    let at_end = choices.pick(&[u64::MAX, 0, 0x5a5a_a5a5_3c3c_c3c3]);

    let count = choices.one_in(2).then(|| m - choices.size(m - 1));
    let lost = count.map(|count| choices.subset(count, k + m));
    let routes = ROUTES.get((k, codec.backend(), codec.parity_matrix(), &lost), || {
        Arc::new(lost.as_ref().map_or_else(
            || __routes::encoders(&codec),
            |lost| {
                let present = support::common::presence(k + m, lost);
                __routes::rebuilders(&codec, &present, lost).unwrap_or_default()
            },
        ))
    });
    let lost = lost.unwrap_or_else(|| Vec::from_iter(k..k + m));
    let damaged = support::common::damage(&stripe, &lost).0;
    for route in &*routes {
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
}
