//! Generates machine code from a routine, at run time.
//!
//! `plan` shapes the loop, `x86` or `aarch64` writes it, `memory` makes it executable, and `self_test`
//! checks it. Whatever fails on the way leaves the work to the static kernels. `summing` is a kernel that
//! gives checksums too.

#[cfg(any(test, target_arch = "aarch64"))]
#[forbid(unsafe_code)]
mod aarch64;
mod constants;
mod functions;
mod kernel;
mod memory;
mod plan;
mod sample;
mod self_test;
#[cfg(jit_sums)]
mod summing;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
#[forbid(unsafe_code)]
mod x86;

#[cfg(target_arch = "aarch64")]
use aarch64 as target;
pub(super) use kernel::Generated;
pub(super) use plan::{MAX_SPILL_BYTES, Plan};
#[cfg(jit_sums)]
pub(super) use summing::Summing;
#[cfg(target_arch = "x86_64")]
use x86 as target;

use super::isa::{InstructionSet, Kind};
use crate::program::Machine;

/// The machine to write routines for, if code is generated for this instruction set.
pub(super) fn machine(set: InstructionSet) -> Option<Machine> {
    let machine = set.traits().machine;
    match set.kind() {
        Kind::Ssse3 | Kind::Simd128 | Kind::Scalar => None,
        // A delivery needs a register to load into.
        Kind::Neon => Some(Machine { registers: machine.registers - 1, ..machine }),
        _ => Some(machine),
    }
}

/// Whether neither `SHARDWEAVE_JIT` nor the system has ruled generated code out.
pub(super) fn is_allowed() -> bool {
    super::environment::JIT.is_on() && !memory::was_refused()
}

pub(super) use memory::has_room;
