//! A generated kernel: a function for each mode, and their constants.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use super::constants::Constants;
use super::memory::Executable;
use super::plan::{MAX_SPILL_BYTES, Plan};
use super::{proof, target};
use crate::gf::MatrixView;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::Line;
use crate::simd::isa::InstructionSet;

/// Takes the job, the constants, and room for its spills.
type Function = unsafe extern "C" fn(*const Job, *const Line, *mut u8) -> bool;

pub(in crate::simd) struct Generated {
    /// By mode.
    functions: [Function; 4],
    constants: Vec<Line>,
    spill_bytes: usize,
    _code: Executable,
}

impl Generated {
    /// A kernel that has been proved to compute `matrix`, unless there is no executable memory for
    /// it. Panics unless the plan is for this instruction set and this size.
    pub(in crate::simd) fn new(
        set: InstructionSet,
        plan: &Plan<'_>,
        matrix: MatrixView<'_>,
    ) -> Option<Self> {
        assert!(super::machine(set).as_ref() == Some(plan.machine));
        assert!(plan.routine.size == (matrix.rows(), matrix.columns()));
        let (step, spill_bytes) = (plan.step(), plan.spill_bytes());
        assert!(spill_bytes <= MAX_SPILL_BYTES && set.traits().step.is_multiple_of(step));

        let constants = Constants::new(plan.machine, plan.routine);
        let mut code = Vec::with_capacity(1024 + 28 * plan.routine.body.len());
        let entries = Mode::ALL.map(|mode| target::write(&mut code, plan, &constants, mode));
        let code = Executable::new(&code)?;
        // SAFETY: each entry is that of a function with this signature, which lives as long as `code`.
        let function =
            |entry| unsafe { core::mem::transmute::<*const u8, Function>(code.address(entry)) };
        let kernel = Self {
            functions: entries.map(function),
            constants: constants.into_lines(),
            spill_bytes,
            _code: code,
        };
        let mut spills = alloc::vec![Line::zeroed(); spill_bytes.div_ceil(size_of::<Line>())];
        // SAFETY: the proof's jobs are valid for the matrix, and whole turns of the loop.
        let run = |job: &Job| unsafe { kernel.run(job, spills.as_mut_ptr().cast()) };
        proof::holds(matrix, step, plan.machine.register_bytes, run).then_some(kernel)
    }

    #[inline]
    pub(in crate::simd) fn spill_bytes(&self) -> usize {
        self.spill_bytes
    }

    /// # Safety
    ///
    /// The kernel contract, for its matrix. `spills` must be writable
    /// for `spill_bytes`.
    #[inline]
    pub(in crate::simd) unsafe fn run(&self, job: &Job, spills: *mut u8) -> bool {
        // SAFETY: the code was written for an instruction set that the CPU has, and touches only the
        // job's range, its constants and its spills.
        unsafe {
            // Another thread may have written it, where older code was.
            #[cfg(target_arch = "aarch64")]
            core::arch::asm!("isb", options(nostack, preserves_flags));
            self.functions[job.mode as usize](job, self.constants.as_ptr(), spills)
        }
    }
}
