//! Wide stripes have the parity that their format defines, and any m losses come back, or as many as are wanted.

use shardweave::Error;
use shardweave::wide::{self, Codec, Format, Workspace};

use crate::support::{self, Choices, common, damage, either};

/// A run, some scattered shards, or both.
fn losses(choices: &mut Choices<'_>, most: usize, total: usize) -> Vec<usize> {
    let (run, count) = (choices.range(total), choices.size(total.min(most)));
    let mut is_lost = vec![false; total];
    let lost = run.take(choices.size(most)).chain(choices.random().choose(count, total));
    lost.filter(|&shard| !std::mem::replace(&mut is_lost[shard], true)).take(most).collect()
}

fn is_supported(format: Format, k: usize, m: usize) -> bool {
    let leopard = |points| k > 0 && m > 0 && k + m.next_power_of_two() <= points;
    match format {
        Format::Leopard8 => leopard(256),
        Format::Leopard16 => leopard(1 << 16),
        _ => reed_solomon_simd::ReedSolomonEncoder::supports(k, m),
    }
}

/// By reed-solomon-simd, except over 8 bits, where the definition is quick enough.
fn is_stripe(format: Format, k: usize, shards: &[Vec<u8>]) -> bool {
    let encode = |data: &[Vec<u8>], m| reed_solomon_simd::encode(data.len(), m, data).unwrap();
    let (data, parity) = shards.split_at(k);
    match format {
        Format::Leopard8 => {
            let ends = |shard: &Vec<u8>| vec![shard[0], shard[shard.len() - 1]];
            common::wide::is_stripe(format, k, &Vec::from_iter(shards.iter().map(ends)))
        }
        // With at least as many data shards as parity, and that a power of two, the formats agree.
        Format::Leopard16 => {
            let (m, mut padded) = (parity.len().next_power_of_two(), data.to_vec());
            padded.resize(k.max(m), vec![0; data[0].len()]);
            encode(&padded, m)[..parity.len()] == *parity
        }
        Format::Jam => {
            let split = Vec::from_iter(shards.iter().map(|shard| common::wide::split_pairs(shard)));
            is_stripe(Format::default(), k, &split)
        }
        _ => encode(data, parity.len()) == parity,
    }
}

fn rebuild(choices: &mut Choices<'_>, codec: &Codec, workspace: &mut Workspace, good: &[Vec<u8>]) {
    let (k, m) = (codec.data_shards(), codec.parity_shards());
    let lost = losses(choices, m + 1, k + m);
    let (mut present, mut shards) = (vec![true; k + m], good.to_vec());
    for &shard in &lost {
        present[shard] = false;
        shards[shard].fill(0xee);
    }
    let (mut expected, mut wanted) = (shards.clone(), lost.clone());
    let result = match choices.below(6) {
        0 => codec.reconstruct(&mut shards, &present),
        1 => support::threads().reconstruct_wide(codec, workspace, &mut shards, &present),
        2 => {
            wanted.retain(|&shard| shard < k);
            codec.reconstruct_data(&mut shards, &present)
        }
        kind => {
            wanted.truncate(choices.size(lost.len()));
            if kind == 3 {
                codec.reconstruct_some(&mut shards, &present, &wanted)
            } else {
                let plan = codec.plan(&present, &wanted);
                plan.and_then(|plan| workspace.rebuild_stripe(&plan, &mut shards))
            }
        }
    };
    if lost.len() <= m || wanted.is_empty() {
        result.unwrap();
        wanted.iter().for_each(|&shard| expected[shard] = good[shard].clone());
    } else {
        assert!(matches!(result, Err(Error::TooFewShards { .. })));
    }
    assert!(shards == expected);
}

fn numbered(choices: &mut Choices<'_>, codec: &Codec, good: &[Vec<u8>]) {
    let wanted = losses(choices, codec.parity_shards(), good.len());
    let plan = codec.plan(&vec![true; good.len()], &wanted).unwrap();
    let (shards, is_right) = either::numbered(choices, good, plan.sources());
    let mut targets = vec![vec![0xee; good[0].len()]; wanted.len()];
    assert_eq!(plan.rebuild_numbered(shards, &mut targets).is_ok(), is_right);
    assert!(!is_right || targets.iter().eq(wanted.iter().map(|&shard| &good[shard])));
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    let format = choices.pick(&Vec::from_iter(Format::all()));
    let most = choices.pick(&[20, 300, 300, 300, 3000, 66_000]);
    let (k, m) = (choices.scaled(18, most), choices.scaled(18, most));
    let codec = Codec::with_format_and_backend(k, m, format, support::backend(choices));
    assert_eq!(codec.is_ok(), is_supported(format, k, m));
    let Ok(codec) = codec else { return };

    let symbol = if format == Format::Leopard8 { 1 } else { 2 };
    let len = symbol * (1 + choices.scaled(100, 1300.min(100_000 / (k + m))));
    let (mut good, workspace) = (choices.random().shards(k + m, len), &mut Workspace::new());
    let (data, parity) = good.split_at_mut(k);
    workspace.encode(&codec, &*data, parity).unwrap();
    match choices.below(12) {
        0..3 => assert!(is_stripe(format, k, &good)),
        3 => {
            let (mut shards, shard) = (good.clone(), choices.below(k + m));
            damage::scribble(choices, &mut shards[shard], 2);
            assert_eq!(codec.verify_stripe(&shards).is_ok(), shards == good);
        }
        4 => numbered(choices, &codec, &good),
        5 => {
            let stripe = either::encoded(&codec, &good[..k].concat()[choices.below(len)..]);
            either::rebuild_checked(choices, &codec, &stripe);
        }
        6 if format == Format::default() => {
            let decode = |shards: &[_]| wide::decode(shards, k, m, len);
            either::in_one_call(
                choices,
                (&good[0], m),
                wide::encode(&good[0], k, m).unwrap(),
                decode,
            );
        }
        _ => rebuild(choices, &codec, workspace, &good),
    }
}
