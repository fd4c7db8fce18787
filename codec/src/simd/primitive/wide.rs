//! The safe border of the kernel for wide stripes.

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::gf::{Symbols, extension};
use crate::program::wide::{WideStep, WideSteps};
use crate::simd::kernel::wide::{SKEW, Wide, unit};
use crate::simd::{Backend, Line, Task};

/// Of a row. Narrower ones would stay in a nearer cache, but spend more than that saves on starting
/// each step and on reaching each shard.
const MAX_WIDTH: usize = 1024;

/// A backend, with its tables for one kind of symbols. They take at most 9 KiB.
#[derive(Clone)]
pub(crate) struct WideBackend {
    backend: Backend,
    symbols: Symbols,
    tables: Arc<[Line]>,
}

impl WideBackend {
    pub(crate) fn new(backend: Backend, symbols: Symbols) -> Self {
        let images = |entry: usize| match u8::try_from(entry) {
            Ok(constant) => core::array::from_fn(|bit| symbols.mul(constant, 1 << bit)),
            Err(_) => core::array::from_fn(|bit| extension::skew(1 << bit)),
        };
        let bytes = (SKEW + 1) * backend.traits().table_bytes;
        let mut tables = alloc::vec![Line::ZERO; bytes.div_ceil(size_of::<Line>())];
        backend.set.write_map_tables((0..=SKEW).map(images), bytemuck::cast_slice_mut(&mut tables));
        Self { backend, symbols, tables: tables.into() }
    }

    pub(crate) fn backend(&self) -> Backend {
        self.backend
    }
}

/// A linear map of a wide stripe's shards.
pub(crate) struct WideProduct {
    backend: WideBackend,
    steps: WideSteps,
}

impl WideProduct {
    /// Panics if a step names a shard that does not exist.
    pub(crate) fn new(
        backend: &WideBackend,
        steps: Vec<WideStep>,
        (outputs, inputs): (usize, usize),
    ) -> Self {
        Self { backend: backend.clone(), steps: WideSteps::new(steps, (outputs, inputs)) }
    }

    pub(crate) fn backend(&self) -> &WideBackend {
        &self.backend
    }

    pub(crate) fn symbols(&self) -> Symbols {
        self.backend.symbols
    }

    /// The outputs, and the inputs.
    pub(crate) fn size(&self) -> (usize, usize) {
        self.steps.size()
    }

    /// The lines of scratch that it takes for shards of `len` bytes, or for any part of them.
    pub(crate) fn scratch_lines(&self, len: usize) -> usize {
        self.steps.rows() * self.width(len) / size_of::<Line>()
    }

    fn width(&self, len: usize) -> usize {
        // A short last block would pay for every step once more.
        let len = len.clamp(1, 8 * MAX_WIDTH);
        len.div_ceil(len.div_ceil(MAX_WIDTH)).next_multiple_of(self.unit())
    }

    fn unit(&self) -> usize {
        unit(self.backend.backend.traits().machine.register_bytes)
    }

    /// How long to make the parts of a task, for at most so many of them. They end between whole units.
    #[cfg(feature = "parallel")]
    pub(crate) fn part_len(task: &Task<'_>, parts: usize) -> usize {
        task.len().div_ceil(parts).max(1).next_multiple_of(crate::simd::kernel::wide::MAX_UNIT)
    }

    /// Returns false if the task is a comparison and found a difference. Any other overwrites its outputs.
    /// Panics unless the task has this product's size and whole symbols, and the scratch has
    /// `scratch_lines` for some length.
    pub(crate) fn run(&self, task: Task<'_>, scratch: &mut [Line]) -> bool {
        let (job, WideBackend { backend, symbols, tables }) =
            (task.job(self.size()), &self.backend);
        let unit = self.unit();
        let fitting =
            size_of_val(scratch).checked_div(self.steps.rows()).unwrap_or(unit) / unit * unit;
        let width = self.width(task.len()).min(fitting);
        assert!(width > 0 && task.len().is_multiple_of(symbols.size()));
        let kernel = Wide {
            steps: &self.steps,
            symbols: *symbols,
            tables: tables.as_ptr().cast(),
            scratch: scratch.as_mut_ptr().cast(),
            width,
        };
        // SAFETY: the task makes the job valid for the steps, the tables are this backend's, and the
        // scratch holds the rows at this width.
        unsafe { backend.set.run(&kernel, job) }
    }
}
