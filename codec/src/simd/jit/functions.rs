//! Some functions that were written from one routine, and their constants.

use alloc::vec::Vec;

use super::constants::Constants;
use super::memory::Executable;
use super::plan::Plan;
use crate::simd::border::job::Job;
use crate::simd::border::line::Line;

/// Takes the job, the constants, and its working memory.
type Function = unsafe extern "C" fn(*const Job, *const Line, *mut u8) -> bool;

pub(super) struct Functions<const N: usize> {
    entries: [Function; N],
    constants: Vec<Line>,
    _code: Executable,
}

impl<const N: usize> Functions<N> {
    /// Unless there is no executable memory for them. `write` appends them, and gives where each starts.
    pub(super) fn new(
        plan: &Plan<'_>,
        write: impl FnOnce(&mut Vec<u8>, &Constants) -> [usize; N],
    ) -> Option<Self> {
        let constants = Constants::new(plan.machine, plan.routine);
        let mut code = Vec::with_capacity(1024 + 7 * N * plan.routine.body.len());
        let entries = write(&mut code, &constants);
        let code = Executable::new(&code)?;
        // SAFETY: each entry is that of a function with this signature, which lives as long as `code`.
        let function =
            |entry| unsafe { core::mem::transmute::<*const u8, Function>(code.address(entry)) };
        let entries = entries.map(function);
        Some(Self { entries, constants: constants.into_lines(), _code: code })
    }

    /// # Safety
    ///
    /// The kernel contract, for the plan and the mode that this function was written for. `memory` must be as
    /// much as it works in.
    #[inline]
    pub(super) unsafe fn call(&self, index: usize, job: &Job, memory: *mut u8) -> bool {
        // SAFETY: the code was written for an instruction set that the CPU has, and touches only the
        // job's range, its constants and that memory.
        unsafe {
            // Another thread may have written it, where older code was.
            #[cfg(target_arch = "aarch64")]
            core::arch::asm!("isb", options(nostack, preserves_flags));
            self.entries[index](job, self.constants.as_ptr(), memory)
        }
    }
}
