//! Moves records into rows and back, so that the kernels can work across many at once.

use crate::simd::border::job::Job;
use crate::simd::kernel::transpose::{MAX_LANE, Transpose};
use crate::simd::{Backend, Inputs, Outputs};

const EQUAL: &str = "`common_len` has checked the rows";

/// A record starts at each multiple of `stride`, and has a byte for each row. There are as many as
/// a row is long. The calls panic unless the rows are equally long and the records fit.
impl Backend {
    /// Sets byte r of row i to byte i of record r.
    pub(crate) fn gather(self, records: &[u8], stride: usize, rows: &mut Outputs<'_>) {
        let (count, width) = (rows.common_len(), rows.count());
        if self.tiles(records, stride, count, width) {
            let kernel = Transpose::<false> { records: records.as_ptr().cast_mut(), stride, width };
            // SAFETY: `tiles` checked the records, which are only read. Each row is an exclusive
            // borrow of `count` bytes.
            unsafe { self.set.run(&kernel, &Job { outputs: rows.pointers(), ..Job::over(count) }) };
            return;
        }
        for (column, row) in rows.iter_mut().expect(EQUAL).enumerate() {
            row.iter_mut().enumerate().for_each(|(r, byte)| *byte = records[r * stride + column]);
        }
    }

    /// Sets byte i of record r to byte r of row i.
    pub(crate) fn scatter(self, rows: &Inputs<'_>, records: &mut [u8], stride: usize) {
        let (count, width) = (rows.common_len(), rows.count());
        if self.tiles(records, stride, count, width) {
            let kernel = Transpose::<true> { records: records.as_mut_ptr(), stride, width };
            let job = Job { inputs: rows.pointers().cast(), ..Job::over(count) };
            // SAFETY: `tiles` checked the records, which are borrowed exclusively. Each row has
            // `count` bytes.
            unsafe { self.set.run(&kernel, &job) };
            return;
        }
        for (column, row) in rows.iter().expect(EQUAL).enumerate() {
            row.iter().enumerate().for_each(|(r, &byte)| records[r * stride + column] = byte);
        }
    }

    /// Whether there is at least one whole tile. Panics unless the records fit.
    fn tiles(self, records: &[u8], stride: usize, count: usize, width: usize) -> bool {
        let fit = |last: usize| last.saturating_mul(stride).saturating_add(width) <= records.len();
        assert!(width <= stride && count.checked_sub(1).is_none_or(fit));
        width >= MAX_LANE && count >= self.traits().machine.register_bytes
    }
}
