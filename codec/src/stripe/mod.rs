//! Systematic Reed-Solomon over stripes of shards.

mod buffer;
mod builder;
mod codec;
mod correct;
mod derive;
mod equations;
mod fresh;
mod identify;
mod lrc;
mod matrix;
pub(crate) mod one_call;
mod plan;
mod progressive;
mod recipes;
mod reconstruct;
pub mod routes;
mod solve;
mod split;
mod update;
mod vectored;

pub use buffer::{ShardBuffer, ShardIter, ShardIterMut};
pub use builder::Builder;
pub use codec::ReedSolomon;
pub use correct::{Correction, CorrectionPlan, Damage};
pub(crate) use correct::{PlanCache, empty_slots};
pub use matrix::Matrix;
pub use one_call::{decode, encode};
pub use plan::RebuildPlan;
pub use progressive::{Progressive, Unfinished};

use crate::simd::{Product, Task};

/// Runs a checked task, as [`Product::run`] does. Threads come in through this.
pub(crate) trait Runner: FnOnce(&Product, Task<'_>) -> bool {}

impl<F: FnOnce(&Product, Task<'_>) -> bool> Runner for F {}
