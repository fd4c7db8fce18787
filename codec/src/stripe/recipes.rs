//! Writes a rebuild in terms of the code's encoder, whose route may be much faster than a dense one.

use alloc::vec::Vec;

use crate::MAX_SHARDS;
use crate::gf::MatrixView;
use crate::program::{Origin, Recipe, Syndrome};

/// Each way to give `targets` by `matrix` from `sources`, which are in ascending order.
pub(super) fn recipes(
    k: usize,
    matrix: MatrixView<'_>,
    sources: &[usize],
    targets: &[usize],
) -> Vec<Recipe> {
    // A shard that is not a source has no effect on the targets, so zero can stand in for it.
    let (survivors, stand_ins) = sources.split_at(sources.partition_point(|&shard| shard < k));
    let mut data = alloc::vec![None; k];
    survivors.iter().enumerate().for_each(|(input, &shard)| data[shard] = Some(input as u8));
    let stored = || {
        let inputs = stand_ins.iter().zip(survivors.len()..);
        inputs.map(|(&shard, input)| Syndrome { row: (shard - k) as u8, addend: Some(input as u8) })
    };
    // A stored parity shard is in its own syndrome and nowhere else, so the two have one weight.
    let weights_of = |position: usize| &matrix.row(position)[survivors.len()..];
    let wanted_parity = targets.iter().filter(|&&target| target >= k).count();
    let mut recipes = Vec::with_capacity(2);

    // With all the lost data in hand, the lost parity is one more encoding.
    let lost = targets.len() - wanted_parity;
    if lost + survivors.len() == k && lost.min(wanted_parity).min(stand_ins.len()) > 0 {
        let mut ranks = [0; MAX_SHARDS];
        (0..k)
            .filter(|&shard| data[shard].is_none())
            .enumerate()
            .for_each(|(rank, shard)| ranks[shard] = rank as u8);
        let mut weights = alloc::vec![0; lost * stand_ins.len()];
        let origin = |(position, &target): (usize, &usize)| match target.checked_sub(k) {
            Some(row) => Origin::Encoded(row as u8),
            None => {
                let row = &mut weights[usize::from(ranks[target]) * stand_ins.len()..];
                row[..stand_ins.len()].copy_from_slice(weights_of(position));
                Origin::Solution(ranks[target])
            }
        };
        let outputs = targets.iter().enumerate().map(origin).collect();
        recipes.push(Recipe {
            data: data.clone(),
            syndromes: stored().collect(),
            weights,
            outputs,
        });
    }

    // Or the wanted parity rows are syndromes too, with nothing added.
    let width = stand_ins.len() + wanted_parity;
    if width > 0 {
        let (mut syndromes, mut weights) =
            (Vec::with_capacity(width), alloc::vec![0; targets.len() * width]);
        syndromes.extend(stored());
        for (position, (row, &target)) in weights.chunks_exact_mut(width).zip(targets).enumerate() {
            row[..stand_ins.len()].copy_from_slice(weights_of(position));
            if let Some(own) = target.checked_sub(k) {
                row[syndromes.len()] = 1;
                syndromes.push(Syndrome { row: own as u8, addend: None });
            }
        }
        recipes.push(Recipe { data, syndromes, weights, outputs: Vec::new() });
    }
    recipes
}
