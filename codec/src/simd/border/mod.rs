//! The checked border of a call: from borrowed slices to the pointers that a kernel takes.
//!
//! A caller's slices go into two [`table`]s, which compare their lengths. A [`task`] can be made only
//! from tables that agree, and it holds the [`job`] that a kernel runs.

pub(super) mod job;
pub(super) mod line;
pub(super) mod table;
pub(super) mod task;
pub(super) mod uninit;
