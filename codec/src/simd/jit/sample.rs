//! Pseudo-random shards to try a kernel on, with the product that a static kernel gives for them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::gf::MatrixView;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::{CACHE_LINE, Line};
use crate::simd::isa::bypass_fence;
use crate::simd::{Inputs, Outputs, Task, slots};

/// Runs a task by a static kernel.
pub(in crate::simd) type Reference<'a> = &'a dyn Fn(Task<'_>);

/// Four of the longest steps.
const LEN: usize = 512;
type Shard = [Line; LEN / CACHE_LINE];

pub(super) struct Sample {
    inputs: Vec<Shard>,
    products: Vec<Shard>,
    addends: Vec<Shard>,
    /// What the outputs hold before a job.
    dirt: Vec<Shard>,
}

impl Sample {
    pub(super) fn new(matrix: MatrixView<'_>, reference: Reference<'_>) -> Self {
        let mut state = 0u64;
        let mut random = |count: usize| {
            let mut shards = alloc::vec![[Line::ZERO; _]; count];
            for word in bytemuck::cast_slice_mut::<Shard, u64>(&mut shards) {
                state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                let mixed = (state ^ state >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                *word = mixed ^ mixed >> 32;
            }
            shards
        };
        let inputs = random(matrix.columns());
        let [mut products, addends, dirt] = [(); 3].map(|()| random(matrix.rows()));
        let [read, written] = &mut slots();
        let data = Inputs::of(read, inputs.iter().map(bytes), |i| i);
        let results = products.iter_mut().map(bytemuck::bytes_of_mut);
        let mut results = Outputs::of(written, results, |i| i);
        reference(Task::store(&data, &mut results).expect("the lengths agree"));
        Self { inputs, products, addends, dirt }
    }

    /// The inputs, and then the right outputs.
    #[cfg(jit_sums)]
    pub(super) fn shards(&self) -> impl Iterator<Item = &[u8]> {
        self.inputs.iter().chain(&self.products).map(bytes)
    }

    /// Whether `run` does a job rightly over these columns, and touches no others. The job is valid for the matrix,
    /// and its shards start cache lines.
    pub(super) fn is_done_by(
        &self,
        mode: Mode,
        columns: Range<usize>,
        mut run: impl FnMut(&Job) -> bool,
    ) -> bool {
        let mut expected = self.dirt.clone();
        for ((output, product), addend) in
            expected.iter_mut().zip(&self.products).zip(&self.addends)
        {
            let output = &mut bytemuck::bytes_of_mut(output)[columns.clone()];
            output.copy_from_slice(&bytes(product)[columns.clone()]);
            if mode == Mode::Add {
                output.iter_mut().zip(&bytes(addend)[columns.clone()]).for_each(|(a, b)| *a ^= b);
            }
        }
        let starts =
            |shards: &[Shard]| Vec::from_iter(shards.iter().map(|shard| bytes(shard).as_ptr()));
        let (inputs, addends) = (starts(&self.inputs), starts(&self.addends));
        let mut run_on = |shards: &mut [Shard]| {
            let outputs = Vec::from_iter(shards.iter_mut().map(|shard| shard.as_mut_ptr().cast()));
            let (inputs, outputs, addends) = (inputs.as_ptr(), outputs.as_ptr(), addends.as_ptr());
            let Range { start, end } = columns;
            let agrees = run(&Job { inputs, outputs, addends, start, end, mode });
            bypass_fence();
            agrees
        };
        let mut outputs = if mode == Mode::Compare { expected.clone() } else { self.dirt.clone() };
        if !run_on(&mut outputs) || outputs != expected {
            return false;
        }
        // A comparison must reach the last column.
        mode != Mode::Compare || {
            bytemuck::bytes_of_mut(&mut outputs[0])[columns.end - 1] ^= 1;
            !run_on(&mut outputs)
        }
    }
}

fn bytes(shard: &Shard) -> &[u8] {
    bytemuck::bytes_of(shard)
}
