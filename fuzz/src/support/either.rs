//! Checks that hold for stripes and for wide stripes alike.

use shardweave::{ErasureCode, Error};

use super::Choices;

/// The stripe that holds this data, which comes back out of it.
pub(crate) fn encoded(codec: &impl ErasureCode, data: &[u8]) -> Vec<Vec<u8>> {
    let mut stripe = codec.split(data).unwrap();
    assert_eq!(stripe.shard_count(), codec.data_shards() + codec.parity_shards());
    assert_eq!(stripe.shard_len(), codec.shard_len(data.len()));
    codec.encode_stripe(&mut stripe).unwrap();
    codec.verify_stripe(&stripe).unwrap();
    assert!(codec.join(&stripe, data.len()).unwrap() == data);
    assert!(codec.join(&stripe, codec.data_shards() * stripe.shard_len() + 1).is_err());
    stripe.to_vecs()
}

/// With an MDS code, one wrong survivor is noticed whenever there is one to spare.
pub(crate) fn rebuild_checked(
    choices: &mut Choices<'_>,
    codec: &impl ErasureCode,
    good: &[Vec<u8>],
) {
    let (m, len) = (codec.parity_shards(), good[0].len());
    let count = choices.size(m + 1);
    let lost = choices.subset(count, good.len());
    let mut shards = Vec::from_iter(good.iter().cloned().map(Some));
    lost.iter().for_each(|&shard| shards[shard] = None);
    let mut targets = vec![vec![0xee; len]; count];
    let (shard, at) = (choices.below(good.len()), choices.below(len));
    let byte = shards[shard].as_mut().and_then(|shard| shard.get_mut(at));
    let is_wrong = byte.filter(|_| count < m && choices.one_in(2)).map(|byte| *byte ^= 1).is_some();
    match codec.rebuild_checked(&shards, &lost, &mut targets) {
        Ok(correction) => {
            assert!(!is_wrong && targets.iter().eq(lost.iter().map(|&shard| &good[shard])));
            assert_eq!(correction.require_checked().is_ok(), count < m);
            targets.iter_mut().for_each(|target| target.fill(0xee));
            codec.rebuild(&shards, &lost, &mut targets).unwrap();
            assert!(targets.iter().eq(lost.iter().map(|&shard| &good[shard])));
        }
        Err(error) => {
            let is_noticed = matches!(error, Error::StripeBeyondRepair { .. });
            assert!(is_noticed == is_wrong && (is_wrong || count > m), "{error}");
            assert!(targets.concat().iter().all(|&byte| byte == 0xee));
        }
    }
}

/// The same through the calls that take and give whole data.
pub(crate) fn in_one_call(
    choices: &mut Choices<'_>,
    (data, m): (&[u8], usize),
    shards: Vec<Vec<u8>>,
    decode: impl FnOnce(&[Option<Vec<u8>>]) -> Result<Vec<u8>, Error>,
) {
    let (total, lost) = (shards.len(), choices.size(m + 1));
    let mut shards = Vec::from_iter(shards.into_iter().map(Some));
    choices.subset(lost, total).into_iter().for_each(|shard| shards[shard] = None);
    let byte = shards[choices.below(total)].as_mut().and_then(|shard| shard.last_mut());
    let is_wrong = byte.filter(|_| lost < m && choices.one_in(2)).map(|byte| *byte ^= 1).is_some();
    assert!(decode(&shards).ok().as_deref() == (lost <= m && !is_wrong).then_some(data));
}

/// All the shards with their numbers, in any order. Perhaps one of the `sources` is left out or given twice, and then
/// the flag is false.
pub(crate) fn numbered<'s>(
    choices: &mut Choices<'_>,
    good: &'s [Vec<u8>],
    sources: &[usize],
) -> (Vec<(usize, &'s Vec<u8>)>, bool) {
    let mut numbers = choices.subset(good.len(), good.len());
    let fault = sources.get(choices.below(sources.len())).filter(|_| choices.one_in(8));
    match fault {
        Some(source) if choices.one_in(2) => numbers.retain(|shard| shard != source),
        source => numbers.extend(source),
    }
    (numbers.into_iter().map(|shard| (shard, &good[shard])).collect(), fault.is_none())
}
