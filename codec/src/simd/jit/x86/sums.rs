//! The instructions that take each shard's line into its checksum, set among those of the product.
//!
//! Every shard's state stays in memory, because the registers are too few. Each is used once a turn, so the wait
//! for it hides behind the other shards.

use core::mem::offset_of;

use super::encode::{Address, Opcode, Operand};
use super::{INPUTS, LINE, OFFSET, POINTER, SPILLS, STATE, Side, Writer};
use crate::program::routine::Instruction;
use crate::simd::border::job::Mode;
use crate::simd::border::line::{CACHE_LINE, Line};

/// The most inputs and outputs together.
pub(in crate::simd::jit) const MAX_SHARDS: usize = 32;
/// Folding takes so many vector registers, after those of the routine's machine.
pub(in crate::simd::jit) const FOLDING_REGISTERS: usize = 2;
const WORDS: usize = CACHE_LINE / 8;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::simd::jit) enum Method {
    /// The `crc32` instruction. It knows only CRC-32C, but leaves the vector ports to the product.
    Integer,
    /// As `simd::crc` folds, with whatever constants it is given.
    Folding,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::simd::jit) struct Methods {
    pub(in crate::simd::jit) inputs: Method,
    pub(in crate::simd::jit) outputs: Method,
}

/// What a function reads and updates, besides the shards.
#[repr(C)]
pub(in crate::simd::jit) struct Sums {
    /// For folding.
    pub(in crate::simd::jit) onward: Line,
    /// A result passes through here to `crc32`. It cannot be read back from an output that bypasses the cache.
    staging: Line,
    /// For the inputs and then the outputs: an accumulator, or a state in the first word.
    pub(in crate::simd::jit) shards: [Line; MAX_SHARDS],
}

impl Sums {
    pub(in crate::simd::jit) const ZERO: Self =
        Self { onward: Line::ZERO, staging: Line::ZERO, shards: [Line::ZERO; _] };
}

impl Writer<'_> {
    pub(super) fn body_with_sums(&mut self, methods: Methods) {
        let (body, inputs) = (&self.plan.routine.body, self.plan.routine.size.1);
        // Where each input is first read. One that never is comes first.
        let mut first_reads = [0; MAX_SHARDS];
        for (index, instruction) in body.iter().enumerate().rev() {
            instruction
                .input()
                .into_iter()
                .for_each(|input| first_reads[usize::from(input)] = index);
        }
        // No input may be read after a store that bypasses the cache.
        let bypasses = |instruction: &Instruction| {
            matches!(*instruction, Instruction::Deliver { output, .. }
                if self.mode == Mode::Bypass && !self.is_early[usize::from(output)])
        };
        let span = body.iter().position(bypasses).map_or(body.len(), |index| index + 1);

        for (index, &instruction) in body.iter().enumerate() {
            match methods.inputs {
                // Spread evenly, they run beside the product. A line at a time, they stall it: a third slower.
                Method::Integer => {
                    let due = |index: usize| inputs * WORDS * index.min(span) / span;
                    (due(index)..due(index + 1)).for_each(|word| self.crc32c_of_input(word));
                }
                Method::Folding => (0..inputs)
                    .filter(|&input| first_reads[input] == index)
                    .for_each(|input| self.fold_input(input)),
            }
            if let Instruction::Deliver { from, output, lane } = instruction {
                let shard = inputs + usize::from(output);
                match methods.outputs {
                    Method::Integer => self.crc32c_of_result(shard, from),
                    Method::Folding => self.fold(shard, lane, Operand::Register(from)),
                }
            }
            self.instruction(instruction);
        }
    }

    /// The words of all the inputs' lines are numbered in turn.
    fn crc32c_of_input(&mut self, number: usize) {
        let (input, word) = (number / WORDS, number % WORDS);
        let base = self.pinned[Side::Input as usize].get(input).copied().unwrap_or(LINE);
        if word == 0 {
            self.asm.load(STATE, state_of(input));
        }
        if word == 0 && base == LINE {
            self.asm.load(LINE, INPUTS.plus(8 * input));
        }
        self.asm.crc32c(STATE, Address { index: Some(OFFSET), ..base.plus(8 * word) });
        if word + 1 == WORDS {
            self.asm.store(STATE, state_of(input));
        }
    }

    /// An output's lanes are delivered in order. An input's state may be in hand meanwhile.
    fn crc32c_of_result(&mut self, shard: usize, register: u8) {
        let staging = SPILLS.plus(offset_of!(Sums, staging));
        self.asm.vector(Opcode::STORE, register, 0, Operand::Memory(staging));
        self.in_pointer = None;
        self.asm.load(POINTER, state_of(shard));
        for offset in (0..self.plan.machine.register_bytes).step_by(8) {
            self.asm.crc32c(POINTER, staging.further(offset));
        }
        self.asm.store(POINTER, state_of(shard));
    }

    fn fold_input(&mut self, input: usize) {
        for lane in 0..self.plan.routine.lanes as u8 {
            let bytes = Operand::Memory(self.shard(Side::Input, input as u8, lane));
            self.fold(input, lane, bytes);
        }
    }

    fn fold(&mut self, shard: usize, lane: u8, bytes: Operand) {
        let (machine, asm) = (self.plan.machine, &mut self.asm);
        let [sum, other]: [u8; FOLDING_REGISTERS] = [0, 1].map(|i| (machine.registers + i) as u8);
        let accumulator = state_of(shard).further(usize::from(lane) * machine.register_bytes);
        let onward = Operand::Memory(SPILLS.plus(offset_of!(Sums, onward)));
        asm.vector(Opcode::LOAD, sum, 0, Operand::Memory(accumulator));
        asm.carryless(other, sum, onward, true);
        asm.carryless(sum, sum, onward, false);
        if machine.three_way_xor {
            asm.xor3(sum, other, bytes);
        } else {
            asm.vector(Opcode::XOR, other, other, bytes);
            asm.vector(Opcode::XOR, sum, sum, Operand::Register(other));
        }
        asm.vector(Opcode::STORE, sum, 0, Operand::Memory(accumulator));
    }
}

fn state_of(shard: usize) -> Address {
    SPILLS.plus(offset_of!(Sums, shards) + shard * size_of::<Line>())
}
