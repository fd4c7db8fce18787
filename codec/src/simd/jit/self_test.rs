//! The self-test that a kernel passes before it is used. It has two passes, each in every mode.
//!
//! The first tries every coefficient. A routine is linear over GF(2), but for a constant that a faulty one might
//! add. So its arithmetic is right for every input if it is right for zero, and for each column that has a single
//! bit set. Those columns are put through every eight bytes of a turn of the loop.
//!
//! Such regular bytes would hide a wrong address. So the second pass has pseudo-random bytes everywhere, a range
//! that does not start at zero, and a remainder.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use super::sample::{Reference, Sample};
use crate::gf::MatrixView;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::Line;
use crate::simd::isa::bypass_fence;
use crate::simd::isa::tables::BIT_PRODUCTS;

const DIRT: u8 = 0xa5;

/// `run` is given jobs that keep the kernel contract for the matrix. A step is whole registers,
/// and divides a line or is at most two.
pub(super) fn passes(
    matrix: MatrixView<'_>,
    reference: Reference<'_>,
    (step, register_bytes): (usize, usize),
    mut run: impl FnMut(&Job) -> bool,
) -> bool {
    let sample = Sample::new(matrix, reference);
    has_every_coefficient(matrix, step, register_bytes, &mut run)
        && Mode::ALL.into_iter().all(|mode| {
            let remainder = if matches!(mode, Mode::Store | Mode::Compare) { 21 } else { 0 };
            sample.is_done_by(mode, step..3 * step + remainder, &mut run)
        })
}

fn has_every_coefficient(
    matrix: MatrixView<'_>,
    step: usize,
    register_bytes: usize,
    mut run: impl FnMut(&Job) -> bool,
) -> bool {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    // Step j has the bits of input j, and the last step has none.
    let len = (columns + 1) * step;
    let mut bits = alloc::vec![[0; 8]; (2 * len - step) / 8];
    bits[(len - step) / 8..len / 8].fill(BIT_PRODUCTS[1]);
    let inputs: Vec<*const u8> =
        (0..columns).map(|j| bits.as_flattened()[len - step - j * step..].as_ptr()).collect();
    let is_product = |row: usize, output: &[u8], addend: u8| {
        let coefficients = matrix.row(row).iter().chain([&0]);
        output.chunks(step).zip(coefficients).all(|(bytes, &coefficient)| {
            let expected = u64::from_ne_bytes(BIT_PRODUCTS[usize::from(coefficient)])
                ^ u64::from_ne_bytes([addend; 8]);
            bytes
                .as_chunks()
                .0
                .iter()
                .fold(0, |wrong, &word| wrong | u64::from_ne_bytes(word) ^ expected)
                == 0
        })
    };

    let stride = len.next_multiple_of(size_of::<Line>());
    let mut lines = alloc::vec![Line::zeroed(); (rows + 1) * stride / size_of::<Line>()];
    let (memory, addend) = bytemuck::cast_slice_mut(&mut lines).split_at_mut(rows * stride);
    addend.fill(!DIRT);
    let (addends, mut outputs) = (alloc::vec![addend.as_ptr(); rows], Vec::with_capacity(rows));
    let mut run = |memory: &mut [u8], mode: Mode, start: usize| {
        outputs.clear();
        outputs.extend(memory.chunks_mut(stride).map(<[u8]>::as_mut_ptr));
        let (inputs, outputs, addends) = (inputs.as_ptr(), outputs.as_ptr(), addends.as_ptr());
        let agrees = run(&Job { inputs, outputs, addends, start, mode, ..Job::over(len) });
        if mode == Mode::Bypass {
            bypass_fence();
        }
        agrees
    };
    let writes = [(Mode::Add, !DIRT), (Mode::Bypass, 0), (Mode::Store, 0)].into_iter().all(
        |(mode, addend)| {
            memory.fill(DIRT);
            run(memory, mode, 0)
                && memory
                    .chunks(stride)
                    .enumerate()
                    .all(|(row, output)| is_product(row, &output[..len], addend))
        },
    );
    // A comparison must also notice a difference in each register of each output.
    let mut places = (0..rows).flat_map(|row| {
        (len - step..len)
            .step_by(register_bytes)
            .map(move |at| row * stride + at + row % register_bytes)
    });
    writes
        && run(memory, Mode::Compare, 0)
        && places.all(|at| {
            memory[at] ^= 1;
            let agrees = run(memory, Mode::Compare, len - step);
            memory[at] ^= 1;
            !agrees
        })
}
