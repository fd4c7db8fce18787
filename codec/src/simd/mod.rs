//! Matrix × shards at full speed. This is the crate's only `unsafe` code.
//!
//! From the top: [`Task`] checks the buffers; [`Product`] holds a `route`; `driver` cuts the task into
//! whole steps and edges. A route runs a static `kernel`, which is written once over `isa`, or code
//! from `jit`. `program` says what to compute, and what it costs.

#![allow(unsafe_code)]

mod backend;
mod bits;
mod byte_map;
#[cfg(jit)]
mod cache;
mod copy;
mod driver;
mod fresh;
mod isa;
#[cfg(jit)]
mod jit;
mod job;
mod kernel;
mod lane_locator;
mod line;
mod operands;
mod pieces;
mod product;
mod program;
mod records;
mod route;
mod row_matrix;
mod scratch;
mod self_test;
mod slices;
mod table;
mod tally;
mod task;
#[cfg(test)]
mod tests;
mod wide;

pub use backend::Backend;
pub(crate) use bits::{nonzero_bits, set_bits};
pub(crate) use byte_map::ByteMap;
pub(crate) use lane_locator::{LANES, LaneLocator, Limits, REFUSED};
pub(crate) use line::Line;
pub(crate) use operands::{Operands, Slots};
pub(crate) use pieces::{NextPiece, expect_soon};
pub(crate) use product::Product;
pub(crate) use program::{Origin, Points, Recipe, Syndrome};
pub(crate) use route::Hints;
pub(crate) use row_matrix::RowMatrix;
pub(crate) use table::{Inputs, Outputs};
pub(crate) use task::Task;
pub(crate) use wide::{
    Butterflies, Direction, PointerTables, WideBackend, WideOperands, WideProduct, WideStep,
    WideTask,
};
