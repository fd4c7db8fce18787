//! The CRCs: their definitions, a way by tables, and the constants for faster ways.
//!
//! A CRC's *state* after a message M is (M + its start) · x^width modulo its polynomial, over GF(2). These ones are
//! *reflected*: the lowest bit of a byte or a word is the highest power. A narrow state in the low bits of a
//! 64-bit word is then a state modulo the polynomial times a power of x. So all are computed as 64-bit CRCs.

/// A kind of checksum. Each has its standard start and final XOR, and so gives what other libraries do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Crc {
    /// CRC-32C (Castagnoli), of iSCSI, HDFS and ext4. That of `123456789` is `0xe306_9283`.
    Crc32c,
    /// CRC-32, of zlib and Ethernet. That of `123456789` is `0xcbf4_3926`.
    Crc32,
    /// CRC-64/NVME, which S3 uses too. That of `123456789` is `0xae8b_1486_0a79_9888`.
    Crc64Nvme,
}

impl Crc {
    #[inline]
    pub(crate) fn definition(self) -> &'static Definition {
        static CRC32C: Definition = Definition::new(0x82f6_3b78, 32);
        static CRC32: Definition = Definition::new(0xedb8_8320, 32);
        static CRC64_NVME: Definition = Definition::new(0x9a6c_9329_ac4b_c9b5, 64);
        match self {
            Self::Crc32c => &CRC32C,
            Self::Crc32 => &CRC32,
            Self::Crc64Nvme => &CRC64_NVME,
        }
    }
}

/// `simd::crc` explains the constants for folding. Each of those is the eight words of a cache line.
#[allow(dead_code, reason = "a target without carry-less products does not fold")]
pub(crate) struct Definition {
    /// The first state, and what turns the last one into the checksum.
    pub(crate) ones: u64,
    /// Moves an accumulator on by one line.
    pub(crate) onward: [u64; 8],
    /// Moves each word of an accumulator to its end.
    pub(crate) gather: [u64; 8],
    /// The accumulator that stands for the first state.
    pub(crate) seed: [u64; 8],
    /// The state that a byte leaves, when so many zeros have followed it.
    tables: [[u64; 256]; 8],
}

impl Definition {
    const fn new(polynomial: u64, width: u32) -> Self {
        const ONE: u64 = 1 << 63;
        let ones = u64::MAX >> (64 - width);
        let (mut onward, mut gather, mut seed) = ([0; 8], [0; 8], [0; 8]);
        let mut tables = [[0; 256]; 8];
        let mut word = 0;
        while word < 8 {
            // A carry-less product of reflected words gains a factor of x, so each power is one less.
            onward[word] = times_x(ONE, 512 + 64 * (1 - word % 2) - 1, polynomial);
            gather[word] = times_x(ONE, 64 * (8 - word) - 1, polynomial);
            let mut byte = 0;
            while byte < 256 {
                let before = if word == 0 { byte as u64 } else { tables[word - 1][byte] };
                tables[word][byte] = times_x(before, 8, polynomial);
                byte += 1;
            }
            word += 1;
        }
        // The first state, divided by x^width.
        let (mut earlier, mut steps) = (ones, 0);
        while steps < width {
            let carry = earlier >> (width - 1);
            earlier = ((earlier ^ (carry * polynomial)) << 1) | carry;
            steps += 1;
        }
        seed[7] = earlier << (64 - width);
        Self { ones, onward, gather, seed, tables }
    }

    /// The state after these bytes, on any CPU.
    #[inline]
    pub(crate) fn update(&self, state: u64, bytes: &[u8]) -> u64 {
        let (words, rest) = bytes.as_chunks();
        let by_word = |state, word: &[u8; 8]| self.shift_word(state ^ u64::from_le_bytes(*word));
        let by_byte =
            |state: u64, &byte: &u8| state >> 8 ^ self.tables[0][usize::from(state as u8 ^ byte)];
        rest.iter().fold(words.iter().fold(state, by_word), by_byte)
    }

    /// The word times x⁶⁴.
    #[inline]
    pub(crate) fn shift_word(&self, word: u64) -> u64 {
        let terms = word.to_le_bytes().into_iter().zip(self.tables.iter().rev());
        terms.fold(0, |state, (byte, table)| state ^ table[usize::from(byte)])
    }
}

const fn times_x(mut value: u64, mut power: usize, polynomial: u64) -> u64 {
    while power > 0 {
        value = (value >> 1) ^ ((value & 1) * polynomial);
        power -= 1;
    }
    value
}
