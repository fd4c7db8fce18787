//! The A64 instructions that kernels use, as bytes. Registers are given by number.

use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub(super) enum Condition {
    NotEqual = 1,
    HigherOrSame = 2,
    LowerOrSame = 9,
}

/// Instructions on three vectors of 16 bytes.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Opcode {
    Xor = 0x6e20_1c00,
    And = 0x4e20_1c00,
    Or = 0x4ea0_1c00,
    /// The first source is the table.
    Lookup = 0x4e00_0000,
    /// Of 32-bit words.
    PairwiseMax = 0x6ea0_a400,
}

pub(super) const STACK: u8 = 31;

pub(super) struct Assembler<'a> {
    pub(super) code: &'a mut Vec<u8>,
}

impl Assembler<'_> {
    #[inline]
    fn word(&mut self, opcode: u32, first: u8, second: u8) {
        self.code.extend((opcode | u32::from(second) << 5 | u32::from(first)).to_le_bytes());
    }

    /// Panics unless `value` is a whole number of `unit`s that fits the 12-bit field.
    #[inline]
    fn with_immediate(&mut self, opcode: u32, first: u8, second: u8, value: usize, unit: usize) {
        assert!(value.is_multiple_of(unit) && value / unit < 1 << 12);
        self.word(opcode | ((value / unit) as u32) << 10, first, second);
    }

    pub(super) fn vector(&mut self, opcode: Opcode, to: u8, a: u8, b: u8) {
        self.word(opcode as u32 | u32::from(b) << 16, to, a);
    }

    /// `eor3`, which needs the SHA-3 extension.
    pub(super) fn xor3(&mut self, to: u8, a: u8, b: u8) {
        self.word(0xce00_0000 | u32::from(a) << 16 | u32::from(b) << 10, to, to);
    }

    /// Shifts each byte right by four.
    pub(super) fn shift_nibble(&mut self, to: u8, from: u8) {
        self.word(0x6f0c_0400, to, from);
    }

    pub(super) fn load_vector(&mut self, to: u8, base: u8, offset: usize) {
        self.with_immediate(0x3dc0_0000, to, base, offset, 16);
    }

    pub(super) fn store_vector(&mut self, from: u8, base: u8, offset: usize) {
        self.with_immediate(0x3d80_0000, from, base, offset, 16);
    }

    /// The low half of a vector.
    pub(super) fn load_half(&mut self, to: u8, base: u8, offset: usize) {
        self.with_immediate(0xfd40_0000, to, base, offset, 8);
    }

    pub(super) fn store_half(&mut self, from: u8, base: u8, offset: usize) {
        self.with_immediate(0xfd00_0000, from, base, offset, 8);
    }

    /// From a vector to a general register.
    pub(super) fn move_half(&mut self, to: u8, from: u8) {
        self.word(0x9e66_0000, to, from);
    }

    pub(super) fn load(&mut self, to: u8, base: u8, offset: usize) {
        self.with_immediate(0xf940_0000, to, base, offset, 8);
    }

    pub(super) fn add(&mut self, to: u8, a: u8, b: u8) {
        self.word(0x8b00_0000 | u32::from(b) << 16, to, a);
    }

    pub(super) fn add_number(&mut self, to: u8, from: u8, number: usize) {
        self.with_immediate(0x9100_0000, to, from, number, 1);
    }

    pub(super) fn subtract_number(&mut self, to: u8, from: u8, number: usize) {
        self.with_immediate(0xd100_0000, to, from, number, 1);
    }

    /// Here the register 31 is zero.
    pub(super) fn compare(&mut self, a: u8, b: u8) {
        self.word(0xeb00_0000 | u32::from(b) << 16, 31, a);
    }

    /// To a place in the code less than 1 MiB before it.
    pub(super) fn jump(&mut self, condition: Option<Condition>, target: usize) {
        let words = (self.code.len() - target) as u32 / 4;
        assert!(words < 1 << 18);
        let word = match condition {
            Some(condition) => {
                0x5400_0000 | (words.wrapping_neg() & 0x7_ffff) << 5 | condition as u32
            }
            None => 0x1400_0000 | words.wrapping_neg() & 0x3ff_ffff,
        };
        self.word(word, 0, 0);
    }

    /// `bti c`, where an indirect call may land. An older CPU does nothing for it.
    pub(super) fn landing(&mut self) {
        self.word(0xd503_245f, 0, 0);
    }

    pub(super) fn finish(&mut self, result: bool) {
        self.word(0x5280_0000, 0, u8::from(result));
        self.word(0xd65f_0000, 0, 30);
    }
}
