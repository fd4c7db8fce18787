//! Assigns registers, in one pass over a program that has no branches.
//!
//! ```text
//! for each operation, in order:
//!     load each operand that is not in a register
//!     free the registers of values that are never used again
//!     take a register for the result
//! to take a register when none is free:
//!     choose the value whose next use is furthest away, sooner one that memory has a copy of
//!     store it, unless memory has that copy
//! ```
//!
//! The whole future is known, and then the furthest use makes the fewest loads: Belady, "A Study of Replacement
//! Algorithms for a Virtual-Storage Computer", IBM Systems Journal, 1966. Inputs and constants are in memory
//! already and need no store, which is why they go sooner.

use alloc::vec::Vec;

use super::lower::{Action, Id, Lowered, Op, lower};
use super::routine::{Constant, Instruction, Memory, Operation, Register, Routine, Source};
use super::{Machine, Program, take_least};

const NEVER: u32 = u32::MAX;
const NOWHERE: Register = Register::MAX;
/// An operand that is not needed again within so many operations is left in memory if it can be.
const NEAR: u32 = 24;

impl Program {
    /// `lanes` is at most four, and the machine has at most 32 registers.
    pub(crate) fn allocate(&self, machine: &Machine, lanes: usize) -> Routine {
        let Lowered { ops, homes } = lower(machine, self, lanes);
        let mut next_use = alloc::vec![NEVER; homes.len()];
        let mut later = alloc::vec![[NEVER; 3]; ops.len()];
        for (index, op) in ops.iter().enumerate().rev() {
            for (later, &id) in later[index].iter_mut().zip(op.operands()) {
                *later = core::mem::replace(&mut next_use[id as usize], index as u32);
            }
        }
        let pinned = constants_to_pin(machine, &ops, &later, &homes);
        let mut allocator = Allocator {
            memory_operands: machine.memory_operands,
            now: 0,
            usable: u32::MAX >> (32 - machine.registers),
            free: u32::MAX >> (32 - machine.registers),
            holders: [0; 32],
            registers: alloc::vec![NOWHERE; homes.len()],
            homes,
            next_use,
            spill_slots: 0,
            free_slots: Vec::new(),
            code: Vec::with_capacity(ops.len() * 3 / 2),
        };
        for id in pinned {
            allocator.usable &= !(1 << allocator.load(id, 0));
        }
        let setup = allocator.code.drain(..).collect();
        for (op, later) in ops.iter().zip(&later) {
            allocator.assign(op, later);
            allocator.now += 1;
        }
        let Allocator { spill_slots, code: body, .. } = allocator;
        Routine { size: self.size(), lanes, spill_slots: usize::from(spill_slots), setup, body }
    }
}

/// The mask, and the most used constants for the registers that no other value ever needs.
fn constants_to_pin(
    machine: &Machine,
    ops: &[Op],
    later: &[[u32; 3]],
    homes: &[Option<Memory>],
) -> Vec<Id> {
    let (mut uses, mut live, mut peak) = (alloc::vec![0u32; homes.len()], 0usize, 0);
    let mut constants = Vec::new();
    for (op, later) in ops.iter().zip(later) {
        let mut dying = 0;
        for (&id, &later) in op.operands().iter().zip(later) {
            uses[id as usize] += 1;
            match homes[id as usize] {
                Some(Memory::Constant(_)) => constants.extend((later == NEVER).then_some(id)),
                home => {
                    live += usize::from(home.is_some() && uses[id as usize] == 1);
                    dying += usize::from(later == NEVER);
                }
            }
        }
        peak = peak.max(live);
        live = live - dying + usize::from(!matches!(op.action, Action::Deliver { .. }));
    }
    let mask =
        constants.iter().find(|&&id| homes[id as usize] == Some(Memory::Constant(Constant::Mask)));
    mask.iter().for_each(|&&id| uses[id as usize] = u32::MAX);
    // The other constants need one to pass through.
    let spare = machine.registers.saturating_sub(peak + 1).max(usize::from(mask.is_some()));
    core::iter::from_fn(|| take_least(&mut constants, |&id| !uses[id as usize]))
        .take(spare)
        .collect()
}

struct Allocator {
    memory_operands: bool,
    /// The number of the operation in hand.
    now: u32,
    /// As sets of bits: the registers that are not pinned, and those that hold nothing.
    usable: u32,
    free: u32,
    holders: [Id; 32],
    /// By id.
    registers: Vec<Register>,
    homes: Vec<Option<Memory>>,
    next_use: Vec<u32>,
    spill_slots: u16,
    free_slots: Vec<u16>,
    code: Vec<Instruction>,
}

impl Allocator {
    fn assign(&mut self, op: &Op, later: &[u32; 3]) {
        op.operands()
            .iter()
            .zip(later)
            .for_each(|(&id, &later)| self.next_use[id as usize] = later);
        // The operands' registers must not be taken for each other.
        let mut locked = op.operands().iter().fold(0, |locked, &id| locked | self.bit(id));
        let (instruction, to) = match (op.action, op.operands()) {
            (Action::Deliver { output, lane }, &[id]) => {
                let from = self.consume(id, locked);
                self.release_slots(op);
                self.free |= 1 << from;
                return self.code.push(Instruction::Deliver { from, output, lane });
            }
            (Action::Xor3, &[x, y, z]) => {
                let mut ids = [x, y, z];
                // Best is to overwrite a register that is done with, and next to load into a new one.
                let rank = |at: &usize| match self.bit(ids[*at]) {
                    0 => 1,
                    bit if bit & self.usable != 0 && self.next_use[ids[*at] as usize] == NEVER => 0,
                    _ => 2,
                };
                let best = (0..3).min_by_key(rank).unwrap_or(0);
                ids.swap(0, best);
                let to = self.consume(ids[0], locked);
                locked |= 1 << to;
                let (a, b) = self.place_pair(ids[1], ids[2], true, &mut locked);
                self.release_registers(op);
                (Instruction::Xor3 { to, a, b }, to)
            }
            (Action::Apply(operation), ids) => {
                let (a, b) = match *ids {
                    [a, b] => {
                        let commutes = matches!(operation, Operation::Xor | Operation::And);
                        self.place_pair(a, b, commutes, &mut locked)
                    }
                    _ => {
                        let a = self.load(ids[0], locked);
                        (a, Source::Register(a))
                    }
                };
                // The result may take an operand's register, which is read first. A spill to make
                // room for it comes before that, and so must not take an operand's slot.
                self.release_registers(op);
                let to = self.take(0);
                (Instruction::Apply { operation, to, a, b }, to)
            }
            _ => unreachable!("lowering gives each action its number of operands"),
        };
        self.code.push(instruction);
        self.hold(op.result, to);
        self.release_slots(op);
    }

    /// Puts `a` in a register and `b` anywhere, or the other way round.
    fn place_pair(
        &mut self,
        mut a: Id,
        mut b: Id,
        commutes: bool,
        locked: &mut u32,
    ) -> (Register, Source) {
        let eagerness = |id: Id| self.memory_operand(id).map(|_| self.next_use[id as usize]);
        if commutes && eagerness(a) > eagerness(b) {
            (a, b) = (b, a);
        }
        let first = self.load(a, *locked);
        *locked |= 1 << first;
        let second = self.memory_operand(b);
        (first, second.map_or_else(|| Source::Register(self.load(b, *locked)), Source::Memory))
    }

    /// Where the value is, if it is best read from there by the operation itself.
    #[inline]
    fn memory_operand(&self, id: Id) -> Option<Memory> {
        if !self.memory_operands || self.bit(id) != 0 {
            return None;
        }
        let is_near = self.next_use[id as usize] - self.now <= NEAR;
        self.homes[id as usize].filter(|home| match home {
            Memory::Constant(Constant::Matrix(_)) => !is_near || self.free == 0,
            Memory::Constant(_) => false,
            _ => !is_near,
        })
    }

    #[inline]
    fn bit(&self, id: Id) -> u32 {
        1u32.checked_shl(u32::from(self.registers[id as usize])).unwrap_or(0)
    }

    #[inline]
    fn source(&self, id: Id) -> Source {
        match (self.registers[id as usize], self.homes[id as usize]) {
            (NOWHERE, Some(home)) => Source::Memory(home),
            (register, _) => Source::Register(register),
        }
    }

    #[inline]
    fn load(&mut self, id: Id, locked: u32) -> Register {
        if self.bit(id) == 0 {
            let (from, to) = (self.source(id), self.take(locked));
            self.code.push(Instruction::Move { to, from });
            self.hold(id, to);
        }
        self.registers[id as usize]
    }

    /// A register with the value in it, which the caller may overwrite and must then account for.
    fn consume(&mut self, id: Id, locked: u32) -> Register {
        if self.bit(id) & self.usable != 0 && self.next_use[id as usize] == NEVER {
            return core::mem::replace(&mut self.registers[id as usize], NOWHERE);
        }
        let (from, to) = (self.source(id), self.take(locked));
        self.code.push(Instruction::Move { to, from });
        to
    }

    #[inline]
    fn hold(&mut self, id: Id, register: Register) {
        (self.holders[usize::from(register)], self.registers[id as usize]) = (id, register);
    }

    /// Of the operands that are not used again.
    #[inline]
    fn release_registers(&mut self, op: &Op) {
        for &id in op.operands().iter().filter(|&&id| self.next_use[id as usize] == NEVER) {
            self.free |= self.bit(id) & self.usable;
        }
    }

    /// Of the operands that are not used again.
    #[inline]
    fn release_slots(&mut self, op: &Op) {
        for &id in op.operands().iter().filter(|&&id| self.next_use[id as usize] == NEVER) {
            if let Some(Memory::Spill(slot)) = self.homes[id as usize] {
                self.free_slots.push(slot);
            }
        }
    }

    /// A register that holds nothing, and is not among the `locked`.
    #[inline]
    fn take(&mut self, locked: u32) -> Register {
        if self.free == 0 {
            self.evict(locked);
        }
        let register = self.free.trailing_zeros();
        self.free &= self.free - 1;
        register as Register
    }

    fn evict(&mut self, locked: u32) {
        let (mut candidates, mut best) = (self.usable & !locked, (0, 0));
        while candidates != 0 {
            let register = candidates.trailing_zeros() as Register;
            let id = self.holders[usize::from(register)] as usize;
            let weight = if self.homes[id].is_some() { 3 } else { 1 };
            best = best.max((u64::from(self.next_use[id] - self.now) * weight, register));
            candidates &= candidates - 1;
        }
        let (from, id) = (best.1, self.holders[usize::from(best.1)] as usize);
        if self.homes[id].is_none() {
            let slot = self.free_slots.pop().unwrap_or(self.spill_slots);
            self.spill_slots = self.spill_slots.max(slot + 1);
            self.homes[id] = Some(Memory::Spill(slot));
            self.code.push(Instruction::Spill { from, slot });
        }
        self.registers[id] = NOWHERE;
        self.free |= 1 << from;
    }
}
