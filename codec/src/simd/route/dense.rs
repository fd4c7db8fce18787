//! The route for any matrix: its rows in groups that fit the registers.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use super::pass::Pass;
use crate::gf::MatrixView;
use crate::program::{Multiplier, Work};
use crate::simd::border::job::Job;
use crate::simd::border::line::Line;
use crate::simd::isa::InstructionSet;
use crate::simd::kernel::Setup;
use crate::simd::kernel::dense::{Dense, FreeRow, MAX_LOOKED_UP, Short};
use crate::simd::kernel::spread::{self, Spread};

/// How much input one block may cover, so that the groups after the first find it in cache.
const BLOCK_INPUT_BYTES: usize = 128 * 1024;
const SHORT_GROUP: usize = 4;
/// Past these sizes, lined-up tables take more cache than they save in look-ups.
const MAX_GROUP_TABLE_BYTES: usize = 32 * 1024;
const MAX_TABLE_BYTES: usize = 128 * 1024;
/// Shorter shards do not repay lining the tables up.
const LINING_UP_LEN: usize = 1024;

/// How a matrix is cut into passes. It may be empty, and is then never run.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Layout {
    rows: usize,
    columns: usize,
    groups: usize,
    lined_up: bool,
    free_row: Option<FreeRow>,
}

impl Layout {
    /// For use on `len` bytes of each shard in all.
    #[inline]
    pub(in crate::simd) fn new(set: InstructionSet, matrix: MatrixView<'_>, len: usize) -> Self {
        let (traits, rows, columns) = (set.traits(), matrix.rows(), matrix.columns());
        let row_bytes = columns * traits.table_bytes;
        let lined_up = len >= LINING_UP_LEN
            && rows.min(traits.group()) * row_bytes <= MAX_GROUP_TABLE_BYTES
            && rows * row_bytes <= MAX_TABLE_BYTES;
        let group = if lined_up { traits.group() } else { traits.group().min(MAX_LOOKED_UP) };
        let groups = if rows <= group { 1 } else { rows.div_ceil(group) };
        Self { rows, columns, groups, lined_up, free_row: free_row(matrix, groups == 1) }
    }

    pub(in crate::simd) fn cycles(&self, set: InstructionSet) -> f32 {
        let (traits, machine) = (set.traits(), &set.traits().machine);
        let pass = |(first, size): (usize, usize)| {
            let free = usize::from(first == 0 && self.free_row.is_some()).min(size);
            let width = set.within_turn(traits.dense_width(size));
            let look_up = Work::SCALAR * if self.lined_up { 0 } else { 2 };
            let product = match machine.multiplier {
                Multiplier::Affine => Work::MULTIPLY + machine.xors(1),
                _ => machine.product(),
            };
            let read =
                if size == free { machine.load_once() } else { Work::LOAD + machine.operand() };
            let column = read
                + machine.xors(free)
                + (product + (machine.factor() + look_up).over(width)) * (size - free)
                + (Work::SCALAR * 4).over(width);
            let delivery = Work::STORE * size + (Work::SCALAR * (size + 8)).over(width);
            // With many products that wait for no other, a loop comes closer to the ports' limit.
            machine.cycles(column * self.columns + delivery) * if size > 2 { 0.96 } else { 1.05 }
        };
        self.groups().map(pass).sum()
    }

    /// The first row and the size of each group. They are even, so that none is left with a single
    /// row to bear the cost of its reads.
    fn groups(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (smaller, larger) = (self.rows / self.groups, self.rows % self.groups);
        (0..self.groups).map(move |group| {
            (group * smaller + group.min(larger), smaller + usize::from(group < larger))
        })
    }

    /// `matrix` points to the group's tables, or to its coefficients with rows `stride` apart.
    #[inline]
    fn pass(
        &self,
        set: InstructionSet,
        (first, size): (usize, usize),
        (matrix, stride): (*const u8, usize),
    ) -> Pass {
        let free_row = self.free_row.filter(|_| first == 0);
        let entry = if self.lined_up {
            specialize!(N = size, [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16], match free_row {
                Some(_) => set.entry::<Dense<N, true, true>>(),
                None => set.entry::<Dense<N, false, true>>(),
            })
        } else {
            specialize!(N = size, [1 2 3 4 5 6], match free_row {
                Some(_) => set.entry::<Dense<N, true, false>>(),
                None => set.entry::<Dense<N, false, false>>(),
            })
        };
        let free_row = free_row.unwrap_or(FreeRow::NONE);
        Pass {
            entry,
            setup: Setup { matrix, stride, free_row, ..Setup::new(self.columns, set.manner()) },
        }
    }

    /// Calls `run` with the number and the extent of each group and its outputs, a block at a time.
    #[inline(never)]
    fn for_each_group(
        &self,
        step: usize,
        job: &Job,
        run: impl Fn(usize, (usize, usize), &Job) -> bool,
    ) -> bool {
        let all_groups = |job: &Job| {
            let mut groups = self.groups().enumerate();
            groups.all(|(index, group)| run(index, group, &job.skip_outputs(group.0)))
        };
        if (job.end - job.start).saturating_mul(self.columns) <= BLOCK_INPUT_BYTES {
            return all_groups(job);
        }
        let width = (BLOCK_INPUT_BYTES / self.columns).next_multiple_of(step);
        job.blocks(width, step).all(|block| all_groups(&block))
    }
}

/// A matrix made ready for the dense kernel.
pub(in crate::simd) struct DenseRoute {
    layout: Layout,
    step: usize,
    passes: Vec<Pass>,
    /// What the passes point into: tables by group, column and row, or else the coefficients.
    _memory: Vec<Line>,
}

impl DenseRoute {
    /// `layout` must be `matrix`'s, on this instruction set.
    pub(super) fn new(set: InstructionSet, matrix: MatrixView<'_>, layout: Layout) -> Self {
        let (traits, rows, columns) = (set.traits(), matrix.rows(), matrix.columns());
        let row_bytes = columns * if layout.lined_up { traits.table_bytes } else { 1 };
        let mut memory =
            alloc::vec![Line::zeroed(); (rows * row_bytes).div_ceil(size_of::<Line>())];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut memory);
        if layout.lined_up {
            let order = layout.groups().flat_map(|(first, size)| {
                (0..columns).flat_map(move |j| (first..first + size).map(move |i| matrix.at(i, j)))
            });
            set.copy_tables(order, bytes);
        } else {
            (0..rows).for_each(|i| bytes[i * columns..][..columns].copy_from_slice(matrix.row(i)));
        }
        let start = memory.as_ptr().cast::<u8>();
        let pass = |group: (usize, usize)| {
            layout.pass(set, group, (start.wrapping_add(group.0 * row_bytes), columns))
        };
        let passes = layout.groups().filter(|&(_, size)| size > 0).map(pass).collect();
        Self { layout, step: traits.step, passes, _memory: memory }
    }

    /// # Safety
    ///
    /// As [`Route::run`](super::Route::run).
    #[inline]
    pub(super) unsafe fn run(&self, job: &Job) -> bool {
        // SAFETY: each pass gets the caller's job or whole steps of it, with its own rows' outputs,
        // and points into this route's memory.
        unsafe {
            match &self.passes[..] {
                [only] => only.run(job),
                passes => {
                    self.layout.for_each_group(self.step, job, |i, _, job| passes[i].run(job))
                }
            }
        }
    }
}

/// Runs a matrix as it is, and allocates nothing.
///
/// # Safety
///
/// As [`Route::run`](super::Route::run), for a route of this matrix.
#[inline]
pub(in crate::simd) unsafe fn run_unprepared(
    set: InstructionSet,
    matrix: MatrixView<'_>,
    job: &Job,
) -> bool {
    let layout = Layout::new(set, matrix, 0);
    // SAFETY: each pass gets the caller's job or whole steps of it, with its own rows' outputs and
    // coefficients.
    let run = |_, group: (usize, usize), job: &Job| unsafe {
        layout.pass(set, group, matrix.skip_rows(group.0).raw()).run(job)
    };
    match layout.groups {
        1 => run(0, (0, matrix.rows()), job),
        _ => layout.for_each_group(set.traits().step, job, run),
    }
}

/// Adds to each output its entry in `column` times the XOR of all `INPUTS` inputs.
///
/// # Safety
///
/// `job` must be valid for so many inputs and an output for each row, which it may write. Its range may
/// have any length.
#[inline(always)]
pub(in crate::simd) unsafe fn spread<const INPUTS: usize>(
    set: InstructionSet,
    column: MatrixView<'_>,
    job: &Job,
) {
    // SAFETY: the caller vouches for the job, and the kernel has a coefficient for each row.
    unsafe {
        match column.rows() {
            0 => {}
            rows @ 1..=spread::MAX_ROWS => {
                let (matrix, stride) = column.raw();
                let entry = specialize!(N = rows, [1 2 3 4 5 6], set.entry::<Spread<INPUTS, N>>());
                entry(&Setup { matrix, stride, ..Setup::new(1, set.manner()) }, job);
            }
            _ => spread_in_groups::<INPUTS>(set, column, job),
        }
    }
}

/// # Safety
///
/// As [`spread()`].
#[inline(never)]
unsafe fn spread_in_groups<const INPUTS: usize>(
    set: InstructionSet,
    column: MatrixView<'_>,
    job: &Job,
) {
    for first in (0..column.rows()).step_by(spread::MAX_ROWS) {
        let group = column.skip_rows(first).take_rows(spread::MAX_ROWS);
        // SAFETY: the job has an output for each of the group's rows.
        unsafe { spread::<INPUTS>(set, group, &job.skip_outputs(first)) };
    }
}

/// How to get row 0 without multiplying, if there is a way.
#[inline]
fn free_row(matrix: MatrixView<'_>, in_one_group: bool) -> Option<FreeRow> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    if rows > 0 && matrix.row(0).iter().all(|&a| a == 1) {
        return Some(FreeRow { inputs: columns, plus_other_rows: false });
    }
    // A code with a row of ones, or whose shards XOR to zero, gives rebuild matrices like this.
    if rows < 2 || !in_one_group {
        return None;
    }
    let sum = |column| (0..rows).fold(0, |sum, row| sum ^ matrix.at(row, column));
    let inputs = (0..columns).take_while(|&column| sum(column) == 1).count();
    (inputs > 0 && (inputs..columns).all(|column| sum(column) == 0))
        .then_some(FreeRow { inputs, plus_other_rows: true })
}

/// # Safety
///
/// `job` must be valid for `matrix`. Its range may have any length.
pub(in crate::simd) unsafe fn run_short(
    set: InstructionSet,
    matrix: MatrixView<'_>,
    job: &Job,
) -> bool {
    (0..matrix.rows()).step_by(SHORT_GROUP).all(|first| {
        let rows = matrix.skip_rows(first);
        let (start, stride) = rows.raw();
        let setup = Setup { matrix: start, stride, ..Setup::new(rows.columns(), set.manner()) };
        let entry =
            specialize!(N = rows.rows().min(SHORT_GROUP), [1 2 3 4], set.entry::<Short<N>>());
        // SAFETY: the kernel has no more rows than are left, and the job has their outputs.
        unsafe { entry(&setup, &job.skip_outputs(first)) }
    })
}
