//! Checksums and signatures are the reference's, and so are the blocks that count as bad or lost.

use shardweave::checksum::{Checksums, Signature};
use shardweave::{Error, ShardBuffer};

use super::Stripe;
use crate::support::common;
use crate::support::common::checksums::{CRCS, crc, signature, sums};

impl Stripe<'_> {
    pub(super) fn checksummed(&mut self) {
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
            result => {
                // Without a survivor, nothing gives the length that the checksums must fit.
                let is_solvable = present.contains(&true) && self.is_solvable(&present, &wanted);
                assert!(!is_solvable, "{result:?} for {wanted:?} from {present:?}");
                return assert!(targets.concat().iter().all(|&byte| byte == 0xee));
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

    pub(super) fn signatures(&mut self) {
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
}
