//! One stripe is updated, checksummed, lost, corrupted, rebuilt and corrected: exactly within the bound, and with
//! nothing changed after a refusal.

mod checksums;
mod correct;

use crate::support::common::{self, reference};
use std::mem::MaybeUninit;

use shardweave::{Error, Matrix, ReedSolomon, ShardBuffer};

use crate::support::{self, Choices, damage, either};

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

    /// Each way to hand a plan its shards.
    fn planned(&mut self) {
        let (wanted, len) = (self.some_shards(self.codec.parity_shards()), self.good[0].len());
        let plan = self.codec.plan(&vec![true; self.good.len()], &wanted);
        let Some(plan) = plan.ok().filter(|plan| !plan.sources().is_empty()) else { return };
        let sources = Vec::from_iter(plan.sources().iter().map(|&shard| &self.good[shard]));
        let mut targets = vec![vec![0xee; len]; wanted.len()];
        match self.choices.below(3) {
            0 => {
                let (shards, is_right) =
                    either::numbered(&mut self.choices, &self.good, plan.sources());
                assert_eq!(plan.rebuild_numbered(shards, &mut targets).is_ok(), is_right);
                if !is_right {
                    return assert!(targets.concat().iter().all(|&byte| byte == 0xee));
                }
            }
            1 => {
                targets.iter_mut().for_each(Vec::clear);
                plan.rebuild_append(&sources, &mut targets).unwrap();
            }
            _ => {
                let sources =
                    Vec::from_iter(sources.iter().map(|shard| self.choices.pieces(shard)));
                let mut pieces =
                    Vec::from_iter(targets.iter().map(|shard| self.choices.pieces(shard)));
                plan.rebuild_vectored(&sources, &mut pieces).unwrap();
                targets = pieces.iter().map(|pieces| pieces.concat()).collect();
            }
        }
        assert!(targets.iter().eq(wanted.iter().map(|&shard| &self.good[shard])));
    }

    /// The calls that allocate, or that fill the caller's memory with plain copies.
    fn in_new_memory(&mut self, data: &[u8]) {
        let (k, head) = (self.codec.data_shards(), vec![7; self.choices.size(70)]);
        let mut parity = vec![head.clone(); self.codec.parity_shards()];
        self.codec.encode_append(&self.good[..k], &mut parity).unwrap();
        assert!(
            parity.into_iter().eq(self.good[k..].iter().map(|good| [&head[..], good].concat()))
        );

        let lost = self.some_shards(self.codec.parity_shards() + 1);
        let present = common::presence(self.good.len(), &lost);
        let mut shards = Vec::from_iter(
            self.good.iter().zip(&present).map(|(shard, is)| is.then(|| shard.clone())),
        );
        let (result, end) = match self.choices.one_in(2) {
            true => (self.codec.reconstruct_data_owned(&mut shards), k),
            false => (self.codec.reconstruct_owned(&mut shards), present.len()),
        };
        assert!(result.is_ok() || !self.is_mds || lost.len() > self.codec.parity_shards());
        for (shard, bytes) in shards.iter().enumerate().filter(|_| present.contains(&true)) {
            let is_held = present[shard] || (result.is_ok() && shard < end);
            assert!(bytes.as_ref() == is_held.then_some(&self.good[shard]));
        }

        // Memory that C has not initialised is cleared for a call that reads it, and zeros are a stripe.
        let mut blank = vec![vec![MaybeUninit::new(0xee); head.len()]; present.len()];
        let blank = shardweave::__Uninit(blank.iter_mut().map(Vec::as_mut_slice));
        assert!(self.codec.reconstruct_checked(blank, &vec![true; present.len()]).is_ok());

        let len = self.choices.below(2 * self.codec.shard_len(data.len()) + 1);
        let (mut buffer, mut back) = (ShardBuffer::new(k, len).unwrap(), vec![0xee; data.len()]);
        let results =
            [self.codec.split_into(data, &mut buffer), self.codec.join_into(&buffer, &mut back)];
        assert!(results.iter().all(|result| result.is_ok() == (k * len >= data.len())));
        assert!(k * len < data.len() || back == data);
    }

    /// A matrix that is named or derived gives this very parity.
    fn find_matrix(&mut self) {
        let (k, mut shards) = (self.codec.data_shards(), self.good.clone());
        let shard = self.choices.below(shards.len());
        damage::scribble(&mut self.choices, &mut shards[shard], 1);
        let (data, parity) = shards.split_at(k);
        match Matrix::derive(data, parity) {
            Ok(matrix) => {
                assert!(support::product(&matrix, data) == parity);
                assert!(shards != self.good || matrix == self.codec.parity_matrix());
            }
            Err(Error::NoMatrixFits { .. }) => assert!(shards != self.good),
            Err(error) => assert!(matches!(error, Error::TooUniform { .. })),
        }
        if self.choices.one_in(8) {
            let found = Matrix::identify(data, parity).unwrap();
            for (matrix, name) in common::MATRICES {
                let rows = reference::matrix(name, k, parity.len()).concat();
                assert_eq!(found.contains(&matrix), support::product(&rows, data) == parity);
            }
        }
    }

    fn in_pieces(&mut self) {
        let (k, len) = (self.codec.data_shards(), self.good[0].len());
        let mut cut = |shard: &[u8]| self.choices.pieces(shard);
        let data = Vec::from_iter(self.good[..k].iter().map(|shard| cut(shard)));
        let mut parity = Vec::from_iter(self.good[k..].iter().map(|_| cut(&vec![0xee; len])));
        self.codec.encode_vectored(&data, &mut parity).unwrap();
        assert!(parity.iter().zip(&self.good[k..]).all(|(pieces, good)| pieces.concat() == *good));
    }
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let mut choices = Choices::new(input);
    let (k, m) = (1 + choices.scaled(7, 39), choices.scaled(5, 20));
    let (codec, is_mds) = support::codec(&mut choices, k, m);
    let data_len = choices.scaled(1200, 200_000 / (m + 4)) * choices.pick(&[1, 1, 4]);
    let data = choices.random().bytes(data_len);
    if choices.one_in(32) {
        let decode = |shards: &[_]| shardweave::decode(shards, k, m, data.len());
        let shards = shardweave::encode(&data, k, m).unwrap();
        return either::in_one_call(&mut choices, (&data, m), shards, decode);
    }
    let good = either::encoded(&codec, &data);
    assert!(good == support::stripe(&codec, &good[..k]));
    let mut stripe = Stripe { choices, codec, is_mds, good };
    for _ in 0..=stripe.choices.scaled(1, 2) {
        match stripe.choices.below(16) {
            0 => stripe.update(),
            1 => stripe.rebuild(),
            2 => stripe.progressive(),
            3 => stripe.in_pieces(),
            4 | 5 => stripe.checksummed(),
            6 => stripe.signatures(),
            7 => stripe.planned(),
            8 => stripe.in_new_memory(&data),
            9 => stripe.find_matrix(),
            10 if is_mds => {
                either::rebuild_checked(&mut stripe.choices, &stripe.codec, &stripe.good)
            }
            _ => stripe.correct(),
        }
    }
}
