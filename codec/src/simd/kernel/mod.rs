//! The kernels, each written once for every instruction set.
//!
//! Most compute a matrix times a list of inputs, byte column by byte column, and differ in which
//! matrices they can do and at what cost. `combine`, `map` and `transpose` serve short words, and
//! `locate` finds their errors. `wide` works in GF(2¹⁶), and `recur` makes signatures.

#![allow(clippy::needless_range_loop)]

mod access;
mod butterfly;
pub(super) mod cauchy;
pub(super) mod combine;
pub(super) mod copy;
pub(super) mod dense;
pub(super) mod fft4;
pub(super) mod horner;
pub(super) mod interpret;
pub(super) mod locate;
pub(super) mod map;
mod pass;
pub(super) mod recur;
pub(super) mod scratch;
pub(super) mod spread;
mod sweep;
pub(super) mod transform;
pub(super) mod transpose;
pub(super) mod tree;
mod vector;
pub(super) mod wide;

use super::isa::Kernel;
use crate::simd::border::job::{Job, Mode};
pub(super) use pass::Setup;
