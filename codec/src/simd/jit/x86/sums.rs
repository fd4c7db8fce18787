//! The instructions that take each shard's line into its checksum, set among those of the product.
//!
//! Every shard's state stays in memory, because the registers are too few. Each is used once a turn, so the wait
//! for it hides behind the other shards.

use core::mem::offset_of;

use super::encode::{Address, Opcode, Operand};
use super::{SPILLS, STATE, Side, Writer};
use crate::program::routine::Instruction;
use crate::simd::border::line::{CACHE_LINE, Line};

/// The most inputs and outputs together.
pub(in crate::simd::jit) const MAX_SHARDS: usize = 32;
/// Folding takes so many vector registers, after those of the routine's machine.
pub(in crate::simd::jit) const FOLDING_REGISTERS: usize = 2;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::simd::jit) enum Method {
    /// The `crc32` instruction. It knows only CRC-32C, but leaves the vector ports to the product.
    Integer,
    /// As `simd::crc` folds, with whatever constants it is given.
    Folding,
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
    /// Those whose coefficients are all zero.
    pub(super) fn sum_unread_inputs(&mut self) {
        let routine = self.plan.routine;
        for input in (0..routine.size.1).map(|input| input as u8) {
            if self.method.is_some() && !routine.body.iter().any(|it| it.input() == Some(input)) {
                self.sum_input(input);
            }
        }
    }

    /// Before an instruction that delivers a result, or is the first to read an input.
    pub(super) fn sum_operands(&mut self, instruction: Instruction) {
        let Some(method) = self.method else { return };
        if let Some(input) = instruction.input() {
            self.sum_input(input);
        }
        let Instruction::Deliver { from, output, lane } = instruction else { return };
        let shard = self.plan.routine.size.1 + usize::from(output);
        let bytes = self.plan.machine.register_bytes;
        match method {
            Method::Folding => self.fold(shard, lane, Operand::Register(from)),
            Method::Integer => {
                let staging = SPILLS.plus(offset_of!(Sums, staging));
                let place = staging.further(usize::from(lane) * bytes);
                self.asm.vector(Opcode::STORE, from, 0, Operand::Memory(place));
                // An output's lanes are delivered together, and in order.
                if usize::from(lane) + 1 == self.plan.routine.lanes {
                    self.crc32c(shard, staging);
                }
            }
        }
    }

    fn sum_input(&mut self, input: u8) {
        if core::mem::replace(&mut self.is_summed[usize::from(input)], true) {
            return;
        }
        if self.method == Some(Method::Integer) {
            let line = self.shard(Side::Input, input, 0);
            return self.crc32c(usize::from(input), line);
        }
        for lane in 0..self.plan.routine.lanes as u8 {
            let bytes = Operand::Memory(self.shard(Side::Input, input, lane));
            self.fold(usize::from(input), lane, bytes);
        }
    }

    fn crc32c(&mut self, shard: usize, line: Address) {
        self.asm.load(STATE, state_of(shard));
        (0..CACHE_LINE).step_by(8).for_each(|word| self.asm.crc32c(STATE, line.further(word)));
        self.asm.store(STATE, state_of(shard));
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
