//! The known-answer check that a backend passes before it is used.

use crate::crc::Crc;
use crate::gf::{self, MatrixView};
use crate::program::Pattern;
use crate::simd::border::job::Job;
use crate::simd::crc::Summer;
use crate::simd::isa::{Elements, InstructionSet, Isa, Kernel, Register};
use crate::simd::route::Route;
use crate::simd::route::driver;
use crate::simd::{Inputs, Outputs, Task, slots};

/// A whole step of any backend, and a remainder.
const LEN: usize = 128 + 7;
/// Odd, so that an error common to all products does not cancel in their sum.
const COLUMNS: usize = 3;

/// Exercises each way that an instruction set multiplies, against tables.
pub(in crate::simd) fn passes(set: InstructionSet) -> bool {
    let data: [[u8; LEN]; COLUMNS] =
        core::array::from_fn(|shard| core::array::from_fn(|i| (i * 37 + shard * 101) as u8));
    let cases = [
        ([0x53, 0xca, 0x1d, 0xff, 0x02, 0x8e], None),
        ([1, 1, 1, 1, 2, 4], Some(Route::in_registers(set, Pattern::Horner, (2, COLUMNS)))),
    ];
    divides(set, &data)
        && folds(set, &data[0])
        && cases.iter().all(|(coefficients, route)| {
            let matrix = MatrixView::new(coefficients, 2, COLUMNS);
            let mut results = [[0; LEN]; 2];
            let [read, written] = &mut slots();
            let inputs = Inputs::of(read, &data, |i| i);
            let mut outputs = Outputs::of(written, &mut results, |i| i);
            Task::store(&inputs, &mut outputs).is_ok_and(|task| match route {
                Some(route) => driver::run(matrix, route, &task),
                None => driver::run_unprepared(set, matrix, &task),
            }) && results.iter().enumerate().all(|(row, result)| {
                let term =
                    |column: usize, i: usize| gf::mul(matrix.at(row, column), data[column][i]);
                (0..LEN)
                    .all(|i| result[i] == (0..COLUMNS).fold(0, |sum, column| sum ^ term(column, i)))
            })
        })
}

fn folds(set: InstructionSet, bytes: &[u8; LEN]) -> bool {
    let summer = Summer::new(set, Crc::Crc32c);
    summer.update(1, bytes) == summer.definition.update(1, bytes)
}

fn divides(set: InstructionSet, [a, b, _]: &[[u8; LEN]; COLUMNS]) -> bool {
    let (mut quotients, len) = ([0; LEN], set.traits().machine.register_bytes);
    let (inputs, output) = ([a.as_ptr(), b.as_ptr()], quotients.as_mut_ptr());
    let job = Job { inputs: inputs.as_ptr(), outputs: &output, ..Job::over(len) };
    // SAFETY: each of the three is longer than a register.
    unsafe { set.run(&Divide, &job) };
    (0..len).all(|i| quotients[i] == gf::div(a[i], b[i]).unwrap_or(0))
}

/// Divides one register of the job's first input by its second, byte by byte.
struct Divide;

impl Kernel for Divide {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(_: &Self, job: &Job) -> bool {
        // SAFETY: the job has two inputs and an output, of a register each.
        unsafe {
            let dividend = I::Elements::new(I::Register::load(*job.inputs));
            let divisor = I::Elements::new(I::Register::load(*job.inputs.add(1)));
            dividend.times(divisor.reciprocal()).store(*job.outputs);
        }
        true
    }
}
