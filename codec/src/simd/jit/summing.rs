//! A generated kernel that stores a product, and gives a CRC of each of its inputs and outputs.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::constants::Constants;
use super::functions::Functions;
use super::plan::{MAX_SPILL_BYTES, Plan};
use super::sample::{Reference, Sample};
use super::x86::sums::{FOLDING_REGISTERS, MAX_SHARDS, Method, Methods, Sums};
use super::x86::write_summing;
use crate::crc::Crc;
use crate::gf::MatrixView;
use crate::program::{Machine, Program};
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::{CACHE_LINE, Line};
use crate::simd::crc::Summer;
use crate::simd::isa::InstructionSet;
use crate::simd::isa::x86::Cpu;

const MODES: [Mode; 2] = [Mode::Store, Mode::Bypass];
const FOLDING: Methods = Methods { inputs: Method::Folding, outputs: Method::Folding };

pub(in crate::simd) struct Summing {
    set: InstructionSet,
    /// Those for CRC-32C in each of the `MODES`, and then those for the other CRCs.
    functions: Functions<4>,
    /// Likewise, unless the CPU has none.
    methods: [Option<Methods>; 2],
    size: (usize, usize),
}

/// One CRC on one kernel, with the memory that its functions work in.
pub(in crate::simd) struct Run<'a> {
    kernel: &'a Summing,
    /// Its place in the kernel's `methods`.
    choice: usize,
    methods: Methods,
    summer: Summer,
    memory: &'a mut Memory,
}

#[repr(C)]
struct Memory {
    sums: Sums,
    spills: MaybeUninit<[u8; MAX_SPILL_BYTES]>,
}

impl Summing {
    /// Unless the matrix is too large, the program would take more cycles than `bar`, or there is no executable
    /// memory. It has passed its self-test.
    pub(in crate::simd) fn new(
        set: InstructionSet,
        program: &Program,
        matrix: MatrixView<'_>,
        reference: Reference<'_>,
        bar: f32,
    ) -> Option<Self> {
        // Folding needs the vector ports, which the product is short of unless the registers are wide.
        let (folds, is_wide) =
            (Cpu::has_wide_carryless(), set.traits().machine.register_bytes == CACHE_LINE);
        let method = |folds| if folds { Method::Folding } else { Method::Integer };
        let for_crc32c = Methods { inputs: method(folds && is_wide), outputs: method(folds) };
        Self::by_methods(
            set,
            program,
            matrix,
            reference,
            bar,
            [Some(for_crc32c), folds.then_some(FOLDING)],
        )
    }

    /// The CPU must have the methods' instructions.
    fn by_methods(
        set: InstructionSet,
        program: &Program,
        matrix: MatrixView<'_>,
        reference: Reference<'_>,
        bar: f32,
        methods: [Option<Methods>; 2],
    ) -> Option<Self> {
        let size =
            Some((matrix.rows(), matrix.columns())).filter(|size| size.0 + size.1 <= MAX_SHARDS)?;
        let machine = super::machine(set)?;
        let machine = &Machine { registers: machine.registers - FOLDING_REGISTERS, ..machine };
        let routine = &program.allocate(machine, CACHE_LINE / machine.register_bytes);
        let plan = &Plan { machine, routine, manner: set.manner() };
        plan.cycles().filter(|&cycles| cycles <= bar)?;
        assert!(plan.suits(set, matrix));
        let write = |code: &mut _, constants: &Constants| {
            let mut write =
                |methods| MODES.map(|mode| write_summing(code, plan, constants, mode, methods));
            let first = write(methods[0]);
            let is_other = methods[1].is_some() && methods[1] != methods[0];
            bytemuck::cast([first, if is_other { write(methods[1]) } else { first }])
        };
        let kernel = Self { set, functions: Functions::new(plan, write)?, methods, size };
        kernel.passes(&Sample::new(matrix, reference)).then_some(kernel)
    }

    /// The self-test: each function that this CPU would run must give the sample's product, and the checksums that
    /// the static code does.
    fn passes(&self, sample: &Sample) -> bool {
        let (columns, mut is_right) = (CACHE_LINE..5 * CACHE_LINE, true);
        // The first may have a method of its own. The others differ only in constants.
        for crc in [Crc::Crc32c, Crc::Crc64Nvme] {
            let (summer, ones) = (Summer::new(self.set, crc), crc.definition().ones);
            let states = sample.shards().map(|shard| summer.update(ones, &shard[columns.clone()]));
            let states = Vec::from_iter(states);
            self.with(crc, |mut run| {
                // SAFETY: the sample's jobs are valid for the matrix, and these are whole lines.
                let mut run = |job: &Job| unsafe { run.lines(job) }.eq(states.iter().copied());
                is_right &= MODES
                    .into_iter()
                    .all(|mode| sample.is_done_by(mode, columns.clone(), &mut run));
            });
        }
        is_right
    }

    /// Lends it ready for this CRC. Returns false, having done nothing, if the CPU has no way to that one.
    #[inline(never)]
    pub(in crate::simd) fn with(&self, crc: Crc, work: impl FnOnce(Run<'_>)) -> bool {
        let choice = usize::from(crc != Crc::Crc32c);
        let Some(methods) = self.methods[choice] else { return false };
        let memory = &mut Memory { sums: Sums::ZERO, spills: MaybeUninit::uninit() };
        memory.sums.onward = bytemuck::cast(crc.definition().onward);
        work(Run { kernel: self, choice, methods, summer: Summer::new(self.set, crc), memory });
        true
    }
}

impl Run<'_> {
    /// Stores the product, and gives the state of the CRC of each input and then each output, over the job's range.
    ///
    /// # Safety
    ///
    /// The kernel contract, for its matrix and a job that stores. But the range is whole cache lines, and may be empty.
    #[inline]
    pub(in crate::simd) unsafe fn lines(&mut self, job: &Job) -> impl Iterator<Item = u64> {
        let Self { kernel, choice, methods, summer, .. } = *self;
        let (rows, columns) = kernel.size;
        let method = move |shard| if shard < columns { methods.inputs } else { methods.outputs };
        for (shard, line) in self.memory.sums.shards[..rows + columns].iter_mut().enumerate() {
            match method(shard) {
                Method::Integer => {
                    line.0[..8].copy_from_slice(&summer.definition.ones.to_le_bytes())
                }
                Method::Folding => *line = bytemuck::cast(summer.definition.seed),
            }
        }
        if job.start < job.end {
            let (function, memory) =
                (2 * choice + usize::from(job.mode == Mode::Bypass), &raw mut *self.memory);
            // SAFETY: the kernel contract. The CPU has the methods' instructions, and this is their memory.
            unsafe { kernel.functions.call(function, job, memory.cast()) };
        }
        let lines = self.memory.sums.shards[..rows + columns].iter().enumerate();
        lines.map(move |(shard, Line(line))| match method(shard) {
            Method::Integer => u64::from_le_bytes(line.as_chunks().0[0]),
            Method::Folding => summer.update(0, line),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::{Random, backends};
    use crate::program::build;
    use crate::simd::jit::tests::by_scalar;

    /// Each on the same CPU, for a matrix with more inputs than pointers stay in registers.
    #[test]
    fn the_self_test_passes_every_method_and_refuses_wrong_checksums() {
        let coefficients = Random(1).bytes(3 * 12);
        let matrix = MatrixView::new(&coefficients, 3, 12);
        for backend in backends().into_iter().filter(|backend| backend.allows_jit()) {
            let program = &build::dense(&backend.traits().machine, matrix, 6).unwrap();
            let passes = |methods| {
                Summing::by_methods(
                    backend.set,
                    program,
                    matrix,
                    &by_scalar(matrix),
                    f32::MAX,
                    methods,
                )
                .is_some()
            };
            let integer = Methods { inputs: Method::Integer, outputs: Method::Integer };
            assert!(passes([Some(integer), None]), "{backend}");
            // The product is then right, and the CRC is another.
            assert!(!passes([Some(integer); 2]), "{backend}");
            if Cpu::has_wide_carryless() {
                let mixed = Methods { inputs: Method::Integer, ..FOLDING };
                assert!(
                    passes([Some(FOLDING); 2]) && passes([Some(mixed), Some(FOLDING)]),
                    "{backend}"
                );
                assert!(!passes([Some(FOLDING), Some(mixed)]), "{backend}");
            }
        }
    }
}
