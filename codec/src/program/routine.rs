//! A program for one machine, with its registers assigned. Only the encoding is left to do.

use alloc::vec::Vec;

#[cfg(jit)]
use super::Work;

pub(crate) type Register = u8;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Constant {
    /// The products of a factor with each low nibble, and with each high one.
    Low(u8),
    High(u8),
    /// A factor's bit matrix.
    Matrix(u8),
    /// 0x0f in every byte.
    Mask,
    /// What a doubling adds when it carries, in every byte.
    Reduction,
}

impl Constant {
    pub(crate) const COUNT: usize = 2 * 256 + 2;

    /// Distinct for the constants that one machine uses.
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Low(factor) | Self::Matrix(factor) => usize::from(factor),
            Self::High(factor) => 256 + usize::from(factor),
            Self::Mask => 512,
            Self::Reduction => 513,
        }
    }
}

/// A register's worth of memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Memory {
    Input {
        shard: u8,
        lane: u8,
    },
    Spill(u16),
    /// Of these, only a matrix is ever an operand; the others are loaded first.
    Constant(Constant),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Source {
    Register(Register),
    Memory(Memory),
}

/// Byte by byte, on `a` and `b`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Operation {
    Xor,
    And,
    /// `a`'s high nibble as a low one. Without a byte shift, the high nibble is then anything.
    Shift,
    /// `a + a`, as integers.
    Twice,
    /// The table `a` at `b`'s low nibble, or zero where `b`'s top bit is set.
    Shuffle,
    /// `a` times the matrix `b`.
    Affine,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Instruction {
    Move {
        to: Register,
        from: Source,
    },
    Spill {
        from: Register,
        slot: u16,
    },
    /// An operation on one operand has it in both places.
    Apply {
        operation: Operation,
        to: Register,
        a: Register,
        b: Source,
    },
    /// `to ^= a ^ b`.
    Xor3 {
        to: Register,
        a: Register,
        b: Source,
    },
    /// Does with a result what the job's mode says. It may leave anything in the register.
    Deliver {
        from: Register,
        output: u8,
        lane: u8,
    },
}

#[cfg(all(jit, target_arch = "x86_64"))]
impl Instruction {
    /// The input that it reads from memory.
    pub(crate) fn input(&self) -> Option<u8> {
        let (Self::Move { from: source, .. }
        | Self::Apply { b: source, .. }
        | Self::Xor3 { b: source, .. }) = *self
        else {
            return None;
        };
        let Source::Memory(Memory::Input { shard, .. }) = source else { return None };
        Some(shard)
    }
}

pub(crate) struct Routine {
    /// The numbers of outputs and inputs.
    pub(crate) size: (usize, usize),
    /// The registers' worth of every shard that the body does.
    pub(crate) lanes: usize,
    pub(crate) spill_slots: usize,
    /// Loads the constants that stay in registers.
    pub(crate) setup: Vec<Instruction>,
    pub(crate) body: Vec<Instruction>,
}

#[cfg(jit)]
impl Routine {
    /// What the body asks of the ports, for one register's worth of every shard.
    pub(crate) fn work(&self) -> Work {
        let [mut multiplies, mut logic, mut moves, mut loads, mut operands, mut stores] = [0; 6];
        for instruction in &self.body {
            let is_memory = |source| usize::from(matches!(source, Source::Memory(_)));
            match *instruction {
                Instruction::Move { from: Source::Register(_), .. } => moves += 1,
                Instruction::Move { .. } => loads += 1,
                Instruction::Spill { .. } | Instruction::Deliver { .. } => stores += 1,
                Instruction::Apply {
                    operation: Operation::Shuffle | Operation::Affine, b, ..
                } => {
                    (multiplies, operands) = (multiplies + 1, operands + is_memory(b));
                }
                Instruction::Apply { b, .. } | Instruction::Xor3 { b, .. } => {
                    (logic, operands) = (logic + 1, operands + is_memory(b));
                }
            }
        }
        let work = Work::MULTIPLY * multiplies
            + Work::LOGIC * logic
            + Work::SCALAR * moves
            + Work::LOAD * loads
            + Work::MEMORY_OPERAND * operands
            + Work::STORE * stores;
        work.over(self.lanes)
    }
}
