//! How a routine's body becomes a loop, and what that loop costs.

use crate::simd::job::Mode;
use crate::simd::line::CACHE_LINE;
use crate::simd::program::routine::Routine;
use crate::simd::program::{Machine, Work};

/// The most stack that a kernel takes for values that do not fit the registers.
pub(in crate::simd) const MAX_SPILL_BYTES: usize = 8 * 1024;
/// Longer bodies outgrow the caches that feed the decoders.
pub(in crate::simd) const MAX_INSTRUCTIONS: usize = 12_000;
/// What the cache of decoded instructions surely holds.
const DECODED_INSTRUCTIONS: usize = 2_000;
/// The shards whose pointers stay in registers.
const PINNED_POINTERS: usize = 10;

pub(in crate::simd) struct Plan<'a> {
    pub(in crate::simd) machine: &'a Machine,
    pub(in crate::simd) routine: &'a Routine,
    /// Whether streaming asks for the inputs as data that is read only once.
    pub(in crate::simd) reads_once: bool,
}

impl Plan<'_> {
    /// The copies of the body in the loop. With two, a loop of half a line does a whole one, which
    /// halves its prefetches and lets it stream.
    pub(super) fn passes(&self, mode: Mode) -> usize {
        let is_half_a_line =
            self.machine.register_bytes == 32 && 2 * self.routine.bytes(self.machine) == CACHE_LINE;
        let pays = mode == Mode::Stream || 2 * self.routine.body.len() <= DECODED_INSTRUCTIONS;
        if is_half_a_line && pays { 2 } else { 1 }
    }

    /// The bytes of every shard that one turn of the loop does.
    pub(super) fn step(&self, mode: Mode) -> usize {
        self.passes(mode) * self.routine.bytes(self.machine)
    }

    /// When streaming in two passes, each output's first half waits after the spills.
    pub(super) fn spill_bytes(&self, mode: Mode) -> usize {
        let waiting =
            if mode == Mode::Stream && self.passes(mode) == 2 { self.routine.size.0 } else { 0 };
        (self.routine.spill_slots + waiting) * self.machine.register_bytes
    }

    /// For one register's worth of every shard; `None` past the limits.
    pub(in crate::simd) fn cycles(&self) -> Option<f32> {
        let Self { machine, routine, .. } = *self;
        let (shards, step) = (routine.size.0 + routine.size.1, self.step(Mode::Store));
        let pointers = (Work::SCALAR * shards.saturating_sub(PINNED_POINTERS)).over(routine.lanes);
        let each_turn = Work::SCALAR * (3 + shards * step.div_ceil(CACHE_LINE));
        let cycles = machine
            .cycles(routine.work() + pointers + each_turn.over(step / machine.register_bytes));
        let decoding =
            1.0 + 0.1 * (routine.body.len() as f32 / DECODED_INSTRUCTIONS as f32).min(3.0);
        (routine.body.len() <= MAX_INSTRUCTIONS
            && self.spill_bytes(Mode::Stream) <= MAX_SPILL_BYTES)
            .then_some(cycles * decoding)
    }
}
