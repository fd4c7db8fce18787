//! A generated kernel: a function for each mode.

use bytemuck::Zeroable;

use super::constants::Constants;
use super::functions::Functions;
use super::plan::Plan;
use super::sample::Reference;
use super::{self_test, target};
use crate::gf::MatrixView;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::Line;
use crate::simd::isa::InstructionSet;

pub(in crate::simd) struct Generated {
    /// By mode.
    functions: Functions<4>,
    spill_bytes: usize,
}

impl Generated {
    /// A kernel that has passed its self-test for `matrix`, unless there is no executable memory for
    /// it. Panics unless the plan is for this instruction set and this size.
    pub(in crate::simd) fn new(
        set: InstructionSet,
        plan: &Plan<'_>,
        matrix: MatrixView<'_>,
        reference: Reference<'_>,
    ) -> Option<Self> {
        assert!(plan.suits(set, matrix));
        let write = |code: &mut _, constants: &Constants| {
            Mode::ALL.map(|mode| target::write(code, plan, constants, mode))
        };
        let spill_bytes = plan.spill_bytes();
        let kernel = Self { functions: Functions::new(plan, write)?, spill_bytes };
        let mut spills = alloc::vec![Line::zeroed(); spill_bytes.div_ceil(size_of::<Line>())];
        // SAFETY: the self-test's jobs keep the kernel contract.
        let run = |job: &Job| unsafe { kernel.run(job, spills.as_mut_ptr().cast()) };
        self_test::passes(matrix, reference, (plan.step(), plan.machine.register_bytes), run)
            .then_some(kernel)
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
        // SAFETY: the kernel contract, and that is the function for the job's mode.
        unsafe { self.functions.call(job.mode as usize, job, spills) }
    }
}
