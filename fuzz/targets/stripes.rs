//! One stripe is updated, checksummed, lost, corrupted, rebuilt and corrected: exactly within the bound, and with
//! nothing changed after a refusal.

#![no_main]

extern crate codec as shardweave;

mod support;

use shardweave::checksum::{Checksums, Signature};
use shardweave::{Correction, Error, ReedSolomon, ShardBuffer};
use support::common::checksums::{CRCS, crc, signature, sums};
use support::common::{self, reference};
use support::{Choices, damage};

struct Stripe<'a> {
    choices: Choices<'a>,
    codec: ReedSolomon,
    is_mds: bool,
    good: Vec<Vec<u8>>,
}

impl Stripe<'_> {
    fn some_shards(&mut self, most: usize) -> Vec<usize> {
        let count = self.choices.size(most.min(self.good.len()));
        self.choices.subset(count, self.good.len())
    }

    fn update(&mut self) {
        let (k, len) = (self.codec.data_shards(), self.good[0].len());
        let (shard, range) = (self.choices.below(k + 1), self.choices.range(len));
        let offset = if self.choices.one_in(8) {
            self.choices.pick(&[len, usize::MAX])
        } else {
            range.start
        };
        let (mut data, mut parity) = (self.good[..k].to_vec(), self.good[k..].to_vec());
        let (old, new) =
            (&self.good[shard % k][range.clone()], self.choices.random().bytes(range.len()));
        let delta = Vec::from_iter(old.iter().zip(&new).map(|(old, new)| old ^ new));
        let result = match self.choices.below(3) {
            0 => self.codec.update_delta(shard, offset, &delta, &mut parity),
            1 if !parity.is_empty() => {
                parity.iter_mut().enumerate().try_for_each(|(row, parity)| {
                    self.codec.update_delta_one(shard, offset, &delta, row, parity)
                })
            }
            _ => self.codec.update(shard, offset, old, &new, &mut parity),
        };
        let is_valid = shard < k && (parity.is_empty() || offset.saturating_add(new.len()) <= len);
        assert_eq!(result.is_ok(), is_valid);
        if is_valid && offset == range.start {
            data[shard][range].copy_from_slice(&new);
        }
        self.good = support::stripe(&self.codec, &data);
        assert!(parity == self.good[k..]);
    }

    /// Whether the present shards determine the wanted ones.
    fn is_solvable(&self, present: &[bool], wanted: &[usize]) -> bool {
        let k = self.codec.data_shards();
        let is_present = |shard: &usize| present[*shard];
        let survivors = Vec::from_iter((0..present.len()).filter(is_present));
        if self.is_mds && survivors.len() >= k {
            return true;
        }
        let lost_data = Vec::from_iter((0..k).filter(|shard| !is_present(shard)));
        let row = |&shard: &usize| {
            let entry = |&j: &usize| {
                shard
                    .checked_sub(k)
                    .map_or(u8::from(j == shard), |i| self.codec.parity_matrix()[i * k + j])
            };
            Vec::from_iter(lost_data.iter().map(entry))
        };
        let rank = |shards: &[usize]| reference::reduce(shards.iter().map(row).collect()).len();
        rank(&survivors) == rank(&[&survivors, wanted].concat())
    }

    fn rebuild(&mut self) {
        let lost = self.some_shards(self.codec.parity_shards() + 2);
        let (mut shards, present) = common::damage(&self.good, &lost);
        let mut wanted = lost.clone();
        let is_uneven = shards.len() > 1 && self.choices.one_in(10);
        if is_uneven {
            shards[self.choices.below(present.len())].push(0);
        }
        let mut expected = shards.clone();
        let result = match self.choices.below(3) {
            0 => self.codec.reconstruct(&mut shards, &present),
            1 => {
                wanted.retain(|&shard| shard < self.codec.data_shards());
                self.codec.reconstruct_data(&mut shards, &present)
            }
            _ => {
                wanted.truncate(self.choices.below(lost.len() + 1));
                self.codec.reconstruct_some(&mut shards, &present, &wanted)
            }
        };
        assert!(is_uneven || result.is_ok() == self.is_solvable(&present, &wanted), "{result:?}");
        for &shard in wanted.iter().filter(|_| result.is_ok()) {
            // A row of zeros needs no source, so its shard may have any length.
            let len = expected[shard].len();
            expected[shard] = self.good[shard].clone();
            expected[shard].resize(len, 0);
        }
        assert!(shards == expected);
    }

    fn progressive(&mut self) {
        let (wanted, len) = (self.some_shards(self.codec.parity_shards()), self.good[0].len());
        let Ok(plan) = self.codec.plan(&vec![true; self.good.len()], &wanted) else {
            return assert!(!self.is_mds);
        };
        let [mut near, mut far] =
            [0, 1].map(|dirt| plan.progressive(vec![vec![dirt; len]; wanted.len()]).unwrap());
        for index in self.choices.subset(plan.sources().len(), plan.sources().len()) {
            near = near.finish().unwrap_err().resume();
            let (shard, job) =
                (plan.sources()[index], if self.choices.one_in(2) { &mut far } else { &mut near });
            job.add(shard, &self.good[shard]).unwrap();
            assert!(job.add(shard, &self.good[shard]).is_err());
        }
        match self.choices.one_in(2) {
            true => near.merge(&far).unwrap(),
            false => near.merge_partial(far.added(), far.partial()).unwrap(),
        }
        assert!(near.finish().unwrap().iter().eq(wanted.iter().map(|&shard| &self.good[shard])));
    }

    fn in_pieces(&mut self) {
        let (k, len) = (self.codec.data_shards(), self.good[0].len());
        let mut cut = |shard: &[u8]| {
            Vec::from_iter(self.choices.parts(len).into_iter().map(|part| shard[part].to_vec()))
        };
        let data = Vec::from_iter(self.good[..k].iter().map(|shard| cut(shard)));
        let mut parity = Vec::from_iter(self.good[k..].iter().map(|_| cut(&vec![0xee; len])));
        self.codec.encode_vectored(&data, &mut parity).unwrap();
        assert!(parity.iter().zip(&self.good[k..]).all(|(pieces, good)| pieces.concat() == *good));
    }

    fn checksummed(&mut self) {
        let (k, total, len) = (self.codec.data_shards(), self.good.len(), self.good[0].len());
        let (kind, block_len) =
            (self.choices.pick(&CRCS), 512 + self.choices.pick(&[1, 64]) * self.choices.size(80));
        let (checksums, right) =
            (Checksums::new(kind, block_len), sums(kind, block_len, &self.good));
        let (blocks, mut stored) = (checksums.blocks(len), vec![0; right.len()]);
        let mut parity = ShardBuffer::new(total - k, len).unwrap();
        self.codec
            .encode_checksummed(&self.good[..k], &mut parity, checksums, &mut stored)
            .unwrap();
        assert!(parity.iter().eq(&self.good[k..]) && stored == right);

        let [lost, wanted, worn] = [(); 3].map(|()| self.some_shards(total - k + 1));
        let (mut shards, present) = common::damage(&self.good, &lost);
        let mut bad = Vec::new();
        for shard in worn.into_iter().filter(|&shard| present[shard]) {
            // One byte of each, which every CRC notices.
            let (run, bytes) = (self.choices.range(blocks), shards[shard].chunks_mut(block_len));
            for (block, bytes) in bytes.enumerate().filter(|(block, _)| run.contains(block)) {
                bytes[self.choices.below(bytes.len())] ^= 1;
                bad.push((block, shard));
            }
        }
        bad.sort_unstable();
        let (mut targets, mut new) =
            (vec![vec![0xee; len]; wanted.len()], vec![0; wanted.len() * blocks]);
        let result = if self.choices.one_in(2) {
            let found =
                Vec::from_iter(shards.iter().zip(&present).map(|(shard, is)| is.then_some(shard)));
            self.codec.rebuild_checksummed(
                &found,
                &stored,
                checksums,
                &wanted,
                &mut targets,
                &mut new,
            )
        } else {
            (self.codec.plan_checksummed(&present, checksums, &wanted))
                .and_then(|plan| plan.rebuild(&shards, &stored, &mut targets, &mut new))
        };
        let report = match result {
            Ok(report) if report.lost().is_empty() => report,
            Err(Error::BlocksLost { report, .. }) if !report.lost().is_empty() => *report,
            _ => {
                return assert!(
                    !self.is_solvable(&present, &wanted)
                        && targets.concat().iter().all(|&byte| byte == 0xee)
                );
            }
        };
        assert!(report.bad_blocks().iter().map(|bad| (bad.block(), bad.shard())).eq(bad.clone()));
        for block in 0..blocks {
            let (mut good, mut needed) = (present.clone(), wanted.clone());
            for &(_, shard) in bad.iter().filter(|bad| bad.0 == block) {
                good[shard] = false;
                needed.push(shard);
            }
            let columns = block * block_len..len.min((block + 1) * block_len);
            let is_lost = report.lost().iter().any(|range| range.contains(&columns.start));
            assert_eq!(is_lost, !self.is_solvable(&good, &needed));
            for (position, &shard) in wanted.iter().enumerate() {
                let (bytes, sum) =
                    (&targets[position][columns.clone()], new[position * blocks + block]);
                assert!(match is_lost {
                    true => bytes.iter().all(|&byte| byte == 0) && sum != crc(kind, bytes),
                    false =>
                        *bytes == self.good[shard][columns.clone()]
                            && sum == right[shard * blocks + block],
                });
            }
        }
    }

    fn signatures(&mut self) {
        let (k, len) = (self.codec.data_shards(), self.good[0].len());
        let mut signers = vec![Signature::with_backend(self.codec.backend()); self.good.len()];
        let mut parity = vec![vec![0xee; len]; self.codec.parity_shards()];
        let visit = |shard: usize, _, piece: &[u8]| {
            self.choices
                .parts(piece.len())
                .into_iter()
                .for_each(|part| signers[shard].update(&piece[part]));
        };
        self.codec.encode_visiting(&self.good[..k], &mut parity, visit).unwrap();
        let signatures = Vec::from_iter(signers.iter().map(Signature::finish));
        assert!(parity == self.good[k..] && signatures[0] == signature(&self.good[0]));
        self.codec.verify_stripe(&signatures).unwrap();
    }

    fn correct(&mut self) {
        let (k, m, len) =
            (self.codec.data_shards(), self.codec.parity_shards(), self.good[0].len());
        let lost = self.some_shards(m);
        let (mut shards, present) = common::damage(&self.good, &lost);
        for shard in self.some_shards(m + 1) {
            damage::scribble(&mut self.choices, &mut shards[shard], 3);
        }
        if self.choices.one_in(3) {
            let (mut random, step) = (self.choices.random(), 1 + self.choices.size(40));
            for _ in 0..=self.choices.size(m / 2) {
                (0..len)
                    .step_by(step)
                    .for_each(|at| shards[random.below(k + m)][at] ^= random.byte());
            }
        }
        let (before, limit) = (shards.clone(), self.choices.pick(&[usize::MAX, 0, 1, 2]));
        let result = match limit {
            usize::MAX => self.codec.correct(&mut shards, &present),
            0 => self.codec.reconstruct_checked(&mut shards, &present),
            _ => self
                .codec
                .plan_correction(&present, &lost, limit)
                .and_then(|plan| plan.correct(&mut shards)),
        };

        let survivors = Vec::from_iter((0..k + m).filter(|&shard| present[shard]));
        let worst_column = |other: &[Vec<u8>]| {
            let mut counts = vec![0u16; len];
            for &shard in &survivors {
                let pairs = before[shard].iter().zip(&other[shard]);
                counts
                    .iter_mut()
                    .zip(pairs)
                    .for_each(|(count, (a, b))| *count += u16::from(a != b));
            }
            usize::from(counts.into_iter().max().unwrap_or(0))
        };
        let (surplus, errors) = (m - lost.len(), worst_column(&self.good));
        let radius = limit.min(surplus / 2);
        match result {
            Ok(correction) => {
                assert!(
                    shards == support::stripe(&self.codec, &shards[..k])
                        && worst_column(&shards) <= radius
                );
                assert!(shards == self.good || errors > radius);
                assert!(
                    !self.is_mds
                        || (errors <= radius || errors > surplus - radius)
                            && correction.is_checked() == (surplus > 0)
                );
                assert_reported(&correction, &survivors, before, &shards);
            }
            Err(Error::StripeBeyondRepair { .. }) => assert!(shards == before && errors > radius),
            Err(_) => assert!(shards == before && !self.is_mds),
        }
    }
}

/// The report covers every change, and each stretch starts and ends with one.
fn assert_reported(
    correction: &Correction,
    survivors: &[usize],
    mut before: Vec<Vec<u8>>,
    after: &[Vec<u8>],
) {
    for (shard, range) in correction.damage().iter().map(|damage| (damage.shard(), damage.range()))
    {
        assert!(
            [range.start, range.end - 1].iter().all(|&at| before[shard][at] != after[shard][at])
        );
        before[shard][range.clone()].copy_from_slice(&after[shard][range]);
    }
    assert!(survivors.iter().all(|&shard| before[shard] == after[shard]));
}

/// One wrong shard is noticed whenever there is one to spare.
fn in_one_call(choices: &mut Choices<'_>, data: &[u8], k: usize, m: usize) {
    let mut shards = Vec::from_iter(shardweave::encode(data, k, m).unwrap().into_iter().map(Some));
    let lost = choices.size(m + 1);
    choices.subset(lost, k + m).into_iter().for_each(|shard| shards[shard] = None);
    let byte = shards[choices.below(k + m)].as_mut().and_then(|shard| shard.last_mut());
    let is_wrong = byte.filter(|_| lost < m && choices.one_in(2)).map(|byte| *byte ^= 1).is_some();
    let decoded = shardweave::decode(&shards, k, m, data.len()).ok();
    assert!(decoded.as_deref() == (lost <= m && !is_wrong).then_some(data));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices(input);
    let (k, m) = (1 + choices.size(39), choices.size(20));
    let (codec, is_mds) = support::codec(&mut choices, k, m);
    let data_len = choices.size(200_000 / (m + 4)) * choices.pick(&[1, 1, 4]);
    let data = choices.random().bytes(data_len);
    if choices.one_in(16) {
        return in_one_call(&mut choices, &data, k, m);
    }
    let split = codec.split(&data).unwrap();
    assert!(codec.join(&split, data.len()).unwrap() == data);
    let good = support::stripe(&codec, &Vec::from_iter(split.iter().take(k).map(<[u8]>::to_vec)));
    let mut stripe = Stripe { choices, codec, is_mds, good };
    for _ in 0..=stripe.choices.below(3) {
        match stripe.choices.below(10) {
            0 => stripe.update(),
            1 => stripe.rebuild(),
            2 => stripe.progressive(),
            6 => stripe.in_pieces(),
            7 | 8 => stripe.checksummed(),
            9 => stripe.signatures(),
            _ => stripe.correct(),
        }
    }
});
