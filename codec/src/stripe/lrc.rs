//! The coefficients of a locally repairable code. They are a storage format, and never change.
//!
//! Each group's multipliers lie in a copy of GF(16) of its own, and two such copies share only zero.
//! With global rows x and x², that makes every loss solvable that the layout allows. The idea is from
//! Huang and others, "Erasure Coding in Windows Azure Storage" (2012).

use alloc::vec::Vec;

use crate::Error;
use crate::arguments::check_parameter;
use crate::gf;

/// GF(256) holds so many copies of GF(16), each with so many elements other than zero.
const MAX_GROUPS: usize = 17;
const MAX_GROUP_LEN: usize = 15;

/// The m × k coefficients: a row for each group, and then the global rows.
pub(super) fn coefficients(k: usize, m: usize, groups: usize) -> Result<Vec<u8>, Error> {
    let is_valid = (1..=MAX_GROUPS.min(k).min(m)).contains(&groups);
    let requirement = "from 1 to 17, and no more than there are data shards or parity shards";
    check_parameter("number of local groups", groups, is_valid, requirement)?;
    let (largest, globals) = (k.div_ceil(groups), m - groups);
    check_parameter("size of a local group", largest, largest <= MAX_GROUP_LEN, "at most 15")?;
    check_parameter("number of global parity shards", globals, globals <= 2, "at most 2")?;

    let group_of = |shard: usize| shard * groups / k;
    let multiplier = |shard: usize| {
        let place = shard - (group_of(shard) * k).div_ceil(groups);
        gf::pow(2, group_of(shard) + MAX_GROUPS * place)
    };
    let entry = |row: usize, shard: usize| match row.checked_sub(groups) {
        None => u8::from(group_of(shard) == row),
        Some(global) => gf::pow(multiplier(shard), global + 1),
    };
    Ok((0..m * k).map(|index| entry(index / k, index % k)).collect())
}
