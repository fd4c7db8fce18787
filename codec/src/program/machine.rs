//! The cost model: what a CPU can do in a cycle, and what a piece of code asks of it.
//!
//! All amounts are for one register's worth of every shard. A loop takes as long as its busiest
//! kind of port.

use core::iter::Sum;
use core::ops::{Add, AddAssign, Mul};

/// How an instruction set multiplies a register by a constant.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[allow(dead_code, reason = "a target has only some")]
pub(crate) enum Multiplier {
    /// Two byte shuffles, indexed by the operand's nibbles.
    Nibbles,
    /// One bit-matrix instruction.
    Affine,
    /// An integer product for each of the operand's bits.
    Bits,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Machine {
    pub(crate) register_bytes: usize,
    pub(crate) registers: usize,
    pub(crate) multiplier: Multiplier,
    pub(crate) three_way_xor: bool,
    /// Whether arithmetic can take an operand from memory, at any alignment.
    pub(crate) memory_operands: bool,
    /// Whether one instruction takes the high nibbles.
    pub(crate) byte_shift: bool,
    pub(crate) ports: Ports,
}

/// How many of each can start in a cycle.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Ports {
    multiplies: f32,
    /// Multiplies and logic together.
    arithmetic: f32,
    loads: f32,
    stores: f32,
    instructions: f32,
}

#[allow(dead_code, reason = "a target has only some")]
impl Ports {
    /// Registers of up to 32 bytes, on Zen 2 to 4 and on Intel's cores since Ice Lake.
    pub(crate) const X86: Self =
        Self { multiplies: 2.0, arithmetic: 3.5, loads: 2.0, stores: 1.0, instructions: 4.0 };
    /// Registers of 64 bytes. Zen 4 takes them in halves, and Intel closes a port for them.
    pub(crate) const X86_WIDE: Self =
        Self { multiplies: 1.0, arithmetic: 2.0, loads: 1.0, stores: 0.5, instructions: 4.0 };
    /// Neoverse N1 and N2.
    pub(crate) const NEON: Self =
        Self { multiplies: 2.0, arithmetic: 2.0, loads: 2.0, stores: 1.0, instructions: 4.0 };
    /// On x86-64, an engine clamps the indices before each shuffle.
    pub(crate) const WASM: Self = Self { multiplies: 1.0, ..Self::X86 };
    pub(crate) const INTEGER: Self =
        Self { multiplies: 1.0, arithmetic: 3.0, loads: 2.0, stores: 1.0, instructions: 4.0 };
}

/// Uses of each kind of port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    multiplies: f32,
    logic: f32,
    loads: f32,
    stores: f32,
    instructions: f32,
}

impl Work {
    pub(crate) const NONE: Self =
        Self { multiplies: 0.0, logic: 0.0, loads: 0.0, stores: 0.0, instructions: 0.0 };
    /// A pointer, a count, a branch or a prefetch.
    pub(crate) const SCALAR: Self = Self { instructions: 1.0, ..Self::NONE };
    pub(crate) const MULTIPLY: Self = Self { multiplies: 1.0, ..Self::SCALAR };
    pub(crate) const LOGIC: Self = Self { logic: 1.0, ..Self::SCALAR };
    pub(crate) const LOAD: Self = Self { loads: 1.0, ..Self::SCALAR };
    pub(crate) const STORE: Self = Self { stores: 1.0, ..Self::SCALAR };
    /// A load that is part of another instruction.
    pub(crate) const MEMORY_OPERAND: Self = Self { loads: 1.0, ..Self::NONE };

    /// Shared by `registers` registers' worth of every shard.
    pub(crate) fn over(self, registers: usize) -> Self {
        self.scaled(1.0 / registers as f32)
    }

    fn scaled(self, factor: f32) -> Self {
        Self {
            multiplies: self.multiplies * factor,
            logic: self.logic * factor,
            loads: self.loads * factor,
            stores: self.stores * factor,
            instructions: self.instructions * factor,
        }
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            multiplies: self.multiplies + other.multiplies,
            logic: self.logic + other.logic,
            loads: self.loads + other.loads,
            stores: self.stores + other.stores,
            instructions: self.instructions + other.instructions,
        }
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<usize> for Work {
    type Output = Self;

    fn mul(self, times: usize) -> Self {
        self.scaled(times as f32)
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::NONE, Add::add)
    }
}

impl Machine {
    /// Making a register ready to be multiplied by any number of constants.
    pub(crate) fn operand(&self) -> Work {
        match self.multiplier {
            Multiplier::Nibbles => Work::LOGIC * if self.byte_shift { 2 } else { 3 },
            Multiplier::Affine => Work::NONE,
            Multiplier::Bits => Work::LOGIC * 15,
        }
    }

    /// Multiplying an operand, and adding the result to a sum.
    pub(crate) fn product(&self) -> Work {
        match self.multiplier {
            Multiplier::Nibbles => Work::MULTIPLY * 2 + self.xors(2),
            Multiplier::Affine => Work::MULTIPLY + Work::LOGIC,
            Multiplier::Bits => (Work::MULTIPLY + Work::LOGIC) * 8,
        }
    }

    /// Whether this factor is better applied by an addition and one shuffle.
    #[inline]
    pub(crate) fn doubles(&self, factor: u8) -> bool {
        factor == 2 && self.multiplier == Multiplier::Nibbles && !self.byte_shift
    }

    /// Bringing a constant into registers.
    pub(crate) fn factor(&self) -> Work {
        match self.multiplier {
            Multiplier::Nibbles => Work::LOAD * 2,
            Multiplier::Affine => Work::LOAD,
            Multiplier::Bits => Work::LOAD * 8,
        }
    }

    /// Adding `terms` registers to one sum.
    pub(crate) fn xors(&self, terms: usize) -> Work {
        (Work::LOGIC * terms).over(if self.three_way_xor { 2 } else { 1 })
    }

    /// Loading a register that is used once, by an XOR.
    pub(crate) fn load_once(&self) -> Work {
        if self.memory_operands { Work::MEMORY_OPERAND } else { Work::LOAD }
    }

    pub(crate) fn cycles(&self, work: Work) -> f32 {
        /// The ports never overlap perfectly, so every instruction counts a little.
        const FRICTION: f32 = 0.1;
        let Self { ports, .. } = self;
        let issue = work.instructions / ports.instructions;
        let busiest = (work.multiplies / ports.multiplies)
            .max((work.multiplies + work.logic) / ports.arithmetic)
            .max(work.loads / ports.loads)
            .max(work.stores / ports.stores)
            .max(issue);
        busiest + FRICTION * issue
    }
}
