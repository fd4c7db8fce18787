//! The memory that a call works in, and who runs it.

use alloc::vec::Vec;

use crate::arguments::check_whole_symbols;
use crate::simd::{Line, Task, WideProduct, WideSlots};
use crate::{Error, reserve};

#[derive(Default)]
pub(crate) struct Memory {
    pub(super) slots: WideSlots,
    pub(super) scratch: Scratch,
}

#[derive(Default)]
pub(crate) struct Scratch(Vec<Line>);

impl Scratch {
    /// So many parts of `lines` lines, back to back.
    pub(crate) fn parts(&mut self, parts: usize, lines: usize) -> Result<&mut [Line], Error> {
        let total = parts.saturating_mul(lines);
        if self.0.len() < total {
            // The old lines go first, so that both are never held.
            self.0 = Vec::new();
            let refusal =
                Error::OutOfMemory { shards: parts, shard_len: lines * size_of::<Line>() };
            self.0 = reserve::filled(Line::ZERO, total, refusal)?;
        }
        Ok(&mut self.0[..total])
    }
}

/// Runs a task, and says whether all comparisons agreed.
pub(crate) trait Runner:
    FnOnce(&WideProduct, Task<'_>, &mut Scratch) -> Result<bool, Error>
{
}

impl<F: FnOnce(&WideProduct, Task<'_>, &mut Scratch) -> Result<bool, Error>> Runner for F {}

/// On the calling thread.
pub(crate) fn run(
    product: &WideProduct,
    task: Task<'_>,
    scratch: &mut Scratch,
) -> Result<bool, Error> {
    check_whole_symbols(product.symbols().size(), task.len())?;
    let scratch = scratch.parts(1, product.scratch_lines(task.len()))?;
    Ok(product.run(task, scratch))
}
