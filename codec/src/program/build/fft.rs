//! The static FFT kernel's steps as a program, in which absent shards cost nothing.

use alloc::vec::Vec;

use crate::program::steps::{self, Step};
use crate::program::straight::{Builder, Maybe, Program, Value};

pub(crate) fn fft(steps: &[Step], (rows, columns): (usize, usize)) -> Option<Program> {
    let mut builder = Builder::new(columns);
    let mut results: Vec<Maybe> = alloc::vec![None; rows];
    let mut scratch: Vec<Maybe> = alloc::vec![None; steps::rows(steps)];
    let (b, scratch) = (&mut builder, &mut scratch[..]);
    for step in steps {
        match *step {
            Step::Gather { inputs, scales, twiddles, row, into } => {
                let scales = scales.unwrap_or([1; 4]);
                let mut values =
                    [0, 1, 2, 3].map(|i| b.times(scales[i], inputs[i].map(Value::from)));
                b.inverse4(&mut values, 0, 1, twiddles);
                match into {
                    None => scratch[row..row + 4].copy_from_slice(&values),
                    Some(to) => {
                        (0..4).for_each(|i| scratch[to + i] = b.add(scratch[to + i], values[i]))
                    }
                }
            }
            Step::Inverse4 { row, span, twiddles, into } => (0..span).for_each(|i| {
                b.inverse4(scratch, row + i, span, twiddles);
                add_into(b, scratch, row, into, (i..4 * span).step_by(span));
            }),
            Step::Inverse2 { row, span, twiddle, into } => (0..span).for_each(|i| {
                b.inverse2(scratch, row + i, span, twiddle);
                add_into(b, scratch, row, into, [i, i + span].into_iter());
            }),
            Step::Forward4 { row, span, twiddles } => {
                (row..row + span).for_each(|at| b.forward4(scratch, at, span, twiddles));
            }
            Step::Forward2 { row, span, twiddle } => {
                (row..row + span).for_each(|at| b.forward2(scratch, at, span, twiddle));
            }
            Step::Turn2 { row, span, twiddle } => (row..row + span).for_each(|at| {
                b.inverse2(scratch, at, span, twiddle);
                b.forward2(scratch, at, span, 0);
            }),
            Step::Scatter { outputs, scales, twiddles, row } => {
                let mut values = [0, 1, 2, 3].map(|i| scratch[row + i]);
                b.forward4(&mut values, 0, 1, twiddles);
                for ((output, scale), value) in
                    outputs.into_iter().zip(scales.unwrap_or([1; 4])).zip(values)
                {
                    output
                        .into_iter()
                        .for_each(|i| results[usize::from(i)] = b.times(scale, value));
                }
            }
            Step::Mul { to, from, rows, factor } => {
                (0..rows).for_each(|i| scratch[to + i] = b.times(factor, scratch[from + i]));
            }
            Step::MulAdd { to, from, rows, factor } => (0..rows).for_each(|i| {
                scratch[to + i] = b.add_multiple(scratch[to + i], factor, scratch[from + i]);
            }),
            Step::Clear { row, rows } => scratch[row..row + rows].fill(None),
        }
    }
    builder.finish(results)
}

fn add_into(
    builder: &mut Builder,
    scratch: &mut [Maybe],
    from: usize,
    into: Option<usize>,
    offsets: impl Iterator<Item = usize>,
) {
    if let Some(to) = into {
        offsets.for_each(|i| scratch[to + i] = builder.add(scratch[to + i], scratch[from + i]));
    }
}
