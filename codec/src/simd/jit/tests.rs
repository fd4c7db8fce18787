//! The proof must refuse what is wrong. `simd::tests` runs the kernels that it accepts.

use super::constants::Constants;
use super::{Generated, Plan, proof};
use crate::common::{Random, backends, reference};
use crate::gf::MatrixView;
use crate::program::routine::{Instruction, Operation};
use crate::program::{Machine, build};
use crate::simd::border::job::{Job, Mode};
use crate::simd::isa::Manner;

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
            Generated::new(backend.set, &Plan { machine, routine, manner: Manner::PLAIN }, matrix)
                .is_some()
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

#[test]
fn a_kernel_that_is_wrong_in_one_mode_only_is_refused() {
    let matrix = MatrixView::new(&[3, 7], 1, 2);
    // In its faulty mode, it overlooks the last register of each step.
    let kernel = |faulty: Option<Mode>| {
        move |job: &Job| {
            let mut columns =
                (job.start..job.end).filter(|at| faulty != Some(job.mode) || at % 64 < 32);
            // SAFETY: the proof's jobs are valid for the matrix.
            columns.all(|at| unsafe {
                let term =
                    |j: usize| reference::mul(matrix.at(0, j), *(*job.inputs.add(j)).add(at));
                let (output, sum) = ((*job.outputs).add(at), term(0) ^ term(1));
                match job.mode {
                    Mode::Compare => return *output == sum,
                    Mode::Add => *output = sum ^ *(*job.addends).add(at),
                    _ => *output = sum,
                }
                true
            })
        }
    };
    assert!(proof::holds(matrix, 64, 32, kernel(None)));
    for mode in Mode::ALL {
        assert!(!proof::holds(matrix, 64, 32, kernel(Some(mode))), "{mode:?}");
    }
}
