//! Matrix × shards at full speed. This is the crate's only `unsafe` code.
//!
//! From the top: [`Task`] checks the buffers; [`Product`] holds a `route`; `driver` cuts the task into
//! whole steps and edges. A route runs a static `kernel`, which is written once over `isa`, or code
//! from `jit`. `program` says what to compute, and what it costs.

#![allow(unsafe_code)]

mod backend;
mod border;
mod isa;
#[cfg(jit)]
mod jit;
mod kernel;
mod primitive;
mod product;
mod route;
#[cfg(test)]
mod tests;

pub use backend::Backend;
pub(crate) use border::line::Line;
pub(crate) use border::operands::{Operands, Slots};
pub(crate) use border::table::{Inputs, Outputs};
pub(crate) use border::task::Task;
pub(crate) use primitive::bits::{nonzero_bits, set_bits};
pub(crate) use primitive::byte_map::ByteMap;
pub(crate) use primitive::lane_locator::{LANES, LaneLocator, Limits, REFUSED};
pub(crate) use primitive::row_matrix::RowMatrix;
pub(crate) use primitive::wide::{PointerTables, WideBackend, WideOperands, WideProduct, WideTask};
pub(crate) use product::{NextPiece, Product, expect_soon};
pub(crate) use route::Hints;
