//! Ways to spoil bytes and files.

use std::ops::Range;

use super::Choices;

/// Changes up to `most` stretches.
pub(crate) fn scribble(choices: &mut Choices<'_>, bytes: &mut [u8], most: usize) {
    for _ in 0..choices.below(most + 1) {
        let range = choices.range(bytes.len());
        overwrite(choices, bytes, range);
    }
}

/// With noise, a filler, a pattern of flips, the fuzzer's own bytes, or bytes from elsewhere.
pub(crate) fn overwrite(choices: &mut Choices<'_>, bytes: &mut [u8], range: Range<usize>) {
    let (mut random, value) = (choices.random(), choices.byte());
    match choices.below(6) {
        0 => bytes[range].fill_with(|| random.byte()),
        1 => bytes[range].fill(0),
        2 => bytes[range].fill(value),
        3 => bytes[range].iter_mut().step_by(1 + choices.size(300)).for_each(|byte| *byte ^= value),
        4 => {
            let own = choices.take(range.len());
            bytes[range][..own.len()].copy_from_slice(own);
        }
        _ => {
            let from = choices.below(bytes.len() - range.len() + 1);
            bytes.copy_within(from..from + range.len(), range.start);
        }
    }
}

/// One accident, with `other` for another file on the same disk.
pub(crate) fn spoil_file(choices: &mut Choices<'_>, file: &mut Vec<u8>, other: &[u8]) {
    let range = choices.range(file.len());
    match choices.below(10) {
        8 => drop(file.splice(range.start..range.start, choices.random().bytes(range.len()))),
        9 => {
            drop(file.splice(range.start..range.start, other[choices.range(other.len())].to_vec()))
        }
        0 => file.truncate(file.len() - range.len()),
        1 => file.extend(&other[choices.range(other.len())]),
        2 => drop(file.drain(range)),
        3 => file
            .iter_mut()
            .zip(other)
            .take(range.end)
            .skip(range.start)
            .for_each(|(byte, new)| *byte = *new),
        4 => overwrite(choices, file, 0..range.len()),
        _ => overwrite(choices, file, range),
    }
}

/// Inserts noise, or removes up to `most` bytes. Returns what was replaced.
pub(crate) fn shift(choices: &mut Choices<'_>, file: &mut Vec<u8>, most: usize) -> Range<usize> {
    let start = choices.below(file.len());
    let (removed, inserted) =
        if choices.one_in(2) { (choices.size(most), 0) } else { (0, choices.scaled(1200, 20_000)) };
    let range = start..file.len().min(start + removed);
    file.splice(range.clone(), choices.random().bytes(inserted));
    range
}

/// Changes a few bytes of a header's fields, and mends its checksum. The content's hash is spared:
/// with that forged too, other content would be the file's true content.
pub(crate) fn forge_header(choices: &mut Choices<'_>, header: &mut [u8]) {
    let (len, hash) = (header.len(), header[48..64].to_vec());
    for _ in 0..=choices.below(4) {
        header[8 + choices.below(len - 16)] = choices.byte();
    }
    super::common::files::forge(header, len, 48, &hash);
}

/// Changes a block that ends in its checksum, and mends that.
pub(crate) fn forge_block(choices: &mut Choices<'_>, record: &mut [u8]) {
    super::common::files::forge_block(record, |block| scribble(choices, block, 2));
}

/// Checks that each byte of `content` is in `salvaged`, or is listed as lost.
#[track_caller]
pub(crate) fn assert_salvaged(content: &[u8], salvaged: &[u8], lost: &[Range<u64>]) {
    let mut start = 0;
    for range in lost.iter().chain([&(u64::MAX..u64::MAX)]) {
        let kept = start..range.start.min(content.len() as u64) as usize;
        assert!(kept.is_empty() || salvaged[kept.clone()] == content[kept], "lost: {lost:?}");
        start = range.end.min(content.len() as u64) as usize;
    }
}
