//! The coefficients that give some shards from others.

use alloc::sync::Arc;

use super::ReedSolomon;
use super::matrix::Layout;
use super::solve::solve;
use crate::gf::logarithm::{antilog, distances, log};
use crate::gf::{self, MatrixView};
use crate::list::List;
use crate::{Error, MAX_SHARDS};

/// Where a shard stands in a scaled Cauchy code.
#[derive(Clone, Copy)]
pub(super) struct Node {
    point: u8,
    /// The logarithm of its u in the encoder: see `by_formula`.
    log_scale: u8,
}

impl Node {
    /// For each shard of a code with at least one parity shard. The first parity shard's u is 1.
    pub(super) fn all(parity: MatrixView<'_>, layout: Layout) -> Arc<[Self]> {
        let (k, point) = (parity.columns(), |shard| layout.point(parity.columns(), shard));
        let ratio = |row, column| gf::mul(parity.at(row, column), point(k + row) ^ point(column));
        let node = |shard: usize| {
            let scale = match shard.checked_sub(k) {
                None => ratio(0, shard),
                Some(row) => gf::quotient(ratio(0, 0), ratio(row, 0)),
            };
            Self { point: point(shard), log_scale: log(scale) as u8 }
        };
        (0..k + parity.rows()).map(node).collect()
    }
}

impl ReedSolomon {
    /// The most coefficients that so many targets have.
    #[inline]
    pub(super) fn coefficients_needed(&self, targets: usize) -> usize {
        targets * self.data_shards.min(self.total_shards() - targets)
    }

    /// For a checked selection. Adds the shards to read to `sources`, which must be empty, in ascending
    /// order. The targets are never among them. Starts `coefficients` with a row for each target and a
    /// column for each source. Up to 128 shards, it allocates nothing.
    pub(super) fn equations(
        &self,
        present: &[bool],
        targets: &[u8],
        sources: &mut List<u8>,
        coefficients: &mut [u8],
    ) -> Result<(), Error> {
        let usable = &mut [false; MAX_SHARDS][..present.len()];
        usable.copy_from_slice(present);
        targets.iter().for_each(|&target| usable[usize::from(target)] = false);
        if let Some(nodes) = self.nodes.as_deref().filter(|_| !targets.is_empty()) {
            sources.extend_where(usable.len(), |shard| usable[shard]);
            if sources.len() >= self.data_shards {
                sources.truncate(self.data_shards);
                let mut lost = List::new();
                lost.extend_where(self.data_shards, |shard| !usable[shard]);
                self.by_formula(nodes, sources, &lost, targets, coefficients);
                return Ok(());
            }
            sources.truncate(0);
        }
        solve(self.backend(), self.encoder.matrix(), usable, targets, sources, coefficients)
    }

    /// In a scaled Cauchy code, each shard has a point x, and target t is the sum over any k sources s of
    /// uₛ / (uₜ · (xₛ ⊕ xₜ)) times s. Each u is a constant of its shard, times the shard's distances to the
    /// others that are not sources. In the encoder, those others are the parity shards. So u follows from
    /// the encoder's: multiply by the distances to the `lost` data, and divide by those to the parity
    /// shards that stand in for it. All of that is done in logarithms.
    fn by_formula(
        &self,
        nodes: &[Node],
        sources: &[u8],
        lost: &[u8],
        targets: &[u8],
        coefficients: &mut [u8],
    ) {
        let k = self.data_shards;
        let point = |&shard: &u8| nodes[usize::from(shard)].point;
        let stand_ins = &sources[k - lost.len()..];
        let mut changes = [0; 256];
        let changes = &mut changes[..self.layout.span(k, self.parity_shards)];
        distances(lost.iter().map(point).zip(stand_ins.iter().map(point)), changes);
        let [mut points, mut scales] = [[0; MAX_SHARDS]; 2];
        for (index, &shard) in sources.iter().chain(targets).enumerate() {
            let Node { point, log_scale } = nodes[usize::from(shard)];
            let log = (usize::from(changes[usize::from(point)]) + usize::from(log_scale)) % 255;
            (points[index], scales[index]) =
                (point, antilog(if index < k { log } else { 255 - log }));
        }
        let (columns, rows) = (0..k, k..k + targets.len());
        let [rows, columns] = [rows, columns].map(|part| [&points[part.clone()], &scales[part]]);
        self.backend().cauchy(rows, columns, coefficients);
    }
}

#[cfg(test)]
mod tests {
    use super::{List, solve};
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
                for _ in 0..if codec.nodes.is_some() { 10 } else { 0 } {
                    let count = 1 + random.below(m);
                    let lost = random.choose(count, k + m);
                    let present = presence(k + m, &lost);
                    let targets =
                        Vec::from_iter(lost[random.below(count)..].iter().map(|&i| i as u8));
                    let [mut actual, mut expected] =
                        [(); 2].map(|()| (List::new(), vec![0; targets.len() * k]));
                    codec.equations(&present, &targets, &mut actual.0, &mut actual.1).unwrap();
                    let (backend, parity) = (codec.backend(), codec.encoder.matrix());
                    solve(backend, parity, &present, &targets, &mut expected.0, &mut expected.1)
                        .unwrap();
                    assert!(*actual.0 == *expected.0 && actual.1 == expected.1, "{name} {k}+{m}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 300);
    }
}
