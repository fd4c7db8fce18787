//! Expresses wanted shards in terms of the survivors, by Gaussian elimination. It assumes nothing about
//! the matrix.
//!
//! A *row* has a coefficient for each shard, and stands for that sum of them. Each surviving parity shard
//! gives a *check*: a row whose sum is zero. A target starts as a row over the data. Adding multiples of
//! checks to it does not change its sum, so they are added until it names no lost shard.
//!
//! ```text
//! shards: a b | p = a + b     a is lost
//! check:  1 1   1             a + b + p = 0
//! target: 1 0   0             a
//! added:  0 1   1             b + p
//! ```

use crate::gf::{self, MatrixView};
use crate::list::{List, with_zeros};
use crate::{Backend, Error, MAX_SHARDS};

/// Rows are padded to whole registers of this size.
const ROW_ALIGNMENT: usize = 32;

/// As `equations`. `present` has a flag for each shard, and `targets` are distinct shards that are not
/// present.
pub(super) fn solve(
    backend: Backend,
    parity: MatrixView<'_>,
    present: &[bool],
    targets: &[u8],
    sources: &mut List<u8>,
    coefficients: &mut [u8],
) -> Result<(), Error> {
    let (k, width) = (parity.columns(), present.len().next_multiple_of(ROW_ALIGNMENT));
    let mut lost = List::new();
    lost.extend_where(k, |shard| !present[shard]);
    let checks = if lost.is_empty() { List::new() } else { checks(parity, present) };
    with_zeros((checks.len() + targets.len()) * width, |rows| {
        for (row, &shard) in rows.chunks_exact_mut(width).zip(checks.iter().chain(targets)) {
            let shard = usize::from(shard);
            if let Some(own) = shard.checked_sub(k) {
                row[..k].copy_from_slice(parity.row(own));
            }
            row[shard] = u8::from(shard < k || present[shard]);
        }
        let mut table = Rows { rows, width, checks: checks.len(), lost: &lost };
        let used = table.eliminate(backend)?;
        if let Some(position) = table.first_unsolved() {
            let survivors = present.iter().filter(|&&flag| flag).count();
            return Err(if survivors < k {
                Error::TooFewShards { present: survivors, needed: k }
            } else {
                let (shard, rank) = (usize::from(targets[position]), k - lost.len() + used);
                Error::DependentShards { shard, present: survivors, rank }
            });
        }
        sources.extend_where(present.len(), |shard| table.targets().any(|row| row[shard] != 0));
        for (index, row) in table.targets().enumerate() {
            let wanted = coefficients[index * sources.len()..].iter_mut().zip(sources.iter());
            wanted.for_each(|(coefficient, &shard)| *coefficient = row[usize::from(shard)]);
        }
        Ok(())
    })
}

/// The surviving parity shards, those that cover the fewest data shards first. A local parity then comes
/// before a global one, and fewer shards have to be read.
fn checks(parity: MatrixView<'_>, present: &[bool]) -> List<u8> {
    let k = parity.columns();
    let (mut ranks, mut count) = ([0u16; MAX_SHARDS], 0);
    for shard in (k..present.len()).filter(|&shard| present[shard]) {
        let covered = parity.row(shard - k).iter().filter(|&&a| a != 0).count();
        ranks[count] = u16::from_be_bytes([covered as u8, shard as u8]);
        count += 1;
    }
    ranks[..count].sort_unstable();
    ranks[..count].iter().map(|rank| rank.to_be_bytes()[1]).collect()
}

/// The checks, and then the targets.
struct Rows<'a> {
    rows: &'a mut [u8],
    width: usize,
    checks: usize,
    /// The data shards.
    lost: &'a [u8],
}

impl Rows<'_> {
    /// Uses the checks in turn, until every target is solved or none is left. Returns how many helped.
    fn eliminate(&mut self, backend: Backend) -> Result<usize, Error> {
        let (mut used, mut factors) = (0, [0; MAX_SHARDS]);
        for index in 0..self.checks {
            if self.first_unsolved().is_none() {
                break;
            }
            let (check, later) = self.rows[index * self.width..].split_at_mut(self.width);
            let Some(pivot) = first_named(check, self.lost) else { continue };
            let factors = &mut factors[..later.len() / self.width];
            for (factor, row) in factors.iter_mut().zip(later.chunks_exact(self.width)) {
                *factor = gf::quotient(row[pivot], check[pivot]);
            }
            backend.mul_add_matrix(factors, [&*check], later.chunks_exact_mut(self.width))?;
            used += 1;
        }
        Ok(used)
    }

    fn targets(&self) -> impl Iterator<Item = &[u8]> {
        self.rows[self.checks * self.width..].chunks_exact(self.width)
    }

    fn first_unsolved(&self) -> Option<usize> {
        self.targets().position(|row| first_named(row, self.lost).is_some())
    }
}

/// The first of the `shards` that the row has a coefficient for.
fn first_named(row: &[u8], shards: &[u8]) -> Option<usize> {
    shards.iter().map(|&shard| usize::from(shard)).find(|&shard| row[shard] != 0)
}
