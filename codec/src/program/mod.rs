//! What to compute, and what it costs. All of this is safe code, and runs on any CPU.
//!
//! `cauchy` and `pattern` recognise a matrix's structure. `build` writes it as a [`Program`], which
//! `optimise` improves and `candidates` chooses among. `lower` and `allocate` make one a `routine` for
//! a [`Machine`] to run as generated code. The static kernels run it as [`sweeps`], or run the larger
//! [`steps`] of an FFT that `schedule` writes.

#[cfg(any(test, jit))]
mod allocate;
pub(crate) mod build;
pub(crate) mod candidates;
mod cauchy;
#[cfg(any(test, jit))]
mod lower;
mod machine;
mod optimise;
mod pattern;
mod recipe;
#[cfg(any(test, jit))]
pub(crate) mod routine;
pub(crate) mod schedule;
pub(crate) mod steps;
mod straight;
pub(crate) mod sweeps;
#[cfg(test)]
mod tests;
pub(crate) mod wide;

pub(crate) use cauchy::Cauchy;
pub(crate) use cauchy::Points;
pub(crate) use machine::{Machine, Multiplier, Ports, Work};
pub(crate) use pattern::Pattern;
pub(crate) use recipe::{Origin, Recipe, Recipes, Syndrome, Visit, Wiring};
pub(crate) use straight::Program;

/// Removes the first item with the least key. The lists here are short, and every use of a sort
/// adds kilobytes to the library.
pub(crate) fn take_least<T, K: Ord>(
    items: &mut alloc::vec::Vec<T>,
    key: impl Fn(&T) -> K,
) -> Option<T> {
    (0..items.len()).min_by_key(|&index| key(&items[index])).map(|index| items.remove(index))
}
