//! Follows a [`Recipe`] with the encoder's own route, a block of columns at a time. It needs
//! little preparation, so it suits a rebuild that is run once.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::mem::MaybeUninit;

use super::{Method, Route, dense};
use crate::MAX_SHARDS;
use crate::program::{Origin, Pattern, Recipe, Work};
use crate::simd::border::job::{Job, Mode};
use crate::simd::kernel::copy::Deliver;
use crate::simd::kernel::scratch::{self, Rows, SCRATCH_BYTES, zeros};

/// The scratch holds a row for each syndrome, which the second encoding's rows replace; a row for
/// the encoder's unwanted outputs; the solutions, if it encodes again; and the encoder's own rows.
pub(super) struct Staged {
    encoder: Arc<Route>,
    recipe: Recipe,
    solver: Route,
    /// The number of the row for unwanted outputs.
    unwanted: usize,
    own_rows: usize,
}

type Pointers = [MaybeUninit<*const u8>; MAX_SHARDS];

impl Route {
    /// The route for a product of this size, if it fits the scratch memory and takes fewer cycles
    /// than `bar`. It is for use on `len` bytes of each shard in all. Panics unless the recipe
    /// fits.
    pub(in crate::simd) fn staged(
        encoder: &Arc<Self>,
        recipe: Recipe,
        (rows, columns): (usize, usize),
        len: usize,
        bar: f32,
    ) -> Option<Self> {
        let set = encoder.set;
        let encoder = match encoder.method {
            Method::Registers(Pattern::Tree, _)
                if encoder.rows == 3 && recipe.encoder_rows() < 3 =>
            {
                Arc::new(Self::in_registers(set, Pattern::Tree, (2, encoder.columns)))
            }
            Method::Dense(_) | Method::Staged(_) => return None,
            _ => Arc::clone(encoder),
        };
        assert!(recipe.fits(encoder.size(), (rows, columns)));
        let (traits, weights) = (set.traits(), recipe.weights());
        let unwanted = recipe.syndromes.len().max(recipe.encoded_rows().count());
        let own_rows = unwanted + 1 + if recipe.outputs.is_empty() { 0 } else { weights.rows() };
        let scratch_rows = own_rows + encoder.scratch_rows();
        if scratch_rows * traits.step > SCRATCH_BYTES {
            return None;
        }
        // Tables that outgrow the first-level cache are fetched again for each narrow block.
        let is_large = weights.rows() * weights.columns() * traits.table_bytes > SCRATCH_BYTES;
        let solving = dense::Layout::new(traits, weights, len).cycles(traits)
            * if is_large { 1.5 } else { 1.0 };
        let cycles = cycles(
            &encoder,
            &recipe,
            solving,
            scratch::width(scratch_rows, traits.step, len.max(traits.step)),
        );
        (cycles < bar).then(|| {
            let solver = Self::dense(set, recipe.weights(), len);
            let staged = Staged { encoder, recipe, solver, unwanted, own_rows };
            Self::new(set, (rows, columns), Method::Staged(Box::new(staged)), cycles)
        })
    }
}

/// With a solver that takes `solving` cycles, and blocks of `width` bytes.
fn cycles(encoder: &Route, recipe: &Recipe, solving: f32, width: usize) -> f32 {
    /// For each block: starting a stage, and setting one pointer for it.
    const STAGE_INSTRUCTIONS: usize = 80;
    const POINTER_INSTRUCTIONS: usize = 8;
    /// Reading the shards and writing them take turns, instead of overlapping with the rest.
    const BYTES_A_CYCLE: f32 = 80.0;
    let machine = &encoder.set.traits().machine;
    let start = |pointers: usize| {
        let instructions = STAGE_INSTRUCTIONS + POINTER_INSTRUCTIONS * pointers;
        machine.cycles((Work::SCALAR * instructions).over(width / machine.register_bytes))
    };
    let encoding = encoder.cycles + start(encoder.columns + 2 * encoder.rows);
    let addends = (machine.load_once() + Work::LOGIC + Work::SCALAR) * encoder.rows;
    let two_stages = encoding + machine.cycles(addends) + solving + start(recipe.syndromes.len());
    let third_stage = match recipe.outputs.len() {
        0 => 0.0,
        outputs => encoding + machine.cycles((Work::LOAD + Work::STORE) * outputs) + start(outputs),
    };
    two_stages + third_stage + (encoder.columns * machine.register_bytes) as f32 / BYTES_A_CYCLE
}

impl Staged {
    pub(super) fn encoder(&self) -> &Route {
        &self.encoder
    }

    pub(super) fn scratch_rows(&self) -> usize {
        self.own_rows + self.encoder.scratch_rows()
    }

    /// # Safety
    ///
    /// As [`Route::run_in`].
    pub(super) unsafe fn run(&self, job: &Job, scratch: Rows) -> bool {
        let mut blocks = job.blocks(scratch.width(), self.encoder.set.traits().step);
        // SAFETY: each block is whole steps of the range, and no wider than the scratch.
        blocks.all(|block| unsafe { self.run_block(&block, scratch) })
    }

    /// # Safety
    ///
    /// As `run`, with rows at least as wide as the range, which is whole steps.
    unsafe fn run_block(&self, job: &Job, scratch: Rows) -> bool {
        let Self { encoder, recipe, solver, unwanted, own_rows } = self;
        // Kernels add the job's offsets to every pointer; these cancel the start.
        let row = |index| scratch.row(index).wrapping_sub(job.start).cast_const();
        let solution = |index| row(unwanted + 1 + index);
        let zero = zeros().wrapping_sub(job.start);
        // SAFETY: the recipe names only inputs of the job.
        let input = |index: u8| unsafe { *job.inputs.add(usize::from(index)) };

        let inputs: &mut Pointers = &mut [MaybeUninit::uninit(); _];
        let outputs: &mut Pointers = &mut [MaybeUninit::uninit(); _];
        let addends: &mut Pointers = &mut [MaybeUninit::uninit(); _];
        let stage = |inputs: &Pointers, outputs: &Pointers| Job {
            inputs: inputs.as_ptr().cast(),
            outputs: outputs.as_ptr().cast(),
            mode: Mode::Store,
            read_once: 0,
            ..*job
        };
        let last_stage =
            |inputs: &Pointers| Job { inputs: inputs.as_ptr().cast(), read_once: 0, ..*job };

        fill(inputs, recipe.data.iter().map(|source| source.map_or(zero, input)));
        fill(outputs, (0..encoder.rows).map(|_| row(*unwanted)));
        fill(addends, (0..encoder.rows).map(|_| zero));
        for (index, syndrome) in recipe.syndromes.iter().enumerate() {
            outputs[usize::from(syndrome.row)].write(row(index));
            addends[usize::from(syndrome.row)].write(syndrome.addend.map_or(zero, input));
        }
        let encode =
            Job { addends: addends.as_ptr().cast(), mode: Mode::Add, ..stage(inputs, outputs) };
        // SAFETY: the tables are filled for the encoder's size with the job's inputs, zeros and
        // scratch rows, all valid over the range. The encoder's own scratch lies after those rows.
        unsafe { encoder.run_in(&encode, scratch.skip(*own_rows)) };

        fill(inputs, (0..solver.columns).map(row));
        if recipe.outputs.is_empty() {
            // SAFETY: the encoder has written every syndrome's row, and the outputs are the job's.
            return unsafe { solver.run(&last_stage(inputs)) };
        }
        fill(outputs, (0..solver.rows).map(solution));
        // SAFETY: as above, with the solutions' rows for outputs.
        unsafe { solver.run(&stage(inputs, outputs)) };

        let mut solutions = (0..).map(solution);
        fill(
            inputs,
            recipe.data.iter().filter_map(|source| source.map(input).or_else(|| solutions.next())),
        );
        fill(outputs, (0..encoder.rows).map(|_| row(*unwanted)));
        for (index, encoded) in recipe.encoded_rows().enumerate() {
            outputs[usize::from(encoded)].write(row(index));
        }
        // SAFETY: as for the first encoding. There is a solution for each absent input.
        unsafe { encoder.run_in(&stage(inputs, outputs), scratch.skip(*own_rows)) };

        let mut encoded = (0..).map(row);
        fill(
            inputs,
            recipe.outputs.iter().filter_map(|origin| match *origin {
                Origin::Solution(index) => Some(solution(usize::from(index))),
                Origin::Encoded(_) => encoded.next(),
            }),
        );
        // SAFETY: each of the job's outputs has a written row for its input.
        unsafe { encoder.set.run(&Deliver(recipe.outputs.len()), &last_stage(inputs)) }
    }
}

#[inline]
fn fill(table: &mut Pointers, pointers: impl Iterator<Item = *const u8>) {
    table.iter_mut().zip(pointers).for_each(|(slot, pointer)| _ = slot.write(pointer));
}
