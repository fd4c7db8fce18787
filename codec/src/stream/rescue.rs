//! The last resort for a stripe with too few sound blocks.
//!
//! A block that fails its checksum may have only a few wrong bytes, and the other blocks have theirs in other
//! places. Error correction mends each byte column that has few enough. It can be mistaken, so it works on a copy,
//! and a block is taken only if its checksum then matches.

use std::ops::Range;

use super::format::{self, CHECKSUM_LEN, Id};
use crate::{CorrectionPlan, Error, ReedSolomon, ShardBuffer, reserve};

/// It bounds the time that a hopeless stripe takes.
const MAX_REFUSALS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Sound,
    /// Its bytes were read, but do not have the digest that its checksum implies.
    Damaged {
        digest: u64,
    },
    Absent,
}

impl State {
    /// That of a block with this checksum, which does not match.
    pub(super) fn damaged(checksum: [u8; CHECKSUM_LEN], id: &Id, column: usize, row: u64) -> Self {
        Self::Damaged { digest: u64::from_le_bytes(checksum) ^ format::binding(id, column, row) }
    }
}

pub(super) struct Block<'b> {
    pub(super) bytes: &'b mut [u8],
    pub(super) state: State,
}

/// Mends what it can of the stripe whose blocks have these places in `blocks`. Returns whether any became sound.
pub(super) fn rescue(
    code: &ReedSolomon,
    blocks: &mut [Block<'_>],
    stripe: &[usize],
) -> Result<bool, Error> {
    let sound = |blocks: &[Block<'_>]| {
        stripe.iter().filter(|&&place| blocks[place].state == State::Sound).count()
    };
    let (k, at_first) = (code.data_shards(), sound(blocks));
    let mut present =
        Vec::from_iter(stripe.iter().map(|&place| blocks[place].state != State::Absent));
    // Finding a wrong byte takes two blocks to spare.
    while sound(blocks) < k && present.iter().filter(|&&is| is).count() >= k + 2 {
        let Some(worst) = attempt(code, blocks, stripe, &present)? else { break };
        // A block that is wrong all over costs half as much once it is left out.
        present[worst] = false;
    }
    Ok(sound(blocks) > at_first)
}

/// Returns the block that had the most wrong bytes, of those that are still damaged.
fn attempt(
    code: &ReedSolomon,
    blocks: &mut [Block<'_>],
    stripe: &[usize],
    present: &[bool],
) -> Result<Option<usize>, Error> {
    let len = blocks[stripe[0]].bytes.len();
    let absent = (0..stripe.len()).filter(|&shard| !present[shard]).collect();
    let plan = match code.plan_correction_for_len(present, absent, usize::MAX, len) {
        Err(Error::CannotLocate) => return Ok(None),
        plan => plan?,
    };
    let mut copy = ShardBuffer::new(stripe.len(), len)?;
    copy.iter_mut().zip(stripe).for_each(|(row, &place)| row.copy_from_slice(blocks[place].bytes));
    let may_blame = |shard: usize| blocks[stripe[shard]].state != State::Sound;
    let mut wrong = correct_columns(&plan, &mut copy, &may_blame)?;

    for ((row, &place), wrong) in copy.iter().zip(stripe).zip(&mut wrong) {
        let block = &mut blocks[place];
        if block.state == (State::Damaged { digest: format::digest(row) }) {
            block.bytes.copy_from_slice(row);
            (block.state, *wrong) = (State::Sound, 0);
        }
    }
    Ok((0..stripe.len()).filter(|&shard| wrong[shard] > 0).max_by_key(|&shard| wrong[shard]))
}

/// Corrects around the columns that cannot be. Returns about how many wrong bytes each block had.
fn correct_columns(
    plan: &CorrectionPlan,
    stripe: &mut ShardBuffer,
    may_blame: &dyn Fn(usize) -> bool,
) -> Result<Vec<usize>, Error> {
    let (len, mut wrong) = (stripe.shard_len(), reserve::table(0, stripe.shard_count())?);
    // Gives the first column that is refused, and then changes nothing.
    let mut correct = |columns: Range<usize>| {
        let mut rows = Vec::from_iter(stripe.iter_mut().map(|row| &mut row[columns.clone()]));
        match plan.correct_slices(&mut rows, may_blame) {
            Ok(done) => {
                done.damage().iter().for_each(|run| wrong[run.shard()] += run.range().len());
                Ok(None)
            }
            Err(Error::StripeBeyondRepair { offset, .. }) => Ok(Some(columns.start + offset)),
            Err(error) => Err(error),
        }
    };
    let (mut start, mut leap) = (0, 1);
    for _ in 0..MAX_REFUSALS {
        let Some(refused) = correct(start..len)? else { break };
        correct(start..refused)?;
        // Ever longer leaps cross a run of such columns in a few tries.
        leap = if refused == start { len.min(2 * leap) } else { 1 };
        start = len.min(refused + leap);
    }
    Ok(wrong)
}
