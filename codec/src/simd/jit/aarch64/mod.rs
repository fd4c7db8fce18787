//! Writes a routine as an AArch64 function, for the standard calling convention.

mod encode;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;
use core::mem::offset_of;

use super::constants::Constants;
use super::plan::Plan;
use crate::program::routine::{Instruction, Memory, Operation, Source};
use crate::simd::border::job::{Job, Mode};
use encode::{Assembler, Condition, Opcode, STACK};

// The three arguments stay where they arrive.
const JOB: u8 = 0;
const CONSTANTS: u8 = 1;
const SPILLS: u8 = 2;
/// The column in hand, the end of the range, and the column of its last step.
const OFFSET: u8 = 3;
const END: u8 = 4;
const LAST: u8 = 5;
/// For each `Side`: its table, and the address in one of its shards.
const TABLES: [u8; 3] = [6, 7, 8];
const POINTERS: [u8; 3] = [9, 10, 11];
const DIFFERENCE: u8 = 12;
const ZERO: u8 = 31;
/// The vector that routines do not use.
const SPARE: u8 = 31;
/// The vectors whose low halves belong to the caller.
const CALLEE_SAVED: core::ops::Range<u8> = 8..16;

/// Appends the function for one mode to `code`, and returns where it starts. It never bypasses the cache.
pub(super) fn write(
    code: &mut Vec<u8>,
    plan: &Plan<'_>,
    constants: &Constants,
    mode: Mode,
) -> usize {
    let asm = Assembler { code };
    Writer { asm, plan, constants, mode, exits: [0; 2], in_pointers: [None; 3] }.function()
}

#[derive(Clone, Copy)]
enum Side {
    Input,
    Output,
    Addend,
}

struct Writer<'a> {
    asm: Assembler<'a>,
    plan: &'a Plan<'a>,
    constants: &'a Constants,
    mode: Mode,
    /// Where the function returns false, and true.
    exits: [usize; 2],
    in_pointers: [Option<u8>; 3],
}

impl Writer<'_> {
    fn function(&mut self) -> usize {
        let (asm, routine, step) = (&mut self.asm, self.plan.routine, self.plan.step());
        let frame = 8 * CALLEE_SAVED.len();
        // The exits come first, so that every jump is to a known place.
        for result in [false, true] {
            self.exits[usize::from(result)] = asm.code.len();
            CALLEE_SAVED
                .enumerate()
                .for_each(|(slot, vector)| asm.load_half(vector, STACK, 8 * slot));
            asm.add_number(STACK, STACK, frame);
            asm.finish(result);
        }
        let entry = asm.code.len();
        asm.landing();
        asm.subtract_number(STACK, STACK, frame);
        CALLEE_SAVED.enumerate().for_each(|(slot, vector)| asm.store_half(vector, STACK, 8 * slot));
        let fields = [offset_of!(Job, inputs), offset_of!(Job, outputs), offset_of!(Job, addends)];
        TABLES.into_iter().zip(fields).for_each(|(table, field)| asm.load(table, JOB, field));
        asm.load(OFFSET, JOB, offset_of!(Job, start));
        asm.load(END, JOB, offset_of!(Job, end));
        asm.subtract_number(LAST, END, step);
        routine.setup.iter().for_each(|&instruction| self.instruction(instruction));

        let top = self.asm.code.len();
        routine.body.iter().for_each(|&instruction| self.instruction(instruction));
        let asm = &mut self.asm;
        asm.add_number(OFFSET, OFFSET, step);
        asm.compare(OFFSET, LAST);
        asm.jump(Some(Condition::LowerOrSame), top);
        asm.compare(OFFSET, END);
        asm.jump(Some(Condition::HigherOrSame), self.exits[1]);
        // A remainder is covered by one more step, which ends with the range.
        asm.add_number(OFFSET, LAST, 0);
        asm.jump(None, top);
        entry
    }

    fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Move { to, from: Source::Register(from) } => {
                self.asm.vector(Opcode::Or, to, from, from)
            }
            Instruction::Move { to, from: Source::Memory(from) } => {
                let (base, offset) = match from {
                    Memory::Input { shard, lane } => self.shard(Side::Input, shard, lane),
                    Memory::Spill(slot) => (SPILLS, 16 * usize::from(slot)),
                    Memory::Constant(constant) => (CONSTANTS, self.constants.offset(constant)),
                };
                self.asm.load_vector(to, base, offset);
            }
            Instruction::Spill { from, slot } => {
                self.asm.store_vector(from, SPILLS, 16 * usize::from(slot))
            }
            Instruction::Apply { operation, to, a, b: Source::Register(b) } => match operation {
                Operation::Xor => self.asm.vector(Opcode::Xor, to, a, b),
                Operation::And => self.asm.vector(Opcode::And, to, a, b),
                Operation::Shuffle => self.asm.vector(Opcode::Lookup, to, a, b),
                Operation::Shift => self.asm.shift_nibble(to, a),
                Operation::Twice | Operation::Affine => {
                    unreachable!("not lowered for this machine")
                }
            },
            Instruction::Xor3 { to, a, b: Source::Register(b) } => self.asm.xor3(to, a, b),
            Instruction::Apply { .. } | Instruction::Xor3 { .. } => {
                unreachable!("this machine has no memory operands")
            }
            Instruction::Deliver { from, output, lane } => self.deliver(from, output, lane),
        }
    }

    fn deliver(&mut self, value: u8, output: u8, lane: u8) {
        if let Mode::Add | Mode::Compare = self.mode {
            let side = if self.mode == Mode::Add { Side::Addend } else { Side::Output };
            let (base, offset) = self.shard(side, output, lane);
            self.asm.load_vector(SPARE, base, offset);
            self.asm.vector(Opcode::Xor, value, value, SPARE);
        }
        if self.mode == Mode::Compare {
            self.asm.vector(Opcode::PairwiseMax, value, value, value);
            self.asm.move_half(DIFFERENCE, value);
            self.asm.compare(DIFFERENCE, ZERO);
            self.asm.jump(Some(Condition::NotEqual), self.exits[0]);
        } else {
            let (base, offset) = self.shard(Side::Output, output, lane);
            self.asm.store_vector(value, base, offset);
        }
    }

    /// The base and offset of a lane.
    fn shard(&mut self, side: Side, shard: u8, lane: u8) -> (u8, usize) {
        let pointer = POINTERS[side as usize];
        if self.in_pointers[side as usize] != Some(shard) {
            self.in_pointers[side as usize] = Some(shard);
            self.asm.load(pointer, TABLES[side as usize], 8 * usize::from(shard));
            self.asm.add(pointer, pointer, OFFSET);
        }
        (pointer, 16 * usize::from(lane))
    }
}
