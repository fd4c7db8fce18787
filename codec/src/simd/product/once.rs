//! A rebuild that is run once, with nothing prepared and nothing allocated.

use crate::gf::MatrixView;
use crate::simd::route::{Rebuild, driver, staged};
use crate::simd::{Backend, Task};

impl Backend {
    /// Runs it through its code's encoder if that pays, and otherwise as it stands. Panics unless the task
    /// has an input for each column and an output for each row.
    #[inline]
    pub(crate) fn rebuild_once(self, matrix: MatrixView<'_>, rebuild: Rebuild<'_>, task: Task<'_>) {
        let task = self.for_caller(task);
        if !staged::run_once(rebuild, matrix, &task) {
            driver::run_unprepared(self.set, matrix, &task);
        }
    }
}
