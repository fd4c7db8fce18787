//! Follows a [`Recipe`] with the encoder's own route, a block of columns at a time:
//!
//! ```text
//! syndromes = encode(surviving data, with zeros for the lost) + surviving parity
//! solutions = weights × syndromes
//! lost parity = encode(surviving data and the solutions)        if the recipe says so
//! ```
//!
//! It needs so little preparation that a one-off rebuild takes it without allocating.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::mem::MaybeUninit;
use core::ops::ControlFlow;

use super::{Method, Rebuild, Route, dense, driver};
use crate::MAX_SHARDS;
use crate::gf::MatrixView;
use crate::program::{Origin, Pattern, Recipe, Wiring, Work};
use crate::simd::Task;
use crate::simd::border::job::{Job, Mode};
use crate::simd::isa::InstructionSet;
use crate::simd::kernel::copy::Deliver;
use crate::simd::kernel::scratch::{self, COMFORTABLE_BYTES, Rows, SCRATCH_BYTES, zeros};

/// The products of a coefficient and a register that a rebuild must have, to repay writing its recipes.
const REPAYING_PRODUCTS: usize = 6_000;
/// A one-off's blocks are narrow, and cost more than the model knows. It must be this far below the dense route.
const ONE_OFF_SHARE: f32 = 0.7;

/// A recipe that is kept, for a plan.
pub(super) struct Staged {
    encoder: Arc<Route>,
    wiring: Wiring,
    solver: Route,
}

/// A recipe that fits its encoder and its product.
///
/// The scratch holds a row for each syndrome, which the second encoding's rows replace; a row for
/// the encoder's unwanted outputs; the solutions, if it encodes again; and the encoder's own rows.
#[derive(Clone, Copy)]
struct Stages<'a> {
    encoder: &'a Route,
    wiring: &'a Wiring,
    solutions: usize,
    /// The number of the row for unwanted outputs.
    unwanted: usize,
}

type Pointers = [MaybeUninit<*const u8>];
/// For a stage's inputs, outputs and addends together. It is enough for up to 128 parity shards.
const MAX_POINTERS: usize = MAX_SHARDS * 3 / 2;

impl Route {
    /// The route for a product of this size, if it fits the scratch memory and takes fewer cycles
    /// than `bar`. It is for use on `len` bytes of each shard in all. Panics unless the recipe
    /// fits.
    pub(in crate::simd) fn staged(
        encoder: &Arc<Self>,
        recipe: &Recipe<'_>,
        size: (usize, usize),
        len: usize,
        bar: f32,
    ) -> Option<Self> {
        let encoder = encoder.with_fewer_rows(recipe).map_or_else(|| Arc::clone(encoder), Arc::new);
        let stages = Stages::new(&encoder, recipe, size, SCRATCH_BYTES)?;
        let (set, solver) = (encoder.set, dense::Layout::new(encoder.set, recipe.weights, len));
        let cycles = stages.cycles(&solver, len);
        (cycles < bar).then(|| {
            let solver = Self::dense(set, recipe.weights, len);
            let staged = Staged { encoder, wiring: recipe.wiring.clone(), solver };
            Self::new(set, size, Method::Staged(Box::new(staged)), cycles)
        })
    }

    /// Whether stages through this encoder can beat the dense route.
    fn is_structured(&self) -> bool {
        !matches!(self.method, Method::Dense(_) | Method::Staged(_))
    }

    /// A cheaper encoder, if there is one for just the rows that the recipe needs.
    fn with_fewer_rows(&self, recipe: &Recipe<'_>) -> Option<Self> {
        let is_tree = matches!(self.method, Method::Registers(Pattern::Tree, _));
        (is_tree && self.rows == 3 && recipe.wiring.encoder_rows() < 3)
            .then(|| Self::in_registers(self.set, Pattern::Tree, (2, self.columns)))
    }
}

/// Runs the task by the first recipe that beats the dense route. Returns false, having done nothing, if
/// none does. It allocates nothing. Panics unless the task has the matrix's size.
#[inline]
pub(in crate::simd) fn run_once(
    rebuild: Rebuild<'_>,
    matrix: MatrixView<'_>,
    task: &Task<'_>,
) -> bool {
    let (set, len, size) = (rebuild.encoder.set, task.len(), (matrix.rows(), matrix.columns()));
    if !rebuild.encoder.is_structured() || !repays(set, matrix, len) {
        return false;
    }
    let bar = ONE_OFF_SHARE * dense::Layout::new(set, matrix, 0).cycles(set);
    let outcome = (rebuild.recipes)(matrix, &mut |recipe| {
        let narrower = rebuild.encoder.with_fewer_rows(recipe);
        let encoder = narrower.as_ref().unwrap_or(rebuild.encoder);
        // The equations are on the stack too, so the scratch gets less of it than a plan's.
        let Some(stages) = Stages::new(encoder, recipe, size, COMFORTABLE_BYTES) else {
            return ControlFlow::Continue(());
        };
        let (count, step) = (stages.scratch_rows(), set.traits().step);
        let width = len.min(COMFORTABLE_BYTES / count).max(step);
        if stages.cycles(&dense::Layout::new(set, recipe.weights, 0), width) >= bar {
            return ControlFlow::Continue(());
        }
        // SAFETY: the driver keeps the kernel contract for the matrix, the stages keep it for the weights,
        // and the scratch has their rows.
        Rows::with(count, step, width, |scratch| unsafe {
            let solve = |job: &Job| dense::run_unprepared(set, recipe.weights, job);
            driver::run_by(set, matrix, task, &|job| stages.run(job, scratch, &solve))
        });
        ControlFlow::Break(())
    });
    outcome.is_break()
}

/// For use on `len` bytes of each shard in all.
#[inline]
pub(super) fn repays(set: InstructionSet, matrix: MatrixView<'_>, len: usize) -> bool {
    let registers = len >> set.traits().machine.register_bytes.trailing_zeros();
    registers.saturating_mul(matrix.rows() * matrix.columns()) >= REPAYING_PRODUCTS
}

impl Staged {
    pub(super) fn encoder(&self) -> &Route {
        &self.encoder
    }

    pub(super) fn scratch_rows(&self) -> usize {
        self.stages().scratch_rows()
    }

    /// # Safety
    ///
    /// As [`Route::run_in`].
    pub(super) unsafe fn run(&self, job: &Job, scratch: Rows) -> bool {
        // SAFETY: the kernel contract, which the stages keep for the solver.
        unsafe { self.stages().run(job, scratch, &|job| self.solver.run(job)) }
    }

    fn stages(&self) -> Stages<'_> {
        Stages::of(&self.encoder, &self.wiring, self.solver.rows)
    }
}

impl<'a> Stages<'a> {
    /// Unless the encoder is of no use, or the rows would need more than `room` bytes. Panics unless the
    /// recipe fits a product of this size.
    fn new(
        encoder: &'a Route,
        recipe: &Recipe<'a>,
        size: (usize, usize),
        room: usize,
    ) -> Option<Self> {
        assert!(recipe.fits(encoder.size(), size));
        let stages = Self::of(encoder, recipe.wiring, recipe.weights.rows());
        let has_room = stages.scratch_rows() * encoder.set.traits().step <= room
            && stages.most_inputs() + 2 * stages.most_outputs() <= MAX_POINTERS;
        (encoder.is_structured() && has_room).then_some(stages)
    }

    fn of(encoder: &'a Route, wiring: &'a Wiring, solutions: usize) -> Self {
        let unwanted = wiring.syndromes.len().max(wiring.encoded_rows().count());
        Self { encoder, wiring, solutions, unwanted }
    }

    /// Of any stage.
    fn most_inputs(&self) -> usize {
        self.encoder.columns.max(self.wiring.syndromes.len()).max(self.wiring.outputs.len())
    }

    /// Of any stage but the last, which has the job's.
    fn most_outputs(&self) -> usize {
        self.encoder.rows.max(self.solutions)
    }

    fn own_rows(&self) -> usize {
        self.unwanted + 1 + if self.wiring.outputs.is_empty() { 0 } else { self.solutions }
    }

    fn scratch_rows(&self) -> usize {
        self.own_rows() + self.encoder.scratch_rows()
    }

    /// With this solver, for shards of `len` bytes.
    fn cycles(&self, solver: &dense::Layout, len: usize) -> f32 {
        /// For each block: starting a stage, and setting one pointer for it.
        const STAGE_INSTRUCTIONS: usize = 80;
        const POINTER_INSTRUCTIONS: usize = 8;
        /// Reading the shards and writing them take turns, instead of overlapping with the rest.
        const BYTES_A_CYCLE: f32 = 80.0;
        let Self { encoder, wiring, solutions, .. } = *self;
        let (traits, machine) = (encoder.set.traits(), &encoder.set.traits().machine);
        let width = scratch::width(self.scratch_rows(), traits.step, len.max(traits.step));
        // Tables that outgrow the first-level cache are fetched again for each narrow block.
        let is_large = solutions * wiring.syndromes.len() * traits.table_bytes > SCRATCH_BYTES;
        let solving = solver.cycles(encoder.set) * if is_large { 1.5 } else { 1.0 };
        let start = |pointers: usize| {
            let instructions = STAGE_INSTRUCTIONS + POINTER_INSTRUCTIONS * pointers;
            machine.cycles((Work::SCALAR * instructions).over(width / machine.register_bytes))
        };
        let encoding = encoder.cycles + start(encoder.columns + 2 * encoder.rows);
        let addends = (machine.load_once() + Work::LOGIC + Work::SCALAR) * encoder.rows;
        let two_stages =
            encoding + machine.cycles(addends) + solving + start(wiring.syndromes.len());
        let third_stage = match wiring.outputs.len() {
            0 => 0.0,
            outputs => {
                encoding + machine.cycles((Work::LOAD + Work::STORE) * outputs) + start(outputs)
            }
        };
        two_stages + third_stage + (encoder.columns * machine.register_bytes) as f32 / BYTES_A_CYCLE
    }

    /// # Safety
    ///
    /// As [`Route::run_in`]. `solve` is given jobs that keep the kernel contract for the weights.
    unsafe fn run(&self, job: &Job, scratch: Rows, solve: &dyn Fn(&Job) -> bool) -> bool {
        let mut blocks = job.blocks(scratch.width(), self.encoder.set.traits().step);
        // SAFETY: each block is whole steps of the range, and no wider than the scratch.
        blocks.all(|block| unsafe { self.run_block(&block, scratch, solve) })
    }

    /// # Safety
    ///
    /// As `run`, with rows at least as wide as the range, which is whole steps.
    unsafe fn run_block(&self, job: &Job, scratch: Rows, solve: &dyn Fn(&Job) -> bool) -> bool {
        let (Self { encoder, wiring, solutions, unwanted }, own_rows) = (*self, self.own_rows());
        // Kernels add the job's offsets to every pointer; these cancel the start.
        let row = |index| scratch.row(index).wrapping_sub(job.start).cast_const();
        let solution = |index| row(unwanted + 1 + index);
        let zero = zeros().wrapping_sub(job.start);
        // SAFETY: the recipe names only inputs of the job.
        let input = |index: u8| unsafe { *job.inputs.add(usize::from(index)) };

        let pointers = &mut [MaybeUninit::uninit(); MAX_POINTERS];
        let (inputs, rest) = pointers.split_at_mut(self.most_inputs());
        let (outputs, rest) = rest.split_at_mut(self.most_outputs());
        let addends = &mut rest[..encoder.rows];
        let stage = |inputs: &Pointers, outputs: &Pointers| Job {
            inputs: inputs.as_ptr().cast(),
            outputs: outputs.as_ptr().cast(),
            mode: Mode::Store,
            ..*job
        };
        let last_stage = |inputs: &Pointers| Job { inputs: inputs.as_ptr().cast(), ..*job };

        fill(inputs, wiring.data.iter().map(|source| source.map_or(zero, input)));
        fill(outputs, (0..encoder.rows).map(|_| row(unwanted)));
        fill(addends, (0..encoder.rows).map(|_| zero));
        for (index, syndrome) in wiring.syndromes.iter().enumerate() {
            outputs[usize::from(syndrome.row)].write(row(index));
            addends[usize::from(syndrome.row)].write(syndrome.addend.map_or(zero, input));
        }
        let encode =
            Job { addends: addends.as_ptr().cast(), mode: Mode::Add, ..stage(inputs, outputs) };
        // SAFETY: the tables are filled for the encoder's size with the job's inputs, zeros and
        // scratch rows, all valid over the range. The encoder's own scratch lies after those rows.
        unsafe { encoder.run_in(&encode, scratch.skip(own_rows)) };

        fill(inputs, (0..wiring.syndromes.len()).map(row));
        if wiring.outputs.is_empty() {
            return solve(&last_stage(inputs));
        }
        fill(outputs, (0..solutions).map(solution));
        solve(&stage(inputs, outputs));

        let mut solutions = (0..).map(solution);
        fill(
            inputs,
            wiring.data.iter().filter_map(|source| source.map(input).or_else(|| solutions.next())),
        );
        fill(outputs, (0..encoder.rows).map(|_| row(unwanted)));
        for (index, encoded) in wiring.encoded_rows().enumerate() {
            outputs[usize::from(encoded)].write(row(index));
        }
        // SAFETY: as for the first encoding. There is a solution for each absent input.
        unsafe { encoder.run_in(&stage(inputs, outputs), scratch.skip(own_rows)) };

        let mut encoded = (0..).map(row);
        fill(
            inputs,
            wiring.outputs.iter().filter_map(|origin| match *origin {
                Origin::Solution(index) => Some(solution(usize::from(index))),
                Origin::Encoded(_) => encoded.next(),
            }),
        );
        // SAFETY: each of the job's outputs has a written row for its input.
        unsafe { encoder.set.run(&Deliver(wiring.outputs.len()), &last_stage(inputs)) }
    }
}

#[inline]
fn fill(table: &mut Pointers, pointers: impl Iterator<Item = *const u8>) {
    for (slot, pointer) in table.iter_mut().zip(pointers) {
        slot.write(pointer);
    }
}
