//! Files in memory that are damaged.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

/// Any read that touches `bad` fails.
pub(crate) struct BadSectors {
    pub(crate) file: Cursor<Vec<u8>>,
    pub(crate) bad: Range<u64>,
}

impl Read for BadSectors {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.file.position();
        if start < self.bad.end && self.bad.start < start + buffer.len() as u64 {
            return Err(io::Error::other("bad sector"));
        }
        self.file.read(buffer)
    }
}

impl Seek for BadSectors {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

/// Changes one byte in so many, at random places.
pub(crate) fn scatter(file: &mut [u8], one_in: usize, random: &mut super::Random) {
    for _ in 0..file.len() / one_in {
        file[random.below(file.len())] ^= random.nonzero();
    }
}

/// The highest rate of wrong bytes, as one in so many, that 20 trials in 20 survive, with every lower one tried.
pub(crate) fn rate_survived(survives: impl Fn(usize, &mut super::Random) -> bool) -> Option<usize> {
    let rates = [100_000, 30_000, 10_000, 5000, 3000, 2000, 1000, 700, 500, 300, 200, 100];
    let holds = |&one_in: &usize| (1..=20).all(|seed| survives(one_in, &mut super::Random(seed)));
    rates.into_iter().take_while(holds).last()
}

/// Overwrites a field of the header at the start of `bytes`, and mends its checksum.
pub(crate) fn forge(bytes: &mut [u8], header_len: usize, offset: usize, field: &[u8]) {
    bytes[offset..][..field.len()].copy_from_slice(field);
    let checksum = twox_hash::XxHash3_64::oneshot(&bytes[..header_len - 8]);
    bytes[header_len - 8..header_len].copy_from_slice(&checksum.to_le_bytes());
}

/// Changes a block that ends in its checksum, and mends that.
pub(crate) fn forge_block(record: &mut [u8], change: impl FnOnce(&mut [u8])) {
    let (block, checksum) = record.split_last_chunk_mut().unwrap();
    let binding = u64::from_le_bytes(*checksum) ^ twox_hash::XxHash3_64::oneshot(block);
    change(block);
    *checksum = (binding ^ twox_hash::XxHash3_64::oneshot(block)).to_le_bytes();
}
