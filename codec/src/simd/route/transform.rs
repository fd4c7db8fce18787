//! What the static FFT kernel costs. Each step is a loop of its own, so their times add up.

use crate::program::Work;
use crate::program::steps::Step;
use crate::simd::isa::Traits;
use crate::simd::kernel::scratch;

/// Decoding a step, finding its rows and loading its constants.
const STEP_INSTRUCTIONS: usize = 48;
/// What a transform of few steps takes beyond its ports, by measurement: a share, up to some cycles.
const SHORT_LOOPS: (f32, f32) = (0.03, 3.0);

/// For steps over `rows` rows of scratch.
pub(super) fn cycles(traits: &Traits, steps: &[Step], rows: usize) -> f32 {
    let machine = &traits.machine;
    let product = machine.operand() + machine.product();
    let butterfly = product + Work::LOGIC;
    let moves = |rows: usize, adds: bool| {
        let addend = if adds { machine.load_once() + Work::LOGIC } else { Work::NONE };
        (Work::LOAD + addend + Work::STORE) * rows + (Work::SCALAR * 2).over(traits.narrow)
    };
    let shards = |scaled: bool| {
        (Work::SCALAR * 4).over(traits.narrow) + product * if scaled { 4 } else { 0 }
    };
    let forward = |twiddles: [u8; 3]| match twiddles {
        [0, _, 0] => product + Work::LOGIC * 4,
        _ => butterfly * 4,
    };
    let registers = scratch::width(rows, traits.step, usize::MAX) / machine.register_bytes;
    let start = (Work::SCALAR * STEP_INSTRUCTIONS).over(registers.max(1));
    let work = |step: &Step| match *step {
        Step::Gather { scales, into, .. } => {
            butterfly * 4 + shards(scales.is_some()) + moves(4, into.is_some())
        }
        Step::Scatter { scales: None, twiddles, .. } => {
            forward(twiddles) + shards(false) + moves(4, false)
        }
        Step::Scatter { .. } => butterfly * 4 + shards(true) + moves(4, false),
        Step::Inverse4 { span, into, .. } => (butterfly * 4 + moves(4, into.is_some())) * span,
        Step::Forward4 { span, twiddles, .. } => (forward(twiddles) + moves(4, false)) * span,
        Step::Inverse2 { span, into, .. } => (butterfly + moves(2, into.is_some())) * span,
        Step::Forward2 { span, .. } | Step::Turn2 { span, .. } => {
            (butterfly + moves(2, false)) * span
        }
        Step::MulAdd { rows, factor: 1, .. } => moves(1, true) * rows,
        Step::Mul { rows, .. } | Step::MulAdd { rows, .. } => (product + moves(1, false)) * rows,
        Step::Clear { rows, .. } => Work::STORE * rows,
    };
    let each = steps.iter().map(|step| machine.cycles(work(step)) + machine.cycles(start));
    let cycles: f32 = each.sum();
    cycles + (SHORT_LOOPS.0 * cycles).min(SHORT_LOOPS.1)
}
