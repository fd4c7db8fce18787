//! A routine's constants, laid out in ordinary memory. They are the only bytes that depend on a
//! caller's coefficients, and are never executable.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use crate::program::Machine;
use crate::program::routine::{Constant, Instruction, Memory, Routine, Source};
use crate::simd::border::line::Line;
use crate::simd::isa::REDUCTION;
use crate::simd::isa::tables::{AFFINE, nibbles};

const ABSENT: u16 = u16::MAX;

/// A table or a splat takes 16 bytes. A matrix takes 8, or a register if that has no broadcast.
pub(super) struct Constants {
    offsets: Vec<u16>,
    bytes: Vec<u8>,
}

impl Constants {
    pub(super) fn new(machine: &Machine, routine: &Routine) -> Self {
        let mut constants =
            Self { offsets: alloc::vec![ABSENT; Constant::COUNT], bytes: Vec::new() };
        for instruction in routine.body.iter().chain(&routine.setup) {
            if let Instruction::Move { from: source, .. } | Instruction::Apply { b: source, .. } =
                *instruction
                && let Source::Memory(Memory::Constant(constant)) = source
                && constants.offsets[constant.index()] == ABSENT
            {
                constants.add(machine, constant);
            }
        }
        constants
    }

    fn add(&mut self, machine: &Machine, constant: Constant) {
        self.offsets[constant.index()] = self.bytes.len() as u16;
        match constant {
            Constant::Low(factor) => self.bytes.extend(nibbles::PRODUCTS[usize::from(factor)].low),
            Constant::High(factor) => {
                self.bytes.extend(nibbles::PRODUCTS[usize::from(factor)].high)
            }
            Constant::Mask => self.bytes.extend([0x0f; 16]),
            Constant::Reduction => self.bytes.extend([REDUCTION; 16]),
            Constant::Matrix(factor) => {
                let copies = if machine.register_bytes == 32 { 4 } else { 1 };
                self.bytes.extend(AFFINE[usize::from(factor)].to_le_bytes().repeat(copies));
            }
        }
    }

    /// Panics unless the routine uses it.
    pub(super) fn offset(&self, constant: Constant) -> usize {
        let offset = self.offsets[constant.index()];
        assert!(offset != ABSENT);
        usize::from(offset)
    }

    pub(super) fn into_lines(self) -> Vec<Line> {
        let mut lines = alloc::vec![Line::zeroed(); self.bytes.len().div_ceil(size_of::<Line>())];
        bytemuck::cast_slice_mut(&mut lines)[..self.bytes.len()].copy_from_slice(&self.bytes);
        lines
    }
}
