//! Long copies. They wait for memory, so they can fetch what comes next at little cost.

use core::marker::PhantomData;

use crate::simd::Backend;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::bypass_fence;
use crate::simd::kernel::copy::CopyAndFetch;

/// Copies slices. What it has written is in order once it is dropped.
struct Copier<'a> {
    backend: Backend,
    mode: Mode,
    /// Nothing may touch the outputs before the fence.
    outputs: PhantomData<&'a mut [u8]>,
}

impl Backend {
    /// Copies each source to its target, and meanwhile fetches as many bytes at the address beside
    /// them into the cache. That may be any address. `bypass` is for targets that would leave the
    /// cache before they were read. Panics unless the lengths of each pair agree.
    #[inline]
    pub(crate) fn copy_all<'s, 't>(
        self,
        copies: impl Iterator<Item = (&'s [u8], &'t mut [u8], *const u8)>,
        bypass: bool,
    ) {
        let mode = if bypass { Mode::Bypass } else { Mode::Store };
        let copier = Copier { backend: self, mode, outputs: PhantomData };
        copies.for_each(|(from, to, ahead)| copier.copy(from, to, ahead));
    }
}

impl<'a> Copier<'a> {
    fn copy(&self, from: &[u8], to: &'a mut [u8], ahead: *const u8) {
        assert!(from.len() == to.len());
        let start = to.len().min(to.as_ptr().addr().wrapping_neg() % CACHE_LINE);
        let end = start + ((to.len() - start) & !(self.backend.traits().step - 1));
        for edge in [0..start, end..to.len()].into_iter().filter(|edge| !edge.is_empty()) {
            to[edge.clone()].copy_from_slice(&from[edge]);
        }
        let (inputs, outputs) = (&from.as_ptr(), &to.as_mut_ptr());
        let job = Job { inputs, outputs, start, mode: self.mode, ..Job::over(end) };
        // SAFETY: the range is whole steps of both slices, and is empty unless the output is aligned
        // at its start. The output stays borrowed until the fence.
        unsafe { self.backend.set.run(&CopyAndFetch(ahead), &job) };
    }
}

impl Drop for Copier<'_> {
    fn drop(&mut self) {
        if self.mode == Mode::Bypass {
            bypass_fence();
        }
    }
}
