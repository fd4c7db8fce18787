//! Single-error correction with double-error detection (SECDED), the code of ECC memory.
//!
//! It adds one check byte to each eight bytes of data. That corrects any one wrong bit among the nine, and
//! detects any two. Three or more may be taken for one. No call allocates.
//!
//! It is a Hsiao code, and a storage format. Bit j of data byte i adds column 8i + j to the check
//! byte. The columns are the 56 bytes with three bits set, in ascending order, and then 0x1F rotated
//! left by 0 to 7. A last word of fewer than eight bytes is padded with zeros.
//!
//! ```
//! use shardweave_classic::secded;
//!
//! let (mut data, mut checks) = (*b"sixteen bytes...", [0; 2]);
//! secded::encode(&data, &mut checks)?;
//! data[9] ^= 0x10;
//! assert_eq!(secded::correct(&mut data, &mut checks)?.corrected_words(), 1);
//! assert_eq!(&data, b"sixteen bytes...");
//! # Ok::<(), shardweave_classic::Error>(())
//! ```

use crate::Error;
use crate::error::check_len;

const COLUMNS: [u8; 64] = {
    let (mut columns, mut count, mut byte) = ([0; 64], 0, 0u8);
    while count < 64 {
        if count >= 56 {
            columns[count] = 0x1fu8.rotate_left(count as u32 - 56);
            count += 1;
        } else if byte.count_ones() == 3 {
            columns[count] = byte;
            count += 1;
        }
        byte += 1;
    }
    columns
};

/// Each byte's share of the check, by its place in the word.
static SHARES: [[u8; 256]; 8] = {
    let (mut shares, mut index) = ([[0; 256]; 8], 0usize);
    while index < 8 * 256 {
        let (place, byte) = (index / 256, index % 256);
        if byte > 0 {
            shares[place][byte] = shares[place][byte & (byte - 1)]
                ^ COLUMNS[8 * place + byte.trailing_zeros() as usize];
        }
        index += 1;
    }
    shares
};

/// What became of a damaged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// One of its bits was changed.
    Corrected,
    /// It was left as it was.
    BeyondRepair,
}

/// The totals of a [`correct`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use = "some words may be beyond repair"]
pub struct Summary {
    corrected_words: usize,
    beyond_repair: usize,
}

impl Summary {
    /// Words in which a bit was changed.
    #[must_use]
    pub fn corrected_words(&self) -> usize {
        self.corrected_words
    }

    /// Words with more than one wrong bit, which were left as they were.
    #[must_use]
    pub fn beyond_repair(&self) -> usize {
        self.beyond_repair
    }
}

/// Overwrites `checks`, which has a byte for each eight of `data`, rounded up.
///
/// # Errors
///
/// [`Error::Length`].
pub fn encode(data: &[u8], checks: &mut [u8]) -> Result<(), Error> {
    check_len("buffer of check bytes", data.len().div_ceil(8), checks.len())?;
    let (words, rest) = data.as_chunks::<8>();
    checks.iter_mut().zip(words).for_each(|(check, word)| *check = check_of(word));
    checks[words.len()..].fill(check_of(rest));
    Ok(())
}

/// Mends `data` and `checks` in place.
///
/// # Errors
///
/// [`Error::Length`]. A word that is beyond repair is counted, and is not an error.
pub fn correct(data: &mut [u8], checks: &mut [u8]) -> Result<Summary, Error> {
    correct_with(data, checks, |_, _| {})
}

/// As [`correct`], and calls `report` with the number of each damaged word, in ascending order.
///
/// # Errors
///
/// [`Error::Length`].
pub fn correct_with(
    data: &mut [u8],
    checks: &mut [u8],
    mut report: impl FnMut(usize, Outcome),
) -> Result<Summary, Error> {
    check_len("buffer of check bytes", data.len().div_ceil(8), checks.len())?;
    let mut summary = Summary::default();
    let mut repair = |index: usize, word: &mut [u8], check: &mut u8| {
        if mend(word, check) {
            summary.corrected_words += 1;
            report(index, Outcome::Corrected);
        } else {
            summary.beyond_repair += 1;
            report(index, Outcome::BeyondRepair);
        }
    };
    let (words, rest) = data.as_chunks_mut::<8>();
    for (index, (word, check)) in words.iter_mut().zip(checks.iter_mut()).enumerate() {
        if check_of(word) != *check {
            repair(index, word, check);
        }
    }
    if let Some(check) = checks.get_mut(words.len()).filter(|check| **check != check_of(rest)) {
        repair(words.len(), rest, check);
    }
    Ok(summary)
}

#[inline]
fn check_of(word: &[u8]) -> u8 {
    word.iter().zip(&SHARES).fold(0, |check, (&byte, shares)| check ^ shares[usize::from(byte)])
}

#[cold]
fn mend(word: &mut [u8], check: &mut u8) -> bool {
    let syndrome = check_of(word) ^ *check;
    match COLUMNS[..8 * word.len()].iter().position(|&column| column == syndrome) {
        Some(bit) => word[bit / 8] ^= 1 << (bit % 8),
        None if syndrome.is_power_of_two() => *check ^= syndrome,
        None => return false,
    }
    true
}
