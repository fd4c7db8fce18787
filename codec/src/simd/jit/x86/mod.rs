//! Writes a routine as an x86-64 function, for the System V calling convention.

mod encode;
pub(super) mod sums;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;
use core::mem::offset_of;

use super::constants::Constants;
use super::plan::Plan;
use crate::program::routine::{Constant, Instruction, Memory, Operation, Routine, Source};
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::x86::AFFINE_ADDEND;
use encode::{Address, Assembler, Condition, Gpr, Opcode, Operand};
use sums::{Method, Methods, Sums};

// The three arguments stay where they arrive.
const JOB: Gpr = Gpr(7);
const CONSTANTS: Gpr = Gpr(6);
const SPILLS: Gpr = Gpr(2);
/// The column in hand.
const OFFSET: Gpr = Gpr(0);
/// The pointer of a shard that has no register of its own.
const POINTER: Gpr = Gpr(1);
const INPUTS: Gpr = Gpr(8);
const OUTPUTS: Gpr = Gpr(9);
/// When adding: the table of addends, and the pointer of one.
const ADDENDS: Gpr = Gpr(10);
const ADDEND: Gpr = Gpr(11);
/// For `crc32`, in a function that never adds: an input's state, and its pointer if that has no register.
const STATE: Gpr = ADDEND;
const LINE: Gpr = ADDENDS;
const CALLEE_SAVED: [Gpr; 6] = [Gpr(3), Gpr(5), Gpr(12), Gpr(13), Gpr(14), Gpr(15)];

/// Appends the function for one mode to `code`, and returns where it starts.
pub(super) fn write(
    code: &mut Vec<u8>,
    plan: &Plan<'_>,
    constants: &Constants,
    mode: Mode,
) -> usize {
    write_summing(code, plan, constants, mode, None)
}

/// With `methods`, the function also takes each line of every shard into its [`Sums`]. Those start its working
/// memory, and the spills follow.
pub(super) fn write_summing(
    code: &mut Vec<u8>,
    plan: &Plan<'_>,
    constants: &Constants,
    mode: Mode,
    methods: Option<Methods>,
) -> usize {
    let (outputs, inputs) = plan.routine.size;
    let mut spare: Vec<Gpr> = CALLEE_SAVED.into_iter().rev().collect();
    let uses_crc32 = methods.is_some_and(|methods| methods.inputs == Method::Integer);
    spare.extend([ADDENDS, ADDEND].into_iter().filter(|_| mode != Mode::Add && !uses_crc32));
    spare.extend((plan.spill_bytes() == 0 && methods.is_none()).then_some(SPILLS));
    // When all the others have one, a table's last pointer can take the table's own register.
    let mut pin = |count: usize, table: Gpr| -> Vec<Gpr> {
        let mut pinned = spare.split_off(spare.len().saturating_sub(count - 1));
        pinned.extend((pinned.len() + 1 == count).then_some(table));
        pinned
    };
    let pinned = [pin(inputs, INPUTS), pin(outputs, OUTPUTS)];
    let mut writer = Writer {
        asm: Assembler { code, evex: plan.machine.register_bytes == 64 },
        plan,
        constants,
        mode,
        methods,
        saved: CALLEE_SAVED.into_iter().filter(|register| !spare.contains(register)).collect(),
        pinned,
        is_early: early_outputs(plan.routine),
        exits: [0; 2],
        in_pointer: None,
        in_addend: None,
        prefetched: [[0; 256]; 2],
    };
    writer.function()
}

/// Which outputs are delivered before the body's last read of an input.
///
/// They never bypass the cache. Shards often start at the same place in their pages, and a load that follows
/// a bypassing store to that place waits for memory, which makes the loop several times slower.
fn early_outputs(routine: &Routine) -> [bool; 256] {
    let last_read =
        routine.body.iter().rposition(|instruction| instruction.input().is_some()).unwrap_or(0);
    let mut is_early = [false; 256];
    for instruction in &routine.body[..last_read] {
        if let Instruction::Deliver { output, .. } = *instruction {
            is_early[usize::from(output)] = true;
        }
    }
    is_early
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Input,
    Output,
}

struct Writer<'a> {
    asm: Assembler<'a>,
    plan: &'a Plan<'a>,
    constants: &'a Constants,
    mode: Mode,
    methods: Option<Methods>,
    saved: Vec<Gpr>,
    /// On each side, the registers of the first few shards.
    pinned: [Vec<Gpr>; 2],
    is_early: [bool; 256],
    /// Where the function returns false, and true.
    exits: [usize; 2],
    in_pointer: Option<(Side, u8)>,
    in_addend: Option<u8>,
    /// For each shard on each side, a bit for each line of the step that has been asked for.
    prefetched: [[u8; 256]; 2],
}

impl Writer<'_> {
    fn function(&mut self) -> usize {
        // The exits come first, so that every jump is to a known place.
        for result in [false, true] {
            self.exits[usize::from(result)] = self.asm.code.len();
            self.saved.iter().rev().for_each(|&register| self.asm.pop(register));
            self.asm.finish(result);
        }
        self.asm.align(CACHE_LINE);
        let entry = self.asm.code.len();
        self.enter();

        let top = self.asm.code.len();
        match self.methods {
            None => self.plan.routine.body.iter().for_each(|&step| self.instruction(step)),
            Some(methods) => self.body_with_sums(methods),
        }
        let (asm, step, end) = (&mut self.asm, self.plan.step(), JOB.plus(offset_of!(Job, end)));
        asm.load_address(OFFSET, OFFSET.plus(step));
        asm.load_address(POINTER, OFFSET.plus(step));
        asm.compare(POINTER, end);
        asm.jump(Some(Condition::NotAbove), top);
        asm.compare(OFFSET, end);
        asm.jump(Some(Condition::NotBelow), self.exits[1]);
        // A remainder is covered by one more step, which ends with the range.
        asm.load(OFFSET, end);
        asm.load_address(OFFSET, Address { offset: -(step as i32), ..OFFSET.plus(0) });
        asm.jump(None, top);
        entry
    }

    fn enter(&mut self) {
        let asm = &mut self.asm;
        asm.landing();
        self.saved.iter().for_each(|&register| asm.push(register));
        asm.load(OFFSET, JOB.plus(offset_of!(Job, start)));
        if self.mode == Mode::Add {
            asm.load(ADDENDS, JOB.plus(offset_of!(Job, addends)));
        }
        let tables = [(INPUTS, offset_of!(Job, inputs)), (OUTPUTS, offset_of!(Job, outputs))];
        for ((table, field), pinned) in tables.into_iter().zip(&self.pinned) {
            asm.load(table, JOB.plus(field));
            pinned
                .iter()
                .enumerate()
                .for_each(|(shard, &register)| asm.load(register, table.plus(8 * shard)));
        }
        self.plan.routine.setup.iter().for_each(|&instruction| self.instruction(instruction));
    }

    #[inline]
    fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Move { to, from } => {
                let opcode = match from {
                    Source::Memory(Memory::Constant(Constant::Matrix(_))) if self.asm.evex => {
                        Opcode::BROADCAST_8
                    }
                    Source::Memory(Memory::Constant(Constant::Matrix(_))) => Opcode::LOAD,
                    Source::Memory(Memory::Constant(_)) => Opcode::BROADCAST_16,
                    _ => Opcode::LOAD,
                };
                let from = self.operand(from);
                self.asm.vector(opcode, to, 0, from);
            }
            Instruction::Spill { from, slot } => {
                self.asm.vector(Opcode::STORE, from, 0, self.slot(usize::from(slot)));
            }
            Instruction::Apply { operation, to, a, b } => {
                let b = self.operand(b);
                match operation {
                    Operation::Xor => self.asm.vector(Opcode::XOR, to, a, b),
                    Operation::And => self.asm.vector(Opcode::AND, to, a, b),
                    Operation::Twice => self.asm.vector(Opcode::ADD_BYTES, to, a, b),
                    Operation::Shuffle => self.asm.vector(Opcode::SHUFFLE, to, a, b),
                    Operation::Shift => self.asm.shift_nibble(to, a),
                    Operation::Affine => self.asm.affine(to, a, b, AFFINE_ADDEND),
                }
            }
            Instruction::Xor3 { to, a, b } => {
                let b = self.operand(b);
                self.asm.xor3(to, a, b);
            }
            Instruction::Deliver { from, output, lane } => self.deliver(from, output, lane),
        }
    }

    fn deliver(&mut self, value: u8, output: u8, lane: u8) {
        let to = self.shard(Side::Output, output, lane);
        match self.mode {
            Mode::Bypass if !self.is_early[usize::from(output)] => {
                self.asm.vector(Opcode::STORE_BYPASSING, value, 0, Operand::Memory(to));
            }
            Mode::Store | Mode::Bypass => {
                self.asm.vector(Opcode::STORE, value, 0, Operand::Memory(to));
            }
            Mode::Add => {
                if self.in_addend != Some(output) {
                    self.in_addend = Some(output);
                    self.asm.load(ADDEND, ADDENDS.plus(8 * usize::from(output)));
                }
                self.asm.vector(
                    Opcode::XOR,
                    value,
                    value,
                    Operand::Memory(Address { base: ADDEND, ..to }),
                );
                self.asm.vector(Opcode::STORE, value, 0, Operand::Memory(to));
            }
            Mode::Compare => {
                self.asm.compare_vector(value, to);
                self.asm.jump(Some(Condition::Different), self.exits[0]);
            }
        }
    }

    #[inline]
    fn operand(&mut self, source: Source) -> Operand {
        match source {
            Source::Register(register) => Operand::Register(register),
            Source::Memory(Memory::Input { shard, lane }) => {
                Operand::Memory(self.shard(Side::Input, shard, lane))
            }
            Source::Memory(Memory::Spill(slot)) => self.slot(usize::from(slot)),
            Source::Memory(Memory::Constant(constant)) => {
                Operand::Memory(CONSTANTS.plus(self.constants.offset(constant)))
            }
        }
    }

    fn slot(&self, slot: usize) -> Operand {
        let first = if self.methods.is_some() { size_of::<Sums>() } else { 0 };
        Operand::Memory(SPILLS.plus(first + slot * self.plan.machine.register_bytes))
    }

    /// The address of a lane. On the first use of its line, this asks for a later one.
    fn shard(&mut self, side: Side, shard: u8, lane: u8) -> Address {
        let index = usize::from(shard);
        let base = self.pinned[side as usize].get(index).copied().unwrap_or_else(|| {
            if self.in_pointer != Some((side, shard)) {
                self.in_pointer = Some((side, shard));
                self.asm.load(POINTER, [INPUTS, OUTPUTS][side as usize].plus(8 * index));
            }
            POINTER
        });
        let offset = usize::from(lane) * self.plan.machine.register_bytes;
        let at = |offset: usize| Address { index: Some(OFFSET), ..base.plus(offset) };

        let (asked, line) =
            (&mut self.prefetched[side as usize][index], 1 << (offset / CACHE_LINE));
        let is_read = side == Side::Input || matches!(self.mode, Mode::Add | Mode::Compare);
        let distance = self.plan.manner.distance();
        // Asking for an output that is only written gains nothing.
        if is_read && distance > 0 && *asked & line == 0 {
            *asked |= line;
            self.asm.prefetch(at(offset + distance));
        }
        at(offset)
    }
}
