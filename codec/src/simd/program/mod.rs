//! What to compute, and what it costs. All of this is safe code, and runs on any CPU.
//!
//! `cauchy` and `pattern` recognise a matrix's structure. `build` writes it as a [`Program`], which
//! `optimise` improves and `candidates` chooses among. `lower` and `allocate` make one a `routine` for
//! a [`Machine`] to run as generated code. The static kernels run it as [`sweeps`], or run the larger
//! [`steps`] of an FFT that `schedule` writes.

#![forbid(unsafe_code)]

#[cfg(any(test, jit))]
mod allocate;
pub(super) mod build;
pub(super) mod candidates;
mod cauchy;
#[cfg(any(test, jit))]
mod lower;
mod machine;
mod optimise;
mod pattern;
mod recipe;
#[cfg(any(test, jit))]
pub(super) mod routine;
pub(super) mod schedule;
pub(super) mod steps;
mod straight;
pub(super) mod sweeps;
#[cfg(test)]
mod tests;
pub(super) mod wide;

pub(super) use cauchy::Cauchy;
pub(crate) use cauchy::Points;
pub(super) use machine::{Machine, Multiplier, Ports, Work};
pub(super) use pattern::Pattern;
pub(crate) use recipe::{Origin, Recipe, Syndrome};
pub(super) use straight::Program;

/// Removes the first item with the least key. The lists here are short, and every use of a sort
/// adds kilobytes to the library.
pub(super) fn take_least<T, K: Ord>(
    items: &mut alloc::vec::Vec<T>,
    key: impl Fn(&T) -> K,
) -> Option<T> {
    (0..items.len()).min_by_key(|&index| key(&items[index])).map(|index| items.remove(index))
}
