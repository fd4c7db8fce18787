//! Lists whose length the caller decides. A lack of memory is a status, and not the process's end.

use crate::status::*;

/// Makes room for so many `more` items.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Refusal> {
    items.try_reserve_exact(more).map_err(|_| Refusal::Plain(SHARDWEAVE_ERROR_OUT_OF_MEMORY))
}

/// As `collect`.
pub(crate) fn list<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Refusal> {
    let mut list = Vec::new();
    reserve(&mut list, items.len())?;
    list.extend(items);
    Ok(list)
}
