//! The self-test must refuse what is wrong. `simd::tests` runs the kernels that it accepts.

use super::constants::Constants;
use super::{Generated, Plan, self_test};
use crate::common::{Random, backends, reference};
use crate::gf::MatrixView;
use crate::program::routine::{Instruction, Operation};
use crate::program::{Machine, build};
use crate::simd::border::job::{Job, Mode};
use crate::simd::isa::Manner;
use crate::simd::{Backend, Task};

pub(super) fn by_scalar(matrix: MatrixView<'_>) -> impl Fn(Task<'_>) {
    move |task| _ = Backend::by_name("scalar").unwrap().apply(matrix, task)
}

/// The code of a routine that has every kind of instruction, in each mode, with its entry.
pub(super) fn functions(
    machine: &Machine,
    write: fn(&mut Vec<u8>, &Plan<'_>, &Constants, Mode) -> usize,
) -> Vec<(Vec<u8>, usize)> {
    let coefficients: Vec<u8> = (1..=255).cycle().take(40 * 20).collect();
    let program = build::dense(machine, MatrixView::new(&coefficients, 40, 20), 40).unwrap();
    let routine = &program.allocate(machine, 1);
    assert!(routine.spill_slots > 0);
    let (plan, constants) =
        (Plan { machine, routine, manner: Manner::new(1, 2) }, Constants::new(machine, routine));
    let function = |mode| {
        let mut code = Vec::new();
        let entry = write(&mut code, &plan, &constants, mode);
        (code, entry)
    };
    Mode::ALL.map(function).into()
}

#[test]
fn a_routine_with_any_one_fault_is_refused() {
    let coefficients = Random(1).bytes(12);
    let matrix = MatrixView::new(&coefficients, 3, 4);
    for backend in backends().into_iter().filter(|backend| backend.allows_jit()) {
        let machine = &super::machine(backend.set).unwrap();
        let mut routine = build::dense(machine, matrix, 6).unwrap().allocate(machine, 2);
        let is_accepted = |routine: &_| {
            let plan = &Plan { machine, routine, manner: Manner::PLAIN };
            Generated::new(backend.set, plan, matrix, &by_scalar(matrix)).is_some()
        };
        assert!(is_accepted(&routine), "{backend}");
        let mut faults = 0;
        for index in 0..routine.body.len() {
            let right = routine.body[index];
            routine.body[index] = match right {
                Instruction::Apply { operation: Operation::Xor, to, a, b }
                | Instruction::Xor3 { to, a, b } => {
                    Instruction::Apply { operation: Operation::And, to, a, b }
                }
                Instruction::Deliver { from, output, lane } => {
                    Instruction::Deliver { from, output, lane: 1 - lane }
                }
                _ => continue,
            };
            assert!(!is_accepted(&routine), "{backend}: {right:?}");
            (routine.body[index], faults) = (right, faults + 1);
        }
        assert!(faults >= 12);
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Fault {
    OverlooksLastRegister(Mode),
    ReadsOneLaneForAll,
    SkipsRemainder(Mode),
    TakesOneAddendForAll,
    StartsAtZero,
}

/// A kernel with steps of 64 bytes and registers of 32, a byte at a time.
fn passes_with(fault: Option<Fault>) -> bool {
    let matrix = MatrixView::new(&[3, 7, 1, 9], 2, 2);
    let has = |other| fault == Some(other);
    self_test::passes(matrix, &by_scalar(matrix), (64, 32), |job: &Job| {
        let start = if has(Fault::StartsAtZero) { 0 } else { job.start };
        let end = if has(Fault::SkipsRemainder(job.mode)) { job.end / 64 * 64 } else { job.end };
        let columns =
            (start..end).filter(|at| !has(Fault::OverlooksLastRegister(job.mode)) || at % 64 < 32);
        // SAFETY: the self-test's shards have every column up to the job's end.
        columns.flat_map(|at| [(0, at), (1, at)]).all(|(row, at)| unsafe {
            let from = if has(Fault::ReadsOneLaneForAll) { at & !32 } else { at };
            let term = |j| reference::mul(matrix.at(row, j), *(*job.inputs.add(j)).add(from));
            let (output, sum) = ((*job.outputs.add(row)).add(at), term(0) ^ term(1));
            let addend = if has(Fault::TakesOneAddendForAll) { 0 } else { row };
            match job.mode {
                Mode::Compare => return *output == sum,
                Mode::Add => *output = sum ^ *(*job.addends.add(addend)).add(at),
                _ => *output = sum,
            }
            true
        })
    })
}

#[test]
fn a_kernel_with_any_planted_fault_is_refused() {
    assert!(passes_with(None));
    let faults = [Fault::ReadsOneLaneForAll, Fault::TakesOneAddendForAll, Fault::StartsAtZero]
        .into_iter()
        .chain(Mode::ALL.map(Fault::OverlooksLastRegister))
        .chain([Mode::Store, Mode::Compare].map(Fault::SkipsRemainder));
    faults.for_each(|fault| assert!(!passes_with(Some(fault)), "{fault:?}"));
}
