//! A generated kernel that stores a product, and gives a CRC of each of its inputs and outputs.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::constants::Constants;
use super::functions::Functions;
use super::plan::{MAX_SPILL_BYTES, Plan};
use super::sample::{Reference, Sample};
use super::x86::sums::{FOLDING_REGISTERS, MAX_SHARDS, Method, Sums};
use super::x86::write_summing;
use crate::crc::Crc;
use crate::gf::MatrixView;
use crate::program::{Machine, Program};
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::{CACHE_LINE, Line};
use crate::simd::crc::Summer;
use crate::simd::isa::InstructionSet;
use crate::simd::isa::x86::Cpu;

const VARIANTS: [(Method, Mode); 4] = [
    (Method::Integer, Mode::Store),
    (Method::Integer, Mode::Bypass),
    (Method::Folding, Mode::Store),
    (Method::Folding, Mode::Bypass),
];

pub(in crate::simd) struct Summing {
    set: InstructionSet,
    /// By variant.
    functions: Functions<4>,
    shards: usize,
}

/// One CRC on one kernel, with the memory that its functions work in.
pub(in crate::simd) struct Run<'a> {
    kernel: &'a Summing,
    method: Method,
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
        let shards = Some(matrix.rows() + matrix.columns()).filter(|&count| count <= MAX_SHARDS)?;
        let machine = super::machine(set)?;
        let machine = &Machine { registers: machine.registers - FOLDING_REGISTERS, ..machine };
        let routine = &program.allocate(machine, CACHE_LINE / machine.register_bytes);
        let plan = &Plan { machine, routine, manner: set.manner() };
        plan.cycles().filter(|&cycles| cycles <= bar)?;
        assert!(plan.suits(set, matrix));
        let write = |code: &mut _, constants: &Constants| {
            VARIANTS.map(|(method, mode)| write_summing(code, plan, constants, mode, Some(method)))
        };
        let kernel = Self { set, functions: Functions::new(plan, write)?, shards };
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
                is_right &= [Mode::Store, Mode::Bypass]
                    .into_iter()
                    .all(|mode| sample.is_done_by(mode, columns.clone(), &mut run));
            });
        }
        is_right
    }

    /// Lends it ready for this CRC. Returns false, having done nothing, if the CPU has no way to that one.
    #[inline(never)]
    pub(in crate::simd) fn with(&self, crc: Crc, work: impl FnOnce(Run<'_>)) -> bool {
        let is_narrow = self.set.traits().machine.register_bytes < CACHE_LINE;
        let method = match (crc, Cpu::has_wide_carryless()) {
            (Crc::Crc32c, folds) if is_narrow || !folds => Method::Integer,
            (_, true) => Method::Folding,
            (_, false) => return false,
        };
        let memory = &mut Memory { sums: Sums::ZERO, spills: MaybeUninit::uninit() };
        memory.sums.onward = bytemuck::cast(crc.definition().onward);
        work(Run { kernel: self, method, summer: Summer::new(self.set, crc), memory });
        true
    }
}

impl Run<'_> {
    /// Stores the product, and gives the state of the CRC of each input and then each output, over the job's range.
    ///
    /// # Safety
    ///
    /// The kernel contract, for its matrix, but the range is whole cache lines, and may be empty.
    #[inline]
    pub(in crate::simd) unsafe fn lines(&mut self, job: &Job) -> impl Iterator<Item = u64> {
        let Self { kernel, method, summer, .. } = *self;
        let first = match method {
            Method::Integer => [summer.definition.ones, 0, 0, 0, 0, 0, 0, 0],
            Method::Folding => summer.definition.seed,
        };
        self.memory.sums.shards[..kernel.shards].fill(bytemuck::cast(first));
        if job.start < job.end {
            let variant = VARIANTS.iter().position(|&variant| variant == (method, job.mode));
            let (variant, memory) = (variant.expect("it stores"), &raw mut *self.memory);
            // SAFETY: the kernel contract. The CPU has the method's instructions, and this is its memory.
            unsafe { kernel.functions.call(variant, job, memory.cast()) };
        }
        self.memory.sums.shards[..kernel.shards].iter().map(move |Line(line)| match method {
            Method::Integer => u64::from_le_bytes(line.as_chunks().0[0]),
            Method::Folding => summer.update(0, line),
        })
    }
}
