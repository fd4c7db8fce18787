//! The field's calls on slices.

use shardweave_c::*;

use super::backends::some_backend;
use super::caller::{Caller, done};

pub(crate) fn matrix(caller: &mut Caller<'_>) {
    let [rows, columns, len] = [6, 6, 300].map(|most| caller.choices.size(most));
    let (mut random, is_added) = (caller.choices.random(), caller.choices.one_in(2));
    let matrix = caller.buffer(&random.bytes((rows + 1) * (columns + 1)));
    let [inputs, outputs] = [columns, rows].map(|count| caller.buffers(&random.shards(count, len)));
    let (len, (handle, backend)) = (caller.number(len), some_backend(caller));
    let call = if is_added { shardweave_gf_mul_add_matrix } else { shardweave_gf_mul_matrix };
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe {
            call(
                handle,
                matrix,
                inputs.pointer(),
                inputs.count,
                outputs.pointer(),
                outputs.count,
                len,
            )
        },
        |model| {
            let (inputs, mut outputs) =
                (model.inputs(inputs.get()?, len)?, model.outputs(outputs.get()?, len)?);
            let matrix = model.input(matrix, inputs.len() * outputs.len())?;
            isize::try_from(len).ok()?;
            done(match is_added {
                true => backend.mul_add_matrix(&matrix, &inputs, &mut outputs),
                false => backend.mul_matrix(&matrix, &inputs, &mut outputs),
            })
        },
    );
}

pub(crate) fn single(caller: &mut Caller<'_>) {
    let (len, factor, is_added) =
        (caller.choices.size(300), caller.choices.byte(), caller.choices.one_in(2));
    let content = caller.choices.random().bytes(len);
    let (input, output, len) = (caller.buffer(&content), caller.blank(len), caller.number(len));
    let (backend, _) = some_backend(caller);
    let call = if is_added { shardweave_gf_mul_add_slice } else { shardweave_gf_mul_slice };
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { call(backend, factor, input, output, len) },
        |model| {
            for (sum, byte) in model.output(output, len)?.iter_mut().zip(model.input(input, len)?) {
                *sum = shardweave_gf_mul(factor, byte) ^ if is_added { *sum } else { 0 };
            }
            Some(SHARDWEAVE_OK)
        },
    );
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_gf_mul_slice_in_place(backend, factor, input, len) },
        |model| {
            model
                .output(input, len)?
                .iter_mut()
                .for_each(|byte| *byte = shardweave_gf_mul(factor, *byte));
            Some(SHARDWEAVE_OK)
        },
    );
    assert_eq!(shardweave_gf_mul(factor, shardweave_gf_inv(factor)), factor.min(1));
}
