//! The safe calls other than matrix products. Each checks its lengths and runs one kernel.

pub(super) mod bits;
pub(super) mod byte_map;
mod cauchy;
mod copy;
pub(super) mod lane_locator;
mod records;
pub(super) mod recurrence;
pub(super) mod row_matrix;
pub(super) mod wide;
