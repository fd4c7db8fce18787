//! The steps of a rebuild.
//!
//! With t data shards lost, it encodes the other data onto t parity shards that survive. What those
//! differ by is the parity of the lost data alone, and a t × t inverse gives that data. Lost parity is
//! then encoded afresh. Each of the three products costs less the fewer shards it is for.

use alloc::vec::Vec;

use super::inverse;
use super::shape::Shape;
use super::transform::{Term, Transforms};
use crate::Error;
use crate::gf::extension::ORDER;
use crate::program::wide::WideStep;
use crate::reserve::{self, list};

pub(super) struct Solution {
    /// The shards that it reads, in ascending order.
    pub(super) sources: Vec<usize>,
    pub(super) steps: Vec<WideStep>,
}

/// `targets` must be distinct shards, in the order of the outputs, and `usable` must rule them out.
pub(super) fn solve(shape: Shape, usable: &[bool], targets: &[usize]) -> Result<Solution, Error> {
    if targets.is_empty() {
        return Ok(Solution { sources: Vec::new(), steps: Vec::new() });
    }
    let k = shape.data_shards;
    let lost = list((0..k).filter(|&shard| !usable[shard]))?;
    let candidates = list((k..shape.total()).filter(|&shard| usable[shard]))?;
    let parity = choose_parity(shape, &candidates, lost.len());
    let present = k - lost.len() + candidates.len();
    let parity = parity.ok_or(Error::TooFewShards { present, needed: k })?;
    let mut sources = reserve::empty(k)?;
    sources.extend((0..k).filter(|&shard| usable[shard]).chain(parity.iter().copied()));

    let term = |shard: usize, number: Option<usize>, held: Option<usize>| Term {
        point: shape.point(shard) as u32,
        shard: number.map(|number| number as u32),
        held: held.map(|row| row as u32),
        log_factor: 0,
    };
    let mut outputs = list(targets.iter().copied().zip(0..))?;
    outputs.sort_unstable();
    let (wanted_data, wanted_parity) =
        outputs.split_at(outputs.partition_point(|&(shard, _)| shard < k));
    let survivors = &sources[..k - lost.len()];
    let mut data = reserve::empty(k)?;
    data.extend((0..).zip(survivors).map(|(input, &shard)| term(shard, Some(input), None)));
    // Between the products, each lost data shard has a row.
    let (holds_parity, holds_data) = (!survivors.is_empty(), !wanted_parity.is_empty());
    let row = if holds_parity || holds_data { lost.len() as u32 } else { 0 };
    let mut transforms =
        Transforms { symbols: shape.symbols(), steps: reserve::empty(2 * (k + targets.len()))? };

    if !lost.is_empty() {
        if holds_parity {
            let mut held =
                list((0..).zip(parity).map(|(row, &shard)| term(shard, None, Some(row))))?;
            transforms.cauchy(shape, [&mut list(data.iter().copied())?, &mut held], true, row)?;
        }
        let unweighted =
            |term: Term| Term { log_factor: ORDER - shape.log_weight(term.point as usize), ..term };
        let equation =
            |(row, &shard)| term(shard, Some(survivors.len() + row), holds_parity.then_some(row));
        let mut equations = list((0..).zip(parity).map(equation).map(unweighted))?;
        let mut wanted = wanted_data.iter().peekable();
        let unknown = |(row, &shard)| {
            let output = wanted.next_if(|&&(wanted, _)| wanted == shard).map(|&(_, output)| output);
            term(shard, output, holds_data.then_some(row))
        };
        let mut unknowns = list((0..).zip(&lost).map(unknown).map(unweighted))?;
        inverse::scale(shape.symbols(), &mut equations, &mut unknowns)?;
        unknowns.retain(|term| term.shard.or(term.held).is_some());
        transforms.cauchy(shape, [&mut equations, &mut unknowns], false, row)?;
    }
    if holds_data {
        data.extend((0..).zip(&lost).map(|(row, &shard)| term(shard, None, Some(row))));
        data.sort_unstable_by_key(|term| term.point);
        let mut parity =
            list(wanted_parity.iter().map(|&(shard, output)| term(shard, Some(output), None)))?;
        transforms.cauchy(shape, [&mut data, &mut parity], true, row)?;
    }
    Ok(Solution { sources, steps: transforms.steps })
}

/// So many of these parity shards, from as small an aligned block of points as has them.
fn choose_parity(shape: Shape, candidates: &[usize], count: usize) -> Option<&[usize]> {
    if count == 0 {
        return Some(&[]);
    }
    let spread =
        |run: &&[usize]| (shape.point(run[0]) ^ shape.point(run[count - 1])).checked_ilog2();
    candidates.windows(count).min_by_key(spread)
}
