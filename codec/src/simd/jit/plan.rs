//! The loop around a routine's body, and what it costs.

use crate::gf::MatrixView;
use crate::program::routine::Routine;
use crate::program::{Machine, Work};
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::{InstructionSet, Manner};

/// The most stack that a kernel takes for values that do not fit the registers.
pub(in crate::simd) const MAX_SPILL_BYTES: usize = 8 * 1024;
/// Longer bodies outgrow the caches that feed the decoders.
const MAX_INSTRUCTIONS: usize = 12_000;
/// What the cache of decoded instructions surely holds. Past that, each is dearer to issue.
const DECODED_INSTRUCTIONS: usize = 800;
/// The shards whose pointers stay in registers.
const PINNED_POINTERS: usize = 10;
/// With more inputs than this, a body that loads each from an instruction of its own was measured
/// slower than the ports explain: by so much, and by as much again for every 32 more.
const MANY_INPUTS: (usize, f32) = (16, 0.06);

pub(in crate::simd) struct Plan<'a> {
    pub(in crate::simd) machine: &'a Machine,
    pub(in crate::simd) routine: &'a Routine,
    pub(in crate::simd) manner: Manner,
}

impl Plan<'_> {
    /// Whether its code could run on this instruction set, as a kernel for a matrix of this size.
    pub(super) fn suits(&self, set: InstructionSet, matrix: MatrixView<'_>) -> bool {
        let machine = Machine { registers: self.machine.registers, ..set.traits().machine };
        (*self.machine == machine && self.routine.size == (matrix.rows(), matrix.columns()))
            && self.spill_bytes() <= MAX_SPILL_BYTES
            && set.traits().step.is_multiple_of(self.step())
    }

    /// The bytes of every shard that one turn of the loop does.
    pub(super) fn step(&self) -> usize {
        self.routine.lanes * self.machine.register_bytes
    }

    pub(in crate::simd) fn spill_bytes(&self) -> usize {
        self.routine.spill_slots * self.machine.register_bytes
    }

    /// For one register's worth of every shard; `None` past the limits.
    pub(in crate::simd) fn cycles(&self) -> Option<f32> {
        let Self { machine, routine, .. } = *self;
        let ((outputs, inputs), len) = (routine.size, routine.body.len());
        let pointers = (outputs + inputs).saturating_sub(PINNED_POINTERS);
        let lines = self.step().div_ceil(CACHE_LINE);
        let prefetches = if self.manner.distance() > 0 { inputs * lines } else { 0 };
        let decoding = (len * len.saturating_sub(DECODED_INSTRUCTIONS) / 8_000).min(len / 2);
        let each_turn = Work::SCALAR * (3 + pointers + prefetches + decoding);
        let waiting =
            1.0 + MANY_INPUTS.1 * inputs.saturating_sub(MANY_INPUTS.0).div_ceil(32).min(3) as f32;
        (len <= MAX_INSTRUCTIONS && self.spill_bytes() <= MAX_SPILL_BYTES)
            .then(|| waiting * machine.cycles(routine.work() + each_turn.over(routine.lanes)))
    }
}
