//! The x86-64 instructions that kernels use, as bytes.

use alloc::vec::Vec;

/// A general register, by its number in the encoding.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Gpr(pub(super) u8);

/// `base + index + offset`. The index is never `rsp`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub(super) base: Gpr,
    pub(super) index: Option<Gpr>,
    pub(super) offset: i32,
}

impl Gpr {
    pub(super) fn plus(self, offset: usize) -> Address {
        Address { base: self, index: None, offset: offset as i32 }
    }
}

impl Address {
    pub(super) fn further(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes as i32, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(u8),
    Memory(Address),
}

/// A vector instruction's place in the opcode maps.
#[derive(Clone, Copy)]
pub(super) struct Opcode {
    /// 1 for 66, and 2 for F3.
    prefix: u8,
    /// 1 for 0F, 2 for 0F 38, and 3 for 0F 3A.
    map: u8,
    byte: u8,
    /// The W bit under VEX, and under EVEX.
    wide: [bool; 2],
    /// What its memory operand reads under EVEX, which scales a short offset by that.
    bytes: i32,
    broadcasts: bool,
}

impl Opcode {
    const fn new(prefix: u8, map: u8, byte: u8, wide: [bool; 2]) -> Self {
        Self { prefix, map, byte, wide, bytes: 64, broadcasts: false }
    }

    pub(super) const LOAD: Self = Self::new(2, 1, 0x6f, [false, true]);
    pub(super) const STORE: Self = Self::new(2, 1, 0x7f, [false, true]);
    pub(super) const STORE_BYPASSING: Self = Self::new(1, 1, 0xe7, [false; 2]);
    pub(super) const BROADCAST_16: Self = Self { bytes: 16, ..Self::new(1, 2, 0x5a, [false; 2]) };
    pub(super) const BROADCAST_8: Self = Self { bytes: 8, ..Self::new(1, 2, 0x59, [false, true]) };
    pub(super) const XOR: Self = Self::new(1, 1, 0xef, [false, true]);
    pub(super) const AND: Self = Self::new(1, 1, 0xdb, [false, true]);
    pub(super) const ADD_BYTES: Self = Self::new(1, 1, 0xfc, [false; 2]);
    pub(super) const SHUFFLE: Self = Self::new(1, 2, 0x00, [false; 2]);
    const SHIFT_WORDS: Self = Self::new(1, 1, 0x71, [false; 2]);
    const AFFINE: Self = Self { bytes: 8, broadcasts: true, ..Self::new(1, 3, 0xce, [true; 2]) };
    const CARRYLESS: Self = Self::new(1, 3, 0x44, [false; 2]);
    const TERNARY_LOGIC: Self = Self::new(1, 3, 0x25, [true; 2]);
    const COMPARE_QUADS: Self = Self::new(1, 3, 0x1f, [true; 2]);
    const TEST: Self = Self::new(1, 2, 0x17, [false; 2]);
}

#[derive(Clone, Copy)]
pub(super) enum Condition {
    NotBelow = 3,
    Different = 5,
    NotAbove = 6,
}

/// One instruction in the making, the first byte lowest.
#[derive(Default)]
struct Bytes {
    bits: u128,
    len: usize,
}

impl Bytes {
    #[inline(always)]
    fn extend<const N: usize>(&mut self, bytes: [u8; N]) {
        let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        self.bits |= u128::from(word) << (8 * self.len);
        self.len += N;
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        self.extend([byte]);
    }

    #[inline(always)]
    fn operands(&mut self, register: u8, last: Operand, scale: i32) {
        let register = (register & 7) << 3;
        let Address { base, index, offset } = match last {
            Operand::Register(other) => return self.push(0xc0 | register | other & 7),
            Operand::Memory(address) => address,
        };
        let (base, short) = (
            base.0 & 7,
            i8::try_from(offset >> scale.ilog2()).ok().filter(|_| offset & (scale - 1) == 0),
        );
        // With no offset, the base 5 means something else. The base 4 always announces an index byte.
        let mode = match short {
            Some(0) if base != 5 => 0,
            Some(_) => 0x40,
            None => 0x80,
        };
        if index.is_some() || base == 4 {
            self.extend([mode | register | 4, index.map_or(4, |index| index.0 & 7) << 3 | base]);
        } else {
            self.push(mode | register | base);
        }
        match short {
            Some(_) if mode == 0 => {}
            Some(short) => self.push(short as u8),
            None => self.extend(offset.to_le_bytes()),
        }
    }

    #[inline(always)]
    fn append_to(self, code: &mut Vec<u8>) {
        let len = code.len() + self.len;
        code.extend_from_slice(&self.bits.to_le_bytes());
        code.truncate(len);
    }
}

pub(super) struct Assembler<'a> {
    pub(super) code: &'a mut Vec<u8>,
    /// Whether vectors have 64 bytes, under EVEX, or 32, under VEX.
    pub(super) evex: bool,
}

impl Assembler<'_> {
    /// `first` is the result, or what is stored. An instruction with no `second` takes 0.
    #[inline]
    pub(super) fn vector(&mut self, opcode: Opcode, first: u8, second: u8, last: Operand) {
        // The prefixes hold the registers' high bits, and all of the second, complemented.
        let (x, b) = match last {
            Operand::Register(register) => (register >> 4, register >> 3 & 1),
            Operand::Memory(Address { base, index, .. }) => {
                (index.map_or(0, |index| index.0 >> 3), base.0 >> 3)
            }
        };
        let extensions = !((first >> 3 & 1) << 7 | x << 6 | b << 5) & 0xe0;
        let tail = u8::from(opcode.wide[usize::from(self.evex)]) << 7
            | (!second & 15) << 3
            | 4
            | opcode.prefix;
        let mut bytes = Bytes::default();
        if self.evex {
            let broadcast = u8::from(opcode.broadcasts && matches!(last, Operand::Memory(_)));
            let sizes = 0x40 | broadcast << 4 | (!second >> 4 & 1) << 3;
            bytes.extend([0x62, extensions | (!first & 16) | opcode.map, tail, sizes, opcode.byte]);
        } else if opcode.map == 1 && x | b == 0 && !opcode.wide[0] {
            bytes.extend([0xc5, extensions & 0x80 | tail, opcode.byte]);
        } else {
            bytes.extend([0xc4, extensions | opcode.map, tail, opcode.byte]);
        }
        bytes.operands(first, last, if self.evex { opcode.bytes } else { 1 });
        bytes.append_to(self.code);
    }

    /// Shifts each 16-bit word right by four.
    pub(super) fn shift_nibble(&mut self, to: u8, from: u8) {
        self.vector(Opcode::SHIFT_WORDS, 2, to, Operand::Register(from));
        self.code.push(4);
    }

    /// Under EVEX, a matrix in memory is broadcast from 8 bytes.
    pub(super) fn affine(&mut self, to: u8, value: u8, matrix: Operand, addend: u8) {
        self.vector(Opcode::AFFINE, to, value, matrix);
        self.code.push(addend);
    }

    /// `to ^= a ^ b`, under EVEX only.
    pub(super) fn xor3(&mut self, to: u8, a: u8, b: Operand) {
        assert!(self.evex);
        self.vector(Opcode::TERNARY_LOGIC, to, a, b);
        self.code.push(0x96);
    }

    /// In each pair of words, the carry-less product of the two first, or of the two `second`.
    pub(super) fn carryless(&mut self, to: u8, a: u8, b: Operand, second: bool) {
        self.vector(Opcode::CARRYLESS, to, a, b);
        self.code.push(if second { 0x11 } else { 0 });
    }

    /// Sets the zero flag if the two are equal. It may spoil `value`, or the mask register k1.
    pub(super) fn compare_vector(&mut self, value: u8, other: Address) {
        if self.evex {
            self.vector(Opcode::COMPARE_QUADS, 1, value, Operand::Memory(other));
            // "Not equal", and kortestw k1, k1.
            self.code.extend([4, 0xc5, 0xf8, 0x98, 0xc9]);
        } else {
            self.vector(Opcode::XOR, value, value, Operand::Memory(other));
            self.vector(Opcode::TEST, value, 0, Operand::Register(value));
        }
    }

    fn scalar(&mut self, wide: bool, opcode: &[u8], register: u8, address: Address) {
        let x = address.index.map_or(0, |index| index.0 >> 3);
        let rex = u8::from(wide) << 3 | (register >> 3) << 2 | x << 1 | address.base.0 >> 3;
        self.code.extend((rex != 0).then_some(0x40 | rex));
        self.code.extend(opcode);
        let mut bytes = Bytes::default();
        bytes.operands(register, Operand::Memory(address), 1);
        bytes.append_to(self.code);
    }

    pub(super) fn load(&mut self, to: Gpr, from: Address) {
        self.scalar(true, &[0x8b], to.0, from);
    }

    pub(super) fn store(&mut self, from: Gpr, to: Address) {
        self.scalar(true, &[0x89], from.0, to);
    }

    /// Takes eight bytes into a state of CRC-32C.
    pub(super) fn crc32c(&mut self, state: Gpr, bytes: Address) {
        self.code.push(0xf2);
        self.scalar(true, &[0x0f, 0x38, 0xf1], state.0, bytes);
    }

    pub(super) fn load_address(&mut self, to: Gpr, address: Address) {
        self.scalar(true, &[0x8d], to.0, address);
    }

    pub(super) fn compare(&mut self, register: Gpr, other: Address) {
        self.scalar(true, &[0x3b], register.0, other);
    }

    pub(super) fn prefetch(&mut self, address: Address) {
        self.scalar(false, &[0x0f, 0x18], 1, address);
    }

    pub(super) fn push(&mut self, register: Gpr) {
        self.code
            .extend((register.0 >= 8).then_some(0x41).into_iter().chain([0x50 | register.0 & 7]));
    }

    pub(super) fn pop(&mut self, register: Gpr) {
        self.code
            .extend((register.0 >= 8).then_some(0x41).into_iter().chain([0x58 | register.0 & 7]));
    }

    /// To a place in the code before it.
    pub(super) fn jump(&mut self, condition: Option<Condition>, target: usize) {
        match condition {
            Some(condition) => self.code.extend([0x0f, 0x80 | condition as u8]),
            None => self.code.push(0xe9),
        }
        let distance = target as i32 - (self.code.len() as i32 + 4);
        self.code.extend(distance.to_le_bytes());
    }

    /// `endbr64`, where an indirect call may land under CET.
    pub(super) fn landing(&mut self) {
        self.code.extend([0xf3, 0x0f, 0x1e, 0xfa]);
    }

    /// Clears the vectors' upper halves, which would slow the caller's SSE code, and returns.
    pub(super) fn finish(&mut self, result: bool) {
        self.code.extend([0xb8, u8::from(result), 0, 0, 0, 0xc5, 0xf8, 0x77, 0xc3]);
    }

    /// Pads with traps.
    pub(super) fn align(&mut self, bytes: usize) {
        self.code.resize(self.code.len().next_multiple_of(bytes), 0xcc);
    }
}
