//! Routes for the matrices whose whole product a static kernel holds in registers.

use super::pass::Pass;
use crate::program::{Pattern, Work};
use crate::simd::isa::InstructionSet;
use crate::simd::kernel::Setup;
use crate::simd::kernel::fft4::Fft4;
use crate::simd::kernel::horner::Horner;
use crate::simd::kernel::tree::{GROUP, MANY, Tree};

/// The kernel for a matrix of this pattern and size.
pub(super) fn pass(set: InstructionSet, pattern: Pattern, rows: usize, columns: usize) -> Pass {
    assert!(pattern.allows(rows, columns));
    let entry = match pattern {
        Pattern::Horner => set.entry::<Horner>(),
        Pattern::Tree => specialize!(ROWS = rows, [2 3],
            specialize!(WHOLE = MANY.min((columns + 1) / GROUP), [0 1 2],
                specialize!(TAIL = (columns + 1) % GROUP, [0 1 2 3 4 5 6 7],
                    set.entry::<Tree<ROWS, WHOLE, TAIL>>()))),
        Pattern::Fft4 => {
            specialize!(LAST = (columns - 1) % 4 + 1, [1 2 3 4], set.entry::<Fft4<LAST>>())
        }
    };
    Pass { entry, setup: Setup::new(columns, set.manner()) }
}

pub(super) fn cycles(set: InstructionSet, pattern: Pattern, rows: usize, columns: usize) -> f32 {
    let (traits, machine) = (set.traits(), &set.traits().machine);
    let [narrow, wide] = [traits.narrow, traits.wide].map(|width| set.within_turn(width));
    let doubling = Work::MULTIPLY + Work::LOGIC + machine.xors(2);
    let product = machine.product() + machine.factor().over(narrow);
    let (arithmetic, width) = match pattern {
        Pattern::Horner => ((doubling + Work::LOGIC) * (columns - 1), wide),
        Pattern::Tree => {
            let (bits, groups) =
                (columns.ilog2().min(3) as usize, (columns / GROUP).saturating_sub(1));
            let multiple = machine.operand() + product * (rows - 1);
            let bit = if rows == 2 { doubling } else { multiple };
            (Work::LOGIC * (3 * columns / 2) + bit * bits + multiple * groups, narrow)
        }
        Pattern::Fft4 => {
            let products = (columns + 1).next_multiple_of(2);
            ((machine.operand() + product + Work::LOGIC * 2) * products, narrow)
        }
    };
    let pointers = (Work::SCALAR * (3 * columns + rows + 12)).over(width);
    machine.cycles(Work::LOAD * columns + arithmetic + Work::STORE * rows + pointers)
}
