//! The known-answer check that a backend passes before it is used.

use super::isa::InstructionSet;
use super::program::Pattern;
use super::route::Route;
use super::{Inputs, Outputs, Task, driver};
use crate::gf::{self, MatrixView};

/// A whole step of any backend, and a remainder.
const LEN: usize = 128 + 7;
/// Odd, so that an error common to all products does not cancel in their sum.
const COLUMNS: usize = 3;

/// Exercises each primitive that an instruction set provides against the field's log tables.
pub(super) fn passes(set: InstructionSet) -> bool {
    let data: [[u8; LEN]; COLUMNS] =
        core::array::from_fn(|shard| core::array::from_fn(|i| (i * 37 + shard * 101) as u8));
    let cases = [
        ([0x53, 0xca, 0x1d, 0xff, 0x02, 0x8e], None),
        ([1, 1, 1, 1, 2, 4], Some(Route::in_registers(set, Pattern::Horner, (2, COLUMNS)))),
    ];
    cases.iter().all(|(coefficients, route)| {
        let matrix = MatrixView::new(coefficients, 2, COLUMNS);
        let mut results = [[0; LEN]; 2];
        let mut inputs = Inputs::new();
        let mut outputs = Outputs::new();
        inputs.extend(0, &data);
        outputs.extend(0, &mut results);
        Task::store(&inputs, &mut outputs)
            .is_ok_and(|task| driver::run(set, matrix, route.as_ref(), &task))
            && results.iter().enumerate().all(|(row, result)| {
                let term =
                    |column: usize, i: usize| gf::mul(matrix.at(row, column), data[column][i]);
                (0..LEN)
                    .all(|i| result[i] == (0..COLUMNS).fold(0, |sum, column| sum ^ term(column, i)))
            })
    })
}
