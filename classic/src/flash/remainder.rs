//! A page's remainder by the generator, eight bytes a step.

use alloc::vec;
use alloc::vec::Vec;

const MAX_WORDS: usize = 16;
pub(super) const MAX_BYTES: usize = 8 * MAX_WORDS;

/// Remainders are words of 64 bits, the highest power first and at the top.
pub(super) struct Divider {
    bits: usize,
    words: usize,
    /// For each place of a byte in a step, and each value: the remainder that it leaves.
    table: Vec<u64>,
}

impl Divider {
    /// `generator` has its coefficients from the lowest power up.
    pub(super) fn new(generator: &[u16]) -> Self {
        let bits = generator.len() - 1;
        let words = [1, 2, 3, 4, 6, 8, 10, 12]
            .into_iter()
            .find(|words| 64 * words >= bits)
            .unwrap_or(MAX_WORDS);
        let mut low = vec![0u64; words];
        for (index, &c) in generator[..bits].iter().rev().enumerate() {
            low[index / 64] |= u64::from(c) << (63 - index % 64);
        }
        let (mut table, mut power) = (vec![0; 8 * 256 * words], low.clone());
        for (place, bit) in (0..64).map(|index| (index / 8, 1 << (index % 8))) {
            for index in 0..bit * words {
                table[(256 * place + bit) * words + index] =
                    table[256 * place * words + index] ^ power[index % words];
            }
            let carry = power[0] >> 63;
            for index in 0..words {
                power[index] = (power[index] << 1
                    | power.get(index + 1).map_or(0, |next| next >> 63))
                    ^ (low[index] * carry);
            }
        }
        Self { bits, words, table }
    }

    /// The generator's degree.
    pub(super) fn bits(&self) -> usize {
        self.bits
    }

    /// Of the page moved up by the generator's degree; then zeros.
    pub(super) fn remainder(&self, page: &[u8]) -> [u8; MAX_BYTES] {
        match self.words {
            1 => self.divide::<1>(page),
            2 => self.divide::<2>(page),
            3 => self.divide::<3>(page),
            4 => self.divide::<4>(page),
            6 => self.divide::<6>(page),
            8 => self.divide::<8>(page),
            10 => self.divide::<10>(page),
            12 => self.divide::<12>(page),
            _ => self.divide::<MAX_WORDS>(page),
        }
    }

    fn divide<const WORDS: usize>(&self, page: &[u8]) -> [u8; MAX_BYTES] {
        let table = &self.table.as_chunks::<WORDS>().0.as_chunks::<256>().0[..8];
        let step = |state: [u64; WORDS], word: u64| {
            let mut next: [u64; WORDS] =
                core::array::from_fn(|index| state.get(index + 1).copied().unwrap_or(0));
            for (rows, byte) in table.iter().zip((state[0] ^ word).to_le_bytes()) {
                next.iter_mut().zip(&rows[usize::from(byte)]).for_each(|(sum, term)| *sum ^= term);
            }
            next
        };
        let (head, words) = page.as_rchunks();
        let head = step([0; WORDS], head.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        let state = words.iter().fold(head, |state, word| step(state, u64::from_be_bytes(*word)));
        let mut bytes = [0; MAX_BYTES];
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(state)
            .for_each(|(bytes, word)| *bytes = word.to_be_bytes());
        bytes
    }
}
