//! A kernel that makes a single pass, found ahead of time so that a call is one jump.

use crate::simd::border::job::Job;
use crate::simd::isa::Entry;
use crate::simd::kernel::Setup;

#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub(super) entry: Entry<Setup>,
    pub(super) setup: Setup,
}

// SAFETY: the setup's pointer is only read through, and `run` asks that its target be unchanged.
unsafe impl Send for Pass {}
// SAFETY: as above.
unsafe impl Sync for Pass {}

impl Pass {
    /// # Safety
    ///
    /// The kernel contract. What the setup points to must be unchanged.
    #[inline]
    pub(super) unsafe fn run(&self, job: &Job) -> bool {
        // SAFETY: the kernel contract.
        unsafe { (self.entry)(&self.setup, job) }
    }
}
