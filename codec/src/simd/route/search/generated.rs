//! The search among generated kernels: which program, and how many lanes.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Method, Purpose, Route, Search};
use crate::program::routine::Routine;
use crate::program::{Machine, Program, build, take_least};
use crate::simd::Task;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::jit::{self, Generated, Plan};
use crate::simd::route::{FEW_SPILL_BYTES, HalfLines, driver};

/// Past this many coefficients, the static dense kernel's short loop is the faster.
const MAX_DENSE: usize = 64;
/// A longer body has too little overhead for a wider step to save.
const MAX_WIDENED: usize = 150;
/// A lighter program fits the cache of decoded instructions at any width.
const MIN_HALVED: usize = 500;
/// A close call goes to the shorter code, which suffers less when another thread shares the core.
const SHARED_DECODERS: f32 = 0.95;
/// A near tie goes to generated code. It keeps its constants and pointers in registers, which the model
/// undervalues most where there are few inputs and many outputs.
const NEAR_TIE: f32 = 0.95;

impl Search<'_> {
    /// `programs` are the structured ones, the lightest first.
    pub(super) fn try_generating(&mut self, programs: &[Program]) {
        let Some(machine) = &jit::machine(self.set) else { return };
        let lightest = programs.first().map(|program| program.weight(machine));
        let is_close = |program: &&Program| {
            self.keeps_all
                || lightest.is_none_or(|lightest| 10 * program.weight(machine) <= 11 * lightest)
        };
        let dense = self.dense_program(machine, lightest.filter(|_| !self.keeps_all));
        let mut routines: Vec<(f32, Routine)> = Vec::new();
        for program in programs.iter().chain(&dense).filter(is_close) {
            routines.extend(self.widths(machine, program));
        }
        // Once one is accepted, the dearer ones are not generated.
        while let Some((cycles, routine)) =
            take_least(&mut routines, |(cycles, _)| cycles.to_bits())
        {
            if let Some(route) = self.generate(machine, &routine, cycles) {
                self.offer(route);
            }
        }
        // Half the lanes is half the code, and that is quicker where the decoders are the limit.
        let half_line = CACHE_LINE / 2 / machine.register_bytes;
        if let Some(program) =
            programs.first().filter(|_| half_line > 0 && lightest > Some(MIN_HALVED))
        {
            let routine = &program.allocate(machine, half_line);
            if let Some(halved) = self
                .cycles(machine, routine)
                .and_then(|cycles| self.generate(machine, routine, SHARED_DECODERS * cycles))
            {
                let (cycles, whole) = (halved.cycles, self.take_best());
                self.offer_method(Method::HalfLines(Box::new(HalfLines { halved, whole })), cycles);
            }
        }
    }

    /// The lightest program with checksums, if that should beat the best route and then the checksums.
    #[cfg(jit_sums)]
    pub(super) fn summing(&self) -> Option<jit::Summing> {
        /// A CRC takes about so many bytes a cycle, and one loop does the product meanwhile.
        const CRC_BYTES: f32 = 8.0;
        let is_wanted = self.hints.purpose == Purpose::Sums && self.generates && self.is_thorough();
        let machine = &jit::machine(self.set).filter(|_| is_wanted)?;
        let weight = |program: &&Program| program.weight(machine);
        let dense = self.dense_program(machine, self.program.as_ref().as_ref().map(weight));
        let program = self.program.iter().chain(&dense).min_by_key(weight)?;
        let bytes = (self.size().0 + self.size().1) * machine.register_bytes;
        let bar = self.bar + bytes as f32 / CRC_BYTES;
        jit::Summing::new(self.set, program, self.matrix, &self.reference(), bar)
    }

    /// Unless it would be long, or could not be lighter than `rival`.
    fn dense_program(&self, machine: &Machine, rival: Option<usize>) -> Option<Program> {
        let (rows, columns) = self.size();
        // A product and its sum weigh at least three.
        let may_win = rival.is_none_or(|weight| weight > 3 * (rows - 1) * columns);
        ((1..=MAX_DENSE).contains(&(rows * columns)) && may_win)
            .then(|| build::dense(machine, self.matrix, self.set.traits().group()))?
    }

    /// If it would be the best so far, and passes its self-test.
    fn generate(&self, machine: &Machine, routine: &Routine, cycles: f32) -> Option<Route> {
        let plan = Plan { machine, routine, manner: self.set.manner() };
        let is_too_deep =
            self.hints.purpose == Purpose::LittleStack && plan.spill_bytes() > FEW_SPILL_BYTES;
        if cycles >= self.bar || is_too_deep {
            return None;
        }
        let kernel = Generated::new(self.set, &plan, self.matrix, &self.reference())?;
        Some(Route::new(self.set, self.size(), Method::Generated(kernel), cycles))
    }

    fn reference(&self) -> impl Fn(Task<'_>) {
        |task| _ = driver::run_unprepared(self.set, self.matrix, &task)
    }

    fn cycles(&self, machine: &Machine, routine: &Routine) -> Option<f32> {
        Some(NEAR_TIE * Plan { machine, routine, manner: self.set.manner() }.cycles()?)
    }

    /// The program over one line and, where that may pay and the manner allows it, over two; each with
    /// its cycles.
    fn widths(&self, machine: &Machine, program: &Program) -> Vec<(f32, Routine)> {
        let (mut routines, most) =
            (Vec::new(), self.set.traits().step.min(self.set.manner().turn()));
        for bytes in (CACHE_LINE..=most).step_by(CACHE_LINE) {
            let routine = program.allocate(machine, bytes / machine.register_bytes);
            let Some(cycles) = self.cycles(machine, &routine) else { break };
            let is_full = routine.spill_slots > 0 || routine.body.len() > MAX_WIDENED;
            routines.push((cycles, routine));
            if is_full {
                break;
            }
        }
        routines
    }
}
