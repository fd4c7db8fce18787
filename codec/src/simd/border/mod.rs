//! The checked border of a call: from borrowed slices to the pointers that a kernel takes.

pub(super) mod job;
pub(super) mod line;
pub(super) mod operands;
pub(super) mod table;
pub(super) mod tally;
pub(super) mod task;
