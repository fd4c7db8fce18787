//! Writes a rebuild in terms of the code's encoder, whose route may be much faster than a dense one.

use alloc::vec::Vec;

use super::solve::Solution;
use crate::simd::{Origin, Recipe, Syndrome};

/// Each way to give `targets` from `sources`, which are in ascending order.
pub(super) fn recipes(
    k: usize,
    solution: &Solution,
    sources: &[usize],
    targets: &[usize],
) -> Vec<Recipe> {
    // A shard that is not a source has no effect on the targets, so zero can stand in for it.
    let input = |shard| sources.binary_search(&shard).ok().map(|position| position as u8);
    let data: Vec<_> = (0..k).map(input).collect();
    let used = solution.parity_rows.len();
    let stored = || {
        let rows = solution.parity_rows.iter();
        rows.map(|&row| Syndrome { row: row as u8, addend: input(k + row) })
    };
    let weights_of = |position: usize| &solution.weights[position * used..][..used];
    let wanted_parity = || targets.iter().filter(|&&target| target >= k);
    let mut recipes = Vec::with_capacity(2);

    // With all the lost data in hand, the lost parity is one more encoding.
    let unknown = || (0..k).filter(|&shard| data[shard].is_none());
    let positions: Option<Vec<usize>> =
        unknown().map(|shard| targets.iter().position(|&target| target == shard)).collect();
    if let Some(positions) =
        positions.filter(|data| used > 0 && (1..targets.len()).contains(&data.len()))
    {
        let origin = |&target: &usize| match target.checked_sub(k) {
            Some(row) => Origin::Encoded(row as u8),
            None => Origin::Solution(unknown().take_while(|&shard| shard < target).count() as u8),
        };
        let mut weights = Vec::with_capacity(positions.len() * used);
        positions.into_iter().for_each(|position| weights.extend_from_slice(weights_of(position)));
        let (syndromes, outputs) = (stored().collect(), targets.iter().map(origin).collect());
        recipes.push(Recipe { data: data.clone(), syndromes, weights, outputs });
    }

    // Or the wanted parity rows are syndromes too, with nothing added.
    let wanted = wanted_parity().map(|&target| Syndrome { row: (target - k) as u8, addend: None });
    let syndromes: Vec<_> = stored().chain(wanted).collect();
    let mut weights = Vec::with_capacity(targets.len() * syndromes.len());
    for (position, target) in targets.iter().enumerate() {
        weights.extend_from_slice(weights_of(position));
        weights.extend(wanted_parity().map(|other| u8::from(other == target)));
    }
    if !syndromes.is_empty() {
        recipes.push(Recipe { data, syndromes, weights, outputs: Vec::new() });
    }
    recipes
}
