//! What to compute, and what it costs. All of this is safe code, and runs on any CPU.

#![forbid(unsafe_code)]

mod cauchy;
mod machine;
mod pattern;
mod recipe;
pub(super) mod schedule;
pub(super) mod steps;

pub(super) use cauchy::Cauchy;
pub(crate) use cauchy::Points;
pub(super) use machine::{Machine, Multiplier, Ports, Work};
pub(super) use pattern::Pattern;
pub(crate) use recipe::{Origin, Recipe, Syndrome};
