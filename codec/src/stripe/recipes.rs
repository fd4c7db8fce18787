//! Writes a rebuild in terms of the code's encoder, whose route may be much faster than a dense one.

use core::ops::ControlFlow;

use crate::MAX_SHARDS;
use crate::gf::MatrixView;
use crate::list::{List, with_zeros};
use crate::program::{Origin, Recipe, Syndrome, Visit, Wiring};

/// Shows each way to give `targets` by `matrix` from `sources`, which are in ascending order. The one
/// that is usually the faster comes first. Up to 128 shards, it allocates nothing.
pub(super) fn visit_recipes(
    k: usize,
    matrix: MatrixView<'_>,
    sources: &[u8],
    targets: &[u8],
    visit: Visit<'_>,
) -> ControlFlow<()> {
    let (survivors, stand_ins) =
        sources.split_at(sources.partition_point(|&shard| usize::from(shard) < k));
    let wanted_parity = targets.iter().filter(|&&target| usize::from(target) >= k).count();
    let rebuild = Rebuild { k, matrix, survivors, stand_ins, targets, wanted_parity };
    rebuild.encoding_once(visit)?;
    rebuild.encoding_twice(visit)
}

struct Rebuild<'a> {
    k: usize,
    matrix: MatrixView<'a>,
    /// The sources that are data, and those that are parity.
    survivors: &'a [u8],
    stand_ins: &'a [u8],
    targets: &'a [u8],
    wanted_parity: usize,
}

impl Rebuild<'_> {
    /// The wanted parity rows are syndromes too, with nothing added.
    fn encoding_once(&self, visit: Visit<'_>) -> ControlFlow<()> {
        let (rows, width) = (self.targets.len(), self.stand_ins.len() + self.wanted_parity);
        if width == 0 {
            return ControlFlow::Continue(());
        }
        with_zeros(rows * width, |weights| {
            let mut wiring = self.wiring();
            for (position, weights) in weights.chunks_exact_mut(width).enumerate() {
                weights[..self.stand_ins.len()].copy_from_slice(self.weights_of(position));
                if let Some(row) = self.parity_row(self.targets[position]) {
                    weights[wiring.syndromes.len()] = 1;
                    wiring.syndromes.push(Syndrome { row, addend: None });
                }
            }
            visit(&Recipe { wiring: &wiring, weights: MatrixView::new(weights, rows, width) })
        })
    }

    /// With all the lost data in hand, the lost parity is one more encoding.
    fn encoding_twice(&self, visit: Visit<'_>) -> ControlFlow<()> {
        let (lost, width) = (self.targets.len() - self.wanted_parity, self.stand_ins.len());
        if lost + self.survivors.len() != self.k || lost.min(self.wanted_parity).min(width) == 0 {
            return ControlFlow::Continue(());
        }
        with_zeros(lost * width, |weights| {
            let (mut wiring, mut ranks, mut rank) = (self.wiring(), [0; MAX_SHARDS], 0);
            for (shard, input) in wiring.data.iter().enumerate() {
                ranks[shard] = rank;
                rank += u8::from(input.is_none());
            }
            for (position, &target) in self.targets.iter().enumerate() {
                let rank = ranks[usize::from(target)];
                if let Some(row) = self.parity_row(target) {
                    wiring.outputs.push(Origin::Encoded(row));
                } else {
                    weights[usize::from(rank) * width..][..width]
                        .copy_from_slice(self.weights_of(position));
                    wiring.outputs.push(Origin::Solution(rank));
                }
            }
            visit(&Recipe { wiring: &wiring, weights: MatrixView::new(weights, lost, width) })
        })
    }

    /// With a syndrome for each stand-in, and no outputs yet.
    #[inline]
    fn wiring(&self) -> Wiring {
        // A shard that is not a source has no effect on the targets, so zero can stand in for it.
        let mut data = List::filled(self.k);
        for (input, &shard) in self.survivors.iter().enumerate() {
            data[usize::from(shard)] = Some(input as u8);
        }
        let syndrome = |(&shard, input): (&u8, usize)| Syndrome {
            row: (usize::from(shard) - self.k) as u8,
            addend: Some(input as u8),
        };
        let syndromes = self.stand_ins.iter().zip(self.survivors.len()..).map(syndrome).collect();
        Wiring { data, syndromes, outputs: List::new() }
    }

    /// A stored parity shard is in its own syndrome and nowhere else, so the two have one weight.
    fn weights_of(&self, position: usize) -> &[u8] {
        &self.matrix.row(position)[self.survivors.len()..]
    }

    fn parity_row(&self, shard: u8) -> Option<u8> {
        usize::from(shard).checked_sub(self.k).map(|row| row as u8)
    }
}
