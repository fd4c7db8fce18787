//! The search among generated kernels: which program, and how many lanes.

use alloc::vec::Vec;

use super::{Method, Search};
use crate::simd::isa::reading_once_pays;
use crate::simd::jit::{self, Generated, MAX_INSTRUCTIONS, Plan};
use crate::simd::program::routine::Routine;
use crate::simd::program::{Machine, Program, build};

/// Generated code must be expected to take at most this share of the static kernels' time.
const MARGIN: f32 = 0.95;
/// Past this many coefficients, the static dense kernel's short loop is the faster.
const MAX_DENSE: usize = 400;
/// A loop with fewer cycles than this for each shard outruns main memory.
const MEMORY_CYCLES: f32 = 2.0;

impl Search<'_> {
    /// `programs` are the structured ones, the lightest first.
    pub(super) fn try_generating(&mut self, programs: &[Program]) {
        let Some(machine) = &jit::machine(self.set) else { return };
        let ((rows, columns), traits) = (self.size(), self.set.traits());
        let lightest = programs.first().map(|program| program.weight(machine));
        let is_close = |program: &&Program| {
            self.keeps_all
                || lightest.is_none_or(|lightest| 10 * program.weight(machine) <= 11 * lightest)
        };
        let dense = (rows * columns <= MAX_DENSE)
            .then(|| build::dense(machine, self.matrix, traits.group()));
        let mut routines: Vec<(f32, Routine)> = Vec::new();
        for program in programs.iter().chain(dense.iter().flatten()).filter(is_close) {
            routines.extend(widths(machine, program, traits.step));
        }
        routines.sort_by(|a, b| a.0.total_cmp(&b.0));
        routines.truncate(if self.keeps_all { usize::MAX } else { 1 });
        for (cycles, routine) in &routines {
            let outruns_memory = *cycles < MEMORY_CYCLES * (rows + columns) as f32 && columns <= 32;
            let plan = Plan { machine, routine, reads_once: outruns_memory && reading_once_pays() };
            if *cycles < MARGIN * self.bar
                && let Some(kernel) = Generated::new(self.set, &plan, self.matrix)
            {
                self.offer_method(Method::Generated(kernel), *cycles);
            }
        }
    }
}

/// The program in one lane, and in more for as long as that may pay, each with its cycles.
fn widths(machine: &Machine, program: &Program, step: usize) -> Vec<(f32, Routine)> {
    let mut routines = Vec::new();
    for lanes in [1, 2, 4].into_iter().filter(|lanes| lanes * machine.register_bytes <= step) {
        let routine = program.allocate(machine, lanes);
        let Some(cycles) = (Plan { machine, routine: &routine, reads_once: false }).cycles() else {
            break;
        };
        let is_full = routine.spill_slots > if lanes == 1 { 4 } else { 0 }
            || routine.body.len() > MAX_INSTRUCTIONS / 8;
        routines.push((cycles, routine));
        if is_full {
            break;
        }
    }
    routines
}
