//! Matrix × shards at full speed, and the other loops that need SIMD. This is the crate's only `unsafe` code.
//!
//! Each part uses only those above it:
//!
//! | Part | Job |
//! |---|---|
//! | `border` | Checks a call's slices, and makes a [`Task`] of their pointers |
//! | `isa` | One thin file for each instruction set, and how each CPU likes its memory touched |
//! | `crc` | Checksums, by carry-less products |
//! | `kernel`, `jit` | The loops: written once over `isa`, or generated from a `program` |
//! | `route` | The ways to compute a product, the search for the cheapest, and the driver that cuts a task for one |
//! | `backend` | Chooses an instruction set that works |
//! | `primitive`, `product` | The safe calls: matrix products, and all the others |
//!
//! # The kernel contract
//!
//! Every kernel, generated function and route asks the same of its caller:
//!
//! 1. **The CPU** has the instruction set. Holding an `InstructionSet` proves that.
//! 2. **The job** has a pointer for each of the kernel's inputs and outputs, and for each output's addend if it
//!    adds. With any column of the range added to it, with wrapping, each leads to a readable byte. An output
//!    is writable too, unless it is compared, and then overlaps no input. Holding a `Task` proves that.
//! 3. **The range** is at least a step long. A kernel covers a remainder by doing some columns twice, so to add
//!    or to bypass the cache, the range is whole steps. Some kernels say that they take other ranges.
//! 4. **To bypass the cache**, every output is aligned to a register at the start of the range, and
//!    `bypass_fence` follows. The driver sees to this point and the one before.
//!
//! A SAFETY comment that names the contract passes on the job that its own function was given.

#![allow(unsafe_code)]

mod backend;
mod border;
mod crc;
mod environment;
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
pub(crate) use border::table::{Blanks, Inputs, Outputs, Slot, WideSlots, numbered, slots};
pub(crate) use border::task::Task;
pub use border::uninit::Uninit;
pub(crate) use primitive::bits::{nonzero_bits, set_bits};
pub(crate) use primitive::byte_map::ByteMap;
pub(crate) use primitive::lane_locator::{LANES, LaneLocator, Limits, REFUSED};
pub(crate) use primitive::recurrence::Recurrence;
pub(crate) use primitive::row_matrix::RowMatrix;
pub(crate) use primitive::wide::{WideBackend, WideProduct};
pub(crate) use product::{NextPiece, Product, expect_soon};
pub(crate) use route::{Hints, Purpose};
