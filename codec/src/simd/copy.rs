//! Copies whose results will have left the cache before they are read.

use super::isa::stream_fence;
use super::job::{Job, Mode};
use super::kernel::copy::StreamCopy;
use super::line::CACHE_LINE;
use super::{Backend, Inputs, Outputs};

impl Backend {
    /// Copies each input to its output, past the cache. Panics unless their counts and lengths agree.
    pub(crate) fn copy_past_cache(self, inputs: &Inputs<'_>, outputs: &mut Outputs<'_>) {
        assert!(inputs.count() == outputs.count() && inputs.common_len() == outputs.common_len());
        let step = self.traits().step;
        for (from, to) in
            inputs.iter().into_iter().flatten().zip(outputs.iter_mut().into_iter().flatten())
        {
            let start = to.len().min(to.as_ptr().addr().wrapping_neg() % CACHE_LINE);
            let end = start + ((to.len() - start) & !(step - 1));
            for edge in [0..start, end..to.len()].into_iter().filter(|edge| !edge.is_empty()) {
                to[edge.clone()].copy_from_slice(&from[edge]);
            }
            let (inputs, outputs) = (&from.as_ptr(), &to.as_mut_ptr());
            let job = Job { inputs, outputs, start, mode: Mode::Stream, ..Job::over(end) };
            // SAFETY: the range is whole steps of both slices, and is empty unless the output is
            // aligned at its start. Nothing touches it again before the fence.
            unsafe { self.set.run(&StreamCopy, &job) };
        }
        stream_fence();
    }
}
