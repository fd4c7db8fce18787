//! The coefficients of a scaled Cauchy matrix, a register at a time. A one-off rebuild of short shards
//! would otherwise spend as long on them as on the shards.

use crate::simd::Backend;
use crate::simd::border::job::Job;
use crate::simd::kernel::cauchy::Cauchy;

impl Backend {
    /// Starts `coefficients` with a(i,j) = rᵢ · cⱼ / (yᵢ ⊕ xⱼ), row by row. Panics unless each pair of lists
    /// is equally long, and there is room.
    #[inline]
    pub(crate) fn cauchy(self, [y, r]: [&[u8]; 2], [x, c]: [&[u8]; 2], coefficients: &mut [u8]) {
        assert!(y.len() == r.len() && x.len() == c.len());
        let output = coefficients[..y.len().saturating_mul(x.len())].as_mut_ptr();
        let inputs = [x.as_ptr(), c.as_ptr()];
        let job = Job { inputs: inputs.as_ptr(), outputs: &output, ..Job::over(x.len()) };
        // SAFETY: both inputs are as long as the range, and the output has that much for each row.
        unsafe { self.set.run(&Cauchy { rows: [y, r] }, &job) };
    }
}
