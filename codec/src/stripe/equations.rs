//! The coefficients that give some shards from others.

use alloc::vec::Vec;

use super::ReedSolomon;
use super::solve::solve;
use crate::gf::logarithm::{antilog, log_or_zero};
use crate::{Error, MAX_SHARDS};

pub(super) struct Equations {
    /// The shards that they read, in ascending order.
    pub(super) sources: Vec<usize>,
    /// A row for each target, a column for each source.
    pub(super) coefficients: Vec<u8>,
}

impl ReedSolomon {
    /// For a checked selection. The targets are not read.
    pub(super) fn equations(
        &self,
        present: &[bool],
        targets: &[usize],
    ) -> Result<Equations, Error> {
        let usable = &mut [false; MAX_SHARDS][..present.len()];
        usable.copy_from_slice(present);
        targets.iter().for_each(|&target| usable[target] = false);
        if self.is_cauchy && !targets.is_empty() {
            let mut sources = Vec::with_capacity(self.data_shards);
            sources.extend((0..usable.len()).filter(|&shard| usable[shard]).take(self.data_shards));
            if sources.len() == self.data_shards {
                return Ok(Equations { coefficients: self.by_formula(&sources, targets), sources });
            }
        }
        self.by_elimination(usable, targets)
    }

    fn by_elimination(&self, usable: &[bool], targets: &[usize]) -> Result<Equations, Error> {
        let solution = solve(self.backend(), self.encoder.matrix(), usable, targets)?;
        let rows = || solution.coefficients.chunks_exact(usable.len());
        let mut sources = Vec::with_capacity(self.data_shards);
        sources.extend((0..usable.len()).filter(|&shard| rows().any(|row| row[shard] != 0)));
        let mut coefficients = Vec::with_capacity(targets.len() * sources.len());
        rows().for_each(|row| coefficients.extend(sources.iter().map(|&shard| row[shard])));
        Ok(Equations { sources, coefficients })
    }

    /// In a scaled Cauchy code, target t is the sum over any k sources s of uₛ / (uₜ · (xₛ ⊕ xₜ))
    /// times s. Each u is a constant of its shard, times the shard's distances to the others that
    /// are not sources. So it follows from the encoder's u, where those are the parity shards.
    fn by_formula(&self, sources: &[usize], targets: &[usize]) -> Vec<u8> {
        let (k, matrix) = (self.data_shards, self.encoder.matrix());
        let point = |shard: usize| self.layout.point(k, shard);
        let points: Vec<u8> = sources.iter().map(|&shard| point(shard)).collect();
        let (survivors, stand_ins) = points.split_at(sources.partition_point(|&shard| shard < k));
        let mut lost = Vec::with_capacity(stand_ins.len());
        let mut data = sources[..survivors.len()].iter().peekable();
        lost.extend((0..k).filter(|shard| data.next_if_eq(&shard).is_none()).map(point));

        // As logarithms, in which a shard's distance to itself counts for nothing.
        let distances = |x: u8, others: &[u8]| {
            others.iter().map(|&other| log_or_zero(x ^ other)).sum::<usize>()
        };
        let ratio = |row: usize, column: usize| {
            log_or_zero(matrix.at(row, column)) + log_or_zero(point(k + row) ^ point(column))
        };
        let (corner, ample) = (ratio(0, 0), 255 * (2 + stand_ins.len()));
        let scale = |shard: usize| {
            let encoders = match shard.checked_sub(k) {
                None => ample + ratio(0, shard),
                Some(row) => ample + corner - ratio(row, 0),
            };
            let x = point(shard);
            (encoders + distances(x, &lost) - distances(x, stand_ins)) % 255
        };
        let columns: Vec<(u8, u8)> =
            sources.iter().zip(&points).map(|(&shard, &x)| (x, scale(shard) as u8)).collect();
        let mut coefficients = Vec::with_capacity(targets.len() * k);
        for &target in targets {
            let (y, inverse) = (point(target), 2 * 255 - scale(target));
            let entry =
                |&(x, scale): &(u8, u8)| antilog(usize::from(scale) + inverse - log_or_zero(x ^ y));
            coefficients.extend(columns.iter().map(entry));
        }
        coefficients
    }
}

#[cfg(test)]
mod tests {
    use crate::Backend;
    use crate::common::{MATRICES, Random, codec, presence};

    #[test]
    fn the_formula_agrees_with_elimination() {
        let (mut random, mut compared) = (Random(1), 0);
        for (matrix, name) in MATRICES {
            for (k, m) in
                [(1, 1), (1, 5), (4, 2), (10, 4), (9, 7), (32, 32), (250, 6), (3, 253), (128, 128)]
            {
                let codec = codec(matrix, k, m, Backend::detect().unwrap());
                for _ in 0..if codec.is_cauchy { 10 } else { 0 } {
                    let count = 1 + random.below(m);
                    let lost = random.choose(count, k + m);
                    let (present, targets) = (presence(k + m, &lost), &lost[random.below(count)..]);
                    let actual = codec.equations(&present, targets).unwrap();
                    let expected = codec.by_elimination(&present, targets).unwrap();
                    assert!(actual.sources == expected.sources, "{name} {k}+{m}");
                    assert!(actual.coefficients == expected.coefficients, "{name} {k}+{m}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 300);
    }
}
