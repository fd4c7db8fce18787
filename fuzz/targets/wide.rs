//! Wide stripes have reed-solomon-simd's parity, and any m losses come back, or as many as are wanted.

#![no_main]

extern crate codec as shardweave;

mod support;

use shardweave::Error;
use shardweave::wide::{Codec, Workspace};
use support::{Choices, damage};

/// A run, some scattered shards, or both.
fn losses(choices: &mut Choices<'_>, most: usize, total: usize) -> Vec<usize> {
    let (run, count) = (choices.range(total), choices.size(total.min(most)));
    let mut is_lost = vec![false; total];
    let lost = run.take(choices.size(most)).chain(choices.random().choose(count, total));
    lost.filter(|&shard| !std::mem::replace(&mut is_lost[shard], true)).take(most).collect()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    let most = choices.pick(&[20, 20, 300, 300, 3000, 66_000]);
    let (k, m) = (choices.size(most), choices.size(most));
    let codec = Codec::with_backend(k, m, support::backend(choices));
    assert_eq!(codec.is_ok(), reed_solomon_simd::ReedSolomonEncoder::supports(k, m));
    let Ok(codec) = codec else { return };

    let (len, workspace) =
        (2 + 2 * choices.size(1300.min(100_000 / (k + m))), &mut Workspace::new());
    let mut good = choices.random().shards(k + m, len);
    let (data, parity) = good.split_at_mut(k);
    workspace.encode(&codec, &*data, &mut *parity).unwrap();
    assert!(*parity == reed_solomon_simd::encode(k, m, data).unwrap());

    let (mut shards, shard) = (good.clone(), choices.below(k + m));
    damage::scribble(choices, &mut shards[shard], 2);
    assert_eq!(codec.verify_stripe(&shards).is_ok(), shards == good);

    let lost = losses(choices, m + 1, k + m);
    let (wanted, mut present, mut shards) =
        (&lost[..choices.size(lost.len())], vec![true; k + m], good.clone());
    for &shard in &lost {
        (present[shard], shards[shard]) = (false, vec![0xee; len]);
    }
    let mut expected = shards.clone();
    let result = match choices.one_in(2) {
        true => codec.reconstruct_some(&mut shards, &present, wanted),
        false => codec
            .plan(&present, wanted)
            .and_then(|plan| workspace.rebuild_stripe(&plan, &mut shards)),
    };
    if lost.len() <= m || wanted.is_empty() {
        result.unwrap();
        wanted.iter().for_each(|&shard| expected[shard] = good[shard].clone());
    } else {
        assert!(matches!(result, Err(Error::TooFewShards { .. })));
    }
    assert!(shards == expected);
});
